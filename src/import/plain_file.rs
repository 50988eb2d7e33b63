//! Reading a file that a stranger has named.

use std::path::Path;

use anyhow::{Result, ensure};

/// The size of the largest model file or side file.
const MAX_FILE_BYTES: u64 = 4 << 30;

/// Reads a file unless it is a device or a pipe, which might never end.
pub fn read_plain_file(path: &Path) -> Result<Vec<u8>> {
    if let Ok(metadata) = path.metadata() {
        ensure!(metadata.is_file(), "`{}` is not a plain file", path.display());
        ensure!(
            metadata.len() <= MAX_FILE_BYTES,
            "`{}` is over the limit of {} GiB",
            path.display(),
            MAX_FILE_BYTES >> 30
        );
    }
    crate::files::read(path)
}
