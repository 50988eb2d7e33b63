//! Unsaved edits are copied aside as they are made, so that they outlive a quit, a crash or a kill.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64;

use super::document::SceneSource;
use crate::files;

/// Each sitting writes a copy of its own, so that it never replaces one that is still on offer.
pub struct Recovery {
    pub folder: PathBuf,
    /// Only for a person at the keys: a script can be run again.
    pub is_on: bool,
    pub copy: Option<PathBuf>,
    /// The revision of the scene that was last looked at.
    pub revision: u64,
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
    pub fn on_offer(&self, source: &SceneSource) -> Vec<PathBuf> {
        let prefix = prefix(source);
        let mut copies = files::entries(&self.folder);
        copies
            .retain(|copy| copy.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&prefix)));
        copies.retain(|copy| Some(copy) != self.copy.as_ref());
        copies
    }

    pub fn write(&mut self, source: &SceneSource, text: &str) -> Result<()> {
        let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let copy =
            self.copy.get_or_insert_with(|| self.folder.join(format!("{}{started:017}.ron", prefix(source))));
        files::write_with_folder(copy, text.as_bytes())
    }
}

/// The same for one file however its path is spelled.
fn prefix(source: &SceneSource) -> String {
    let path = Path::new(&source.input);
    let identity = path.extension().and_then(|_| path.canonicalize().ok()).unwrap_or_else(|| path.into());
    let name: String = source.title().chars().take(40).collect();
    format!("{name}-{:08x}-", xxh3_64(identity.as_os_str().as_encoded_bytes()) as u32)
}
