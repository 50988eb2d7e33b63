//! Simpler stand-ins for each piece.

use std::ops::Range;

use glam::Vec3;
use meshopt::SimplifyOptions;
use rayon::prelude::*;

use super::deviation::BoxTree;
use super::{adapter, order};
use crate::mesh::{Geometry, Lod, LodVertex, area_vector, bounds_of, corners, gather};

/// No level is made with fewer triangles than this.
const MIN_TRIANGLES: usize = 16;
/// So many vertices with one place and one normal are a pole of the texture coordinates.
const POLE: usize = 8;
/// The share of the gap to the full mesh by which a level's vertices move: about half, as the rest of a
/// triangle then strays as far inward as its corners do outward.
const CENTRING: f32 = 0.58;

/// The share of a level's triangles that the next one keeps. Small steps draw fewer triangles, and large
/// ones keep a large mesh's levels quick to make and within one buffer.
fn step_for(triangles: usize) -> f32 {
    match triangles {
        ..=4_000 => 0.82,
        4_001..=50_000 => 0.7,
        50_001..=2_000_000 => 0.5,
        _ => 0.25,
    }
}

pub fn add_lods(geometry: &mut Geometry) {
    let shared = shared_places(geometry);
    let chain =
        |piece: &crate::mesh::Piece| Local::new(geometry, piece.levels[0].triangles.clone()).chain(&shared);
    let chains: Vec<_> = geometry.pieces.par_iter().map(chain).collect();
    for (piece, chain) in geometry.pieces.iter_mut().zip(chains) {
        for level in chain {
            let start = geometry.triangles.len() as u32;
            let first_vertex = (geometry.positions.len() + geometry.lod_vertices.len()) as u32;
            geometry
                .triangles
                .extend(level.triangles.iter().map(|it| it.map(|corner| first_vertex + corner)));
            geometry.lod_vertices.extend(level.vertices);
            geometry.homes.extend(level.homes);
            piece.levels.push(Lod { triangles: start..geometry.triangles.len() as u32, error: level.error });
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

struct LocalLod {
    vertices: Vec<LodVertex>,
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
    /// Per vertex, the first at the same place.
    places: Vec<u32>,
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
        let place = |(&vertex, own): (&u32, u32)| {
            vertices.binary_search(&geometry.welded[vertex as usize]).map_or(own, |first| first as u32)
        };
        let places = vertices.iter().zip(0..).map(place).collect();
        Self { geometry, range, vertices, places, positions, triangles, centres, touching, size }
    }

    fn chain(&self, shared: &[bool]) -> Vec<LocalLod> {
        let locks = gather(shared, &gather(&self.geometry.welded, &self.vertices));
        let (attributes, stride) = self.attributes();
        let full = BoxTree::new(&self.positions, &self.triangles);
        let mut indices = gather(&self.with_single_poles(), self.triangles.as_flattened());
        let mut levels = Vec::new();
        let mut error = 0.0f32;
        let step = step_for(self.geometry.neighbours.len());
        loop {
            let wanted = ((indices.len() / 3) as f32 * step) as usize;
            if wanted < MIN_TRIANGLES {
                return levels;
            }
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
                3 * wanted,
                f32::MAX,
                SimplifyOptions::Sparse | SimplifyOptions::ErrorAbsolute,
                Some(&mut estimate),
            );
            // A level that gets less than halfway there is not worth having.
            if simpler.is_empty() || simpler.len() > indices.len().midpoint(3 * wanted) {
                return levels;
            }
            indices = simpler;
            // Lost colours show even where the shape is kept, and only meshopt's estimate counts them.
            let at_least = if self.geometry.colors.is_empty() { error } else { error.max(estimate) };
            let level = self.level(indices.as_chunks().0, &full, &locks, at_least * 1.01 + 1e-7);
            error = level.error / self.size;
            levels.push(level);
        }
    }

    /// Per vertex, the one to simplify with. Every edge of a pole is a texture seam, which would pin all of
    /// its neighbours, so one of its vertices stands for the others.
    fn with_single_poles(&self) -> Vec<u32> {
        let mut chosen: Vec<u32> = (0..self.vertices.len() as u32).collect();
        let mut copies: Vec<u32> =
            chosen.iter().copied().filter(|&it| self.places[it as usize] != it).collect();
        copies.sort_by_key(|&vertex| self.places[vertex as usize]);
        let normal = |vertex: u32| self.geometry.normals[self.vertices[vertex as usize] as usize];
        for run in copies.chunk_by(|&a, &b| self.places[a as usize] == self.places[b as usize]) {
            let place = self.places[run[0] as usize];
            if run.len() >= POLE && run.iter().all(|&vertex| normal(vertex).dot(normal(place)) > 0.99) {
                run.iter().for_each(|&vertex| chosen[vertex as usize] = place);
            }
        }
        chosen
    }

    /// Normals, colours and a texture's coordinates, and how many numbers that is per vertex.
    fn attributes(&self) -> (Vec<f32>, usize) {
        let is_textured = self
            .geometry
            .parts
            .iter()
            .any(|part| part.material.texture.is_some() || part.material.emissive_texture.is_some());
        let uvs = if is_textured { gather(&self.geometry.uvs, &self.vertices) } else { Vec::new() };
        let [low, high] = bounds_of(uvs.iter().map(|uv| uv.extend(0.0)));
        let uv_scale = 8.0 / (high - low).max_element().max(1e-6);
        let mut attributes = Vec::new();
        for (local, &vertex) in self.vertices.iter().enumerate() {
            attributes.extend(self.geometry.normals[vertex as usize].to_array());
            if let Some(&uv) = uvs.get(local) {
                attributes.extend(((uv - low.truncate()) * uv_scale).to_array());
            }
            if let Some(color) = self.geometry.colors.get(vertex as usize) {
                attributes.extend(color.iter().map(|&channel| f32::from(channel) / 128.0));
            }
        }
        let stride = attributes.len() / self.vertices.len();
        (attributes, stride)
    }

    /// Orders and centres a simpler mesh, and measures its error both ways: from every full vertex to it,
    /// and from the corners and centres of its triangles to the full mesh.
    fn level(&self, triangles: &[[u32; 3]], full: &BoxTree, locks: &[bool], at_least: f32) -> LocalLod {
        let order = order::in_runs(0..triangles.len() as u32, |triangle| {
            corners(&self.positions, triangles[triangle as usize])
        });
        let mut triangles = gather(triangles, &order);
        let homes: Vec<_> = triangles.iter().map(|&triangle| self.home(triangle)).collect();
        let shifts = self.centring(&triangles, &homes, locks);
        let sources = number_by_first_use(&mut triangles, self.vertices.len());
        let shifts = gather(&shifts, &gather(&self.places, &sources));
        let positions: Vec<Vec3> = sources
            .iter()
            .zip(&shifts)
            .map(|(&source, &shift)| self.positions[source as usize] + shift)
            .collect();

        let full_vertices = self.positions.iter().map(|&position| (position, None));
        let error = BoxTree::new(&positions, &triangles).farthest(full_vertices, at_least);
        let centres =
            triangles.iter().zip(&homes).map(|(&triangle, &home)| (centre(&positions, triangle), home));
        let tips = positions.iter().copied().zip(gather(&self.touching, &sources));
        let own_points = centres.chain(tips).map(|(point, guess)| (point, Some(guess as usize)));
        let lod_vertex = |(source, shift): (u32, Vec3)| LodVertex {
            source,
            position: self.geometry.positions[source as usize] + shift * self.size,
        };
        LocalLod {
            error: full.farthest(own_points, error) * self.size,
            vertices: gather(&self.vertices, &sources).into_iter().zip(shifts).map(lod_vertex).collect(),
            homes: homes.into_iter().map(|home| self.range.start + home).collect(),
            triangles,
        }
    }

    /// How far to move each place. On the full mesh's own vertices, the triangles of a round shape all lie
    /// inside it. Straddling it, three fifths as many have the same error.
    fn centring(&self, triangles: &[[u32; 3]], homes: &[u32], locks: &[bool]) -> Vec<Vec3> {
        // The widest gap beside each place, outward and inward.
        let mut widest = vec![[Vec3::ZERO; 2]; self.vertices.len()];
        for (&triangle, &home) in triangles.iter().zip(homes) {
            let normal =
                area_vector(corners(&self.positions, self.triangles[home as usize])).normalize_or_zero();
            let gap = normal.dot(self.centres[home as usize] - centre(&self.positions, triangle));
            for vertex in triangle.into_iter().filter(|&vertex| !locks[vertex as usize]) {
                let known = &mut widest[self.places[vertex as usize] as usize][usize::from(gap < 0.0)];
                if gap * gap > known.length_squared() {
                    *known = gap * normal;
                }
            }
        }
        widest.into_iter().map(|[outward, inward]| CENTRING * (outward + inward)).collect()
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

#[inline]
fn centre(positions: &[Vec3], triangle: [u32; 3]) -> Vec3 {
    let [a, b, c] = corners(positions, triangle);
    (a + b + c) / 3.0
}
