//! The edges that may be inked, linked into chains.

use std::collections::HashSet;

use glam::Vec3;

use super::corner_table::{CornerTable, ends};
use crate::mesh::groups::Sets;
use crate::mesh::{EdgeKind, FaceClass, FeatureEdge, NO_NEIGHBOUR};

/// A chain breaks where it turns by more than the angle with this cosine.
const SHARP_CORNER: f32 = 0.5;

/// The kinds of edge that only some meshes need.
pub struct Wanted {
    /// Edges of three faces or more, which count as open.
    pub junctions: bool,
    pub folds: bool,
}

/// Lists creases, open edges and borders. `classes` holds each triangle's.
pub fn feature_edges(
    table: &CornerTable,
    creases: &[u8],
    classes: &[FaceClass],
    vertex_of: &[u32],
    positions: &[Vec3],
    Wanted { junctions, folds }: Wanted,
) -> Vec<FeatureEdge> {
    let patch = |corner: usize| classes[corner / 3].patch;
    let vertices = |corner: usize| ends(corner).map(|end| vertex_of[end]);
    let (mut edges, mut corners) = (Vec::new(), Vec::new());
    let mut seen_junctions = HashSet::new();
    for (corner, &bend) in creases.iter().enumerate() {
        let mut push = |kind: EdgeKind, opposite: [u32; 2]| {
            let beyond = [NO_NEIGHBOUR; 2];
            edges.push(FeatureEdge {
                kind,
                class: classes[corner / 3],
                vertices: vertices(corner),
                opposite,
                beyond,
                chain: f32::MAX,
            });
            corners.push(corner);
        };
        let Some(twin) = table.twin(corner) else {
            let [a, b] = table.edge(corner);
            if table.is_border(corner) || (junctions && seen_junctions.insert((a.min(b), a.max(b)))) {
                push(EdgeKind::Open, vertices(corner));
            }
            continue;
        };
        if bend > 0 && (patch(corner), corner) < (patch(twin), twin) {
            let [to, from] = vertices(twin);
            push(EdgeKind::Crease(bend), [from, to]);
        }
        if folds && bend == 0 && corner < twin {
            push(EdgeKind::Fold, [vertex_of[corner], vertex_of[twin]]);
        }
        if patch(corner) != patch(twin) {
            push(EdgeKind::PatchBorder, vertices(corner));
        } else if classes[corner / 3].part < classes[twin / 3].part {
            push(EdgeKind::MaterialBorder, vertices(corner));
        }
    }
    link(table, positions, &mut edges, &corners);
    edges
}

/// Where edges of one kind and patch meet, joins the two that run straightest, then the next two.
fn link(table: &CornerTable, positions: &[Vec3], edges: &mut [FeatureEdge], corners: &[usize]) {
    /// Chains end at a hub of more edges than this.
    const MAX_VALENCE: usize = 12;
    let mut tips = Vec::new();
    for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.kind != EdgeKind::Fold) {
        let kind = (
            edge.kind == EdgeKind::Open,
            edge.kind == EdgeKind::PatchBorder,
            edge.kind == EdgeKind::MaterialBorder,
        );
        tips.extend(
            [0, 1].map(|end| ((table.edge(corners[index])[end], edge.class.patch, kind), index, end)),
        );
    }
    tips.sort_unstable();
    let mut chains = Sets::new(edges.len());
    let leaving = |index: usize, end: usize| {
        table.edge_vector(corners[index]).normalize_or_zero() * (1.0 - 2.0 * end as f32)
    };
    for meeting in tips.chunk_by(|a, b| a.0 == b.0).filter(|meeting| meeting.len() <= MAX_VALENCE) {
        let mut pairs = Vec::new();
        for (rank, &(_, a, a_end)) in meeting.iter().enumerate() {
            let turns = meeting[..rank]
                .iter()
                .map(|&(_, b, b_end)| (-leaving(a, a_end).dot(leaving(b, b_end)), a, a_end, b, b_end));
            pairs.extend(turns.filter(|pair| pair.0 > SHARP_CORNER));
        }
        pairs.sort_by(|first, second| second.0.total_cmp(&first.0));
        for (_, a, a_end, b, b_end) in pairs {
            if edges[a].beyond[a_end] == NO_NEIGHBOUR && edges[b].beyond[b_end] == NO_NEIGHBOUR {
                edges[a].beyond[a_end] = edges[b].vertices[1 - b_end];
                edges[b].beyond[b_end] = edges[a].vertices[1 - a_end];
                chains.join(a as u32, b as u32);
            }
        }
    }
    let (chain_of, count) = chains.numbered();
    let mut lengths = vec![0.0; count];
    for (edge, &chain) in edges.iter().zip(&chain_of) {
        let [from, to] = edge.vertices.map(|vertex| positions[vertex as usize]);
        lengths[chain as usize] += from.distance(to);
    }
    for (edge, &chain) in edges.iter_mut().zip(&chain_of).filter(|(edge, _)| edge.kind != EdgeKind::Fold) {
        edge.chain = lengths[chain as usize];
    }
}
