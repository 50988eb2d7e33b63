//! Meshes are checked against the formulas of the shapes that they stand for.

mod prepare;
mod sampling;
mod shapes;

use super::*;
use crate::scene::Shape;

fn prepared(mesh: &Mesh) -> Geometry {
    prepare(mesh, &vec![0; mesh.triangles.len()])
}

/// A shape as a file without normals would give it.
fn bare(shape: &Shape) -> Mesh {
    Mesh { normals: Vec::new(), uvs: Vec::new(), exact_normals: false, ..built_in(shape).unwrap() }
}

/// Positive if the triangles face outward.
fn volume(positions: &[Vec3], triangles: &[[u32; 3]]) -> f32 {
    triangles
        .iter()
        .map(|&triangle| corners(positions, triangle))
        .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0)
        .sum()
}

#[track_caller]
fn assert_near(value: f32, expected: f32, share: f32) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not near {expected}");
}
