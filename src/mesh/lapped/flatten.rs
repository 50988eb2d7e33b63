//! Unrolls the surface around a triangle into the plane, so that the direction field becomes the x axis.
//!
//! No flattening is true both to lengths and to a field that bends or spreads. This one keeps to the field,
//! and stops where lengths suffer too much. So patches are small where the curvature is high.

use glam::{Vec2, Vec3A};

use super::FieldMesh;
use crate::mesh::sites::Front;

/// A patch ends where the error of an edge in the plane is this share of its length.
const MAX_STRAIN: f32 = 0.3;

/// Strokes bend no tighter than this radius, in diagonals, nor by more than `SHARPEST_KINK` radians at one
/// edge. Where the field does, as around the points at which it has no direction, they run straight on.
const TIGHTEST_BEND: f32 = 0.04;
const SHARPEST_KINK: f32 = 0.3;

/// A patch ends where its strokes have strayed from the field by so many radians.
const MAX_STRAY: f32 = 0.4;

/// Nearer than this to its seed, in diagonals, a patch bears more of both: a heap of crumbs looks worse.
const MIN_SIZE: f32 = 0.05;

/// A patch ends where the normal has turned this far from its centre's (a cosine), before it meets itself.
const MAX_TURN: f32 = -0.3;

/// Rounds of averaging that take the order of growth out of the coordinates.
const RELAXATIONS: usize = 3;

const ABSENT: u32 = u32::MAX;

/// A site in a patch.
#[derive(Clone, Copy)]
pub struct FlatVertex {
    pub site: u32,
    pub coordinates: Vec2,
    /// Whether the patch ends here.
    pub rim: bool,
    /// The direction of its strokes, and the tangent across that.
    along: Vec3A,
    across: Vec3A,
    position: Vec3A,
}

/// Grows one patch after another, in time proportional to the patch and not to the mesh.
pub struct Flattener<'a> {
    pub surface: &'a FieldMesh,
    /// The seed's corners come first.
    pub nodes: Vec<FlatVertex>,
    /// Per site, its index in `nodes`.
    node_of: Vec<u32>,
    /// Per site that has been reached, its distance from the seed along edges.
    distances: Vec<f32>,
}

impl<'a> Flattener<'a> {
    pub fn new(surface: &'a FieldMesh) -> Self {
        let count = surface.sites.len();
        Self { surface, nodes: Vec::new(), node_of: vec![ABSENT; count], distances: vec![f32::MAX; count] }
    }

    /// A site's index in `nodes`, if it is in the patch.
    #[inline]
    pub fn index(&self, site: u32) -> Option<usize> {
        Some(self.node_of[site as usize]).filter(|&index| index != ABSENT).map(|index| index as usize)
    }

    /// Grows outward from a triangle, for as long as `within` holds for the coordinates.
    pub fn flatten(&mut self, seed: u32, within: impl Fn(Vec2) -> bool) {
        for node in self.nodes.drain(..) {
            (self.node_of[node.site as usize], self.distances[node.site as usize]) = (ABSENT, f32::MAX);
        }
        let sites = &self.surface.sites;
        let mut front = Front::default();
        let normal = self.plant(seed, &mut front);
        while let Some((distance, site)) = front.pop() {
            if self.index(site).is_some() {
                continue;
            }
            let (mut node, stray) = self.orient(site);
            let leniency = (MIN_SIZE / distance).max(1.0);
            node.coordinates = self.predict(&node);
            node.rim = !within(node.coordinates)
                || self.touches_rim(site)
                || sites.normals[site as usize].dot(normal) < MAX_TURN
                || stray > MAX_STRAY * leniency
                || self.strain(&node) > MAX_STRAIN * leniency.min(2.0);
            self.add(node, distance, &mut front);
        }
        self.relax();
    }

    /// Lays the seed down as it is, and returns its normal.
    fn plant(&mut self, seed: u32, front: &mut Front) -> Vec3A {
        let sites = &self.surface.sites;
        let corners = sites.triangles[seed as usize];
        let first = self.node(corners[0], self.surface.directions[corners[0] as usize]);
        for site in corners {
            if self.index(site).is_none() {
                let mut node = self.node(site, first.along);
                let step = node.position - first.position;
                node.coordinates = Vec2::new(step.dot(first.along), step.dot(first.across));
                self.add(node, 0.0, front);
            }
        }
        sites.normals[corners[0] as usize]
    }

    fn add(&mut self, node: FlatVertex, distance: f32, front: &mut Front) {
        self.node_of[node.site as usize] = self.nodes.len() as u32;
        self.nodes.push(node);
        if node.rim {
            return;
        }
        let sites = &self.surface.sites;
        for &other in sites.neighbours.of(node.site) {
            let onward = distance + sites.distance(node.site, other);
            if onward < self.distances[other as usize] {
                self.distances[other as usize] = onward;
                front.push(onward, other);
            }
        }
    }

    /// A node whose strokes take the tangent nearest to `direction`.
    fn node(&self, site: u32, direction: Vec3A) -> FlatVertex {
        let FieldMesh { sites, directions, .. } = self.surface;
        let (position, normal) = (sites.positions[site as usize], sites.normals[site as usize]);
        let along = direction.reject_from_normalized(normal).normalize_or(directions[site as usize]);
        FlatVertex { site, coordinates: Vec2::ZERO, rim: false, along, across: normal.cross(along), position }
    }

    /// A node that turns from its neighbours' direction toward the field, and the angle that it falls short by.
    fn orient(&self, site: u32) -> (FlatVertex, f32) {
        let (mut inherited, mut distance, mut count) = (Vec3A::ZERO, 0.0, 0.0);
        for from in self.inner_neighbours(site) {
            inherited += from.along;
            distance += self.surface.sites.distance(site, from.site);
            count += 1.0;
        }
        let straight = self.node(site, inherited);
        let field = self.surface.directions[site as usize];
        // Unlike `atan2`, this takes the field with whichever sign is nearer.
        let wanted = (field.dot(straight.across) / field.dot(straight.along)).atan();
        let most = (distance / count / TIGHTEST_BEND).min(SHARPEST_KINK);
        let turn = wanted.max(-most).min(most);
        (self.node(site, straight.along + straight.across * turn.tan()), (wanted - turn).abs())
    }

    #[inline]
    fn inner_neighbours(&self, site: u32) -> impl Iterator<Item = &FlatVertex> {
        let around = self.surface.sites.neighbours.of(site).iter();
        around
            .filter_map(|&other| self.nodes.get(self.node_of[other as usize] as usize))
            .filter(|node| !node.rim)
    }

    /// The rim spreads along the front. Otherwise a patch would flow around it, and tear behind it.
    fn touches_rim(&self, site: u32) -> bool {
        let around = self.surface.sites.neighbours.of(site).iter();
        around.filter_map(|&other| self.index(other)).any(|index| self.nodes[index].rim)
    }

    /// Where the neighbours would put a node. Those in line with it along the field have the most say in y,
    /// and those across the field in x, so that lines of constant x and y follow the field.
    fn predict(&self, node: &FlatVertex) -> Vec2 {
        let (mut sum, mut total) = (Vec2::ZERO, Vec2::ZERO);
        for from in self.inner_neighbours(node.site) {
            let step = from.step_to(node);
            let squared = step.length_squared().max(1e-20);
            let shares = step * step / squared;
            let weight = (Vec2::new(shares.y, shares.x * shares.x) + Vec2::new(0.15, 0.03)) / squared.sqrt();
            sum += (from.coordinates + step) * weight;
            total += weight;
        }
        if total.x > 0.0 { sum / total } else { node.coordinates }
    }

    /// The error of a node's edges in the plane, as a share of their length.
    fn strain(&self, node: &FlatVertex) -> f32 {
        let (mut error, mut length) = (0.0, 1e-20);
        for from in self.inner_neighbours(node.site) {
            let step = from.step_to(node);
            error += (node.coordinates - from.coordinates).distance_squared(step);
            length += step.length_squared();
        }
        (error / length).sqrt()
    }

    fn relax(&mut self) {
        for _ in 0..RELAXATIONS {
            for index in 0..self.nodes.len() {
                self.nodes[index].coordinates = self.predict(&self.nodes[index]);
            }
        }
    }
}

impl FlatVertex {
    /// An edge as the field sees it: so far along, so far across.
    #[inline]
    fn step_to(&self, other: &FlatVertex) -> Vec2 {
        let edge = other.position - self.position;
        0.5 * Vec2::new(edge.dot(self.along + other.along), edge.dot(self.across + other.across))
    }
}
