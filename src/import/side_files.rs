//! The materials, buffers and textures that a model names, wherever its exporter thought they were.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};

use super::plain_file::read_plain_file;
use super::text::quoted;

#[derive(Clone)]
pub struct SideFiles {
    model: PathBuf,
    /// Shared by all clones.
    found: Rc<RefCell<BTreeSet<PathBuf>>>,
}

impl SideFiles {
    pub fn beside(model: &Path) -> Self {
        Self { model: model.into(), found: Rc::default() }
    }

    /// The model's own file name with another extension.
    pub fn namesake(&self, extension: &str) -> String {
        self.model.with_extension(extension).file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// Finds a file in any letter case and with either kind of slash. A path from another machine is
    /// tried without its leading folders, beside the model and in a `textures` folder.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let folder =
            self.model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let steps: Vec<_> = name.split('/').filter(|step| !step.is_empty()).take(64).collect();
        let tails = (0..steps.len()).map(|first| steps[first..].to_vec());
        let mut guesses = tails.chain(steps.last().map(|&file| vec!["textures", file]));
        let follow = |steps: Vec<&str>| {
            steps.into_iter().try_fold(folder.to_owned(), entry).filter(|path| path.is_file())
        };
        Some(folder.join(&name)).filter(|path| path.is_file()).or_else(|| guesses.find_map(follow))
    }

    /// Reads a file; `kind` says what it is in an error.
    pub fn read(&self, kind: &str, name: &str) -> Result<Vec<u8>> {
        read_plain_file(&self.require(kind, name)?)
    }

    /// The path of a file that must exist.
    pub fn require(&self, kind: &str, name: &str) -> Result<PathBuf> {
        let path = self.find(name).with_context(|| format!("the {kind} {} is missing", quoted(name)))?;
        self.found.borrow_mut().insert(path.clone());
        Ok(path)
    }

    /// Every file that was asked for and exists.
    pub fn found(&self) -> Vec<PathBuf> {
        self.found.borrow().iter().cloned().collect()
    }
}

/// The entry of a folder that has a name, in any letter case.
fn entry(folder: PathBuf, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = name.to_lowercase();
    let entries = folder.read_dir().ok()?.flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted)
        .map(|entry| entry.path())
        .min()
}
