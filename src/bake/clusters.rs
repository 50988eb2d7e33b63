//! Clusters, also known as meshlets: runs of a piece's triangles that are culled together, by their bounds and by the
//! cone of their normals. `mesh/prepare/order.rs` has made such runs compact.

use std::ops::Range;

use glam::Vec3;
use rayon::prelude::*;

use super::hierarchy::{Tree, enclose};
use super::packing;
use crate::layout::{LINE_CLUSTER, MeshDraw, NODE_CLUSTER, NODE_PIECE, NODE_TRIANGLES, Node};
use crate::mesh::{Geometry, LodVertex, Piece, area_vector, bounds_of};

/// A spread that makes a node pass the test of its normals from every side.
pub const ANY_DIRECTION: f32 = 2.0;

/// The triangles that are drawn together. Fewer cull better, but every frame scans a slot for each cluster.
pub fn cluster_size(geometry: &Geometry) -> usize {
    match geometry.full_triangles().len() {
        ..=500_000 => 32,
        500_001..=2_000_000 => 64,
        _ => 128,
    }
}

/// A piece's node over those of its clusters. Adds a draw for each to `draws`, which are its submesh's.
pub fn of_piece(
    geometry: &Geometry,
    piece: &Piece,
    first_triangle: u32,
    owner: u32,
    draws: &mut Vec<MeshDraw>,
) -> Tree {
    let corners = |run: Range<u32>| {
        geometry.triangles[run.start as usize..run.end as usize]
            .iter()
            .map(|corners| corners.map(|corner| geometry.vertex(corner)))
    };
    let points = |run: Range<u32>| corners(run).flatten().map(|corner| corner.position);
    let node = |kind, run: &Range<u32>| {
        let (center, radius) = enclose(|| points(run.clone()).map(|point| (point, 0.0)));
        Node { center, radius, kind, owner, ..Node::default() }
    };
    let draw = |run: &Range<u32>| {
        let [low, high] = bounds_of(points(run.clone()));
        MeshDraw { first_triangle: first_triangle + run.start, triangle_count: run.len() as u32, low, high }
    };
    // Silhouettes follow the vertices' normals, and back-face culling the faces'.
    let for_lines = |run: Range<u32>| {
        let (axis, spread) =
            cone(|| corners(run.clone()).flatten().map(|corner| geometry.normals[corner.source as usize]));
        Tree::leaf(Node {
            first: first_triangle + run.start,
            count: run.len() as u32,
            axis,
            spread,
            ..node(NODE_TRIANGLES, &run)
        })
    };
    let cluster = |run: Range<u32>| {
        let normal =
            |corners: [LodVertex; 3]| area_vector(corners.map(|corner| corner.position)).try_normalize();
        let (axis, spread) = cone(|| corners(run.clone()).filter_map(normal));
        let children =
            runs(run.clone(), LINE_CLUSTER as usize).filter(|_| !geometry.faceted).map(for_lines).collect();
        (Tree::adopt(Node { axis, spread, ..node(NODE_CLUSTER, &run) }, children), draw(&run))
    };
    let clusters: Vec<_> = Vec::from_iter(runs(piece.triangles.clone(), cluster_size(geometry)))
        .into_par_iter()
        .map(cluster)
        .collect();
    let whole = Node { first: draws.len() as u32, ..node(NODE_PIECE, &piece.triangles) };
    draws.extend((clusters.len() > 1).then(|| draw(&piece.triangles)));
    let numbered = |(mut tree, draw): (Tree, MeshDraw)| {
        tree.top.first = packing::append(draws, [draw]).first;
        tree
    };
    Tree::adopt(whole, clusters.into_iter().map(numbered).collect())
}

fn runs(triangles: Range<u32>, length: usize) -> impl Iterator<Item = Range<u32>> {
    triangles.clone().step_by(length).map(move |first| first..triangles.end.min(first + length as u32))
}

/// The packed axis of a cone around some directions, and the sine of its angle.
fn cone<I: Iterator<Item = Vec3>>(directions: impl Fn() -> I) -> (u32, f32) {
    let axis = directions().sum::<Vec3>().normalize_or(Vec3::Y);
    let cosine = directions().map(|direction| direction.dot(axis)).fold(1.0, f32::min);
    (
        packing::direction(axis),
        if cosine > 0.0 { (1.0 - cosine * cosine).sqrt() + 1e-3 } else { ANY_DIRECTION },
    )
}
