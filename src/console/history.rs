//! The lines that were entered, kept across runs.

use std::path::PathBuf;

use anyhow::Result;

use crate::files;

const HEADER: &str = "# graftal history, version 1";
const MAX_LINES: usize = 1000;

pub struct History {
    file: PathBuf,
    /// Oldest first, each line once.
    pub lines: Vec<String>,
}

impl History {
    pub fn load(file: PathBuf) -> Self {
        let text = files::read_text(&file).unwrap_or_default();
        Self { lines: text.lines().filter(|line| !line.starts_with('#')).map(String::from).collect(), file }
    }

    /// The file is read again first, so that two windows do not drop each other's lines.
    pub fn add(&mut self, line: &str) -> Result<()> {
        let mut stored = Self::load(self.file.clone()).lines;
        for lines in [&mut self.lines, &mut stored] {
            lines.retain(|old| old != line);
            lines.push(line.into());
            lines.drain(..lines.len().saturating_sub(MAX_LINES));
        }
        files::write_with_folder(&self.file, format!("{HEADER}\n{}\n", stored.join("\n")).as_bytes())
    }

    /// The newest line before `index` that `fits`.
    pub fn before(&self, index: usize, fits: impl Fn(&str) -> bool) -> Option<usize> {
        self.lines[..index.min(self.lines.len())].iter().rposition(|line| fits(line))
    }

    /// The oldest line after `index` that `fits`.
    pub fn after(&self, index: usize, fits: impl Fn(&str) -> bool) -> Option<usize> {
        (index + 1..self.lines.len()).find(|&later| fits(&self.lines[later]))
    }
}
