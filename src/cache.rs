//! Results that are slow to make, kept on disk under a hash of what they were made from.

use std::path::PathBuf;

use anyhow::Result;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// Returns what `make` gives, from disk if an earlier run made it from the same `inputs`.
///
/// The cache is only ever a shortcut: an entry that is missing, damaged or unwritable is made again.
pub fn cached(kind: &str, inputs: &[&[u8]], make: impl FnOnce() -> Result<Vec<u8>>) -> Result<Vec<u8>> {
    let Some(folder) = folder().map(|root| root.join(kind)) else { return make() };
    let mut key = Xxh3::new();
    key.update(env!("CARGO_PKG_VERSION").as_bytes());
    for input in inputs {
        key.update(&input.len().to_le_bytes());
        key.update(input);
    }
    let path = folder.join(format!("{:032x}", key.digest128()));
    if let Ok(entry) = std::fs::read(&path)
        && let Some((bytes, checksum)) = entry.split_last_chunk::<8>()
        && xxh3_64(bytes).to_le_bytes() == *checksum
    {
        return Ok(bytes.to_vec());
    }
    let bytes = make()?;
    if std::fs::create_dir_all(&folder).is_ok() {
        let _ = crate::files::write(&path, &[&bytes[..], &xxh3_64(&bytes).to_le_bytes()].concat());
    }
    Ok(bytes)
}

/// `GRAFTAL_CACHE`, or else the platform's cache folder.
fn folder() -> Option<PathBuf> {
    std::env::var_os("GRAFTAL_CACHE").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("graftal")))
}
