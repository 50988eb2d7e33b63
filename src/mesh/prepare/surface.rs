//! How a mesh's triangles hang together: welding, adjacency and a consistent winding.

use std::collections::HashMap;

use glam::Vec3;
use rayon::prelude::*;

use super::adapter;
use crate::mesh::groups::Lists;
use crate::mesh::{Mesh, area_vector, bounds_of, corners, gather};

/// Points closer than this share of the mesh's size are one place.
const WELD_DISTANCE: f32 = 1e-6;
/// In place of a twin: the edge has one face.
const BORDER: u32 = u32::MAX;
/// In place of a twin: the edge has three faces or more, or two that cannot be wound alike.
const JUNCTION: u32 = u32::MAX - 1;

/// A corner table. Corner `3 * t + k` is the `k`th of triangle `t`, and also names the edge opposite.
pub struct Surface {
    /// The mesh's positions in a box of diagonal 1, where no product overflows.
    pub positions: Vec<Vec3>,
    /// Per corner, the mesh's vertex.
    pub vertices: Vec<u32>,
    /// Per corner, the first of the mesh's vertices at the same place.
    pub places: Vec<u32>,
    /// Per corner, the corner that faces it across its edge.
    twins: Vec<u32>,
    /// Per triangle, the mesh's triangle.
    pub sources: Vec<u32>,
    /// Per triangle.
    pub normals: Vec<Vec3>,
    /// Per triangle, the connected sheet that it is part of.
    pub sheet_of: Vec<u32>,
    pub sheets: usize,
    pub closed: bool,
}

/// The two other corners of a corner's triangle, in winding order: the ends of its edge.
#[inline]
pub fn ends(corner: usize) -> [usize; 2] {
    let first = corner - corner % 3;
    [first + (corner + 1) % 3, first + (corner + 2) % 3]
}

impl Surface {
    pub fn new(mesh: &Mesh) -> Self {
        let positions = in_unit_box(&mesh.positions);
        let place_of = weld(mesh);
        let sources = distinct_triangles(&mesh.triangles, &place_of, &positions);
        let vertices = gather(&mesh.triangles, &sources).into_flattened();
        let places = gather(&place_of, &vertices);
        let twins = twins(&places, positions.len());
        let (normals, sheet_of) = (Vec::new(), Vec::new());
        let mut surface =
            Self { positions, vertices, places, twins, sources, normals, sheet_of, sheets: 0, closed: false };
        surface.orient();
        // A built-in shape is wound rightly even where its surface touches itself.
        surface.closed =
            surface.twins.iter().all(|&twin| twin < JUNCTION || (twin == JUNCTION && mesh.exact_normals));
        let normal = |triangle| area_vector(surface.corners(triangle)).normalize_or(Vec3::Y);
        surface.normals = (0..surface.sources.len()).into_par_iter().map(normal).collect();
        surface
    }

    #[inline]
    pub fn twin(&self, corner: usize) -> Option<usize> {
        (self.twins[corner] < JUNCTION).then_some(self.twins[corner] as usize)
    }

    pub fn is_border(&self, corner: usize) -> bool {
        self.twins[corner] == BORDER
    }

    /// The places at the ends of a corner's edge.
    #[inline]
    pub fn edge(&self, corner: usize) -> [u32; 2] {
        let [from, to] = ends(corner);
        [self.places[from], self.places[to]]
    }

    #[inline]
    pub fn edge_vector(&self, corner: usize) -> Vec3 {
        let [from, to] = self.edge(corner);
        self.positions[to as usize] - self.positions[from as usize]
    }

    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        corners(&self.positions, self.places.as_chunks().0[triangle])
    }

    /// Each edge between two faces once, as the corners on either side.
    pub fn inner_edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.twins.len())
            .filter_map(|corner| Some((corner, self.twin(corner).filter(|&twin| twin > corner)?)))
    }

    /// Winds each sheet one way: outward if it is closed, else as most of its area was.
    fn orient(&mut self) {
        const UNSEEN: u32 = u32::MAX;
        self.sheet_of = vec![UNSEEN; self.sources.len()];
        let mut flipped = vec![false; self.sources.len()];
        let mut sheet = Vec::new();
        for seed in 0..self.sources.len() {
            if self.sheet_of[seed] != UNSEEN {
                continue;
            }
            self.sheet_of[seed] = self.sheets as u32;
            sheet.clear();
            sheet.push(seed);
            let mut visited = 0;
            while let Some(&triangle) = sheet.get(visited) {
                visited += 1;
                for corner in 3 * triangle..3 * triangle + 3 {
                    let Some(twin) = self.twin(corner) else { continue };
                    let flip = flipped[triangle] ^ (self.edge(corner) == self.edge(twin));
                    if self.sheet_of[twin / 3] == UNSEEN {
                        (self.sheet_of[twin / 3], flipped[twin / 3]) = (self.sheets as u32, flip);
                        sheet.push(twin / 3);
                    } else if flipped[twin / 3] != flip {
                        (self.twins[corner], self.twins[twin]) = (JUNCTION, JUNCTION);
                    }
                }
            }
            let inside_out = self.is_inside_out(&sheet, &flipped);
            sheet
                .iter()
                .filter(|&&triangle| flipped[triangle] != inside_out)
                .for_each(|&triangle| self.flip(triangle));
            self.sheets += 1;
        }
    }

    fn is_inside_out(&self, sheet: &[usize], flipped: &[bool]) -> bool {
        let closed =
            sheet.iter().all(|&triangle| self.twins[3 * triangle..][..3].iter().all(|&twin| twin < JUNCTION));
        let apex = self.corners(sheet[0])[0];
        let vote = |&triangle: &usize| {
            let corners = self.corners(triangle);
            let weight = if closed {
                area_vector(corners).dot(corners[0] - apex)
            } else {
                area_vector(corners).length()
            };
            f64::from(if flipped[triangle] { -weight } else { weight })
        };
        sheet.iter().map(vote).sum::<f64>() < 0.0
    }

    fn flip(&mut self, triangle: usize) {
        let [second, third] = ends(3 * triangle);
        for table in [&mut self.vertices, &mut self.places, &mut self.twins] {
            table.swap(second, third);
        }
        for corner in [second, third] {
            if let Some(twin) = self.twin(corner) {
                self.twins[twin] = corner as u32;
            }
        }
    }
}

fn in_unit_box(positions: &[Vec3]) -> Vec<Vec3> {
    let [low, high] = bounds_of(positions.iter().copied());
    let diagonal = ((high - low).as_dvec3().length() as f32).max(f32::MIN_POSITIVE);
    positions.iter().map(|&position| (position - low) / diagonal).collect()
}

/// Per vertex, the first vertex at the same place, give or take an exporter's rounding.
pub fn weld(mesh: &Mesh) -> Vec<u32> {
    let positions = in_unit_box(&mesh.positions);
    let snapped = |shift: f32| {
        let cell = |position: &Vec3| (*position / WELD_DISTANCE + shift).as_ivec3().as_vec3();
        meshopt::generate_position_remap(&adapter(&positions.iter().map(cell).collect::<Vec<_>>()))
    };
    // Two close points that one grid parts seldom lie across a line of the other as well.
    let (mut places, shifted) = rayon::join(|| snapped(0.25), || snapped(0.75));
    for vertex in 0..places.len() {
        places[vertex] = places[places[vertex].min(shifted[vertex]) as usize];
    }
    // Things that touch at rest but follow different joints will come apart.
    if let Some(rig) = &mesh.rig {
        let mut firsts = HashMap::new();
        for ((place, pulls), vertex) in places.iter_mut().zip(&rig.pulls).zip(0..) {
            *place = *firsts.entry((*place, pulls.strongest_joint())).or_insert(vertex);
        }
    }
    places
}

/// The triangles that have an area and do not repeat an earlier one, as two-sided exports do.
fn distinct_triangles(triangles: &[[u32; 3]], place_of: &[u32], positions: &[Vec3]) -> Vec<u32> {
    let keyed = triangles.iter().zip(0u32..).map(|(triangle, index)| {
        let [a, b, c] = triangle.map(|vertex| place_of[vertex as usize]);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        (low, (a ^ b ^ c ^ low ^ high, high, index))
    });
    let mut at_place = Lists::new(positions.len(), keyed);
    let mut kept = vec![false; triangles.len()];
    for low in 0..positions.len() {
        let list = at_place.get_mut(low);
        list.sort_unstable();
        for copies in list.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (middle, high, index) = copies[0];
            kept[index as usize] =
                area_vector(corners(positions, [low as u32, middle, high])).length_squared() > 0.0;
        }
    }
    (0..triangles.len() as u32).filter(|&index| kept[index as usize]).collect()
}

fn twins(places: &[u32], place_count: usize) -> Vec<u32> {
    let edges = (0..places.len()).map(|corner| {
        let [from, to] = ends(corner);
        (places[from].min(places[to]), (places[from].max(places[to]), corner as u32))
    });
    let mut at_place = Lists::new(place_count, edges);
    let mut twins = vec![BORDER; places.len()];
    for place in 0..place_count {
        let list = at_place.get_mut(place);
        list.sort_unstable();
        for faces in list.chunk_by(|a, b| a.0 == b.0) {
            match *faces {
                [_] => {}
                [(_, a), (_, b)] => (twins[a as usize], twins[b as usize]) = (b, a),
                _ => faces.iter().for_each(|&(_, corner)| twins[corner as usize] = JUNCTION),
            }
        }
    }
    twins
}
