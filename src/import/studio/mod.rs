//! Autodesk 3D Studio (`.3ds`): meshes, their instances, materials and the first camera.

mod chunks;
mod materials;

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};

use super::builder::{Builder, Vertex};
use super::bytes::Bytes;
use super::quoted;
use chunks::{chunk, chunks, list, of_kind, string};
use materials::read_materials;

const MAIN: u16 = 0x4d4d;
const EDITOR: u16 = 0x3d3d;
const OBJECT: u16 = 0x4000;
const MESH: u16 = 0x4100;
const VERTICES: u16 = 0x4110;
const FACES: u16 = 0x4120;
const FACE_MATERIAL: u16 = 0x4130;
const UVS: u16 = 0x4140;
const CAMERA: u16 = 0x4700;
const MATERIAL: u16 = 0xafff;
const KEYFRAMER: u16 = 0xb000;
const NODES: std::ops::RangeInclusive<u16> = 0xb001..=0xb007;
const NODE_HEADER: u16 = 0xb010;
const PIVOT: u16 = 0xb013;
const POSITION_TRACK: u16 = 0xb020;
const ROTATION_TRACK: u16 = 0xb021;
const SCALE_TRACK: u16 = 0xb022;
const NODE_ID: u16 = 0xb030;

/// Half the height of the film behind a camera's lens, in millimetres.
const HALF_FILM_HEIGHT: f32 = 13.5;

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let mut file = Bytes(bytes);
    ensure!(file.clone().u16()? == MAIN, "it does not start as a 3DS file does");
    let sections = chunks(chunk(&mut file)?.1)?;
    let mut placements = BTreeMap::new();
    for keyframer in of_kind(&sections, KEYFRAMER) {
        // The meshes are whole without it.
        let read = read_placements(keyframer).context("its instances are left out");
        placements.extend(builder.warnings.or_warn(read).unwrap_or_default());
    }
    let mut meshes = Vec::new();
    for editor in of_kind(&sections, EDITOR) {
        let entries = chunks(editor)?;
        read_materials(of_kind(&entries, MATERIAL), builder).context("in a material")?;
        for mut object in of_kind(&entries, OBJECT) {
            let name = string(&mut object)?;
            read_object(object, &name, &mut meshes, builder)
                .with_context(|| format!("in the object {}", quoted(&name)))?;
        }
    }
    let placed: Vec<_> =
        meshes.iter().map(|mesh| (mesh, copies(placements.remove(&mesh.name).unwrap_or_default()))).collect();
    let total =
        |count: fn(&Mesh) -> usize| placed.iter().map(|(mesh, copies)| count(mesh) * copies.len()).sum();
    builder.expect(total(|mesh| mesh.positions.len()), total(|mesh| mesh.faces.len()))?;
    for (mesh, copies) in placed {
        for transform in copies {
            mesh.build(transform, builder)
                .with_context(|| format!("in the object {}", quoted(&mesh.name)))?;
        }
    }
    Ok(())
}

fn read_object(bytes: Bytes, name: &str, meshes: &mut Vec<Mesh>, builder: &mut Builder) -> Result<()> {
    for (kind, mut body) in chunks(bytes)? {
        if kind == MESH {
            meshes.push(Mesh::read(body, name)?);
        } else if kind == CAMERA && builder.camera.is_none() {
            let (eye, target, _roll, lens) = (body.vec3()?, body.vec3()?, body.f32()?, body.f32()?);
            builder.camera = Some((
                eye.as_dvec3(),
                target.as_dvec3(),
                2.0 * (HALF_FILM_HEIGHT / lens).atan().to_degrees(),
            ));
        }
    }
    Ok(())
}

#[derive(Default)]
struct Mesh {
    name: String,
    /// Where the mesh stands in the scene.
    positions: Vec<Vec3>,
    uvs: Vec<Vec2>,
    /// Each with an index into `materials`.
    faces: Vec<([u16; 3], usize)>,
    materials: Vec<String>,
}

impl Mesh {
    fn read(bytes: Bytes, name: &str) -> Result<Self> {
        let mut mesh = Self { name: name.into(), materials: vec![String::new()], ..Self::default() };
        for (kind, mut body) in chunks(bytes)? {
            match kind {
                VERTICES => mesh.positions = list(&mut body, |bytes| bytes.vec3())?,
                UVS => mesh.uvs = list(&mut body, |bytes| Ok(Vec2::new(bytes.f32()?, 1.0 - bytes.f32()?)))?,
                FACES => mesh.read_faces(body)?,
                _ => {}
            }
        }
        if let Some(corner) = mesh
            .faces
            .iter()
            .flat_map(|face| face.0)
            .find(|&corner| usize::from(corner) >= mesh.positions.len())
        {
            anyhow::bail!("a face uses vertex {corner}, but there are only {}", mesh.positions.len());
        }
        Ok(mesh)
    }

    fn read_faces(&mut self, mut bytes: Bytes) -> Result<()> {
        self.faces = list(&mut bytes, |bytes| {
            let (corners, _flags) = ([bytes.u16()?, bytes.u16()?, bytes.u16()?], bytes.u16()?);
            Ok((corners, 0))
        })?;
        for mut group in of_kind(&chunks(bytes)?, FACE_MATERIAL) {
            self.materials.push(string(&mut group)?);
            for index in list(&mut group, |bytes| bytes.u16())? {
                let face = self.faces.get_mut(usize::from(index));
                face.with_context(|| format!("a material is on face {index}, which does not exist"))?.1 =
                    self.materials.len() - 1;
            }
        }
        Ok(())
    }

    fn build(&self, transform: DAffine3, builder: &mut Builder) -> Result<()> {
        let first = builder.vertex_count() as u32;
        for (index, position) in self.positions.iter().enumerate() {
            let position = transform.transform_point3(position.as_dvec3());
            builder.vertex(Vertex { position, uv: self.uvs.get(index).copied(), ..Vertex::default() })?;
        }
        for run in self.faces.chunk_by(|a, b| a.1 == b.1) {
            let part = builder.part(&self.name, &self.materials[run[0].1])?;
            for &([a, b, c], _) in run {
                let corners = if transform.matrix3.determinant() < 0.0 { [a, c, b] } else { [a, b, c] };
                builder.polygon(&corners.map(|corner| first + u32::from(corner)), part)?;
            }
        }
        Ok(())
    }
}

/// A mesh is stored as its first node shows it, so other nodes are taken relative to that one.
fn copies(placements: Vec<DAffine3>) -> Vec<DAffine3> {
    let others = placements.iter().skip(1).map(|placement| *placement * placements[0].inverse());
    std::iter::once(DAffine3::IDENTITY).chain(others.filter(DAffine3::is_finite)).collect()
}

/// By object, the transform of each node that shows it, at its first key.
fn read_placements(keyframer: Bytes) -> Result<BTreeMap<String, Vec<DAffine3>>> {
    let mut placements: BTreeMap<String, Vec<DAffine3>> = BTreeMap::new();
    let mut by_id = HashMap::new();
    for (index, (_, node)) in
        chunks(keyframer)?.into_iter().filter(|chunk| NODES.contains(&chunk.0)).enumerate()
    {
        let (mut id, mut name, mut parent) = (index as u16, String::new(), None);
        let (mut pivot, mut position, mut rotation, mut scale) =
            (Vec3::ZERO, Vec3::ZERO, DQuat::IDENTITY, Vec3::ONE);
        for (kind, mut body) in chunks(node)? {
            match kind {
                NODE_ID => id = body.u16()?,
                NODE_HEADER => {
                    name = string(&mut body)?;
                    let _flags = body.u32()?;
                    parent = by_id.get(&body.u16()?).copied();
                }
                PIVOT => pivot = body.vec3()?,
                POSITION_TRACK if skip_to_first_key(&mut body)? => position = body.vec3()?,
                SCALE_TRACK if skip_to_first_key(&mut body)? => scale = body.vec3()?,
                ROTATION_TRACK if skip_to_first_key(&mut body)? => {
                    let (clockwise, axis) = (f64::from(body.f32()?), body.vec3()?.as_dvec3());
                    rotation = DQuat::from_scaled_axis(-clockwise * axis.normalize_or(DVec3::ZERO));
                }
                _ => {}
            }
        }
        let own = DAffine3::from_scale_rotation_translation(scale.as_dvec3(), rotation, position.as_dvec3());
        let placed = parent.unwrap_or(DAffine3::IDENTITY) * own;
        by_id.insert(id, placed);
        placements.entry(name).or_default().push(placed * DAffine3::from_translation(-pivot.as_dvec3()));
    }
    Ok(placements)
}

/// Moves to the value of a track's first key, and tells whether it has one.
fn skip_to_first_key(track: &mut Bytes) -> Result<bool> {
    let _flags = track.take(10)?;
    if track.u32()? == 0 {
        return Ok(false);
    }
    let (_frame, spline_terms) = (track.u32()?, track.u16()? & 0b11111);
    track.take(4 * spline_terms.count_ones() as usize)?;
    Ok(true)
}
