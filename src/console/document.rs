//! The file behind the scene.

use std::path::Path;

use anyhow::Result;

use super::stamps::Stamps;
use super::undo::Undo;
use crate::editor::library::Library;
use crate::files;
use crate::scene::{BuiltIns, Scene, is_scene_file};

/// What the user asked to see.
#[derive(Clone, Debug, Default)]
pub struct SceneSource {
    /// A built-in scene's name, a scene file or a model file.
    pub input: String,
    pub style: Option<String>,
    pub seed: Option<u32>,
}

pub struct Document {
    pub source: SceneSource,
    /// The scene as it was opened or last saved.
    pub saved: Scene,
    pub undo: Undo,
    /// The RON that it was read from or saved as; a model has none.
    pub(super) text: Option<String>,
    /// The last outside version that could not be taken in, so that each is reported once.
    pub(super) reported: Option<String>,
    /// Of the scene's models and images.
    pub(super) stamps: Stamps,
}

impl SceneSource {
    /// Reads the scene. Needs no device, so that a wrong file fails at once.
    pub fn read(&self) -> Result<(Document, Scene)> {
        let mut scene = Scene::open(&self.input)?;
        if let Some(style) = &self.style {
            scene.set_style(style)?;
        }
        scene.seed = self.seed.unwrap_or(scene.seed);
        let text = match self.scene_file() {
            Some(file) => Some(files::read_text(file)?),
            None => BuiltIns::Scenes.text(&self.input).map(String::from),
        };
        let (source, saved, undo) = (self.clone(), scene.clone(), Undo::default());
        Ok((Document { source, saved, undo, text, reported: None, stamps: Stamps::new() }, scene))
    }

    /// A name that is neither built in nor a file may be that of a scene in the library.
    pub fn or_in(self, library: &Library) -> Self {
        let is_known = BuiltIns::Scenes.text(&self.input).is_some() || Path::new(&self.input).is_file();
        match library.scene_file(&self.input) {
            file if !is_known && file.is_file() => Self { input: file.display().to_string(), ..self },
            _ => self,
        }
    }

    pub fn scene_file(&self) -> Option<&Path> {
        Some(Path::new(&self.input)).filter(|path| is_scene_file(path))
    }

    /// The input without its folder.
    pub fn title(&self) -> String {
        Path::new(&self.input).file_name().unwrap_or_default().to_string_lossy().into()
    }
}

impl Document {
    /// The text of `scene` as a file in `folder`, with the comments that it was opened with.
    pub fn spell(&self, scene: &Scene, folder: &Path) -> Result<String> {
        scene.to_text(folder, self.text.as_deref())
    }

    /// The file's text, if it is no longer what was read or saved.
    pub(super) fn outside_version(&self) -> Option<String> {
        files::read_text(self.source.scene_file()?).ok().filter(|text| Some(text) != self.text.as_ref())
    }
}
