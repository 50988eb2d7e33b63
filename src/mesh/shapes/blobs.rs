//! Limbs that melt into one body: a signed distance, and its surface.

use anyhow::{Result, ensure};
use glam::{Vec3, Vec4};

use super::spline::spline;
use super::surface_nets::surface_nets;
use crate::mesh::{Mesh, bounds_of};
use crate::scene::Blobs;

const CONES_PER_SPAN: usize = 8;
const MAX_BALLS: usize = 4096;

pub fn blobs(blobs: &Blobs) -> Result<Mesh> {
    let balls = || blobs.limbs.iter().flatten().map(|&ball| Vec4::from(ball));
    ensure!((1..=MAX_BALLS).contains(&balls().count()), "`limbs` must hold from 1 to {MAX_BALLS} balls");
    ensure!(
        balls().all(|ball| ball.w >= 0.0 && ball.abs().cmplt(Vec4::splat(1e9)).all())
            && balls().any(|ball| ball.w > 0.0),
        "the balls `(x, y, z, radius)` of `limbs` need a radius above 0 and numbers under 1e9"
    );
    ensure!((8..=400).contains(&blobs.cells), "`cells` must be from 8 to 400, not {}", blobs.cells);
    ensure!((0.0..1e9).contains(&blobs.blend), "`blend` must be from 0 to 1e9, not {}", blobs.blend);

    // Melting swells the body, by less than the blending distance.
    let [low, high] = box_around(balls());
    let cell = ((high - low).max_element() + blobs.blend / 2.0) / blobs.cells as f32;
    let limbs: Vec<_> =
        blobs.limbs.iter().filter(|limb| !limb.is_empty()).map(|limb| Limb::new(limb, cell)).collect();
    let [low, high] = bounds_of(limbs.iter().flat_map(|limb| limb.bounds));
    let distance = |point: Vec3| {
        limbs.iter().fold(f32::MAX, |body, limb| {
            let out_of_reach =
                point.distance(point.clamp(limb.bounds[0], limb.bounds[1])) > (body + blobs.blend).max(0.0);
            if out_of_reach { body } else { smooth_min(body, limb.distance(point), blobs.blend) }
        })
    };
    let mesh = surface_nets(distance, [low - blobs.blend, high + blobs.blend], cell);
    ensure!(!mesh.triangles.is_empty(), "`limbs` are too small for their distance from the origin");
    Ok(mesh)
}

fn box_around(balls: impl Iterator<Item = Vec4>) -> [Vec3; 2] {
    bounds_of(balls.flat_map(|ball| [ball.truncate() - ball.w, ball.truncate() + ball.w]))
}

/// The lesser of two distances, rounded where they differ by less than `blend`.
fn smooth_min(a: f32, b: f32, blend: f32) -> f32 {
    let overlap = blend - (a - b).abs();
    if overlap > 0.0 { a.min(b) - overlap * overlap / (4.0 * blend) } else { a.min(b) }
}

struct Limb {
    cones: Vec<RoundCone>,
    bounds: [Vec3; 2],
}

impl Limb {
    /// A limb is never thinner than the grid's `cell` can show.
    fn new(balls: &[[f32; 4]], cell: f32) -> Self {
        let balls: Vec<_> = balls.iter().map(|&ball| Vec4::from(ball)).collect();
        let mut chain: Vec<_> =
            spline(&balls, CONES_PER_SPAN).iter().map(|ball| ball.with_w(ball.w.max(0.9 * cell))).collect();
        if chain.len() == 1 {
            chain.push(chain[0]);
        }
        let cones = chain.windows(2).map(|pair| RoundCone::new(pair[0], pair[1])).collect();
        Self { cones, bounds: box_around(chain.into_iter()) }
    }

    fn distance(&self, point: Vec3) -> f32 {
        self.cones.iter().map(|cone| cone.distance(point)).fold(f32::MAX, f32::min)
    }
}

/// What a ball sweeps as it moves in a line and changes its radius.
struct RoundCone {
    start: Vec4,
    axis: Vec3,
    length: f32,
    /// The radius gained per unit of length.
    flare: f32,
    /// The tangent of the angle between the cone's side and its axis.
    slant: f32,
}

impl RoundCone {
    fn new(start: Vec4, end: Vec4) -> Self {
        let (axis, length) = (end - start).truncate().normalize_and_length();
        if length <= (end.w - start.w).abs() * 1.001 {
            let larger = if start.w > end.w { start } else { end };
            return Self { start: larger, axis: Vec3::X, length: 0.0, flare: 0.0, slant: 0.0 };
        }
        let flare = (end.w - start.w) / length;
        Self { start, axis, length, flare, slant: flare / (1.0 - flare * flare).sqrt() }
    }

    #[inline]
    fn distance(&self, point: Vec3) -> f32 {
        let offset = point - self.start.truncate();
        let along = offset.dot(self.axis);
        let nearest = (along + self.slant * offset.distance(self.axis * along)).clamp(0.0, self.length);
        offset.distance(self.axis * nearest) - self.start.w - self.flare * nearest
    }
}
