//! Triangle meshes, and the geometry that is computed on them. Knows nothing of Vulkan.

mod field;
mod geometry;
mod lapped;
mod sites;

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

pub use field::{direction_field, direction_field_at};
pub use geometry::*;
pub use lapped::{Lap, Laps, lap};

/// What every importer and every built-in shape gives.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// Relative to `origin`, in the file's own axes and units.
    pub positions: Vec<Vec3>,
    /// Keeps the precision of a model that lies far from zero.
    pub origin: DVec3,
    /// Per vertex, or empty.
    pub normals: Vec<Vec3>,
    /// Per vertex with (0, 0) at an image's top left, or empty.
    pub uvs: Vec<Vec2>,
    /// Per vertex as sRGB and alpha, or empty.
    pub colors: Vec<[u8; 4]>,
    /// Counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// Per triangle, an index into `parts`.
    pub part_of: Vec<u32>,
    /// Per triangle, the polygon that it was cut from. A polygon's triangles are consecutive.
    pub polygon_of: Vec<u32>,
    pub parts: Vec<Part>,
}

/// The faces that share a group and a material.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub group: String,
    pub material: String,
    /// sRGB.
    pub color: Option<[u8; 3]>,
    pub texture: Option<Arc<image::RgbaImage>>,
}
