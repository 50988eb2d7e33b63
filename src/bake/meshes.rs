//! Every object's mesh in one set of tables, with the trees that cull its parts.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::Vec2;

use super::baked_mesh::BakedMesh;
use super::clusters;
use super::edges::EdgeBaker;
use super::hierarchy::Tree;
use super::packing;
use crate::layout::*;
use crate::mesh::{FaceClass, Geometry, LodTree, LodVertex, NO_NEIGHBOUR, Stencil};
use crate::tables::Table;

pub struct Meshes {
    pub vertices: Table,
    pub triangles: Table,
    /// The triangles again, each with its own number as its first index, and the vertex of each such index.
    pub numbered: [Table; 2],
    pub links: Table,
    pub edges: Table,
    /// Whether there are any edges, and any that are more than silhouettes.
    pub has_edges: bool,
    pub has_features: bool,
    pub draws: Table,
    pub draw_count: u32,
    /// For each cluster, by its first triangle: that, and its level of detail, which is 0 for the full mesh.
    pub cluster_starts: Vec<[u32; 2]>,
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
    pub trees: Vec<MeshTree>,
}

/// The levels of detail or the feature edges of some faces that move together.
pub struct MeshTree {
    /// Of any one of the faces.
    pub class: FaceClass,
    pub tree: Tree,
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
        tables.cluster_starts.sort_unstable();
        Ok(Self {
            vertices: Table::new(&tables.vertices),
            triangles: in_texels(tables.triangles.as_flattened()),
            numbered: numbered(&tables.triangles, tables.vertices.len()),
            links: Table::new(&tables.links),
            edges: Table::new(&tables.edges),
            has_edges: !tables.edges.is_empty(),
            has_features: tables
                .edges
                .iter()
                .any(|edge| edge.kind_and_turn % (1 << EDGE_SPACING_SHIFT) < EDGE_FACET),
            draws: Table::new(&tables.draws),
            draw_count: tables.draws.len() as u32,
            cluster_starts: tables.cluster_starts,
            submeshes: tables.submeshes,
            objects,
        })
    }
}

fn numbered(triangles: &[[u32; 3]], vertex_count: usize) -> [Table; 2] {
    let (indices, vertices) = meshopt::generate_provoking_indices(triangles.as_flattened(), vertex_count);
    [in_texels(&indices), in_texels(&vertices)]
}

fn in_texels(words: &[u32]) -> Table {
    Table::padded(words, words.len().max(1).next_multiple_of(4) as u32)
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

/// How the surface bends at every vertex. Each level of detail has vertices of its own, so a mesh that is small on
/// screen has the curvature of its overall form.
pub fn curvatures(baked_meshes: &[BakedMesh]) -> Table {
    /// Rounds of smoothing.
    const ROUNDS: u32 = 1;
    let of_mesh = |baked_mesh: &BakedMesh| {
        let geometry = baked_mesh.geometry();
        let vertices = (0..geometry.vertex_count() as u32).map(|index| geometry.vertex(index));
        let (positions, normals): (Vec<_>, Vec<_>) =
            vertices.map(|vertex| (vertex.position, geometry.normals[vertex.source as usize])).unzip();
        Stencil::new(&positions, &geometry.triangles).curvatures(&normals, ROUNDS).into_iter().map(|it| {
            VertexCurvature {
                direction: packing::direction(it.directions[0]),
                principal: it.principal,
                derivative: it.derivative.into(),
            }
        })
    };
    Table::new(&baked_meshes.iter().flat_map(of_mesh).collect::<Vec<_>>())
}

#[derive(Default)]
struct MeshTables {
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
    links: Vec<[u32; 3]>,
    edges: Vec<Edge>,
    draws: Vec<MeshDraw>,
    cluster_starts: Vec<[u32; 2]>,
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

        let mut classes: Vec<FaceClass> = geometry.pieces.iter().map(|piece| piece.class).collect();
        classes.dedup();
        let mut regions = Regions {
            geometry,
            first_triangle,
            first_submesh: self.submeshes.len() as u32,
            draws: vec![Vec::new(); classes.len()],
            classes,
            cluster_starts: &mut self.cluster_starts,
        };
        let mut trees: Vec<MeshTree> =
            geometry.lod_trees.iter().map(|region| regions.tree(region).0).collect();
        let Regions { classes, draws, first_submesh, .. } = regions;
        for (&class, draws) in classes.iter().zip(draws) {
            let Span { first, count } = packing::append(&mut self.draws, draws);
            self.submeshes.push(SubmeshPlace { object, class, draws: first..first + count });
        }
        let submesh_of = |class| first_submesh + place_of(&classes, class) as u32;
        trees.extend(
            EdgeBaker { geometry, first_vertex, submesh_of: &submesh_of, table: &mut self.edges }.trees(),
        );
        MeshPlace { first_triangle, trees }
    }
}

pub fn shifted<const N: usize>(indices: [u32; N], by: u32) -> [u32; N] {
    indices.map(|index| if index == NO_NEIGHBOUR { NONE } else { index + by })
}

fn place_of(classes: &[FaceClass], class: FaceClass) -> usize {
    classes.partition_point(|other| other.order(&class).is_lt())
}

/// Turns the regions of one mesh into nodes and draws.
struct Regions<'a> {
    geometry: &'a Geometry,
    first_triangle: u32,
    first_submesh: u32,
    /// Those of its submeshes, and the draws of each.
    classes: Vec<FaceClass>,
    draws: Vec<Vec<MeshDraw>>,
    cluster_starts: &'a mut Vec<[u32; 2]>,
}

impl Regions<'_> {
    /// Also gives the number of levels of detail in it and below it.
    fn tree(&mut self, region: &LodTree) -> (MeshTree, u32) {
        let below: Vec<_> = region.children.iter().map(|child| self.tree(child)).collect();
        let finer_levels = below.iter().map(|child| child.1).max().unwrap_or(0);
        let class = region.lods.first().map_or_else(|| below[0].0.class, |lod| lod.pieces[0].class);
        let mut children = Vec::new();
        for (lod, level) in region.lods.iter().zip(finer_levels..) {
            let mut pieces = Vec::new();
            for piece in &lod.pieces {
                let place = place_of(&self.classes, piece.class);
                let starts = piece.triangles.clone().step_by(clusters::cluster_size(self.geometry));
                self.cluster_starts.extend(starts.map(|start| [self.first_triangle + start, level]));
                let owner = self.first_submesh + place as u32;
                pieces.push(clusters::of_piece(
                    self.geometry,
                    piece,
                    self.first_triangle,
                    owner,
                    &mut self.draws[place],
                ));
            }
            let mut level = Tree::parent(Node { kind: NODE_LEVEL, ..Node::default() }, pieces);
            level.top.spread = lod.error;
            children.push(level);
        }
        children.extend(below.into_iter().map(|child| child.0.tree));
        let owner = self.first_submesh + place_of(&self.classes, class) as u32;
        let region_node =
            Node { kind: NODE_REGION, owner, count: region.lods.len() as u32, ..Node::default() };
        (
            MeshTree { class, tree: Tree::parent(region_node, children) },
            finer_levels + region.lods.len() as u32,
        )
    }
}
