//! What every importer gives.

use std::path::PathBuf;

use crate::mesh::Mesh;
use crate::scene::{Camera, UpAxis};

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
