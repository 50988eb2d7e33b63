//! Levels of detail for lines. Feature edges are put in the order of their chains, and simplified by the
//! Douglas–Peucker algorithm.

use std::collections::HashMap;
use std::mem::discriminant;

use glam::Vec3;
use rayon::prelude::*;

use super::{AlphaMode, EdgeKind, FeatureEdge, Geometry, NO_NEIGHBOUR};

/// A longer chain is cut, so that its near end can be fine while its far end is coarse.
const MAX_EDGES: usize = 256;
/// The degrees by which the creases of one stretch may differ.
const CREASE_RANGE: u8 = 10;
/// An edge strays by at most this share of its length, as the chord of a quarter circle does. The pen could not
/// turn a sharper corner.
const MAX_SAG: f32 = 0.2;

/// Edges that run on from each other, each from its first vertex to its second, and that are drawn alike.
pub struct Stretch {
    pub edges: Vec<FeatureEdge>,
    /// For each joint between two edges, the least error at which it is left out.
    errors: Vec<f32>,
}

/// Every feature edge is in one.
pub fn stretches(geometry: &Geometry) -> Vec<Stretch> {
    let edges = &geometry.edges;
    let key = |edge: &FeatureEdge, from: u32, to: u32| (discriminant(&edge.kind), edge.class.patch, from, to);
    // An end is known by the vertices on either side of it.
    let mut ends = HashMap::new();
    for (index, edge) in edges.iter().enumerate() {
        for end in (0..2).filter(|&end| edge.beyond[end] != NO_NEIGHBOUR) {
            ends.insert(key(edge, edge.vertices[1 - end], edge.beyond[end]), (index, end));
        }
    }
    let mut is_taken = vec![false; edges.len()];
    let mut runs = Vec::new();
    for (index, first) in edges.iter().enumerate() {
        if std::mem::replace(&mut is_taken[index], true) {
            continue;
        }
        let mut run = vec![*first];
        // A cutout's line is tested against its texture at each end of an edge.
        let is_cutout = matches!(geometry.material(first.class).alpha_mode, AlphaMode::Cutout(_));
        for way in (0..2).filter(|_| !is_cutout) {
            let (mut tip, mut end) = (first, way);
            while let Some(&(next, entry)) = ends.get(&key(tip, tip.beyond[end], tip.vertices[1 - end]))
                && !is_taken[next]
                && are_alike(first, &edges[next])
                && geometry.vertex(tip.vertices[end]).position
                    == geometry.vertex(edges[next].vertices[entry]).position
            {
                (tip, end, is_taken[next]) = (&edges[next], 1 - entry, true);
                run.push(if end == way { *tip } else { reversed(tip) });
            }
            if way == 0 {
                run.reverse();
            }
        }
        runs.push(run);
    }
    let cut = |run: &Vec<FeatureEdge>| {
        Vec::from_iter(run.chunks(MAX_EDGES).map(|edges| Stretch::new(geometry, edges)))
    };
    runs.par_iter().flat_map_iter(cut).collect()
}

fn are_alike(first: &FeatureEdge, second: &FeatureEdge) -> bool {
    let bends_alike = match (first.kind, second.kind) {
        (EdgeKind::Crease(first), EdgeKind::Crease(second)) => first.abs_diff(second) <= CREASE_RANGE,
        _ => true,
    };
    let is_covered_alike = match (first.cover, second.cover) {
        (Some(first), Some(second)) => first.abs_diff_eq(second, 1e-2),
        (first, second) => first == second,
    };
    first.class == second.class && first.breadth == second.breadth && bends_alike && is_covered_alike
}

/// The same edge the other way round, which between two faces is as the other face has it.
fn reversed(edge: &FeatureEdge) -> FeatureEdge {
    let mut turned = *edge;
    if matches!(edge.kind, EdgeKind::Crease(_) | EdgeKind::Bevel) {
        (turned.vertices, turned.opposite) = (edge.opposite, edge.vertices);
    }
    [&mut turned.vertices, &mut turned.opposite, &mut turned.beyond]
        .into_iter()
        .for_each(|pair| pair.reverse());
    turned.loose.reverse();
    turned
}

impl Stretch {
    fn new(geometry: &Geometry, edges: &[FeatureEdge]) -> Self {
        let mut stretch = Self { edges: edges.to_vec(), errors: vec![0.0; edges.len() - 1] };
        stretch.measure(geometry, 0, edges.len() - 1, f32::MAX);
        stretch
    }

    /// Sets the errors of the joints from one edge to another. None outlasts the joints beside them.
    fn measure(&mut self, geometry: &Geometry, first: usize, last: usize, ceiling: f32) {
        if first == last {
            return;
        }
        let (joint, error) = chord_error(geometry, &self.edges[first..=last]);
        let (joint, error) = (first + joint, error.min(ceiling));
        self.errors[joint] = error;
        self.measure(geometry, first, joint, error);
        self.measure(geometry, joint + 1, last, error);
    }

    /// The errors at which it loses an edge, in no order.
    pub fn errors(&self) -> impl Iterator<Item = f32> {
        self.errors.iter().copied().filter(|&error| error < f32::MAX)
    }

    /// Fewer edges, which stray by about `error` at most.
    pub fn simplified(&self, error: f32) -> Vec<FeatureEdge> {
        let (mut simpler, mut first) = (Vec::<FeatureEdge>::new(), 0);
        for last in (0..self.edges.len()).filter(|&last| self.errors.get(last).is_none_or(|&it| it > error)) {
            let (start, end) = (&self.edges[first], &self.edges[last]);
            let mut edge = FeatureEdge {
                vertices: [start.vertices[0], end.vertices[1]],
                opposite: [start.opposite[0], end.opposite[1]],
                beyond: [start.beyond[0], end.beyond[1]],
                loose: [start.loose[0], end.loose[1]],
                ..self.edges[first.midpoint(last)]
            };
            if let Some(before) = simpler.last_mut() {
                (before.beyond[1], edge.beyond[0]) = (edge.vertices[1], before.vertices[0]);
            }
            simpler.push(edge);
            first = last + 1;
        }
        simpler
    }
}

/// The joint at which to split some edges, and how far one edge in their place would stray. Faces that twist along the way
/// count as much as a line that bends by the same angle, since they decide where it is a silhouette.
fn chord_error(geometry: &Geometry, edges: &[FeatureEdge]) -> (usize, f32) {
    let (first, last) = (&edges[0], &edges[edges.len() - 1]);
    let (start, end) = (geometry.vertex(first.vertices[0]), geometry.vertex(last.vertices[1]));
    let (heading, length) = (end.position - start.position).normalize_and_length();
    let normal = |vertex: u32| geometry.normals[geometry.vertex(vertex).source as usize];
    let sides: [Vec3; 2] = [(first.vertices[0], last.vertices[1]), (first.opposite[0], last.opposite[1])]
        .map(|(from, to)| (normal(from) + normal(to)).normalize_or_zero());
    let (mut farthest, mut sag, mut twist, mut parting) = (0, 0.0, 0.0f32, 0.0f32);
    for (joint, edge) in edges[..edges.len() - 1].iter().enumerate() {
        let vertex = geometry.vertex(edge.vertices[1]);
        let offset = vertex.position - start.position;
        let distance = offset.distance(heading * offset.dot(heading).clamp(0.0, length));
        if distance > sag {
            (farthest, sag) = (joint, distance);
        }
        twist = twist
            .max(normal(edge.vertices[1]).distance(sides[0]))
            .max(normal(edge.opposite[1]).distance(sides[1]));
        if let Some(rig) = &geometry.rig {
            parting = parting
                .max(rig.parting(start.source, vertex.source))
                .max(rig.parting(vertex.source, end.source));
        }
    }
    match length * (0.25 * twist).max(parting) {
        _ if sag >= MAX_SAG * length => (farthest, f32::MAX),
        other if other > 2.0 * sag => ((edges.len() - 1) / 2, other),
        other => (farthest, sag.max(other)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{built_in, prepare};
    use crate::scene::Shape;

    #[test]
    fn a_simplified_rim_stays_closed_and_within_its_error_with_about_as_few_edges_as_a_polygon_needs() {
        let mesh = built_in(&Shape::Cylinder).unwrap();
        let geometry = prepare(&mesh, &vec![0; mesh.triangles.len()]);
        let rims = stretches(&geometry);
        assert_eq!(rims.len(), 2);
        assert_eq!(rims.iter().map(|rim| rim.edges.len()).sum::<usize>(), geometry.edges.len());
        let place = |vertex: u32| geometry.vertex(vertex).position;
        for (rim, share) in rims.iter().flat_map(|rim| [0.01, 0.03, 0.1].map(|share| (rim, share))) {
            let radius = place(rim.edges[0].vertices[0]).with_y(0.0).length();
            let edges = rim.simplified(share * radius);
            let fewest = std::f32::consts::PI / (1.0 - share).acos();
            assert!((fewest..2.2 * fewest).contains(&(edges.len() as f32)), "{} for {share}", edges.len());
            for (edge, next) in edges.iter().zip(edges.iter().cycle().skip(1)) {
                assert_eq!(place(edge.vertices[1]), place(next.vertices[0]));
                // The cap stays on one side, however the edges ran.
                assert_eq!(
                    geometry.normals[edge.vertices[1] as usize],
                    geometry.normals[next.vertices[0] as usize]
                );
                let middle = place(edge.vertices[0]).midpoint(place(edge.vertices[1]));
                assert!(middle.with_y(0.0).length() >= (1.0 - 1.2 * share) * radius);
            }
        }
    }
}
