//! Whether an eye is above a mesh that is ground. From there no back face of it shows, although the eye is
//! often within its bounds, and below its rim.

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};

use crate::mesh::{Geometry, area_vector, bounds_of};

const TRIANGLES_PER_CELL: usize = 8;

/// The greatest height in each cell of a square grid.
#[derive(Clone, Debug)]
pub struct Ground {
    low: Vec2,
    high: Vec2,
    side: u32,
    heights: Vec<f32>,
}

impl Ground {
    /// `None` unless the mesh faces upward everywhere, and covers a rectangle once.
    pub fn of(geometry: &Geometry) -> Option<Self> {
        let [low, high] = bounds_of(geometry.positions.iter().copied()).map(Vec3::xz);
        let triangles = || (0..geometry.full_triangles().len() as u32).map(|it| geometry.corners(it));
        let shadows = triangles().map(|it| Some(f64::from(area_vector(it).y)).filter(|&area| area > 0.0));
        let covered = shadows.sum::<Option<f64>>()? / f64::from((high - low).element_product());
        if (covered - 1.0).abs() > 1e-5 {
            return None;
        }
        let side = (geometry.full_triangles().len() / TRIANGLES_PER_CELL).isqrt().max(1) as u32;
        let mut ground = Self { low, high, side, heights: vec![f32::MIN; (side * side) as usize] };
        for [low, high] in triangles().map(bounds_of) {
            let (first, last) = (ground.cell(low), ground.cell(high));
            for row in first.y..=last.y {
                for height in
                    &mut ground.heights[(row * side + first.x) as usize..=(row * side + last.x) as usize]
                {
                    *height = height.max(high.y);
                }
            }
        }
        Some(ground)
    }

    /// It may say no for an eye that is only just above.
    pub fn is_below(&self, eye: Vec3) -> bool {
        let cell = self.cell(eye);
        eye.xz() == eye.xz().clamp(self.low, self.high)
            && eye.y > self.heights[(cell.y * self.side + cell.x) as usize]
    }

    fn cell(&self, point: Vec3) -> UVec2 {
        let share = (point.xz() - self.low) / (self.high - self.low);
        (share * self.side as f32).as_uvec2().min(UVec2::splat(self.side - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh;
    use crate::scene::{Shape, Terrain};

    fn prepared(shape: &Shape) -> Geometry {
        let mesh = mesh::built_in(shape).unwrap();
        mesh::prepare(&mesh, &vec![0; mesh.triangles.len()])
    }

    #[test]
    fn an_eye_is_over_the_ground_only_above_its_height_and_within_its_border() {
        let geometry = prepared(&Shape::Terrain(Terrain { valley_depth: 9.0, ..Terrain::default() }));
        let ground = Ground::of(&geometry).unwrap();
        for &point in geometry.positions.iter().step_by(7) {
            assert!(!ground.is_below(point - 1e-3 * Vec3::Y) && ground.is_below(point + 3.0 * Vec3::Y));
        }
        assert!(!ground.is_below(Vec3::new(1e3, 50.0, 0.0)));
        assert!(Ground::of(&prepared(&Shape::Sphere)).is_none());
    }
}
