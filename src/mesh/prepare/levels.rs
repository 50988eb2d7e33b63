//! Simpler stand-ins for each piece, on the same vertices.

use std::ops::Range;

use glam::Vec3;
use meshopt::SimplifyOptions;
use rayon::prelude::*;

use super::deviation::BoxTree;
use super::{adapter, order};
use crate::mesh::{Geometry, MeshLevel, bounds_of, corners, gather};

/// No level is made with fewer triangles than this.
const FEWEST: usize = 16;
/// A level that keeps more than this share of the one before is not worth having.
const LEAST_GAIN: f32 = 0.8;
/// Above this many triangles, a level keeps a quarter and not half, so that all levels together still fit
/// in one buffer.
const HUGE: usize = 2_000_000;

pub fn add_levels(geometry: &mut Geometry) {
    let shared = shared_places(geometry);
    let chain =
        |piece: &crate::mesh::Piece| Local::new(geometry, piece.levels[0].triangles.clone()).chain(&shared);
    let chains: Vec<_> = geometry.pieces.par_iter().map(chain).collect();
    for (piece, chain) in geometry.pieces.iter_mut().zip(chains) {
        for level in chain {
            let start = geometry.triangles.len() as u32;
            geometry.triangles.extend(level.triangles);
            geometry.homes.extend(level.homes);
            piece
                .levels
                .push(MeshLevel { triangles: start..geometry.triangles.len() as u32, error: level.error });
        }
    }
}

/// Per welded vertex, whether two pieces meet there. It must then stay, or a crack would open.
fn shared_places(geometry: &Geometry) -> Vec<bool> {
    let mut owners = vec![None; geometry.positions.len()];
    let mut shared = vec![false; geometry.positions.len()];
    for (index, piece) in (0u32..).zip(&geometry.pieces) {
        for vertex in
            piece.levels[0].triangles.clone().flat_map(|triangle| geometry.triangles[triangle as usize])
        {
            let place = geometry.welded[vertex as usize] as usize;
            shared[place] |= *owners[place].get_or_insert(index) != index;
        }
    }
    shared
}

struct Level {
    triangles: Vec<[u32; 3]>,
    homes: Vec<u32>,
    error: f32,
}

/// One piece with vertex numbers of its own, in a box of side 1.
struct Local<'a> {
    geometry: &'a Geometry,
    range: Range<u32>,
    /// The geometry's number for each vertex.
    vertices: Vec<u32>,
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    /// Per triangle.
    centres: Vec<Vec3>,
    /// Per vertex, a triangle that uses it.
    touching: Vec<u32>,
    /// The box's side in the mesh's units.
    size: f32,
}

impl<'a> Local<'a> {
    fn new(geometry: &'a Geometry, range: Range<u32>) -> Self {
        let full = &geometry.triangles[range.start as usize..range.end as usize];
        let mut uses: Vec<(u32, u32)> = full.as_flattened().iter().copied().zip(0..).collect();
        uses.sort_unstable_by_key(|&(vertex, corner)| u64::from(vertex) << 32 | u64::from(corner));
        let (mut vertices, mut touching, mut triangles) = (Vec::new(), Vec::new(), vec![[0; 3]; full.len()]);
        for run in uses.chunk_by(|a, b| a.0 == b.0) {
            run.iter().for_each(|&(_, corner)| {
                triangles.as_flattened_mut()[corner as usize] = vertices.len() as u32
            });
            vertices.push(run[0].0);
            touching.push(run[0].1 / 3);
        }
        let mut positions = gather(&geometry.positions, &vertices);
        let [low, high] = bounds_of(positions.iter().copied());
        let size = (high - low).max_element();
        positions.iter_mut().for_each(|position| *position = (*position - low) / size);
        let centres = triangles.iter().map(|&triangle| centre(&positions, triangle)).collect();
        Self { geometry, range, vertices, positions, triangles, centres, touching, size }
    }

    fn chain(&self, shared: &[bool]) -> Vec<Level> {
        let locks = gather(shared, &gather(&self.geometry.welded, &self.vertices));
        let (attributes, stride) = self.attributes();
        let full = BoxTree::new(&self.positions, &self.triangles);
        let mut indices = self.triangles.as_flattened().to_vec();
        let mut levels = Vec::new();
        let mut error = 0.0f32;
        let divisor = if self.geometry.neighbours.len() > HUGE { 4 } else { 2 };
        while indices.len() / 3 / divisor >= FEWEST {
            // An attribute that is off by 1 costs about as much as a move by an edge's length.
            let weights = vec![(6.0 / indices.len() as f32).sqrt(); stride];
            let mut estimate = 0.0;
            let simpler = meshopt::simplify_with_attributes_and_locks(
                &indices,
                &adapter(&self.positions),
                &attributes,
                &weights,
                stride * size_of::<f32>(),
                &locks,
                indices.len() / 3 / divisor * 3,
                f32::MAX,
                SimplifyOptions::Sparse | SimplifyOptions::ErrorAbsolute,
                Some(&mut estimate),
            );
            if simpler.is_empty() || simpler.len() as f32 > LEAST_GAIN * indices.len() as f32 {
                break;
            }
            indices = simpler;
            // Lost colours show even where the shape is kept, and only meshopt's estimate counts them.
            let at_least = if self.geometry.colors.is_empty() { error } else { error.max(estimate) };
            let level = self.level(indices.as_chunks().0, &full, at_least * 1.01 + 1e-7);
            error = level.error / self.size;
            levels.push(level);
        }
        levels
    }

    /// Normals, texture coordinates and colours, and how many numbers that is per vertex.
    fn attributes(&self) -> (Vec<f32>, usize) {
        let uvs = gather(&self.geometry.uvs, &self.vertices);
        let [low, high] = bounds_of(uvs.iter().map(|uv| uv.extend(0.0)));
        let uv_scale = 8.0 / (high - low).max_element().max(1e-6);
        let mut attributes = Vec::new();
        for (local, &vertex) in self.vertices.iter().enumerate() {
            attributes.extend(self.geometry.normals[vertex as usize].to_array());
            if let Some(&uv) = uvs.get(local) {
                attributes.extend(((uv - low.truncate()) * uv_scale).to_array());
            }
            if let Some(color) = self.geometry.colors.get(vertex as usize) {
                attributes.extend(color[..3].iter().map(|&channel| f32::from(channel) / 128.0));
            }
        }
        let stride = attributes.len() / self.vertices.len();
        (attributes, stride)
    }

    /// Orders a simpler mesh and measures its error both ways: from every full vertex to it, and from
    /// the centres of its triangles to the full mesh.
    fn level(&self, triangles: &[[u32; 3]], full: &BoxTree, at_least: f32) -> Level {
        let order = order::in_runs(0..triangles.len() as u32, |triangle| {
            corners(&self.positions, triangles[triangle as usize])
        });
        let triangles = gather(triangles, &order);
        let homes: Vec<_> = triangles.iter().map(|&triangle| self.home(triangle)).collect();
        let mut kept = vec![false; self.positions.len()];
        triangles.as_flattened().iter().for_each(|&vertex| kept[vertex as usize] = true);
        let removed =
            self.positions.iter().zip(kept).filter(|(_, kept)| !kept).map(|(&position, _)| (position, None));
        let error = BoxTree::new(&self.positions, &triangles).farthest(removed, at_least);
        let centres = triangles
            .iter()
            .zip(&homes)
            .map(|(&triangle, &home)| (centre(&self.positions, triangle), Some(home as usize)));
        Level {
            error: full.farthest(centres, error) * self.size,
            triangles: triangles
                .iter()
                .map(|triangle| triangle.map(|vertex| self.vertices[vertex as usize]))
                .collect(),
            homes: homes.into_iter().map(|home| self.range.start + home).collect(),
        }
    }

    /// Walks over the full mesh from each corner of a simpler triangle toward its centre.
    fn home(&self, triangle: [u32; 3]) -> u32 {
        let goal = centre(&self.positions, triangle);
        let mut best = (f32::MAX, 0);
        for vertex in triangle {
            let start = self.touching[vertex as usize];
            let mut here = (self.centres[start as usize].distance_squared(goal), start);
            loop {
                let from = here.1;
                for neighbour in self.geometry.neighbours[(self.range.start + from) as usize] {
                    let local = neighbour.wrapping_sub(self.range.start);
                    let distance = self
                        .centres
                        .get(local as usize)
                        .map_or(f32::MAX, |centre| centre.distance_squared(goal));
                    if distance < here.0 {
                        here = (distance, local);
                    }
                }
                if here.1 == from {
                    break;
                }
            }
            if here.0 < best.0 {
                best = here;
            }
        }
        best.1
    }
}

#[inline]
fn centre(positions: &[Vec3], triangle: [u32; 3]) -> Vec3 {
    let [a, b, c] = corners(positions, triangle);
    (a + b + c) / 3.0
}
