//! Finding points on a mesh.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{Geometry, MeshPoint, area_vector, corners};

impl Geometry {
    /// The area of some triangles.
    pub fn area(&self, triangles: impl IntoIterator<Item = u32>) -> f32 {
        triangles
            .into_iter()
            .map(|triangle| f64::from(area_vector(self.corners(triangle)).length()))
            .sum::<f64>() as f32
    }

    /// Where a triangle's corners are.
    #[inline]
    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        corners(&self.positions, self.triangles[triangle as usize])
    }
}

/// The point of some triangles that is nearest to another. Visits every one of them.
pub fn nearest_point(geometry: &Geometry, triangles: Range<u32>, to: Vec3) -> Option<MeshPoint> {
    let candidates = triangles.into_par_iter().with_min_len(4096).map(|triangle| {
        let (weights, distance_squared) = nearest_on_triangle(geometry.corners(triangle), to);
        (distance_squared, MeshPoint { triangle, weights })
    });
    candidates
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.triangle.cmp(&b.1.triangle)))
        .map(|(_, point)| point)
}

/// The height of the highest surface above or below `(x, z)`.
pub fn height_at(geometry: &Geometry, x: f32, z: f32) -> Option<f32> {
    // Keeps a point on an edge from falling between two triangles.
    const MARGIN: f32 = 1e-5;
    let point = Vec2::new(x, z);
    let heights = geometry.full_triangles().par_iter().with_min_len(4096).filter_map(|&triangle| {
        let [a, b, c] = corners(&geometry.positions, triangle);
        let (ab, ac, offset) = ((b - a).xz(), (c - a).xz(), point - a.xz());
        let [u, v] = [offset.perp_dot(ac), ab.perp_dot(offset)].map(|area| area / ab.perp_dot(ac));
        (u >= -MARGIN && v >= -MARGIN && u + v <= 1.0 + MARGIN)
            .then_some(a.y + u * (b.y - a.y) + v * (c.y - a.y))
    });
    heights.max_by(f32::total_cmp)
}

/// The weights of the second and third corner at the point nearest to `to`, and its squared distance.
#[inline]
pub(super) fn nearest_on_triangle([a, b, c]: [Vec3; 3], to: Vec3) -> (Vec2, f32) {
    let (ab, ac, offset) = (b - a, c - a, to - a);
    let measured = |weights: Vec2| (weights, (ab * weights.x + ac * weights.y).distance_squared(offset));
    let normal = ab.cross(ac);
    let inside =
        Vec2::new(offset.cross(ac).dot(normal), ab.cross(offset).dot(normal)) / normal.length_squared();
    if inside.x >= 0.0 && inside.y >= 0.0 && inside.x + inside.y <= 1.0 {
        return measured(inside);
    }
    let along = |edge: Vec3, offset: Vec3| {
        (edge.dot(offset) / edge.length_squared().max(f32::MIN_POSITIVE)).clamp(0.0, 1.0)
    };
    let nearer = |first: (Vec2, f32), second: (Vec2, f32)| if second.1 < first.1 { second } else { first };
    let on_ab = measured(Vec2::X * along(ab, offset));
    let on_ac = measured(Vec2::Y * along(ac, offset));
    let on_bc = measured(Vec2::X.lerp(Vec2::Y, along(c - b, to - b)));
    nearer(nearer(on_ab, on_ac), on_bc)
}
