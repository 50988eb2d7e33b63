//! What a typed name stands for: settings by their paths, and the parts of a scene.

use anyhow::{Result, ensure};

use super::settings::{Found, Settings};
use super::state::Console;
use crate::scene::Faces;
use crate::scene::text::Address;

/// An object, or some of its faces.
#[derive(PartialEq)]
pub struct Hideable {
    pub object: String,
    pub faces: Option<Faces>,
}

impl Hideable {
    pub fn kind_and_name(&self) -> (&'static str, &str) {
        match &self.faces {
            Some(Faces::Group(name)) => ("group", name),
            Some(Faces::Material(name)) => ("material", name),
            _ => ("object", &self.object),
        }
    }
}

impl Console {
    /// The patterns that a typed path stands for.
    pub(super) fn patterns(&self, path: &str) -> Result<Vec<Address>> {
        let pattern = Address::parse(path);
        let Some(rest) = pattern.0.strip_prefix(&["selection".to_owned()]) else { return Ok(vec![pattern]) };
        let items = &self.editor.selection.items;
        ensure!(!items.is_empty(), "the `selection` is empty; click with the select tool, or use select at");
        Ok(items.iter().map(|item| Address([&item.address.0, rest].concat())).collect())
    }

    pub(super) fn find(&self, path: &str) -> Result<Vec<Found>> {
        Settings::of(self.scene())?.select_all(&self.patterns(path)?)
    }

    pub(super) fn parts(&self) -> Vec<Hideable> {
        let of_object = |(object, faces): (&String, Vec<Faces>)| {
            let choices = [None].into_iter().chain(faces.into_iter().map(Some));
            choices.map(|faces| Hideable { object: object.clone(), faces }).collect::<Vec<_>>()
        };
        self.engine.named_faces().flat_map(of_object).collect()
    }

    /// All that `hide` takes.
    pub(super) fn part_names(&self) -> Vec<String> {
        self.parts().iter().map(|part| part.kind_and_name().1.to_owned()).collect()
    }
}
