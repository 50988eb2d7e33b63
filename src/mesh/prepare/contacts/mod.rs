//! Lines that the mesh's connectivity does not tell: those where its sheets pass through each other.

mod seams;

use std::collections::HashMap;

use glam::Vec3;
use rayon::prelude::*;

use super::deviation::BoxTree;
use super::order::{self, LEAF};
use crate::mesh::groups::Sets;
use crate::mesh::{
    AlphaMode, Component, EdgeKind, FaceClass, FeatureEdge, Geometry, LodVertex, Role, area_vector,
    bounds_of, gather,
};

/// Points touch if they are nearer than this share of the mesh's diagonal.
const TOUCHING: f32 = 2e-6;
/// The cosine of the angle up to which two faces meet too flatly for a line, and that for ground.
const GRAZING: f32 = 0.94;
const GENTLE: f32 = 0.5;
/// No search looks at more triangles, so that a heap of overlapping ones takes no quadratic time.
const MAX_NEAR_TRIANGLES: usize = 4096;
const MAX_INTERSECTIONS: usize = 500_000;

/// Adds intersections, and takes away seams. `sheet_of` is per triangle.
pub fn find_contacts(geometry: &mut Geometry, sheet_of: &[u32]) {
    let has_sheets = sheet_of.iter().any(|&sheet| sheet != sheet_of[0]);
    if !has_sheets && geometry.edges.iter().all(|edge| edge.kind != EdgeKind::Open) {
        return;
    }
    let [low, high] = bounds_of(geometry.positions.iter().copied());
    // The mesh's own order is class by class, and classes overlap in space.
    let order = order::by_place(sheet_of.len() as u32, |triangle| geometry.corners(triangle));
    let ordered = gather(&geometry.triangles, &order);
    let tree = BoxTree::new(&geometry.positions, &ordered);
    let search = Search { geometry, tree, order: &order, sheet_of, size: low.distance(high) };
    let edges = search.without_seams();
    let found = if has_sheets { search.all_crossings() } else { Vec::new() };
    geometry.lacks_intersections = found.iter().any(|(_, is_whole)| !is_whole)
        || found.iter().map(|it| it.0.len()).sum::<usize>() > MAX_INTERSECTIONS;
    geometry.edges = edges;
    add_intersections(
        geometry,
        found.into_iter().flat_map(|it| it.0).take(MAX_INTERSECTIONS).collect(),
        sheet_of,
    );
}

struct Search<'a> {
    geometry: &'a Geometry,
    tree: BoxTree<'a>,
    /// The mesh's triangle for each of the tree's.
    order: &'a [u32],
    sheet_of: &'a [u32],
    size: f32,
}

/// The stretch in which two triangles meet.
struct Crossing {
    triangles: [u32; 2],
    ends: [Vec3; 2],
}

impl Search<'_> {
    fn is_solid(&self, class: FaceClass) -> bool {
        class.role != Role::InvertedHull
            && self.geometry.material(class).alpha_mode == AlphaMode::Opaque
            && *self.geometry.component(class) != Component::Posed
    }

    /// Whether two triangles are a vast ground and a gentle slope of its own material.
    fn is_one_ground(&self, triangles: [u32; 2]) -> bool {
        let [first, second] = triangles.map(|triangle| self.geometry.class_of(triangle));
        let normal = |which: usize| area_vector(self.geometry.corners(triangles[which])).normalize_or_zero();
        [first.role, second.role].contains(&Role::Backdrop)
            && first.part == second.part
            && normal(0).dot(normal(1)) > GENTLE
    }

    /// Per leaf of the tree, where its triangles meet those of other sheets, and whether all were looked at.
    fn all_crossings(&self) -> Vec<(Vec<Crossing>, bool)> {
        let geometry = self.geometry;
        // Per triangle: its component, if it is solid.
        let mut bodies = vec![None; self.order.len()];
        for piece in geometry.pieces.iter().filter(|piece| self.is_solid(piece.class)) {
            bodies[piece.triangles.start as usize..piece.triangles.end as usize]
                .fill(Some(piece.class.component));
        }
        let area = |triangle| area_vector(geometry.corners(triangle)).length_squared();
        let areas: Vec<f32> = (0..self.order.len() as u32).into_par_iter().map(area).collect();
        let sheets = self.tree.groups(|index| self.sheet_of[self.order[index] as usize]);
        let of_leaf = |leaf: usize| {
            let (mut found, mut tried) = (Vec::new(), 0);
            let is_whole = self.tree.touching_leaf(leaf, &sheets, &mut |own, other| {
                let triangles = [self.order[own], self.order[other]];
                let (own, other) = (triangles[0] as usize, triangles[1] as usize);
                // The smaller of two looks.
                if self.sheet_of[own] != self.sheet_of[other]
                    && bodies[own].is_some()
                    && (areas[other], other) > (areas[own], own)
                {
                    tried += 1;
                    if bodies[own] == bodies[other] {
                        let ends = intersection(
                            geometry.corners(triangles[0]),
                            geometry.corners(triangles[1]),
                            TOUCHING * self.size,
                        );
                        found.extend(
                            ends.filter(|_| !self.is_one_ground(triangles))
                                .map(|ends| Crossing { triangles, ends }),
                        );
                    }
                }
                tried < LEAF * MAX_NEAR_TRIANGLES
            });
            (found, is_whole)
        };
        (0..self.order.len().div_ceil(LEAF)).into_par_iter().map(of_leaf).collect()
    }
}

/// Each triangle cuts a stretch from the line where their planes meet; they intersect where those overlap.
fn intersection(first: [Vec3; 3], second: [Vec3; 3], touching: f32) -> Option<[Vec3; 2]> {
    let normals = [first, second].map(|corners| area_vector(corners).normalize_or_zero());
    if normals[0].dot(normals[1]).abs() > GRAZING {
        return None;
    }
    let line = normals[0].cross(normals[1]);
    let along = |point: Vec3| (point - first[0]).dot(line);
    let stretch = |corners: [Vec3; 3], origin: Vec3, normal: Vec3| {
        let heights = corners.map(|corner| (corner - origin).dot(normal));
        if !heights.iter().any(|&height| height > touching)
            || !heights.iter().any(|&height| height < -touching)
        {
            return None;
        }
        // From the corner below to the one above, so that the triangle across an edge gets the very same point.
        let mut cuts = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (0, 2)]
            .into_iter()
            .filter(|&(below, above)| heights[below] <= 0.0 && heights[above] > 0.0)
            .map(|(below, above)| {
                corners[below].lerp(corners[above], heights[below] / (heights[below] - heights[above]))
            });
        let (a, b) = (cuts.next()?, cuts.next()?);
        Some(if along(a) < along(b) { [a, b] } else { [b, a] })
    };
    let (own, other) = (stretch(first, second[0], normals[1])?, stretch(second, first[0], normals[0])?);
    let start = if along(own[0]) > along(other[0]) { own[0] } else { other[0] };
    let end = if along(own[1]) < along(other[1]) { own[1] } else { other[1] };
    (along(end) - along(start) > touching).then_some([start, end])
}

/// Gives each crossing two vertices and an edge, and chains those that share an end.
fn add_intersections(geometry: &mut Geometry, crossings: Vec<Crossing>, sheet_of: &[u32]) {
    let (first_vertex, first_edge) = (geometry.vertex_count() as u32, geometry.edges.len());
    let (mut chains, mut loose_ends) = (Sets::new(crossings.len()), HashMap::new());
    for (Crossing { triangles, ends }, number) in crossings.iter().zip(0u32..) {
        // The same sheet comes first all along a line, unless their patches differ; then the smaller triangle lends its pen.
        let mut triangles = *triangles;
        if geometry.class_of(triangles[0]).patch == geometry.class_of(triangles[1]).patch {
            triangles.sort_by_key(|&triangle| sheet_of[triangle as usize]);
        }
        let [own, other] = triangles.map(|triangle| geometry.triangles[triangle as usize][0]);
        geometry.lod_vertices.extend(ends.map(|position| LodVertex { source: own, position }));
        let vertices = [0, 1].map(|end| first_vertex + 2 * number + end);
        let mut edge =
            FeatureEdge::new(EdgeKind::Intersection, geometry.class_of(triangles[0]), vertices, [other; 2]);
        for end in 0..2 {
            let Some((before, its_end)) =
                loose_ends.insert(ends[end].to_array().map(f32::to_bits), (number, end))
            else {
                continue;
            };
            chains.join(number, before);
            let neighbour = &mut geometry.edges[first_edge + before as usize];
            let onward = ends[end] - crossings[before as usize].ends[1 - its_end];
            if onward.angle_between(ends[1 - end] - ends[end]) < std::f32::consts::FRAC_PI_3 {
                (edge.beyond[end], neighbour.beyond[its_end]) =
                    (neighbour.vertices[1 - its_end], vertices[1 - end]);
            }
        }
        geometry.edges.push(edge);
    }
    let (chain_of, count) = chains.numbered();
    let mut lengths = vec![0.0; count];
    crossings.iter().zip(&chain_of).for_each(|(crossing, &chain)| {
        lengths[chain as usize] += crossing.ends[0].distance(crossing.ends[1])
    });
    geometry.edges[first_edge..]
        .iter_mut()
        .zip(chain_of)
        .for_each(|(edge, chain)| edge.chain = lengths[chain as usize]);
}
