//! Model files. Each format has a file here, and all give the same [`Model`].

mod alpha;
mod builder;
mod bytes;
mod cameras;
mod color;
mod gltf;
mod hierarchy;
mod materials;
mod model;
mod mtl;
mod obj;
mod plain_file;
mod ply;
mod side_files;
mod statements;
mod stl;
mod studio;
mod text;
mod textures;
mod uvs;
mod warnings;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::scene::UpAxis;
use builder::Builder;
pub use model::Model;
use plain_file::read_plain_file;

struct ModelFormat {
    extension: &'static str,
    up: UpAxis,
    read: fn(&[u8], &mut Builder) -> Result<()>,
}

const FORMATS: &[ModelFormat] = &[
    ModelFormat { extension: "obj", up: UpAxis::Y, read: obj::read },
    ModelFormat { extension: "gltf", up: UpAxis::Y, read: gltf::read },
    ModelFormat { extension: "glb", up: UpAxis::Y, read: gltf::read },
    ModelFormat { extension: "ply", up: UpAxis::Y, read: ply::read },
    ModelFormat { extension: "stl", up: UpAxis::Z, read: stl::read },
    ModelFormat { extension: "3ds", up: UpAxis::Z, read: studio::read },
];

fn format_of(path: &Path) -> Option<&'static ModelFormat> {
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

#[cfg(test)]
mod tests;
