//! Vertex normals: split at creases, and smoothed on noisy scans.

use glam::Vec3;
use rayon::prelude::*;

use super::surface::{Surface, ends};
use crate::mesh::groups::{Lists, Sets};
use crate::mesh::{Mesh, area_vector};

/// Bumps smaller than this share of the mesh's diagonal are a scan's noise.
const NOISE_SIZE: f32 = 0.015;
/// A mesh is noisy if most normals stray from their neighbours' mean by more than this, in radians.
const NOISY: f32 = 0.012;
const MAX_SMOOTHING_ROUNDS: f32 = 40.0;

/// A fan is the corners around one place that no crease parts. They share a normal.
pub struct Fans {
    /// Per corner.
    pub fan_of: Vec<u32>,
    /// Per fan.
    pub normals: Vec<Vec3>,
}

impl Fans {
    pub fn new(mesh: &Mesh, surface: &Surface, creases: &[u8]) -> Self {
        let mut sets = Sets::new(surface.places.len());
        let mut on_crease = vec![false; surface.positions.len()];
        for (corner, twin) in surface.inner_edges() {
            if creases[corner] == 0 {
                let ([a, b], [twin_b, twin_a]) = (ends(corner), ends(twin));
                sets.join(a as u32, twin_a as u32);
                sets.join(b as u32, twin_b as u32);
            } else {
                surface.edge(corner).into_iter().for_each(|place| on_crease[place as usize] = true);
            }
        }
        let (fan_of, count) = sets.numbered();
        let mut normals = vec![Vec3::ZERO; count];
        for (corner, &fan) in fan_of.iter().enumerate() {
            normals[fan as usize] +=
                corner_normal(mesh, surface, corner, on_crease[surface.places[corner] as usize]);
        }
        normals.par_iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Y));
        let mut fans = Self { fan_of, normals };
        if !mesh.exact_normals {
            fans.smooth_noise(surface);
        }
        fans
    }

    fn smooth_noise(&mut self, surface: &Surface) {
        // Averaging with neighbours spreads like heat: the reach grows with the root of the rounds.
        let rounds = (NOISE_SIZE / typical_edge(surface)).powi(2).min(MAX_SMOOTHING_ROUNDS) as u32;
        if rounds == 0 || self.normals.is_empty() {
            return;
        }
        let links = (0..self.fan_of.len()).map(|corner| (self.fan_of[corner], self.fan_of[ends(corner)[0]]));
        let neighbours = Lists::new(self.normals.len(), links);
        let averaged = |normals: &[Vec3]| -> Vec<Vec3> {
            let mean = |(fan, &own): (usize, &Vec3)| {
                neighbours
                    .get(fan)
                    .iter()
                    .fold(own, |sum, &other| sum + normals[other as usize])
                    .normalize_or(own)
            };
            normals.par_iter().enumerate().map(mean).collect()
        };
        let once = averaged(&self.normals);
        let strays =
            once.iter().zip(&self.normals).filter(|(mean, own)| mean.distance(**own) > NOISY).count();
        if 2 * strays > once.len() {
            self.normals = (1..rounds).fold(once, |normals, _| averaged(&normals));
        }
    }
}

/// A corner's vote for its fan's normal. A file's own normal counts where it is believable.
fn corner_normal(mesh: &Mesh, surface: &Surface, corner: usize, on_crease: bool) -> Vec3 {
    let given = mesh.normals.get(surface.vertices[corner] as usize).copied().unwrap_or_default();
    if mesh.exact_normals {
        return given;
    }
    let face = surface.normals[corner / 3];
    let [before, after] = ends(corner).map(|other| surface.edge_vector(other).normalize_or_zero());
    let angle = (-before.dot(after)).clamp(-1.0, 1.0).acos().max(1e-4);
    angle * if !on_crease && given.dot(face) > 0.5 { given } else { face }
}

/// The length of an edge on the triangle under a random point of the surface.
fn typical_edge(surface: &Surface) -> f32 {
    let (mut weighted, mut total) = (0.0, 0.0);
    for triangle in 0..surface.sources.len() {
        let area = f64::from(area_vector(surface.corners(triangle)).length());
        let perimeter: f32 =
            (3 * triangle..3 * triangle + 3).map(|corner| surface.edge_vector(corner).length()).sum();
        weighted += area * f64::from(perimeter) / 3.0;
        total += area;
    }
    (weighted / total) as f32
}
