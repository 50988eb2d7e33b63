//! Telling which files have changed.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::files::{Stamp, stamp};

pub type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

/// Brings stamps up to date, and names the files that have changed. One that is missing is being replaced.
pub fn refresh(stamps: &mut Stamps) -> Option<String> {
    let changed = stamps.iter_mut().filter_map(|(file, known)| {
        let now = stamp(file)?;
        (known.replace(now) != Some(now)).then(|| file.display().to_string())
    });
    Some(changed.collect::<Vec<_>>().join(", ")).filter(|names| !names.is_empty())
}
