//! Wakes the window when another program changes one of the scene's files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};
use winit::event_loop::EventLoopProxy;

/// A program that is saving gets this long to finish.
const SETTLING: Duration = Duration::from_millis(100);

pub struct FileChanged;

pub struct Watcher {
    /// None where the system has no watches to spare; `reload` still works.
    system: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    /// When to look at the files.
    pub due: Option<Instant>,
}

impl Watcher {
    pub fn new(waker: EventLoopProxy<FileChanged>) -> Self {
        let system = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            // Looking at a file is an event too, and must not lead to another look.
            if event.is_ok_and(|event| !event.kind.is_access()) {
                let _ = waker.send_event(FileChanged);
            }
        });
        Self { system: system.ok(), folders: BTreeSet::new(), due: None }
    }

    /// Watches the files' folders, since editors save by renaming a new file over the old.
    pub fn follow(&mut self, files: &[PathBuf]) {
        let Some(system) = &mut self.system else { return };
        let real = files.iter().map(|file| file.canonicalize().unwrap_or_else(|_| Path::new(".").join(file)));
        let folders: BTreeSet<_> = real.filter_map(|file| file.parent()?.canonicalize().ok()).collect();
        self.folders.retain(|folder| folders.contains(folder) || system.unwatch(folder).is_err());
        for folder in folders {
            if !self.folders.contains(&folder) && system.watch(&folder, RecursiveMode::NonRecursive).is_ok() {
                self.folders.insert(folder);
            }
        }
    }

    pub fn note_change(&mut self) {
        self.due.get_or_insert_with(|| Instant::now() + SETTLING);
    }
}
