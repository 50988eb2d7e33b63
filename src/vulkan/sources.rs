//! The text of the shaders: where each file is, what it includes, and which macros matter to it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use include_dir::{Dir, include_dir};

use crate::files;

static EMBEDDED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/shaders");

/// The text of every shader and include, by its path under `shaders/`.
#[derive(Clone, PartialEq)]
pub struct Sources(pub(super) BTreeMap<String, String>);

/// A macro that a shader is compiled with: a switch, which is 1, or a `uint`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Define {
    pub name: &'static str,
    pub value: u32,
}

impl From<&'static str> for Define {
    fn from(name: &'static str) -> Self {
        Self { name, value: 1 }
    }
}

impl Sources {
    pub fn embedded() -> Self {
        let (mut sources, mut folders) = (BTreeMap::new(), vec![&EMBEDDED]);
        while let Some(folder) = folders.pop() {
            folders.extend(folder.dirs());
            for file in folder.files() {
                let name = file.path().to_string_lossy().replace('\\', "/");
                sources.insert(name, file.contents_utf8().unwrap_or_default().to_owned());
            }
        }
        Self(sources)
    }

    /// The embedded shaders, each replaced by the file of the same path in `folder` if there is one. A file may
    /// also lie in `folder` itself.
    pub fn from_folder(folder: &Path) -> Result<Self> {
        let mut sources = Self::embedded();
        let mut found = false;
        for (path, text) in &mut sources.0 {
            let loose = (!path.starts_with("layout/")).then(|| folder.join(file_name(path)));
            if let Some(file) =
                [Some(folder.join(path)), loose].into_iter().flatten().find(|file| file.is_file())
            {
                *text = files::read_text(&file)?;
                found = true;
            }
        }
        anyhow::ensure!(
            found,
            "`{}` holds none of graftal's shaders; copy `shaders/` there",
            folder.display()
        );
        Ok(sources)
    }

    #[cfg(test)]
    pub fn with(mut self, name: &str, text: &str) -> Self {
        self.0.insert(name.into(), text.into());
        self
    }

    /// The path and the text of a file, which may be named without its folder.
    pub(super) fn find(&self, name: &str) -> Result<(&str, &str)> {
        let loose =
            || self.0.iter().find(|(path, _)| file_name(path) == name && !path.starts_with("layout/"));
        let (path, text) = self
            .0
            .get_key_value(name)
            .or_else(loose)
            .with_context(|| format!("there is no shader `{name}`"))?;
        Ok((path, text))
    }

    /// The text of a file and of all that it includes, by path.
    pub(super) fn closure(&self, name: &str) -> BTreeMap<&str, &str> {
        let (mut found, mut wanted) = (BTreeMap::new(), vec![name]);
        while let Some(name) = wanted.pop() {
            if let Ok((path, text)) = self.find(name)
                && found.insert(path, text).is_none()
            {
                wanted.extend(
                    text.lines().filter_map(|line| line.trim().strip_prefix("#include")?.split('"').nth(1)),
                );
            }
        }
        found
    }

    /// Those of some macros that any of these shaders names. Leaving out the rest lets scenes share pipelines.
    pub(super) fn relevant(&self, shaders: &[String], defines: &[Define]) -> Vec<Define> {
        let texts = shaders.iter().flat_map(|name| self.closure(name).into_values());
        let words: BTreeSet<&str> = texts.flat_map(words_of).collect();
        let relevant: BTreeSet<Define> =
            defines.iter().copied().filter(|define| words.contains(define.name)).collect();
        relevant.into_iter().collect()
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Its identifiers that could be macros.
fn words_of(text: &str) -> impl Iterator<Item = &str> + Clone {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    words.filter(|word| word.starts_with(|letter: char| letter.is_ascii_uppercase()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_files_header_lists_the_switches_that_it_tests() {
        for (path, text) in &Sources::embedded().0 {
            let header = text.lines().skip_while(|line| !line.starts_with("// Switches:")).skip(1);
            let listed =
                header.map_while(|line| line.strip_prefix("//   ")?.split("  ").next()).flat_map(words_of);
            let tests = text.lines().filter(|line| line.starts_with("#if") || line.starts_with("#elif"));
            let unlisted: Vec<&str> =
                tests.flat_map(words_of).filter(|word| !listed.clone().any(|it| it == *word)).collect();
            assert!(unlisted.is_empty(), "{path} does not list {unlisted:?}");
            assert!(
                listed.clone().all(|word| words_of(text).filter(|it| *it == word).count() > 1),
                "{path} lists a switch that it lacks"
            );
        }
    }

    #[test]
    fn no_two_files_outside_the_layouts_have_one_name() {
        let sources = Sources::embedded();
        let names: Vec<_> = sources
            .0
            .keys()
            .filter(|path| !path.starts_with("layout/"))
            .map(|path| file_name(path))
            .collect();
        assert_eq!(BTreeSet::from_iter(&names).len(), names.len());
    }

    /// MoltenVK gives 0 for the length of a pushed buffer, and older versions refuse the other.
    #[test]
    fn no_shader_asks_for_a_buffers_length_or_has_an_atomic_on_a_component() {
        for (path, text) in &Sources::embedded().0 {
            assert!(!text.contains(".length()"), "{path}");
            let targets = text
                .split("atomic")
                .skip(1)
                .filter(|call| call.starts_with(char::is_uppercase))
                .filter_map(|call| call.split(',').next());
            assert!(
                targets.clone().all(|target| ![".x", ".y", ".z", ".w"].iter().any(|it| target.ends_with(it))),
                "{path}"
            );
        }
    }
}
