//! Every object's mesh in one set of tables, with the trees that cull its parts.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::baked_mesh::BakedMesh;
use super::hierarchy::{Tree, enclose};
use super::packing;
use crate::layout::*;
use crate::mesh::{EdgeKind, FaceClass, FeatureEdge, Geometry, LodVertex, NO_NEIGHBOUR};
use crate::tables::Table;

/// Triangles or edges that are searched for lines together.
const CLUSTER: usize = 32;
/// A spread that makes a node pass the test of its normals from every side.
pub const ANY_DIRECTION: f32 = 2.0;

pub struct Meshes {
    pub vertices: Table,
    pub triangles: Table,
    /// The triangles again, each with its own number as its first index, and the vertex of each such index.
    pub numbered: [Table; 2],
    pub links: Table,
    pub edges: Table,
    pub draws: Table,
    pub draw_count: u32,
    /// The nodes below the draws. They start the scene's table of nodes.
    pub nodes: Vec<Node>,
    /// For each of the scene's submeshes: its object, and the first piece of it.
    pub submeshes: Vec<SubmeshPlace>,
    pub objects: Vec<MeshPlace>,
}

/// The faces of one object that share a style and a material.
#[derive(Clone, Debug)]
pub struct SubmeshPlace {
    pub object: usize,
    pub class: FaceClass,
    pub draws: Range<u32>,
}

/// Where an object's mesh is in the tables.
pub struct MeshPlace {
    pub first_triangle: u32,
    /// Its pieces and its feature edges.
    pub trees: Vec<Tree>,
    /// Its share of `Meshes::nodes`.
    pub nodes: Range<usize>,
}

impl Meshes {
    pub fn bake(baked_meshes: &[BakedMesh]) -> Result<Self> {
        let mut tables = MeshTables::default();
        let objects = baked_meshes
            .iter()
            .enumerate()
            .map(|(object, baked_mesh)| tables.add(object, baked_mesh.geometry()))
            .collect();
        ensure!(
            tables.submeshes.len() <= MAX_SUBMESHES as usize,
            "the scene has {} patches and materials; the most is {MAX_SUBMESHES}",
            tables.submeshes.len()
        );
        Ok(Self {
            vertices: Table::new(&tables.vertices),
            triangles: Table::new(&tables.triangles),
            numbered: numbered(&tables.triangles, tables.vertices.len()),
            links: Table::new(&tables.links),
            edges: Table::new(&tables.edges),
            draws: Table::new(&tables.draws),
            draw_count: tables.draws.len() as u32,
            nodes: tables.nodes,
            submeshes: tables.submeshes,
            objects,
        })
    }
}

fn numbered(triangles: &[[u32; 3]], vertex_count: usize) -> [Table; 2] {
    let (indices, mut vertices) = meshopt::generate_provoking_indices(triangles.as_flattened(), vertex_count);
    // To whole texels.
    vertices.resize(vertices.len().max(1).next_multiple_of(4), 0);
    [Table::new(&indices), Table::new(&vertices)]
}

/// What every vertex has besides its place. Shaders read it only in scenes where some vertex has any.
pub fn paints(baked_meshes: &[BakedMesh]) -> Table {
    let mut paints = Vec::new();
    for baked_mesh in baked_meshes {
        let geometry = baked_mesh.geometry();
        let sources = (0..geometry.vertex_count() as u32).map(|index| geometry.vertex(index).source as usize);
        paints.extend(sources.map(|vertex| VertexPaint {
            uv: geometry.uvs.get(vertex).copied().unwrap_or(Vec2::ZERO),
            color: geometry.colors.get(vertex).map_or(u32::MAX, |&color| u32::from_le_bytes(color)),
            paint: baked_mesh.paint.get(vertex).map_or(0, |&paint| packing::snorm4(paint)),
        }));
    }
    Table::new(&paints)
}

#[derive(Default)]
struct MeshTables {
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
    links: Vec<[u32; 3]>,
    edges: Vec<Edge>,
    draws: Vec<MeshDraw>,
    nodes: Vec<Node>,
    submeshes: Vec<SubmeshPlace>,
}

impl MeshTables {
    fn add(&mut self, object: usize, geometry: &Geometry) -> MeshPlace {
        let (first_vertex, first_triangle) = (self.vertices.len() as u32, self.triangles.len() as u32);
        self.vertices.extend((0..geometry.vertex_count() as u32).map(|index| {
            let LodVertex { source, position } = geometry.vertex(index);
            Vertex { position, normal: packing::direction(geometry.normals[source as usize]) }
        }));
        self.triangles.extend(geometry.triangles.iter().map(|corners| shifted(*corners, first_vertex)));
        self.links.extend(geometry.neighbours.iter().map(|neighbours| shifted(*neighbours, first_triangle)));
        self.links.extend(geometry.homes.iter().map(|home| [home + first_triangle, LOD_TRIANGLE, 0]));

        let (first_patch, first_node) = (self.submeshes.len(), self.nodes.len());
        let mut pieces = Vec::new();
        let mut piece_depth = 0;
        for piece in &geometry.pieces {
            let first = self.draws.len() as u32;
            let owner = self.patch_for(object, piece.class, piece.levels.len() as u32);
            let mut node =
                Node { kind: NODE_PIECE, owner, first, count: piece.levels.len() as u32, ..Node::default() };
            for (index, level) in piece.levels.iter().enumerate() {
                let Some(tree) = cluster_triangles(geometry, level.triangles.clone(), first_triangle, owner)
                else {
                    continue;
                };
                if index == 0 {
                    (node.center, node.radius) = sphere_around(geometry, level.triangles.clone());
                }
                piece_depth = piece_depth.max(tree.depth);
                let top = tree.append_to(&mut self.nodes, |_| {});
                self.draws.push(MeshDraw {
                    first_triangle: first_triangle + level.triangles.start,
                    triangle_count: level.triangles.len() as u32,
                    error: level.error,
                    clusters: packing::append(&mut self.nodes, [top]).first,
                });
            }
            pieces.push(node);
        }
        let group = Node { kind: NODE_GROUP, ..Node::default() };
        let mut trees: Vec<Tree> = Tree::gather_nearby(group, pieces).into_iter().collect();
        trees.iter_mut().for_each(|tree| tree.depth += piece_depth);
        trees.extend(self.cluster_edges(geometry, first_vertex, first_patch));
        MeshPlace { first_triangle, trees, nodes: first_node..self.nodes.len() }
    }

    /// The patch of a piece whose `levels` draws come next. Pieces that look alike share one.
    fn patch_for(&mut self, object: usize, class: FaceClass, levels: u32) -> u32 {
        let first = self.draws.len() as u32;
        match self.submeshes.last_mut() {
            Some(last) if last.object == object && last.class == class => last.draws.end += levels,
            _ => self.submeshes.push(SubmeshPlace { object, class, draws: first..first + levels }),
        }
        self.submeshes.len() as u32 - 1
    }

    fn cluster_edges(&mut self, geometry: &Geometry, first_vertex: u32, first_patch: usize) -> Option<Tree> {
        let mut edges: Vec<&FeatureEdge> = geometry.edges.iter().collect();
        edges.sort_by(|a, b| a.class.order(&b.class));
        let mut leaves = Vec::new();
        for cluster in edges.chunk_by(|a, b| a.class == b.class).flat_map(|run| run.chunks(CLUSTER)) {
            let owner = first_patch
                + self.submeshes[first_patch..].iter().position(|place| place.class == cluster[0].class)?;
            let ends = || {
                cluster
                    .iter()
                    .flat_map(|edge| edge.vertices)
                    .map(|end| (geometry.positions[end as usize], 0.0))
            };
            let (center, radius) = enclose(ends);
            let Span { first, count } = packing::append(
                &mut self.edges,
                cluster.iter().map(|edge| Edge {
                    kind: match edge.kind {
                        EdgeKind::Crease(degrees) => degrees.into(),
                        EdgeKind::Fold => EDGE_FOLD,
                        EdgeKind::Open => EDGE_OPEN,
                        EdgeKind::PatchBorder => EDGE_PATCH_BORDER,
                    },
                    vertices: shifted(edge.vertices, first_vertex),
                    opposite: shifted(edge.opposite, first_vertex),
                    beyond: shifted(edge.beyond, first_vertex),
                }),
            );
            leaves.push(Node {
                center,
                radius,
                kind: NODE_EDGES,
                owner: owner as u32,
                first,
                count,
                ..Node::default()
            });
        }
        Tree::gather_nearby(Node { kind: NODE_GROUP, ..Node::default() }, leaves)
    }
}

fn shifted<const N: usize>(indices: [u32; N], by: u32) -> [u32; N] {
    indices.map(|index| if index == NO_NEIGHBOUR { NONE } else { index + by })
}

fn corners(geometry: &Geometry, triangles: Range<u32>) -> impl Iterator<Item = LodVertex> {
    geometry.triangles[triangles.start as usize..triangles.end as usize]
        .iter()
        .flatten()
        .map(|&corner| geometry.vertex(corner))
}

fn sphere_around(geometry: &Geometry, triangles: Range<u32>) -> (Vec3, f32) {
    enclose(|| corners(geometry, triangles.clone()).map(|corner| (corner.position, 0.0)))
}

fn cluster_triangles(
    geometry: &Geometry,
    triangles: Range<u32>,
    first_triangle: u32,
    owner: u32,
) -> Option<Tree> {
    let cluster = |first: u32| {
        let run = first..triangles.end.min(first + CLUSTER as u32);
        let (center, radius) = sphere_around(geometry, run.clone());
        let normals =
            || corners(geometry, run.clone()).map(|corner| geometry.normals[corner.source as usize]);
        let axis = normals().sum::<Vec3>().normalize_or(Vec3::Y);
        let cosine = normals().map(|normal| normal.dot(axis)).fold(1.0, f32::min);
        let spread = if cosine > 0.0 { (1.0 - cosine * cosine).sqrt() + 1e-3 } else { ANY_DIRECTION };
        let count = if geometry.faceted { 0 } else { run.len() as u32 };
        let (axis, first) = (packing::direction(axis), first_triangle + first);
        Node { center, radius, kind: NODE_TRIANGLES, owner, first, count, axis, spread, ..Node::default() }
    };
    let leaves = triangles.clone().into_par_iter().step_by(CLUSTER).map(cluster).map(Tree::leaf).collect();
    Tree::gather(Node { kind: NODE_TRIANGLES, spread: ANY_DIRECTION, ..Node::default() }, leaves)
}
