//! Unsaved edits are copied aside as they are made, so that they outlive a quit, a crash or a kill.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use xxhash_rust::xxh3::xxh3_64;

use super::{Console, Source};
use crate::files;
use crate::scene::Scene;

/// Each sitting writes a copy of its own, so that it never replaces one that is still on offer.
pub struct Recovery {
    folder: PathBuf,
    /// Only for a person at the keys: a script can be run again.
    pub is_on: bool,
    copy: Option<PathBuf>,
    /// The revision of the scene that was last looked at.
    revision: u64,
}

impl Recovery {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, is_on: false, copy: None, revision: 0 }
    }

    /// Leaves the copy for later, as another scene is opened.
    pub fn start_anew(&mut self) {
        (self.copy, self.revision) = (None, 0);
    }

    /// Deletes the copy, as nothing is unsaved.
    pub fn forget(&mut self) {
        // One that stays behind is only offered once more.
        let _ = self.copy.take().map(std::fs::remove_file);
    }

    /// The copies that earlier sittings left of this source, oldest first.
    fn on_offer(&self, source: &Source) -> Vec<PathBuf> {
        let prefix = prefix(source);
        let mut copies = files::entries(&self.folder);
        copies
            .retain(|copy| copy.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&prefix)));
        copies.retain(|copy| Some(copy) != self.copy.as_ref());
        copies
    }

    fn write(&mut self, source: &Source, text: &str) -> Result<()> {
        let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let copy =
            self.copy.get_or_insert_with(|| self.folder.join(format!("{}{started:017}.ron", prefix(source))));
        files::write_with_folder(copy, text.as_bytes())
    }
}

/// The same for one file however its path is spelled.
fn prefix(source: &Source) -> String {
    let path = Path::new(&source.input);
    let identity = path.extension().and_then(|_| path.canonicalize().ok()).unwrap_or_else(|| path.into());
    let name: String = source.title().chars().take(40).collect();
    format!("{name}-{:08x}-", xxh3_64(identity.as_os_str().as_encoded_bytes()) as u32)
}

impl Console {
    /// From now on keeps a copy of unsaved edits, and offers those of earlier sittings.
    pub fn start_recovery(&mut self) {
        self.recovery.is_on = true;
        self.offer_recovery();
    }

    pub(super) fn offer_recovery(&mut self) {
        if self.recovery.is_on && !self.recovery.on_offer(&self.document.source).is_empty() {
            let title = self.document.source.title();
            self.output.warn(&format!("{title} has unsaved edits from before: `recover` brings them back, `recover discard` drops them"));
        }
    }

    /// Keeps what would be lost by quitting, and says where.
    pub fn take_leave(&mut self) {
        self.store_drawings();
        self.farewell().into_iter().for_each(|words| self.output.note(words));
    }

    /// What to say on leaving a scene whose edits are unsaved.
    pub(super) fn farewell(&self) -> Option<String> {
        let title = self.document.source.title();
        self.recovery
            .copy
            .as_ref()
            .map(|_| format!("the unsaved edits to {title} are kept: open it again and `recover`"))
    }

    /// Brings the copy up to date, unless an edit is still under way.
    pub(super) fn protect_edits(&mut self) {
        let undo = &self.document.undo;
        if !self.recovery.is_on
            || undo.revision == self.recovery.revision
            || undo.is_in_gesture()
            || !self.tweens.is_empty()
        {
            return;
        }
        self.recovery.revision = undo.revision;
        if let Err(error) = self.write_copy() {
            self.recovery.is_on = false;
            self.recovery.copy = None;
            self.output.warn(&format!("unsaved edits will not outlive this run: {error:#}"));
        }
    }

    fn write_copy(&mut self) -> Result<()> {
        if !self.has_unsaved_edits() {
            self.recovery.forget();
            return Ok(());
        }
        let text = self.document.spell(self.scene(), &self.recovery.folder)?;
        self.recovery.write(&self.document.source, &text)
    }

    /// Takes up the newest copy on offer, as an edit that can be undone.
    pub(super) fn recover(&mut self) -> Result<()> {
        let copy = self
            .recovery
            .on_offer(&self.document.source)
            .pop()
            .context("this scene has no edits to recover")?;
        let mut scene = Scene::parse(&files::read_text(&copy)?, &copy)?;
        scene.move_files(|file| Ok(file.canonicalize().unwrap_or_else(|_| file.into())))?;
        self.replace_scene(scene)?;
        // It is this sitting's copy from now on, and goes when the scene is saved.
        self.recovery.copy = Some(copy);
        self.output.note("recovered the unsaved edits; `diff` shows them");
        self.offer_recovery();
        Ok(())
    }

    pub(super) fn discard_recovery(&mut self) -> Result<()> {
        for copy in self.recovery.on_offer(&self.document.source) {
            std::fs::remove_file(&copy).with_context(|| format!("cannot delete `{}`", copy.display()))?;
        }
        Ok(())
    }
}
