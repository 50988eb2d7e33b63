//! A mesh made ready to draw: welded, oriented, with normals, adjacency and levels of detail.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3};

use super::{Material, Part, Rig};

/// Marks a triangle's edge that has no single neighbour.
pub const NO_NEIGHBOUR: u32 = u32::MAX;

/// A mesh made ready to draw. Vertices are split at creases and texture seams, and nowhere else.
#[derive(Clone, Debug, Default)]
pub struct Geometry {
    pub positions: Vec<Vec3>,
    /// Unit length, and smoothed enough that a scan's noise makes no silhouettes.
    pub normals: Vec<Vec3>,
    /// Per vertex, or empty.
    pub uvs: Vec<Vec2>,
    /// Per vertex as sRGB and alpha, or empty.
    pub colors: Vec<[u8; 4]>,
    /// Per vertex, the first vertex at the same place.
    pub welded: Vec<u32>,
    /// The vertices of crests, of intersections and of the simpler levels, which are numbered on from the full mesh's.
    pub lod_vertices: Vec<LodVertex>,
    /// The full mesh, piece by piece, and after it the triangles of every simpler level.
    pub triangles: Vec<[u32; 3]>,
    /// Per triangle of the full mesh: the triangle across the edge opposite each corner.
    pub neighbours: Vec<[u32; 3]>,
    /// Per triangle of the full mesh, the polygon that it was cut from.
    pub polygon_of: Vec<u32>,
    /// Per simpler triangle, a triangle of the full mesh near its centre, on the same sheet.
    pub homes: Vec<u32>,
    /// Those of the full mesh, by rising class.
    pub pieces: Vec<Piece>,
    pub lod_trees: Vec<LodTree>,
    pub components: Vec<Component>,
    pub edges: Vec<FeatureEdge>,
    pub parts: Vec<Part>,
    /// Whether it has no border and no hole, so that back faces can never be seen from outside.
    pub closed: bool,
    /// Whether it is so coarse that its outline is far from the curve where n·v is zero. Its silhouettes are
    /// then found among its `Fold` edges.
    pub faceted: bool,
    /// Whether it has too many intersections for all to be found.
    pub lacks_intersections: bool,
    pub rig: Option<Rig>,
}

/// Faces of one class that lie together. Short runs of them also face much the same way.
#[derive(Clone, Debug)]
pub struct Piece {
    pub class: FaceClass,
    pub triangles: Range<u32>,
}

/// The levels of detail of a region of one patch and one component. The region's border with others is the same
/// in all, so neighbours meet without cracks whichever levels they are at.
#[derive(Clone, Debug)]
pub struct LodTree {
    /// Finest first. In a leaf, the first is the full mesh.
    pub lods: Vec<Lod>,
    /// The same region in parts, for where even the finest level is too coarse.
    pub children: Vec<LodTree>,
}

/// Faces that move together.
#[derive(Clone, Debug, PartialEq)]
pub enum Component {
    Still,
    /// Skinned or morphed, vertex by vertex.
    Posed,
    /// Moved as a whole by one joint of the rig.
    Rigid(u32),
    /// Stored once, and drawn at each of these transforms.
    Repeated(Arc<[Affine3A]>),
}

/// All that decides how a face is drawn.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct FaceClass {
    pub patch: u32,
    /// The first of the parts that have its material.
    pub part: u32,
    pub role: Role,
    /// The size of the thing that it is part of, as a share of the whole mesh's diagonal.
    pub size: f32,
    /// An index into `Geometry::components`.
    pub component: u16,
}

impl FaceClass {
    /// By patch first.
    pub fn order(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

/// What some faces of a model are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Subject,
    /// A vast ground or a sky dome.
    Backdrop,
    /// A black shell, turned inside out, whose far side shows as an outline in other renderers.
    InvertedHull,
}

/// A vertex of a simpler level: one of the full mesh, moved a little.
#[derive(Clone, Copy, Debug)]
pub struct LodVertex {
    pub source: u32,
    pub position: Vec3,
}

/// One level of detail.
#[derive(Clone, Debug)]
pub struct Lod {
    pub pieces: Vec<Piece>,
    /// How far it strays from the full mesh, in the mesh's units.
    pub error: f32,
}

/// An edge of the full mesh that may be inked.
#[derive(Clone, Copy, Debug)]
pub struct FeatureEdge {
    pub kind: EdgeKind,
    /// Of the face on whose side `vertices` lie.
    pub class: FaceClass,
    pub vertices: [u32; 2],
    /// The same two places on the far side of a crease, or the third corners of a fold's or a facet's faces;
    /// otherwise `vertices` again.
    pub opposite: [u32; 2],
    /// The vertices before and after it on its chain, or `NO_NEIGHBOUR` at an end or a sharp corner.
    pub beyond: [u32; 2],
    /// The length of its whole chain. A fold's has no end, and a facet's is how far it juts out.
    pub chain: f32,
    /// How far its chain goes on beyond each of its vertices, if it ends there without meeting another line.
    pub loose: [f32; 2],
    /// The degrees by which the surface turns across its chain, on average.
    pub turn: f32,
    /// That of the bevel whose line it is, or whose line stands for it; otherwise `f32::MAX`.
    pub breadth: f32,
    /// The side from which a flat face that it lies in hides it.
    pub cover: Option<Vec3>,
    /// All of its stretch is this near to lines that can stand for it, once `measure_spacings` has found any.
    pub spacing: f32,
}

impl FeatureEdge {
    /// An edge that is part of no chain yet.
    pub fn new(kind: EdgeKind, class: FaceClass, vertices: [u32; 2], opposite: [u32; 2]) -> Self {
        let (beyond, endless) = ([NO_NEIGHBOUR; 2], f32::MAX);
        Self {
            kind,
            class,
            vertices,
            opposite,
            beyond,
            chain: endless,
            loose: [endless; 2],
            turn: 0.0,
            breadth: endless,
            cover: None,
            spacing: endless,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    /// Normals are split here. The angle is between the two faces' normals, in whole degrees.
    Crease(u8),
    /// Any other edge between two faces of a faceted mesh.
    Fold,
    /// An edge of any other mesh that juts out beyond the curve where n·v is zero, and so would hide that.
    Facet,
    /// The middle of a bevelled or rounded edge.
    Bevel,
    /// A ridge or a valley of a sculpted surface. It has vertices of its own.
    Crest,
    Open,
    /// Listed once for each of the two patches.
    PatchBorder,
    /// Between two materials of one patch.
    MaterialBorder,
    /// Where two sheets pass through each other. It has vertices of its own, and `opposite` is one of the other sheet.
    Intersection,
}

/// A point that sticks to a mesh: a triangle, and the weights of its second and third corner.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
pub struct MeshPoint {
    pub triangle: u32,
    pub weights: Vec2,
}

impl Geometry {
    /// The full mesh's triangles.
    pub fn full_triangles(&self) -> &[[u32; 3]] {
        &self.triangles[..self.neighbours.len()]
    }

    /// The number of vertices of all levels.
    pub fn vertex_count(&self) -> usize {
        self.positions.len() + self.lod_vertices.len()
    }

    /// A vertex of any level. One of the full mesh is its own source.
    pub fn vertex(&self, index: u32) -> LodVertex {
        match (index as usize).checked_sub(self.positions.len()) {
            None => LodVertex { source: index, position: self.positions[index as usize] },
            Some(beyond) => self.lod_vertices[beyond],
        }
    }

    /// The full mesh's triangles that belong to a patch.
    pub fn patch_triangles(&self, patch: u32) -> Range<u32> {
        let mut ranges =
            self.pieces.iter().filter(|piece| piece.class.patch == patch).map(|piece| &piece.triangles);
        let first = ranges.next().cloned().unwrap_or(0..0);
        first.start..ranges.next_back().map_or(first.end, |last| last.end)
    }

    /// The full mesh's triangles whose class passes a test.
    pub fn triangles_where(&self, test: impl Fn(FaceClass) -> bool) -> impl Iterator<Item = u32> {
        self.pieces.iter().filter(move |piece| test(piece.class)).flat_map(|piece| piece.triangles.clone())
    }

    /// The class of a triangle of the full mesh.
    pub fn class_of(&self, triangle: u32) -> FaceClass {
        self.pieces[self.piece_of(triangle)].class
    }

    /// The index of the piece that has a triangle of the full mesh.
    pub fn piece_of(&self, triangle: u32) -> usize {
        self.pieces.partition_point(|piece| piece.triangles.end <= triangle)
    }

    pub fn component(&self, class: FaceClass) -> &Component {
        &self.components[usize::from(class.component)]
    }

    /// The component whose instances draw a class of faces. Those that are still or posed share the first.
    pub fn body_of(&self, class: FaceClass) -> u16 {
        if *self.component(class) == Component::Posed { 0 } else { class.component }
    }

    /// How many times its faces of a class are drawn in one copy of the object, and their area over the first's.
    pub fn copies_of(&self, class: FaceClass) -> (usize, f32) {
        match self.component(class) {
            Component::Repeated(copies) => {
                (copies.len(), copies.iter().map(|copy| copy.x_axis.length_squared()).sum())
            }
            _ => (1, 1.0),
        }
    }

    /// From a class of faces to each of its copies, at rest.
    pub fn transforms_of(&self, class: FaceClass) -> &[Affine3A] {
        if let Component::Repeated(copies) = self.component(class) { copies } else { &[Affine3A::IDENTITY] }
    }

    pub fn material(&self, class: FaceClass) -> &Material {
        &self.parts[class.part as usize].material
    }

    /// A per-vertex value at a point.
    pub fn interpolate<T>(&self, values: &[T], point: MeshPoint) -> T
    where
        T: Copy + std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>,
    {
        let [a, b, c] = self.triangles[point.triangle as usize].map(|vertex| values[vertex as usize]);
        a * (1.0 - point.weights.element_sum()) + b * point.weights.x + c * point.weights.y
    }
}
