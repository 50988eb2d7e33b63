//! The file behind the scene: opening it, saving it, and reading it again.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::Console;
use super::undo::Undo;
use super::watch::Stamps;
use crate::editor::library::Library;
use crate::files;
use crate::scene::{BuiltIns, Scene, is_scene_file};

/// What the user asked to see.
#[derive(Clone, Debug, Default)]
pub struct Source {
    /// A built-in scene's name, a scene file or a model file.
    pub input: String,
    pub style: Option<String>,
    pub seed: Option<u32>,
}

pub struct Document {
    pub source: Source,
    /// The scene as it was opened or last saved.
    pub saved: Scene,
    pub undo: Undo,
    /// The RON that it was read from or saved as; a model has none.
    text: Option<String>,
    /// The last outside version that could not be taken in, so that each is reported once.
    pub(super) reported: Option<String>,
    /// Of the scene's models and images.
    pub(super) stamps: Stamps,
}

impl Source {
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

impl Console {
    /// Whether the scene differs from the saved one in more than the camera.
    pub fn has_unsaved_edits(&self) -> bool {
        *self.scene() != Scene { camera: self.scene().camera, ..self.document.saved.clone() }
    }

    pub(super) fn open(&mut self, input: String) -> Result<()> {
        let (mut document, scene) =
            Source { input, ..Source::default() }.or_in(&self.editor.library).read()?;
        self.store_drawings();
        let farewell = self.farewell();
        self.engine.open(scene)?;
        document.saved = self.scene().clone();
        self.document = document;
        self.tweens.clear();
        self.last_numbers.clear();
        self.editor.selection.items.clear();
        (self.editor.pad, self.editor.brush.graftal) = (None, None);
        self.film = super::Film::Stopped;
        self.recovery.start_anew();
        farewell.into_iter().for_each(|words| self.output.note(words));
        self.offer_recovery();
        Ok(())
    }

    /// Saves to `file`, or else to the scene's own. Only with `overwrite` does it replace an outside change.
    pub(super) fn save(&mut self, file: Option<PathBuf>, overwrite: bool) -> Result<()> {
        let own = self.document.source.scene_file();
        let mut file =
            file.or(own.map(Path::to_owned)).context("this scene has no file yet; use: save NAME.ron")?;
        if file.extension().is_none() {
            file.set_extension("ron");
        }
        ensure!(is_scene_file(&file), "`{}` must end in .ron", file.display());
        let is_own = own.is_some_and(|own| own.canonicalize().ok() == file.canonicalize().ok());
        if is_own && !overwrite && self.document.outside_version().is_some() {
            bail!(
                "`{}` was changed by another program; `overwrite` it, `reload` it, or save to another file",
                file.display()
            );
        }
        let text = self.document.spell(self.scene(), file.parent().unwrap_or(Path::new("")))?;
        files::write(&file, text.as_bytes())?;
        self.output.note(format!("saved {}", file.display()));
        self.document.source = Source { input: file.display().to_string(), ..Source::default() };
        self.document.saved = self.scene().clone();
        self.document.text = Some(text);
        self.recovery.forget();
        Ok(())
    }

    /// Reads the file again, as an edit that can be undone. The camera stays unless the file moves it.
    pub(super) fn reload(&mut self) -> Result<()> {
        let (document, mut scene) = self.document.source.read()?;
        let old =
            self.document.text.as_deref().and_then(|text| crate::scene::parse_file::<Scene>(text, "").ok());
        if old.is_none_or(|old| old.camera == scene.camera) {
            scene.camera = self.scene().camera;
        }
        self.replace_scene(scene)?;
        self.document.saved = self.scene().clone();
        self.document.text = document.text;
        self.output.note(format!("reloaded {}", self.document.source.input));
        Ok(())
    }
}
