//! Measures the alpha under a triangle, by sampling it evenly.

use std::ops::AddAssign;

use glam::{Vec2, Vec3};

use crate::import::color::fraction;
use crate::mesh::{AlphaMode, Mesh, TextureMap};

/// An alpha up to this cannot be seen. Lossy images hold such values where they mean 0.
const MAX_HOLE_ALPHA: f32 = 0.03;
/// An alpha from this up can be drawn as 1 in a cutout.
const MIN_SOLID_ALPHA: f32 = 0.85;
/// A soft rim falls from over the second alpha to under the first within `RIM_REACH`.
const RIM_FALL: [f32; 2] = [0.15, 0.6];
/// As a share of the image's side. It is two texels at least.
const RIM_REACH: f32 = 1.0 / 128.0;
/// The steps of the R2 low-discrepancy sequence: the plastic number to the powers -1 and -2.
const R2_STEP: [f64; 2] = [0.754_877_666_246_693, 0.569_840_290_998_053];

/// Areas of some faces, by the kind of their alpha.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    pub hole: f32,
    pub solid: f32,
    /// Partial alpha on the steep slope between a hole and a solid: a cutout's antialiased edge.
    pub rim: f32,
    /// Any other partial alpha, which is meant to be seen through.
    pub veil: f32,
    /// The integral of alpha over the area.
    pub alpha: f32,
    pub samples: u32,
}

impl Coverage {
    pub fn visible(&self) -> f32 {
        self.solid + self.rim + self.veil
    }

    pub fn area(&self) -> f32 {
        self.hole + self.visible()
    }
}

impl AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        self.hole += other.hole;
        self.solid += other.solid;
        self.rim += other.rim;
        self.veil += other.veil;
        self.alpha += other.alpha;
        self.samples += other.samples;
    }
}

/// The alpha of one part: its opacity times its texture's alpha times its vertices'.
pub struct AlphaField<'a> {
    pub mesh: &'a Mesh,
    pub opacity: f32,
    /// None if it has no transparent texel.
    pub texture: Option<&'a TextureMap>,
    pub declared: AlphaMode,
}

impl AlphaField<'_> {
    /// The alpha at a triangle's corners, without the texture's.
    pub fn corner_alphas(&self, triangle: u32) -> Vec3 {
        let alpha = |vertex: u32| self.mesh.colors.get(vertex as usize).map_or(1.0, |it| fraction(it[3]));
        self.opacity * Vec3::from(self.mesh.triangles[triangle as usize].map(alpha))
    }

    fn corner_uvs(&self, triangle: u32) -> [Vec2; 3] {
        let uv = |vertex: u32| self.mesh.uvs.get(vertex as usize).copied().unwrap_or_default();
        self.mesh.triangles[triangle as usize].map(uv)
    }

    /// How many texels a triangle covers.
    pub fn texels(&self, triangle: u32) -> f32 {
        let [a, b, c] = self.corner_uvs(triangle);
        self.texture.map_or(0.0, |it| (b - a).perp_dot(c - a).abs() / 2.0 * size(it).element_product())
    }

    /// Samples a triangle that counts as so much `area`.
    pub fn measure(&self, triangle: u32, area: f32, samples: u32) -> Coverage {
        let (alphas, [a, b, c]) = (self.corner_alphas(triangle), self.corner_uvs(triangle));
        let (mut coverage, share) = (Coverage { samples, ..Coverage::default() }, area / samples as f32);
        // Each triangle starts elsewhere in the sequence, or all copies of a card would miss the same holes.
        let first = u64::from(triangle) * u64::from(samples);
        for index in first..first + u64::from(samples) {
            let weights = barycentric(index);
            // Offsets from one corner keep a value exact where all three corners share it.
            let (uv, factor) =
                (a + weights.y * (b - a) + weights.z * (c - a), alphas.x + weights.dot(alphas - alphas.x));
            let alpha = factor * self.texture.map_or(1.0, |texture| texture.sample(uv).w);
            coverage.alpha += share * alpha;
            *match self.declared {
                AlphaMode::Cutout(cutoff) if alpha < cutoff => &mut coverage.hole,
                AlphaMode::Cutout(_) => &mut coverage.solid,
                _ if alpha <= MAX_HOLE_ALPHA => &mut coverage.hole,
                _ if alpha >= MIN_SOLID_ALPHA => &mut coverage.solid,
                _ if self.is_on_rim(uv, factor, alpha) => &mut coverage.rim,
                _ => &mut coverage.veil,
            } += share;
        }
        coverage
    }

    fn is_on_rim(&self, uv: Vec2, factor: f32, alpha: f32) -> bool {
        const DIRECTIONS: [[f32; 2]; 4] = [[1.0, 0.0], [0.7, 0.7], [0.0, 1.0], [-0.7, 0.7]];
        let Some(texture) = self.texture else { return false };
        let reach = (2.0 / size(texture)).max(Vec2::splat(RIM_REACH));
        let (mut low, mut high) = (alpha, alpha);
        [0.25, -0.25, 0.5, -0.5, 1.0, -1.0].into_iter().any(|distance| {
            for direction in DIRECTIONS {
                let nearby = factor * texture.sample(uv + distance * reach * Vec2::from(direction)).w;
                (low, high) = (low.min(nearby), high.max(nearby));
            }
            low <= RIM_FALL[0] && high >= RIM_FALL[1]
        })
    }
}

fn size(texture: &TextureMap) -> Vec2 {
    Vec2::new(texture.image.width() as f32, texture.image.height() as f32)
}

/// A point of the R2 sequence, folded from the unit square into a triangle.
fn barycentric(index: u64) -> Vec3 {
    let [u, v] = R2_STEP.map(|step| (1.0 / 3.0 + step * index as f64).fract() as f32);
    let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
    Vec3::new(1.0 - u - v, u, v)
}
