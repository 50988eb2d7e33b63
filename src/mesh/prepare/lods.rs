//! Levels of detail, as a tree of regions. Each region simplifies what its children leave it, with their borders
//! set free, so a near part of a mesh can be fine while a far part is coarse.

use rayon::prelude::*;

use super::order::faces_one_way;
use super::simplify::{Face, Simplified, Simplifier};
use crate::mesh::{Geometry, Lod, LodTree, Piece, bounds_of};

/// The triangles with which a region starts: a compact model is seen at one distance, and ground at many.
const REGION_TRIANGLES: usize = 131_072;
const GROUND_REGION_TRIANGLES: usize = 4096;
/// A region is made of pieces or smaller regions that hold at most so many times its own triangles.
const REDUCTION: usize = 4;

/// A region before its levels have a place in the geometry.
struct Region {
    /// The full mesh, if it is a leaf.
    piece: Option<Piece>,
    levels: Vec<Simplified>,
    children: Vec<Region>,
}

pub fn add_lods(geometry: &mut Geometry) {
    let mut pieces = geometry.pieces.clone();
    let key = |piece: &Piece| (piece.class.patch, piece.class.component);
    pieces.sort_by_key(key);
    let simplifier = Simplifier::new(geometry);
    let root = |pieces: &mut [Piece]| {
        let triangles = pieces.iter().flat_map(|piece| piece.triangles.clone());
        let is_ground = faces_one_way(triangles.map(|triangle| geometry.corners(triangle)));
        build(&simplifier, pieces, if is_ground { GROUND_REGION_TRIANGLES } else { REGION_TRIANGLES }, 0).0
    };
    let roots: Vec<Region> = pieces.par_chunk_by_mut(|a, b| key(a) == key(b)).map(root).collect();
    geometry.lod_trees = roots.into_iter().map(|root| root.store(geometry)).collect();
}

/// A region simplified down to `goal` triangles, with its coarsest faces and their error.
fn build(
    simplifier: &Simplifier<'_>,
    pieces: &mut [Piece],
    size: usize,
    goal: usize,
) -> (Region, Vec<Face>, f32) {
    let geometry = simplifier.geometry;
    let count = |pieces: &[Piece]| pieces.iter().map(|piece| piece.triangles.len()).sum::<usize>();
    let total = count(pieces);
    let (mut region, faces, error) = match &*pieces {
        [piece] => (Region::leaf(piece.clone()), simplifier.faces_of(piece).collect(), 0.0),
        _ if total <= size => {
            let faces = pieces.iter().flat_map(|piece| simplifier.faces_of(piece)).collect();
            (Region::of(pieces.iter().cloned().map(Region::leaf).collect()), faces, 0.0)
        }
        _ => {
            let groups = split(geometry, pieces, REDUCTION);
            let child = |group: &mut [Piece]| {
                build(simplifier, group, size, (count(group) as u64 * size as u64 / total as u64) as usize)
            };
            let built: Vec<_> = groups.into_par_iter().map(child).collect();
            let error = built.iter().map(|child| child.2).fold(0.0, f32::max);
            let faces = built.iter().flat_map(|child| &child.1).copied().collect();
            (Region::of(built.into_iter().map(|child| child.0).collect()), faces, error)
        }
    };
    let coarsest;
    (region.levels, coarsest) = simplifier.levels(faces, error, goal, pieces);
    let error = region.levels.last().map_or(error, |level| level.error);
    (region, coarsest, error)
}

/// Up to `ways` groups of pieces that lie together and are about as large, by halving along the longest side.
fn split<'a>(geometry: &Geometry, pieces: &'a mut [Piece], ways: usize) -> Vec<&'a mut [Piece]> {
    if ways == 1 || pieces.len() == 1 {
        return vec![pieces];
    }
    let middle = |piece: &Piece| {
        let some = piece.triangles.clone().step_by(piece.triangles.len().div_ceil(16));
        let [low, high] = bounds_of(some.flat_map(|triangle| geometry.corners(triangle)));
        low.midpoint(high)
    };
    let [low, high] = bounds_of(pieces.iter().map(middle));
    let axis = (high - low).max_position();
    pieces.sort_by(|a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
    let mut left = pieces.iter().map(|piece| piece.triangles.len() as isize).sum::<isize>();
    let is_past_half = |piece: &Piece| {
        left -= 2 * piece.triangles.len() as isize;
        left <= 0
    };
    let half = pieces.iter().position(is_past_half).map_or(1, |last| last + 1).min(pieces.len() - 1);
    let (before, after) = pieces.split_at_mut(half);
    [before, after].into_iter().flat_map(|half| split(geometry, half, ways / 2)).collect()
}

impl Region {
    fn leaf(piece: Piece) -> Self {
        Self { piece: Some(piece), levels: Vec::new(), children: Vec::new() }
    }

    fn of(children: Vec<Self>) -> Self {
        Self { piece: None, levels: Vec::new(), children }
    }

    /// Appends its levels' vertices and triangles to the geometry.
    fn store(self, geometry: &mut Geometry) -> LodTree {
        let mut lods = Vec::from_iter(self.piece.map(|piece| Lod { pieces: vec![piece], error: 0.0 }));
        for level in self.levels {
            let (first_vertex, mut pieces) = (geometry.vertex_count() as u32, Vec::new());
            for faces in level.faces.chunk_by(|a, b| a.class == b.class) {
                let start = geometry.triangles.len() as u32;
                geometry
                    .triangles
                    .extend(faces.iter().map(|face| face.corners.map(|corner| first_vertex + corner)));
                let class = geometry.pieces[faces[0].class as usize].class;
                pieces.push(Piece { class, triangles: start..geometry.triangles.len() as u32 });
            }
            geometry.lod_vertices.extend(level.vertices);
            geometry.homes.extend(level.homes);
            lods.push(Lod { pieces, error: level.error });
        }
        LodTree { lods, children: self.children.into_iter().map(|child| child.store(geometry)).collect() }
    }
}
