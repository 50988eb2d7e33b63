//! Feature edges in the hierarchy: regions of chains that lie together, each with its levels of detail in clusters.

use super::hierarchy::{Tree, enclose, split_spatially};
use super::meshes::{MeshTree, shifted};
use super::packing;
use crate::layout::*;
use crate::mesh::{self, EdgeKind, FaceClass, FeatureEdge, Geometry, Stretch};

/// About so many edges choose a level together.
const REGION_EDGES: usize = 256;
/// The share of a level's edges that the next one keeps. Above so many edges it is the second, so that all levels fit
/// in one buffer.
const STEPS: [f32; 2] = [0.6, 0.3];
const MANY_EDGES: usize = 700_000;

pub struct EdgeBaker<'a> {
    pub geometry: &'a Geometry,
    pub first_vertex: u32,
    pub submesh_of: &'a dyn Fn(FaceClass) -> u32,
    pub table: &'a mut Vec<Edge>,
}

impl EdgeBaker<'_> {
    /// One for each component that has edges.
    pub fn trees(mut self) -> Vec<MeshTree> {
        let mut stretches = mesh::stretches(self.geometry);
        mesh::measure_spacings(self.geometry, &mut stretches);
        // Edges that a style may leave out lie together, so that culling can pass them by. So do those of short chains and
        // close spacings, which a distant copy does without.
        let octaves = |edge: &FeatureEdge| {
            edge.chain.min(edge.spacing / MIN_LINE_SPACING).to_bits() >> (f32::MANTISSA_DIGITS - 1)
        };
        let key = |stretch: &Stretch| {
            let edge = &stretch.edges[0];
            (edge.class.component, (self.submesh_of)(edge.class), culled_kind(edge), octaves(edge))
        };
        stretches.sort_by_cached_key(key);
        let class = |stretch: &Stretch| stretch.edges[0].class;
        let mut trees = Vec::new();
        for component in stretches.chunk_by_mut(|a, b| class(a).component == class(b).component) {
            let mut regions = Vec::new();
            let is_one_kind = |a: &Stretch, b: &Stretch| {
                class(a) == class(b) && culled_kind(&a.edges[0]) == culled_kind(&b.edges[0])
            };
            for of_kind in component.chunk_by_mut(is_one_kind) {
                for alike in of_kind.chunk_by_mut(|a, b| octaves(&a.edges[0]) == octaves(&b.edges[0])) {
                    split_spatially(alike, 2, &|it| {
                        self.geometry.vertex(it.edges[it.edges.len() / 2].vertices[0]).position
                    });
                }
                let mut rest = &*of_kind;
                while let Some(region) = rest.split_off(..region_length(rest)).filter(|it| !it.is_empty()) {
                    regions.push(self.region(region));
                }
            }
            let tree = Tree::gather_nearby(Node { kind: NODE_GROUP, ..Node::default() }, regions);
            trees.extend(tree.map(|tree| MeshTree { class: class(&component[0]), tree }));
        }
        trees
    }

    fn region(&mut self, stretches: &[Stretch]) -> Tree {
        let full = Vec::from_iter(stretches.iter().flat_map(|stretch| &stretch.edges).copied());
        let mut errors = Vec::from_iter(stretches.iter().flat_map(Stretch::errors));
        errors.sort_by(f32::total_cmp);
        let (mut levels, mut count) = (vec![self.level(&full, 0.0)], full.len());
        let step = STEPS[usize::from(self.geometry.edges.len() > MANY_EDGES)];
        // The last level may get only halfway there.
        while ((full.len() - errors.len()) as f32) < count as f32 * step.midpoint(1.0) {
            let left_out = (full.len() - (count as f32 * step) as usize).min(errors.len());
            let error = errors[left_out - 1];
            let simpler = Vec::from_iter(stretches.iter().flat_map(|stretch| stretch.simplified(error)));
            // Only the full level may claim no error.
            levels.push(self.level(&simpler, error.max(f32::MIN_POSITIVE)));
            count = simpler.len();
        }
        let region = Node {
            kind: NODE_CHAINS,
            owner: (self.submesh_of)(full[0].class),
            axis: culled_kind(&full[0]),
            spread: full.iter().map(|edge| edge.chain).fold(0.0, f32::max),
            first: full
                .iter()
                .map(|edge| edge.spacing.min(edge.chain * MIN_LINE_SPACING))
                .fold(0.0, f32::max)
                .to_bits(),
            count: levels.len() as u32,
            ..Node::default()
        };
        let mut tree = Tree::parent(region, levels);
        // Culling goes from the region straight to a level's clusters.
        tree.depth -= 1;
        tree
    }

    fn level(&mut self, edges: &[FeatureEdge], error: f32) -> Tree {
        let cluster = |edges: &[FeatureEdge]| {
            let ends = || {
                edges
                    .iter()
                    .flat_map(|edge| edge.vertices)
                    .map(|end| (self.geometry.vertex(end).position, 0.0))
            };
            let (center, radius) = enclose(ends);
            let Span { first, count } =
                packing::append(self.table, edges.iter().map(|edge| packed(edge, self.first_vertex)));
            let owner = (self.submesh_of)(edges[0].class);
            Tree::leaf(Node { center, radius, kind: NODE_EDGES, owner, first, count, ..Node::default() })
        };
        let even = edges.len().div_ceil(edges.len().div_ceil(LINE_CLUSTER as usize));
        Tree::parent(
            Node { kind: NODE_LEVEL, spread: error, ..Node::default() },
            edges.chunks(even).map(cluster).collect(),
        )
    }
}

/// The number of stretches that fill a region.
fn region_length(stretches: &[Stretch]) -> usize {
    let mut edges = 0;
    let is_full = |stretch: &Stretch| {
        edges += stretch.edges.len();
        edges >= REGION_EDGES
    };
    stretches.iter().position(is_full).map_or(stretches.len(), |last| last + 1)
}

fn packed(edge: &FeatureEdge, first_vertex: u32) -> Edge {
    let closeness = (4.0 * (edge.chain / edge.spacing).log2()).round();
    Edge {
        kind_and_turn: kind_of(edge)
            | (closeness as u32).min(63) << EDGE_SPACING_SHIFT
            | packing::halves([0.0, edge.turn]),
        chain: edge.chain,
        loose: edge.loose.into(),
        breadth: edge.breadth,
        cover: edge.cover.map_or(NONE, packing::direction),
        vertices: shifted(edge.vertices, first_vertex),
        opposite: shifted(edge.opposite, first_vertex),
        beyond: shifted(edge.beyond, first_vertex),
    }
}

/// Its kind if a pen may leave that out as a whole, or else 0.
pub fn culled_kind(edge: &FeatureEdge) -> u32 {
    Some(kind_of(edge)).filter(|kind| (EDGE_OPEN..EDGE_FOLD).contains(kind)).unwrap_or(0)
}

fn kind_of(edge: &FeatureEdge) -> u32 {
    match edge.kind {
        EdgeKind::Crease(degrees) => degrees.into(),
        EdgeKind::Intersection => EDGE_INTERSECTION,
        EdgeKind::Fold => EDGE_FOLD,
        EdgeKind::Facet => EDGE_FACET,
        EdgeKind::Bevel => EDGE_BEVEL,
        EdgeKind::Crest => EDGE_CREST,
        EdgeKind::Open => EDGE_OPEN,
        EdgeKind::PatchBorder => EDGE_PATCH_BORDER,
        EdgeKind::MaterialBorder => EDGE_MATERIAL_BORDER,
    }
}
