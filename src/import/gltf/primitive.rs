//! One primitive's triangles and attributes, in its own space.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use glam::{DAffine3, DMat3, Vec3};

use super::data::{AccessorTable, Data};
use super::document::{FAN, GltfPrimitive, STRIP, TRIANGLES, item};
use super::draco::decode_draco;
use super::materials::MaterialBinding;
use crate::import::builder::ModelVertex;
use crate::import::color::{channel, to_srgb};
use crate::import::text::quoted;
use crate::mesh::Influences;

pub struct DecodedPrimitive {
    /// Indices into `used`.
    pub triangles: Vec<[u32; 3]>,
    /// The rows of the tables that the triangles use. Primitives often share larger tables.
    pub used: Vec<usize>,
    pub material: MaterialBinding,
    positions: AccessorTable,
    normals: Option<AccessorTable>,
    uvs: Option<AccessorTable>,
    colors: Option<AccessorTable>,
    /// Joints and their weights, four to a table.
    skin: Vec<[AccessorTable; 2]>,
    /// Per morph, what it adds to positions and to normals.
    morphs: Vec<[Option<AccessorTable>; 2]>,
}

/// How many points and how many triangles a primitive says it has.
pub fn claimed_size(data: &Data, primitive: &GltfPrimitive) -> Result<[usize; 2]> {
    let Some(&positions) = primitive.attributes.get("POSITION") else { return Ok([0, 0]) };
    let corners = data.accessor(primitive.indices.unwrap_or(positions))?.count;
    let triangles = match primitive.mode.unwrap_or(TRIANGLES) {
        ..TRIANGLES => 0,
        TRIANGLES => corners / 3,
        STRIP | FAN => corners.saturating_sub(2),
        mode => bail!("{mode} is not a primitive's mode"),
    };
    Ok([data.accessor(positions)?.count, triangles])
}

impl DecodedPrimitive {
    pub fn read(data: &Data, primitive: &GltfPrimitive, materials: &[MaterialBinding]) -> Result<Self> {
        let draco = primitive
            .extensions
            .draco
            .as_ref()
            .map(|draco| decode_draco(data, primitive, draco))
            .transpose()?;
        let (unpacked, triangles) =
            draco.map_or((BTreeMap::new(), None), |(tables, triangles)| (tables, Some(triangles)));
        let find = |name: &str| match unpacked.get(name) {
            Some(table) => Ok(Some(table.clone())),
            None => primitive.attributes.get(name).map(|&accessor| data.table(accessor)).transpose(),
        };
        let positions = find("POSITION")?
            .filter(|table| table.width == 3)
            .context("its `POSITION` is not of type `VEC3`")?;
        let rows = positions.rows();
        let checked = |name: &str, table: Option<AccessorTable>| {
            ensure!(
                table.as_ref().is_none_or(|table| table.rows() >= rows),
                "its {} has fewer items than its positions",
                quoted(name)
            );
            Ok(table)
        };
        let attribute = |name: &str| checked(name, find(name)?);

        let mut skin = Vec::new();
        while let (Some(joints), Some(weights)) =
            (attribute(&format!("JOINTS_{}", skin.len()))?, attribute(&format!("WEIGHTS_{}", skin.len()))?)
        {
            skin.push([joints, weights]);
        }
        let mut morphs = Vec::new();
        for target in &primitive.targets {
            let offsets = |name: &str| {
                checked(name, target.get(name).map(|&accessor| data.table(accessor)).transpose()?)
            };
            morphs.push([offsets("POSITION")?, offsets("NORMAL")?]);
        }
        let material = primitive.material.map(|index| item(materials, "material", index)).transpose()?;
        let material = material.cloned().unwrap_or_default();
        let mut triangles = triangles.map_or_else(|| read_triangles(data, primitive, rows), Ok)?;
        Ok(Self {
            used: renumber(&mut triangles, rows)?,
            triangles,
            normals: attribute("NORMAL")?,
            uvs: attribute(&format!("TEXCOORD_{}", material.uv_set))?,
            colors: attribute("COLOR_0")?,
            material,
            positions,
            skin,
            morphs,
        })
    }

    fn offsets(&self, row: usize) -> impl Iterator<Item = [Vec3; 2]> {
        let offset = move |table: &Option<AccessorTable>| {
            table.as_ref().map_or(Vec3::ZERO, |table| table.row(row).into())
        };
        self.morphs.iter().map(move |tables| tables.each_ref().map(offset))
    }

    /// A vertex at rest, with the morphs at their default `weights`.
    pub fn vertex(&self, row: usize, placement: &MeshTransform, weights: &[f32]) -> ModelVertex {
        let mut position = Vec3::from(self.positions.row(row));
        let mut normal = self.normals.as_ref().map(|table| Vec3::from(table.row(row)));
        for ([offset, turn], &weight) in self.offsets(row).zip(weights) {
            position += offset * weight;
            normal = normal.map(|normal| normal + turn * weight);
        }
        ModelVertex {
            position: placement.transform.transform_point3(position.as_dvec3()),
            normal: normal.map(|normal| placement.turn(normal)),
            uv: self.uvs.as_ref().map(|table| table.row(row).into()),
            color: self.colors.as_ref().map(|table| {
                let [red, green, blue, alpha] = table.row(row);
                let alpha = if self.material.has_vertex_alpha { channel(alpha) } else { u8::MAX };
                [to_srgb(red), to_srgb(green), to_srgb(blue), alpha]
            }),
        }
    }

    /// What a vertex follows in the rig.
    pub fn influences(&self, row: usize, placement: &MeshTransform) -> Result<Influences> {
        let mut joints = Vec::new();
        for [indices, weights] in self.skin.iter().filter(|_| !placement.skin.is_empty()) {
            for (joint, weight) in
                indices.row::<4>(row).into_iter().zip(weights.row::<4>(row)).take(weights.width)
            {
                ensure!(weight.is_finite(), "a joint's weight is {weight}");
                if weight > 0.0 {
                    joints.push((*item(&placement.skin, "joint", joint as usize)?, weight));
                }
            }
        }
        let total: f32 = joints.iter().map(|pull| pull.1).sum();
        joints.iter_mut().for_each(|pull| pull.1 /= total);
        if joints.is_empty() {
            joints.push((placement.joint, 1.0));
        }
        let mut morphs = Vec::new();
        for ([offset, turn], morph) in
            self.offsets(row).zip(placement.morphs.clone()).filter(|(offsets, _)| *offsets != [Vec3::ZERO; 2])
        {
            ensure!(
                offset.is_finite() && turn.is_finite(),
                "a morph target holds a number that is not finite"
            );
            morphs.push((
                morph as u32,
                [placement.transform.transform_vector3(offset.as_dvec3()).as_vec3(), placement.turn(turn)],
            ));
        }
        Ok(Influences { joints, morphs })
    }
}

/// Where one copy of a mesh stands at rest, and what it follows in the rig.
pub struct MeshTransform {
    pub transform: DAffine3,
    for_normals: DMat3,
    /// The joint of a vertex that has no skin.
    pub joint: u32,
    /// The rig's joint for each of the skin's.
    pub skin: Vec<u32>,
    pub morphs: std::ops::Range<usize>,
}

impl MeshTransform {
    pub fn new(transform: DAffine3) -> Self {
        let for_normals =
            transform.matrix3.inverse().transpose() * transform.matrix3.determinant().abs().cbrt();
        let for_normals = if for_normals.is_finite() { for_normals } else { DMat3::ZERO };
        Self { transform, for_normals, joint: 0, skin: Vec::new(), morphs: 0..0 }
    }

    fn turn(&self, normal: Vec3) -> Vec3 {
        (self.for_normals * normal.as_dvec3()).as_vec3()
    }
}

fn read_triangles(data: &Data, primitive: &GltfPrimitive, rows: usize) -> Result<Vec<[u32; 3]>> {
    let corners = primitive
        .indices
        .map_or_else(|| Ok((0..rows as u32).collect()), |accessor| data.indices(accessor))?;
    let threes = corners.windows(3);
    Ok(match primitive.mode {
        Some(STRIP) => threes
            .enumerate()
            .map(|(index, three)| [three[0], three[1 + index % 2], three[2 - index % 2]])
            .collect(),
        Some(FAN) => threes.map(|three| [corners[0], three[1], three[2]]).collect(),
        _ => corners.as_chunks().0.to_vec(),
    })
}

/// Numbers the vertices that are used from zero, and gives their old numbers.
fn renumber(triangles: &mut [[u32; 3]], rows: usize) -> Result<Vec<usize>> {
    let mut used = Vec::new();
    // Counted from 1, since the system hands out zeroed memory only where it is touched.
    let mut numbers = vec![0u32; rows];
    for corner in triangles.as_flattened_mut() {
        let number = numbers
            .get_mut(*corner as usize)
            .with_context(|| format!("a face uses vertex {corner}, but there are only {rows}"))?;
        if *number == 0 {
            used.push(*corner as usize);
            *number = used.len() as u32;
        }
        *corner = *number - 1;
    }
    Ok(used)
}
