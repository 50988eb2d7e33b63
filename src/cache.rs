//! Results that are slow to make are known by a hash of what they were made from, and kept on disk.

use std::convert::Infallible;
use std::fmt::{self, Debug, Write};
use std::path::{Path, PathBuf};

use bytemuck::Pod;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// The bytes that each kind of result may take. Every combed dab makes a new set of hatching patches.
const ROOM: u64 = 512 << 20;

/// Returns what `make` gives, from disk if an earlier run made it from the same `inputs`.
///
/// The cache is only ever a shortcut: an entry that is missing, damaged or unwritable is made again.
pub fn cached<E>(
    kind: &str,
    inputs: &[&[u8]],
    make: impl FnOnce() -> Result<Vec<u8>, E>,
) -> Result<Vec<u8>, E> {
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
        trim(&folder, ROOM);
        let _ = crate::files::write(&path, &[&bytes[..], &xxh3_64(&bytes).to_le_bytes()].concat());
    }
    Ok(bytes)
}

/// The same for an array.
pub fn cached_array<T: Pod>(kind: &str, inputs: &[&[u8]], make: impl FnOnce() -> Vec<T>) -> Vec<T> {
    let Ok(bytes) = cached::<Infallible>(kind, inputs, || Ok(bytemuck::cast_slice(&make()).to_vec()));
    bytemuck::pod_collect_to_vec(&bytes)
}

/// A hash of how a value prints, which for plain data is the whole of it.
pub fn fingerprint(value: impl Debug) -> u64 {
    struct Hasher(Xxh3);
    impl Write for Hasher {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.update(text.as_bytes());
            Ok(())
        }
    }
    let mut hasher = Hasher(Xxh3::new());
    let _ = write!(hasher, "{value:?}");
    hasher.0.digest()
}

/// Removes the oldest entries until the rest fit. Files that are not named as entries are left alone.
fn trim(folder: &Path, room: u64) {
    let describe = |path: PathBuf| {
        let name = path.file_name()?.to_str()?;
        let is_entry = name.len() == 32 && name.bytes().all(|digit| digit.is_ascii_hexdigit());
        let metadata = path.metadata().ok().filter(|_| is_entry)?;
        Some((metadata.modified().ok()?, metadata.len(), path))
    };
    let mut entries: Vec<_> = crate::files::entries(folder).into_iter().filter_map(describe).collect();
    entries.sort();
    let mut total = 0;
    for (_, bytes, path) in entries.into_iter().rev() {
        total += bytes;
        if total > room {
            let _ = std::fs::remove_file(path);
        }
    }
}

/// `GRAFTAL_CACHE`, or else the platform's cache folder.
pub fn folder() -> Option<PathBuf> {
    std::env::var_os("GRAFTAL_CACHE").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("graftal")))
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, UNIX_EPOCH};

    use super::*;

    #[test]
    fn the_oldest_entries_make_room_and_nothing_else_does() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["notes.txt".into(), "c".repeat(32), "a".repeat(32), "b".repeat(32)];
        for (second, name) in (1..).zip(&names) {
            let file = std::fs::File::create(folder.path().join(name)).unwrap();
            file.set_len(100).unwrap();
            file.set_modified(UNIX_EPOCH + Duration::from_secs(second)).unwrap();
        }
        trim(folder.path(), 250);
        assert_eq!(names.map(|name| folder.path().join(name).exists()), [true, false, true, true]);
    }
}
