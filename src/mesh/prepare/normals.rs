//! Vertex normals: split at creases, and smoothed on noisy scans.

use glam::Vec3;
use rayon::prelude::*;

use super::corner_table::{CornerTable, ends};
use crate::mesh::groups::{Lists, Sets};
use crate::mesh::{Mesh, area_vector, gather};

/// Bumps smaller than this share of the mesh's diagonal are a scan's noise.
const NOISE_SIZE: f32 = 0.015;
/// A mesh is noisy if most normals stray from their neighbours' mean by more than this, in radians.
const NOISY: f32 = 0.012;
/// A mesh is faceted if a curved triangle's side, as a share of the diagonal, times the tilt of its normals
/// is more than this on average.
const FACETED: f64 = 0.008;
/// A larger mesh is never faceted, as it could then not be simplified.
const MAX_FACETED_TRIANGLES: usize = 100_000;
const MAX_LEVELLING_ROUNDS: u32 = 8;
const MAX_SMOOTHING_ROUNDS: f32 = 40.0;

/// A fan is the corners around one place that no crease parts. They share a normal.
pub struct Fans {
    /// Per corner.
    pub fan_of: Vec<u32>,
    /// Per fan.
    pub normals: Vec<Vec3>,
    /// Per place, how far to move it, in diagonals, to agree with smoothed normals; or empty.
    pub shifts: Vec<Vec3>,
}

impl Fans {
    pub fn new(mesh: &Mesh, table: &CornerTable, creases: &[u8]) -> Self {
        let mut sets = Sets::new(table.places.len());
        let mut on_crease = vec![false; table.positions.len()];
        for (corner, twin) in table.inner_edges() {
            if creases[corner] == 0 {
                let ([a, b], [twin_b, twin_a]) = (ends(corner), ends(twin));
                sets.join(a as u32, twin_a as u32);
                sets.join(b as u32, twin_b as u32);
            } else {
                table.edge(corner).into_iter().for_each(|place| on_crease[place as usize] = true);
            }
        }
        let (fan_of, count) = sets.numbered();
        let mut normals = vec![Vec3::ZERO; count];
        for (corner, &fan) in fan_of.iter().enumerate() {
            normals[fan as usize] +=
                corner_normal(mesh, table, corner, on_crease[table.places[corner] as usize]);
        }
        normals.par_iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Y));
        let mut fans = Self { fan_of, normals, shifts: Vec::new() };
        if !mesh.exact_normals {
            fans.smooth_noise(table);
        }
        fans
    }

    /// Whether the smooth surface that the normals suggest lies visibly off the flat triangles.
    pub fn is_faceted(&self, table: &CornerTable) -> bool {
        let (mut sag, mut curved_area) = (0.0, 0.0);
        for (triangle, fans) in self.fan_of.chunks(3).enumerate() {
            let tilt = fans
                .iter()
                .map(|&fan| self.normals[fan as usize].distance(table.normals[triangle]))
                .fold(0.0, f32::max);
            let area = area_vector(table.corners(triangle)).length();
            if tilt > NOISY {
                sag += f64::from(area * area.sqrt() * tilt);
                curved_area += f64::from(area);
            }
        }
        sag > FACETED * curved_area && table.sources.len() <= MAX_FACETED_TRIANGLES
    }

    fn smooth_noise(&mut self, table: &CornerTable) {
        // Averaging with neighbours spreads like heat: the reach grows with the root of the rounds.
        let rounds = (NOISE_SIZE / typical_edge(table)).powi(2).min(MAX_SMOOTHING_ROUNDS) as u32;
        if rounds == 0 || self.normals.is_empty() {
            return;
        }
        let links = (0..self.fan_of.len()).map(|corner| (self.fan_of[corner], self.fan_of[ends(corner)[0]]));
        let neighbours = Lists::new(self.normals.len(), links);
        let averaged = |normals: &[Vec3]| -> Vec<Vec3> {
            let mean = |(fan, &own): (usize, &Vec3)| {
                neighbours
                    .of(fan as u32)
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
            self.shifts = self.shifts_to_fit(table, &neighbours, rounds);
        }
    }

    /// Bumps that the normals no longer know of would poke through the silhouette, so they are levelled:
    /// each edge is turned square to the normals at its ends. Places on a crease or a border stay.
    fn shifts_to_fit(&self, table: &CornerTable, neighbours: &Lists<u32>, rounds: u32) -> Vec<Vec3> {
        let (mut place_of, mut is_free) = (vec![0; self.normals.len()], vec![true; self.normals.len()]);
        for (corner, &fan) in self.fan_of.iter().enumerate() {
            place_of[fan as usize] = table.places[corner];
            let [from, to] = ends(corner).map(|end| self.fan_of[end]);
            if table.twin(corner).is_none_or(|twin| ends(twin).map(|end| self.fan_of[end]) != [to, from]) {
                (is_free[from as usize], is_free[to as usize]) = (false, false);
            }
        }
        let mut points = gather(&table.positions, &place_of);
        for _ in 0..(rounds + 1).min(MAX_LEVELLING_ROUNDS) {
            let levelled = |(fan, &point): (usize, &Vec3)| {
                let (normal, others) = (self.normals[fan], neighbours.of(fan as u32));
                let rise = |&other: &u32| {
                    (points[other as usize] - point).dot(normal.midpoint(self.normals[other as usize]))
                };
                point
                    + normal * f32::from(is_free[fan]) * others.iter().map(rise).sum::<f32>()
                        / (others.len() + 1) as f32
            };
            points = points.par_iter().enumerate().map(levelled).collect();
        }
        let mut shifts = vec![Vec3::ZERO; table.positions.len()];
        for (&place, point) in place_of.iter().zip(points) {
            shifts[place as usize] += point - table.positions[place as usize];
        }
        shifts
    }
}

/// A corner's vote for its fan's normal. A file's own normal counts where it is believable.
fn corner_normal(mesh: &Mesh, table: &CornerTable, corner: usize, on_crease: bool) -> Vec3 {
    let given = mesh.normals.get(table.vertices[corner] as usize).copied().unwrap_or_default();
    if mesh.exact_normals {
        return given;
    }
    let face = table.normals[corner / 3];
    let [before, after] = ends(corner).map(|other| table.edge_vector(other).normalize_or_zero());
    let angle = (-before.dot(after)).clamp(-1.0, 1.0).acos().max(1e-4);
    angle * if !on_crease && given.dot(face) > 0.5 { given } else { face }
}

/// The length of an edge on the triangle under a random point of the surface.
fn typical_edge(table: &CornerTable) -> f32 {
    let (mut weighted, mut total) = (0.0, 0.0);
    for triangle in 0..table.sources.len() {
        let area = f64::from(area_vector(table.corners(triangle)).length());
        let perimeter: f32 =
            (3 * triangle..3 * triangle + 3).map(|corner| table.edge_vector(corner).length()).sum();
        weighted += area * f64::from(perimeter) / 3.0;
        total += area;
    }
    (weighted / total) as f32
}
