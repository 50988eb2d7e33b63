//! The material libraries of OBJ files. Nothing that is wrong in them is worse than a warning.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use glam::{Affine2, Vec2, Vec3};

use super::builder::Builder;
use super::color::{channel, to_linear};
use super::materials::{Definition, Map, Mapping};
use super::statements::{for_each_statement, words};
use super::text::{number, quoted};
use super::textures::{ChannelSource, Mask};
use crate::tables::{Sampler, Wrap};

/// Keywords of maps that are not drawn, and what they are called in the warning.
const OMITTED_MAPS: &[(&[&str], &str)] = &[
    (&["bump", "map_bump"], "bump maps"),
    (&["norm", "map_kn", "map_normal"], "normal maps"),
    (&["disp", "map_disp"], "displacement maps"),
    (&["map_ks", "map_ns"], "specular maps"),
    (&["map_pr", "map_pm", "map_orm", "map_rma"], "metal-roughness maps"),
    (&["refl", "map_refl"], "reflection maps"),
    (&["map_ka"], "ambient maps"),
    (&["decal"], "decals"),
];

/// Defines the `used` materials from the libraries of some `mtllib` statements.
pub fn read_libraries(statements: &[String], used: &BTreeSet<String>, builder: &mut Builder) {
    let mut names = BTreeSet::new();
    for statement in statements {
        names.extend(library_names(statement, builder));
    }
    let mut complete = !names.is_empty();
    for name in names {
        let result = builder.side_files.read("material library", &name).and_then(|bytes| {
            read_library(&crate::files::decode_text(&bytes), used, builder)
                .with_context(|| format!("in {}", quoted(&name)))
        });
        complete &= builder.warnings.or_warn(result).is_some();
    }
    for name in used {
        if complete && !name.is_empty() && !builder.is_defined(name) {
            builder.warnings.warn(format!("the material {} is not defined", quoted(name)));
        }
    }
}

/// A statement is one name with spaces, or several names. A model that was renamed with its library
/// still names the old one.
fn library_names(statement: &str, builder: &Builder) -> Vec<String> {
    let exists = |name: &String| builder.side_files.find(name).is_some();
    let several = statement.split_whitespace().map(String::from).collect();
    let readings = [vec![statement.into()], several, vec![builder.side_files.namesake("mtl")]];
    readings.into_iter().find(|names| names.iter().any(exists)).unwrap_or_else(|| vec![statement.into()])
}

/// One material's statements, by their keywords in lower case.
type Statements = BTreeMap<String, String>;

fn read_library(text: &str, used: &BTreeSet<String>, builder: &mut Builder) -> Result<()> {
    let mut materials: Vec<(String, Statements)> = Vec::new();
    for_each_statement(text, |keyword, rest| {
        if keyword.eq_ignore_ascii_case("newmtl") {
            materials.push((rest.into(), Statements::new()));
        } else if let Some((_, statements)) = materials.last_mut().filter(|_| !rest.is_empty()) {
            statements.insert(keyword.to_ascii_lowercase(), rest.into());
        }
        Ok(())
    })?;
    let habits = Habits::of(&materials);
    for (name, statements) in materials.iter().filter(|(name, _)| used.contains(name)) {
        let definition = Entry { name, statements, builder }.define(&habits);
        builder.define(name, definition);
    }
    Ok(())
}

/// What an exporter writes on every material, without meaning what the keyword says.
struct Habits {
    /// `d 0`, which would make the whole model invisible.
    is_d_a_filler: bool,
    /// `Tr 1` and never `Tr 0`: some programs use it as another name for `d`.
    is_tr_an_opacity: bool,
    /// One `Ke` for all of several materials.
    is_ke_a_filler: bool,
}

impl Habits {
    fn of(materials: &[(String, Statements)]) -> Self {
        let all = |keyword: &'static str| materials.iter().map(move |material| material.1.get(keyword));
        let values = |keyword| all(keyword).flatten().filter_map(|text| amount(text).ok());
        Self {
            is_d_a_filler: values("d").all(|value| value <= 0.0),
            is_tr_an_opacity: values("tr").any(|value| value >= 1.0) && values("tr").all(|value| value > 0.0),
            is_ke_a_filler: materials.len() > 1 && all("ke").all(|text| text == materials[0].1.get("ke")),
        }
    }
}

/// Reads one material.
struct Entry<'a> {
    name: &'a str,
    statements: &'a Statements,
    builder: &'a mut Builder,
}

impl Entry<'_> {
    fn define(mut self, habits: &Habits) -> Definition {
        let diffuse = self.value("kd", color);
        let base_map = self.map("map_kd").map(|(map, _)| map);
        let mut definition = Definition::classic(diffuse, base_map, None);
        if let Some((map, channel)) = self.map("map_d").or_else(|| self.map("map_opacity")) {
            definition.is_alpha_a_guess = false;
            // A mask that names the base map stands for its alpha, even if it has none.
            if base_map.is_none_or(|base| base.source != map.source) {
                definition.mask = Some(map.with(|image| Mask::new(image, channel)));
            }
        }
        let dissolve = self.value("d", amount).map(|d| if habits.is_d_a_filler { 1.0 } else { d });
        let by_tr = self.value("tr", amount).map(|tr| if habits.is_tr_an_opacity { tr } else { 1.0 - tr });
        definition.set_classic_opacity(dissolve.or(by_tr).unwrap_or(1.0));

        let emissive = self.value("ke", color).filter(|&emissive| emissive != [0; 3]);
        definition.emissive_map = self.map("map_ke").map(|(map, _)| map);
        let emissive = match (self.statements.contains_key("map_ke"), definition.emissive_map) {
            (true, Some(_)) => emissive.or(Some([u8::MAX; 3])),
            (true, None) => None,
            (false, _) => emissive.filter(|_| emissive != diffuse && !habits.is_ke_a_filler),
        };
        definition.emission = Vec3::from(emissive.unwrap_or_default().map(to_linear));
        self.note_omissions();
        definition
    }

    fn value<T>(&mut self, keyword: &str, parse: fn(&str) -> Result<T>) -> Option<T> {
        let value = parse(self.statements.get(keyword)?);
        self.builder.warnings.or_warn(value.with_context(|| format!("in the material {}", quoted(self.name))))
    }

    /// A map, and the channel that it would have as a mask.
    fn map(&mut self, keyword: &str) -> Option<(Map, ChannelSource)> {
        let (options, file) = split_options(self.statements.get(keyword)?);
        let values = |name: &str| options.get(name).map_or(&[][..], Vec::as_slice);
        let pair = |name: &str, defaults: Vec2| {
            let value =
                |index: usize| values(name).get(index)?.parse().ok().filter(|it: &f32| it.is_finite());
            Vec2::new(value(0).unwrap_or(defaults.x), value(1).unwrap_or(defaults.y))
        };
        if pair("-mm", Vec2::Y) != Vec2::Y || pair("-t", Vec2::ZERO) != Vec2::ZERO {
            self.builder.warnings.omit("the map options `-mm` and `-t`");
        }
        let wrap = if values("-clamp") == ["on"] { Wrap::Clamp } else { Wrap::Repeat };
        let transform =
            Affine2::from_scale_angle_translation(pair("-s", Vec2::ONE), 0.0, pair("-o", Vec2::ZERO));
        let channel = match values("-imfchan") {
            ["r"] => ChannelSource::Red,
            ["g"] => ChannelSource::Green,
            ["b"] => ChannelSource::Blue,
            ["m"] => ChannelSource::Alpha,
            ["l"] => ChannelSource::Luminance,
            _ => ChannelSource::AlphaOrLuminance,
        };
        let sampler = Sampler { wrap: [wrap; 2], is_nearest: false };
        Some((
            Map { source: self.builder.image(file)?, sampler, mapping: Mapping::upward(transform) },
            channel,
        ))
    }

    fn note_omissions(&mut self) {
        let file = |keyword: &str| self.statements.get(keyword).map(|text| split_options(text).1);
        for keyword in self.statements.keys().map(String::as_str) {
            // Many exporters repeat the base map as the ambient one.
            let is_read = ["map_kd", "map_d", "map_opacity", "map_ke", "map_aat"].contains(&keyword)
                || (keyword == "map_ka" && file(keyword) == file("map_kd"));
            match OMITTED_MAPS.iter().find(|(keywords, _)| keywords.contains(&keyword)) {
                _ if is_read => {}
                Some((_, maps)) => self.builder.warnings.omit(maps),
                None if keyword.starts_with("map_") => self.builder.warnings.omit(&quoted(keyword)),
                None => {}
            }
        }
        for (keyword, effect) in [("pc", "clearcoat"), ("ps", "sheen"), ("aniso", "anisotropy")] {
            if self.statements.get(keyword).is_some_and(|text| amount(text).is_ok_and(|it| it > 0.0)) {
                self.builder.warnings.omit(effect);
            }
        }
    }
}

fn color(text: &str) -> Result<[u8; 3]> {
    match words(text).map(number).collect::<Result<Vec<_>>>()?[..] {
        [grey] => Ok([channel(grey); 3]),
        [red, green, blue, ..] => Ok([red, green, blue].map(channel)),
        _ => bail!("{} is not a colour", quoted(text)),
    }
}

/// The first number after any option, as in `d -halo 0.5`.
fn amount(text: &str) -> Result<f32> {
    let value = number(words(text).find(|&word| word != "-halo").unwrap_or_default())?;
    Some(value as f32).filter(|it| it.is_finite()).with_context(|| format!("{} is not finite", quoted(text)))
}

/// Options such as `-s 2 2 2 -clamp on` with their values, and the file name after them.
fn split_options(mut text: &str) -> (BTreeMap<&str, Vec<&str>>, &str) {
    let (mut options, mut current) = (BTreeMap::<_, Vec<_>>::new(), None);
    while let Some((word, rest)) = text.split_once(char::is_whitespace) {
        let is_value =
            word.parse::<f64>().is_ok() || ["on", "off", "r", "g", "b", "m", "l", "z"].contains(&word);
        match current {
            Some(option) if is_value => options.entry(option).or_default().push(word),
            _ if word.starts_with('-') => current = Some(word),
            _ => break,
        }
        text = rest.trim_start();
    }
    (options, text)
}
