//! Makes a level of what the simplifier left: orders its triangles, and moves its vertices to straddle the full mesh.

use glam::Vec3;
use meshopt::SimplifyVertex;
use rayon::prelude::*;

use super::{Face, Local, Simplified, Simplifier, centre};
use crate::mesh::prepare::order;
use crate::mesh::{LodVertex, area_vector, corners, gather};

/// The share of the gap to the full mesh by which a level's vertices move: about half, as the rest of a
/// triangle then strays as far inward as its corners do outward.
const CENTRING: f32 = 0.58;

impl Local<'_> {
    pub(super) fn arrange(&self, triangles: &[[u32; 3]]) -> Simplified {
        self.arrange_with_sources(triangles).0
    }

    /// Orders and centres a simpler mesh. Also gives the local vertex that each of its own comes from.
    pub(super) fn arrange_with_sources(&self, triangles: &[[u32; 3]]) -> (Simplified, Vec<u32>) {
        let (mut by_class, class) =
            (triangles.to_vec(), |triangle: &[u32; 3]| self.classes[triangle[0] as usize]);
        by_class.sort_by_key(class);
        let in_runs = |group: &[[u32; 3]]| {
            gather(
                group,
                &order::in_runs(0..group.len() as u32, order::LOD_NORMAL_WEIGHT, |it| {
                    corners(&self.positions, group[it as usize])
                }),
            )
        };
        let mut triangles: Vec<_> =
            by_class.chunk_by(|a, b| class(a) == class(b)).flat_map(in_runs).collect();
        let goal = |triangle: [u32; 3]| self.low + self.size * centre(corners(&self.positions, triangle));
        let home = |&triangle: &[u32; 3]| {
            self.simplifier.home(triangle.map(|it| self.vertices[it as usize]), goal(triangle))
        };
        let homes: Vec<u32> = triangles.par_iter().with_min_len(512).map(home).collect();
        let shifts = self.centring(&triangles, &homes);
        let sources = number_by_first_use(&mut triangles, self.vertices.len());
        let vertex = |&local: &u32| {
            let source = self.vertices[local as usize];
            LodVertex {
                source,
                position: self.simplifier.geometry.positions[source as usize]
                    + shifts[self.places[local as usize] as usize],
            }
        };
        let face = |&corners: &[u32; 3]| Face {
            corners,
            class: self.classes[sources[corners[0] as usize] as usize],
        };
        let (vertices, faces) = (sources.iter().map(vertex).collect(), triangles.iter().map(face).collect());
        (Simplified { vertices, faces, homes, error: 0.0 }, sources)
    }

    /// How far to move each place. On the full mesh's own vertices, the triangles of a round shape all lie
    /// inside it. Straddling it, three fifths as many have the same error.
    fn centring(&self, triangles: &[[u32; 3]], homes: &[u32]) -> Vec<Vec3> {
        let geometry = self.simplifier.geometry;
        // The widest gap beside each place, outward and inward.
        let mut widest = vec![[Vec3::ZERO; 2]; self.vertices.len()];
        for (&triangle, &home) in triangles.iter().zip(homes) {
            let (own, home) = (
                corners(&geometry.positions, triangle.map(|it| self.vertices[it as usize])),
                geometry.corners(home),
            );
            let normal = area_vector(home).normalize_or_zero();
            // A home round a corner says nothing of the gap.
            let is_below = normal.dot(area_vector(own).normalize_or_zero()) > 0.7;
            let gap = normal.dot(centre(home) - centre(own)) * f32::from(is_below);
            for vertex in
                triangle.into_iter().filter(|&vertex| self.flags[vertex as usize] != SimplifyVertex::Lock)
            {
                let known = &mut widest[self.places[vertex as usize] as usize][usize::from(gap < 0.0)];
                if gap * gap > known.length_squared() {
                    *known = gap * normal;
                }
            }
        }
        widest.into_iter().map(|[outward, inward]| CENTRING * (outward + inward)).collect()
    }
}

impl Simplifier<'_> {
    /// Walks over the full mesh from each of some vertices toward a point, and gives the nearest triangle found.
    fn home(&self, vertices: [u32; 3], goal: Vec3) -> u32 {
        let gap = |triangle: u32| match self.geometry.neighbours.len() > triangle as usize {
            true => (centre(self.geometry.corners(triangle)).distance_squared(goal), triangle),
            false => (f32::MAX, triangle),
        };
        let nearer = |a: (f32, u32), b: (f32, u32)| if b.0 < a.0 { b } else { a };
        let walk = |vertex: u32| {
            let mut here = gap(self.touching[vertex as usize]);
            loop {
                let around = |triangle: u32| {
                    self.geometry.neighbours.get(triangle as usize).into_iter().flatten().copied()
                };
                let mut next = around(here.1).map(gap).fold(here, nearer);
                // Among slivers the way on may lead through a farther one.
                if next.1 == here.1 {
                    next = around(here.1).flat_map(around).map(gap).fold(here, nearer);
                }
                if next.1 == here.1 {
                    return here;
                }
                here = next;
            }
        };
        vertices.map(walk).into_iter().reduce(nearer).map_or(0, |nearest| nearest.1)
    }
}

/// Numbers the vertices that some triangles use from 0, which suits a vertex cache. Gives the old numbers.
fn number_by_first_use(triangles: &mut [[u32; 3]], vertex_count: usize) -> Vec<u32> {
    let (mut numbers, mut sources) = (vec![None; vertex_count], Vec::new());
    for corner in triangles.as_flattened_mut() {
        *corner = *numbers[*corner as usize].get_or_insert_with(|| {
            sources.push(*corner);
            sources.len() as u32 - 1
        });
    }
    sources
}
