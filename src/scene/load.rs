//! Opening a built-in scene, a scene file or a model.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use serde::de::{DeserializeOwned, IgnoredAny};

use super::include::IncludingFile;
use super::text::{Address, Fault, Kind, Meaning, Node, Setting, dialect, excerpt, explain, span_of};
use super::{BuiltIns, FORMAT_VERSION, FilePath, Object, Scene, Shape};
use crate::{files, suggest};

impl Scene {
    /// Opens a built-in scene by name, a `.ron` file or a model file. The scene is complete and checked.
    pub fn open(input: &str) -> Result<Self> {
        let path = Path::new(input);
        if let Some(text) = BuiltIns::Scenes.text(input) {
            Self::parse(text, &path.with_extension("ron"))
        } else if !path.exists() {
            bail!(not_found(path))
        } else if path.is_dir() {
            bail!("`{input}` is a folder; name a scene or a model in it")
        } else if is_scene_file(path) {
            Self::parse(&files::read_text(path)?, path)
        } else {
            Self::of_model(path)
        }
    }

    /// Reads, completes and checks the text of the scene file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let mut scene = Self::read(text, path, &[])?;
        scene.complete()?;
        let folder = path.parent().unwrap_or(Path::new(""));
        scene.move_files(|file| Ok(folder.join(file)))?;
        Ok(scene)
    }

    /// The scene as the text and what it includes spell it: checked, but not completed, and with its files named
    /// from its own folder. `outer` are the files that include it.
    pub(super) fn read(text: &str, path: &Path, outer: &[PathBuf]) -> Result<Self> {
        let name = path.display().to_string();
        let scene: Self = match IncludingFile::of(text, path) {
            Some(file) => file.merged_into(&file.base(outer)?)?,
            None => parse_file(text, &name)?,
        };
        let mut whole = scene.clone();
        whole.complete()?;
        whole.check().map_err(|error| match (error.downcast_ref::<Fault>(), Node::parse(text)) {
            (Some(fault), Some(source)) => {
                anyhow!("{fault}\n{}", excerpt(&name, text, fault.span_in(&source)))
            }
            _ => error,
        })?;
        Ok(scene)
    }

    /// One model on white paper, whole and centred.
    fn of_model(path: &Path) -> Result<Self> {
        let mut scene = Self::default();
        scene.camera.fit = true;
        let shape = Shape::File(FilePath(path.to_owned()));
        scene.objects.insert("model".into(), Object { shape, fit: true, ..Object::default() });
        scene.complete()?;
        Ok(scene)
    }

    /// Replaces the path of every model and image on disk.
    pub fn move_files(&mut self, mut new_path: impl FnMut(&Path) -> Result<PathBuf>) -> Result<()> {
        let mut tree = Node::of(self)?;
        let files = files_in(&tree);
        for (address, file) in &files {
            if let Some(node) = tree.at_mut(&address.0) {
                node.word = Node::of(&new_path(file)?)?.word;
            }
        }
        if !files.is_empty() {
            *self = tree.to_value()?;
        }
        Ok(())
    }
}

/// The models and images on disk that a scene's tree names.
pub fn files_in(scene: &Node) -> Vec<(Address, PathBuf)> {
    let mut files = Vec::new();
    Setting::scene().walk(scene, &mut |address, setting, value| {
        if matches!(setting.kind, Kind::Text(Meaning::File))
            && let Some(file) = value.as_string().map(|text| FilePath(text.into()))
            && file.built_in_name().is_none()
        {
            files.push((address.clone(), file.0));
        }
    });
    files
}

pub fn is_scene_file(path: &Path) -> bool {
    files::has_extension(path, "ron")
}

/// Reads a scene, a style or a graftal. Each may state the `version` of its format; none means 1.
pub fn parse_file<T: DeserializeOwned>(text: &str, name: &str) -> Result<T> {
    let at = |span: Range<usize>, message: String| anyhow!("{message}\n{}", excerpt(name, text, span));
    ensure!(!text.trim().is_empty(), "`{name}` is empty; the least that it can hold is `()`");
    let mut body = text.to_owned();
    if let Some(tree) = Node::parse(text)
        && let Some(index) = tree.index_of("version")
    {
        let version = &tree.children[index];
        check_version(&version.word).map_err(|message| at(version.span.clone(), message))?;
        // Blanking it, in place of cutting it, keeps the lines and columns of later errors.
        let entry = version.start..tree.children.get(index + 1).map_or(tree.span.end - 1, |next| next.start);
        let blank = text[entry.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        body.replace_range(entry, &blank.collect::<String>());
    }
    dialect().from_str(&body).map_err(|mut error| {
        // A scene's `include` gets this far only if broken syntax hid it, which is then the error to tell.
        if matches!(&error.code, ron::Error::NoSuchStructField { found, .. } if found == "include") {
            error = ron::from_str::<IgnoredAny>(&body).err().unwrap_or(error);
        }
        let span = span_of(&error, &body);
        at(text.floor_char_boundary(span.start)..text.floor_char_boundary(span.end), explain(&error.code))
    })
}

pub(super) fn check_version(word: &str) -> Result<(), String> {
    match word.parse::<u32>() {
        Ok(1..=FORMAT_VERSION) => Ok(()),
        Ok(newer @ 1..) => Err(format!(
            "this file has format version {newer}, and this graftal reads up to {FORMAT_VERSION}; update graftal"
        )),
        _ => Err(format!("`version` must be a whole number from 1 to {FORMAT_VERSION}")),
    }
}

/// A bare word is taken for a scene's name, and anything else for a file's.
pub(super) fn not_found(path: &Path) -> String {
    let folder = path.parent().unwrap_or(Path::new(""));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if path.extension().is_none() && folder.as_os_str().is_empty() {
        return suggest::unknown("scene", &name, BuiltIns::Scenes.names());
    }
    let neighbours = files::entries(folder);
    let names: Vec<&str> = neighbours.iter().filter_map(|entry| entry.file_name()?.to_str()).collect();
    let nearest = suggest::nearest(&name, &names);
    let hint = nearest.map(|name| format!(", did you mean `{}`?", folder.join(name).display()));
    format!("cannot open `{}`: no such file{}", path.display(), hint.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error_of(text: &str) -> String {
        Scene::parse(text, Path::new("garden.ron")).unwrap_err().to_string()
    }

    #[test]
    fn a_mistyped_field_gets_its_place_and_a_suggestion() {
        let error = error_of("(\n  version: 1, // é\n  styles: {\"ink\": (outline: (widht: 2))},\n)");
        assert!(
            error.starts_with("unknown field `widht`, did you mean `width`?\n  --> garden.ron:3:30"),
            "{error}"
        );
    }

    #[test]
    fn a_value_out_of_range_gets_its_path_and_its_place() {
        let error = error_of("(\n  lights: [(), (strength: 9)],\n)");
        assert!(error.starts_with("lights.1.strength: ") && error.contains("garden.ron:2:27"), "{error}");
    }

    #[test]
    fn a_newer_format_is_refused_before_its_unknown_fields() {
        assert!(error_of("(sparkle: true, version: 2)").contains("format version 2"));
    }

    #[test]
    fn files_are_found_beside_the_scene() {
        let text = r#"(objects: {"a": (shape: File("a.obj"), style: "s")}, styles: {"s": ()})"#;
        let scene = Scene::parse(text, Path::new("art/garden.ron")).unwrap();
        assert_eq!(scene.objects["a"].shape, Shape::File(FilePath("art/a.obj".into())));
    }
}
