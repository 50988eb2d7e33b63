//! Collects what a reader finds into a mesh, and makes the checks that every format needs.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::cameras::{self, FileCamera};
use super::materials::{self, Definition};
use super::model::Model;
use super::side_files::SideFiles;
use super::text::printable;
use super::textures::{ImageCatalog, ImageId, ImageSource};
use super::warnings::Warnings;
use super::{alpha, uvs};
use crate::mesh::{MAX_TRIANGLES, Mesh, Part, Repeat, Rig, gather};
use crate::scene::UpAxis;

pub const MAX_VERTICES: usize = 3 * MAX_TRIANGLES;
const MAX_POLYGON_CORNERS: usize = 65_535;
pub const MAX_PARTS: usize = 65_535;
/// Lengths within this factor of 1 keep their squares, and areas theirs, in an `f32`.
const MAX_SCALE: f64 = 1e9;
/// A model that lies this many times its own size from zero gets an origin of its own.
const FAR: f64 = 100.0;

#[derive(Clone, Copy, Default)]
pub struct ModelVertex {
    pub position: DVec3,
    pub normal: Option<Vec3>,
    /// With (0, 0) at an image's top left.
    pub uv: Option<Vec2>,
    /// sRGB and alpha.
    pub color: Option<[u8; 4]>,
}

pub struct Builder {
    pub side_files: SideFiles,
    pub warnings: Warnings,
    pub images: ImageCatalog,
    pub cameras: Vec<FileCamera>,
    pub group_parents: BTreeMap<String, String>,
    /// Points that were not added as vertices. They only matter if there are no faces.
    pub loose_points: usize,
    pub rig: Option<Rig>,
    positions: Vec<DVec3>,
    /// Per vertex.
    has_uv: Vec<bool>,
    mesh: Mesh,
    materials: HashMap<String, Definition>,
    parts: HashMap<(String, String, Option<u32>), u32>,
    /// For each repeat, the transforms from its first copy to each, and their groups.
    repeats: Vec<Vec<(DAffine3, String)>>,
    /// The repeat that new faces belong to.
    open_repeat: Option<u32>,
}

impl Builder {
    pub fn new(path: &Path) -> Self {
        Self {
            side_files: SideFiles::beside(path),
            images: ImageCatalog::default(),
            cameras: Vec::new(),
            group_parents: BTreeMap::new(),
            loose_points: 0,
            rig: None,
            positions: Vec::new(),
            has_uv: Vec::new(),
            mesh: Mesh::default(),
            materials: HashMap::new(),
            parts: HashMap::new(),
            repeats: Vec::new(),
            open_repeat: None,
            warnings: Warnings::default(),
        }
    }

    /// Finds an image that the model names, or warns.
    pub fn image(&mut self, name: &str) -> Option<ImageId> {
        let path = self.side_files.require("texture", name);
        let image = path.and_then(|path| self.images.add(name, ImageSource::File(path)));
        self.warnings.or_warn(image)
    }

    /// A material may be defined before or after its use.
    pub fn define(&mut self, name: &str, mut definition: Definition) {
        definition.keep_one_mapping(name, &mut self.warnings);
        self.materials.insert(name.into(), definition);
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.materials.contains_key(name)
    }

    pub fn vertex_count(&self) -> usize {
        self.positions.len()
    }

    /// Refuses at once a file that announces more than the limits allow.
    pub fn expect(&self, vertices: usize, triangles: usize) -> Result<()> {
        let vertices = self.positions.len().saturating_add(vertices);
        let triangles = self.mesh.triangles.len().saturating_add(triangles);
        ensure!(
            triangles <= MAX_TRIANGLES,
            "it has {triangles} triangles or more, and the limit is {MAX_TRIANGLES}"
        );
        ensure!(
            vertices <= MAX_VERTICES,
            "it has {vertices} vertices or more, and the limit is {MAX_VERTICES}"
        );
        Ok(())
    }

    pub fn vertex(&mut self, vertex: ModelVertex) -> Result<u32> {
        /// An attribute is stored once any vertex has it.
        fn push<T: Copy>(values: &mut Vec<T>, index: usize, value: Option<T>, missing: T) {
            if value.is_some() || !values.is_empty() {
                values.resize(index, missing);
                values.push(value.unwrap_or(missing));
            }
        }
        self.expect(1, 0)?;
        ensure!(
            vertex.position.is_finite(),
            "a vertex is at {}, which is not a finite position",
            vertex.position
        );
        let index = self.positions.len();
        self.positions.push(vertex.position);
        push(&mut self.mesh.normals, index, vertex.normal.and_then(Vec3::try_normalize), Vec3::ZERO);
        push(&mut self.mesh.uvs, index, vertex.uv, Vec2::ZERO);
        self.has_uv.push(vertex.uv.is_some());
        push(&mut self.mesh.colors, index, vertex.color, [255; 4]);
        Ok(index as u32)
    }

    /// The number of the part with this group and material.
    pub fn part(&mut self, group: &str, material: &str) -> Result<u32> {
        let next = self.parts.len();
        ensure!(next <= MAX_PARTS, "it has more than {MAX_PARTS} groups and materials, which is the limit");
        Ok(*self.parts.entry((group.into(), material.into(), self.open_repeat)).or_insert(next as u32))
    }

    /// The faces that `add` adds are stored once, and drawn at each of `copies`, of which the first is the identity.
    pub fn repeat(
        &mut self,
        copies: Vec<(DAffine3, String)>,
        add: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.open_repeat = Some(self.repeats.len() as u32);
        self.repeats.push(copies);
        let added = add(self);
        self.open_repeat = None;
        added
    }

    /// Adds a polygon of any shape. One of fewer than three corners is passed over.
    pub fn polygon(&mut self, corners: &[u32], part: u32) -> Result<()> {
        self.expect(0, corners.len().saturating_sub(2))?;
        ensure!(
            corners.len() <= MAX_POLYGON_CORNERS,
            "a face has {} corners, and the limit is {MAX_POLYGON_CORNERS}",
            corners.len()
        );
        if let Some(corner) = corners.iter().find(|&&corner| corner as usize >= self.positions.len()) {
            bail!("a face uses vertex {corner}, but there are only {}", self.positions.len());
        }
        match *corners {
            [] | [_] | [_, _] => {}
            [a, b, c] => self.mesh.push_polygon([[a, b, c]], part),
            _ => {
                let triangles = triangulate(&gather(&self.positions, corners));
                self.mesh.push_polygon(
                    triangles.into_iter().map(|triangle| triangle.map(|corner| corners[corner])),
                    part,
                );
            }
        }
        Ok(())
    }

    pub fn finish(mut self, up: UpAxis) -> Result<Model> {
        match (self.mesh.triangles.len(), self.positions.len().max(self.loose_points)) {
            (0, 0) => bail!("it holds no faces"),
            (0, points) => bail!(
                "it is a point cloud or a line drawing, with {points} points and no faces; graftal draws surfaces, so mesh it first"
            ),
            _ => {}
        }
        let materials = std::mem::take(&mut self.materials);
        let undefined = Definition::default();
        let mut definitions: Vec<_> =
            self.name_parts().iter().map(|name| materials.get(name).unwrap_or(&undefined)).collect();
        let has_uvs = uvs::split_unmapped(&mut self.mesh, &self.has_uv, &mut definitions, &mut self.warnings);
        self.keep_used_vertices(&definitions);
        self.settle_positions()?;
        self.settle_repeats();
        ensure!(self.mesh.area() > 0.0, "none of its faces has any area");
        materials::resolve(&mut self.mesh.parts, &definitions, &has_uvs, &self.images, &mut self.warnings);
        let is_guess: Vec<_> = definitions.iter().map(|definition| definition.is_alpha_a_guess).collect();
        alpha::classify(&mut self.mesh, &is_guess, &mut self.warnings);
        self.mesh.rig =
            self.rig.map(|rig| Rig { frame: DAffine3::from_translation(-self.mesh.origin), ..rig });
        self.mesh.group_parents = self.group_parents;
        let cameras = cameras::convert(&self.cameras, &self.mesh, up, &mut self.warnings);
        Ok(Model {
            mesh: self.mesh,
            up,
            cameras,
            warnings: self.warnings.into_lines(),
            side_files: self.side_files.found(),
        })
    }

    fn keep_used_vertices(&mut self, definitions: &[&Definition]) {
        let mesh = &mut self.mesh;
        let used = uvs::renumber_and_transform(mesh, self.positions.len(), definitions);
        self.positions = gather(&self.positions, &used);
        mesh.normals = gather(&mesh.normals, &used);
        mesh.colors = gather(&mesh.colors, &used);
        self.rig = self.rig.take().map(|rig| rig.for_vertices(&used));
    }

    /// Rounds positions to 32 bits, about an origin that keeps their precision.
    fn settle_positions(&mut self) -> Result<()> {
        let nothing = (DVec3::MAX, DVec3::MIN);
        let (low, high) =
            self.positions.iter().fold(nothing, |(low, high), &point| (low.min(point), high.max(point)));
        let (centre, size) = (low.midpoint(high), (high - low).max_element());
        ensure!(size > 0.0, "none of its faces has any area");
        ensure!(
            (1.0 / MAX_SCALE..=MAX_SCALE).contains(&size),
            "it is {size:.1e} units across, and a model must be from {:e} to {MAX_SCALE:e}",
            1.0 / MAX_SCALE
        );
        if centre.length() > FAR * size {
            self.mesh.origin = centre;
        }
        self.mesh.positions =
            self.positions.iter().map(|&position| (position - self.mesh.origin).as_vec3()).collect();
        Ok(())
    }

    fn settle_repeats(&mut self) {
        let to_file = DAffine3::from_translation(self.mesh.origin);
        let copy = |(transform, group): (DAffine3, String)| {
            ((to_file.inverse() * transform * to_file).as_affine3a(), printable(&group))
        };
        for copies in self.repeats.drain(..) {
            let (transforms, groups) = copies.into_iter().map(copy).unzip();
            self.mesh.repeats.push(Repeat { transforms, groups });
        }
    }

    /// Makes the mesh's parts, and gives their materials' names as the file spells them.
    fn name_parts(&mut self) -> Vec<String> {
        let mut parts: Vec<_> = self.parts.drain().collect();
        parts.sort_unstable_by_key(|part| part.1);
        for ((group, material, repeat), _) in &parts {
            let (group, material_name) = (printable(group), printable(material));
            self.mesh.parts.push(Part { group, material_name, repeat: *repeat, ..Part::default() });
        }
        parts.into_iter().map(|((_, material, _), _)| material).collect()
    }
}

/// Cuts a polygon into two triangles fewer than it has corners, wound as it is.
fn triangulate(points: &[DVec3]) -> Vec<[usize; 3]> {
    let count = points.len();
    let normal_of = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]);
    let fan = (2..count).map(|corner| [0, corner - 1, corner]);
    let normal = fan.clone().map(normal_of).sum::<DVec3>().normalize_or_zero();
    if normal == DVec3::ZERO || fan.clone().all(|triangle| normal_of(triangle).dot(normal) > 0.0) {
        return fan.collect();
    }
    let (u, v) = normal.any_orthonormal_pair();
    let flat = points.iter().map(|&point| [u, v].map(|axis| axis.dot(point - points[0])));
    let mut indices: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut indices);
    let mut triangles = indices.as_chunks::<3>().0.to_vec();
    if triangles.iter().map(|&triangle| normal_of(triangle).dot(normal)).sum::<f64>() < 0.0 {
        triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    // Corners that lie in a line give triangles with no area, which still count.
    triangles.resize(count - 2, [0; 3]);
    triangles
}
