//! Model files. Each format has a file here, and all give the same [`Model`].

mod alpha;
mod builder;
mod bytes;
mod cameras;
mod color;
mod gltf;
mod hierarchy;
mod materials;
mod mtl;
mod obj;
mod ply;
mod side_files;
mod stl;
mod studio;
mod textures;
mod uvs;
mod warnings;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::mesh::Mesh;
use crate::scene::{Camera, UpAxis};
use builder::Builder;

/// The size of the largest model file or side file.
const MAX_FILE_BYTES: u64 = 4 << 30;

/// What a model file holds.
#[derive(Clone, Debug)]
pub struct Model {
    pub mesh: Mesh,
    /// The axis that the file's format takes to point up.
    pub up: UpAxis,
    /// Each with a name of its own, in the same space as the mesh's positions.
    pub cameras: Vec<(String, Camera)>,
    /// What was wrong with the file without spoiling it, such as a missing texture.
    pub warnings: Vec<String>,
    /// The materials, buffers and textures that were read with it.
    pub side_files: Vec<PathBuf>,
}

impl Model {
    /// A mesh that came from no file.
    pub fn of(mesh: Mesh) -> Self {
        Self { mesh, up: UpAxis::Y, cameras: Vec::new(), warnings: Vec::new(), side_files: Vec::new() }
    }
}

struct Format {
    extension: &'static str,
    up: UpAxis,
    read: fn(&[u8], &mut Builder) -> Result<()>,
}

const FORMATS: &[Format] = &[
    Format { extension: "obj", up: UpAxis::Y, read: obj::read },
    Format { extension: "gltf", up: UpAxis::Y, read: gltf::read },
    Format { extension: "glb", up: UpAxis::Y, read: gltf::read },
    Format { extension: "ply", up: UpAxis::Y, read: ply::read },
    Format { extension: "stl", up: UpAxis::Z, read: stl::read },
    Format { extension: "3ds", up: UpAxis::Z, read: studio::read },
];

fn format_of(path: &Path) -> Option<&'static Format> {
    FORMATS.iter().find(|format| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(format.extension))
    })
}

/// Whether a path has the extension of a model format.
pub fn is_model(path: &Path) -> bool {
    format_of(path).is_some()
}

/// Reads a model file, with the materials and textures that it names.
pub fn load(path: &Path) -> Result<Model> {
    let Some(format) = format_of(path) else {
        let known: Vec<_> = FORMATS.iter().map(|format| format!(".{}", format.extension)).collect();
        bail!(
            "`{}` is not a kind of model that graftal reads; export it as one of {}",
            path.display(),
            known.join(", ")
        );
    };
    let bytes = read_plain_file(path)?;
    let parse = || {
        ensure!(!bytes.is_empty(), "the file is empty");
        ensure!(
            !bytes.starts_with(b"version https://git-lfs"),
            "it is a Git LFS pointer; fetch the model with `git lfs pull`"
        );
        let mut builder = Builder::new(path);
        (format.read)(&bytes, &mut builder)?;
        builder.finish(format.up)
    };
    parse().with_context(|| format!("cannot load `{}`", path.display()))
}

/// Reads a file unless it is a device or a pipe, which might never end.
fn read_plain_file(path: &Path) -> Result<Vec<u8>> {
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

/// A word from a file, made short and harmless enough for a message.
fn quoted(word: &str) -> String {
    format!("`{}`", printable(word).chars().take(80).collect::<String>())
}

/// A name from a file without the control characters that a terminal would obey.
fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

/// Reads a decimal number, also one written with a decimal comma.
fn number(word: &str) -> Result<f64> {
    let value = word.parse().or_else(|_| word.replacen(',', ".", 1).parse::<f64>());
    value.ok().with_context(|| format!("{} is not a number", quoted(word)))
}

#[cfg(test)]
mod tests;
