//! The graph that directions spread over: a mesh's vertices, joined across texture seams but not across
//! creases. It asks nothing of the topology, so holes, loose parts and non-manifold edges need no care.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::Vec3A;

use super::groups::Lists;
use super::{Geometry, bounds_of};

/// Vertices at one place are one site if the cosine between their normals is at least this.
const SAME_NORMAL: f32 = 0.99;

/// A site is named by its first vertex. Other vertices have no neighbours.
pub struct Sites {
    /// Per vertex.
    pub site_of: Vec<u32>,
    /// Per vertex, scaled so that the mesh's diagonal is 1.
    pub positions: Vec<Vec3A>,
    pub normals: Vec<Vec3A>,
    /// The full mesh's triangles, between sites.
    pub triangles: Vec<[u32; 3]>,
    pub neighbours: Lists<u32>,
}

impl Sites {
    pub fn new(geometry: &Geometry) -> Self {
        let site_of = join_seams(geometry);
        let triangles: Vec<[u32; 3]> = geometry
            .full_triangles()
            .iter()
            .map(|corners| corners.map(|vertex| site_of[vertex as usize]))
            .collect();
        let edges = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, a), (b, c), (c, b), (c, a), (a, c)]);
        let neighbours = Lists::of_sets(site_of.len(), edges.filter(|(from, to)| from != to));
        let [low, high] = bounds_of(geometry.positions.iter().copied());
        let diagonal = (high - low).as_dvec3().length().max(1e-30) as f32;
        Self {
            site_of,
            positions: geometry
                .positions
                .iter()
                .map(|&position| ((position - low) / diagonal).into())
                .collect(),
            normals: geometry
                .normals
                .iter()
                .map(|&normal| Vec3A::from(normal).normalize_or(Vec3A::Y))
                .collect(),
            triangles,
            neighbours,
        }
    }

    pub fn len(&self) -> usize {
        self.site_of.len()
    }

    pub fn distance(&self, a: u32, b: u32) -> f32 {
        self.positions[a as usize].distance(self.positions[b as usize])
    }
}

fn join_seams(geometry: &Geometry) -> Vec<u32> {
    let count = geometry.positions.len();
    let at_place = Lists::new(count, geometry.welded.iter().copied().zip(0..));
    let mut site_of: Vec<u32> = (0..count as u32).collect();
    for vertex in 0..count {
        let alike =
            |&&other: &&u32| geometry.normals[other as usize].dot(geometry.normals[vertex]) >= SAME_NORMAL;
        if let Some(&first) = at_place.of(geometry.welded[vertex]).iter().find(alike) {
            site_of[vertex] = site_of[first as usize];
        }
    }
    site_of
}

/// The queue of Dijkstra's algorithm: numbers by rising distance.
#[derive(Default)]
pub struct Front(BinaryHeap<Reverse<u64>>);

impl Front {
    /// The bits of a float that is not negative sort as the float does.
    pub fn push(&mut self, distance: f32, item: u32) {
        self.0.push(Reverse(u64::from(distance.to_bits()) << 32 | u64::from(item)));
    }

    pub fn pop(&mut self) -> Option<(f32, u32)> {
        self.0.pop().map(|Reverse(key)| (f32::from_bits((key >> 32) as u32), key as u32))
    }
}
