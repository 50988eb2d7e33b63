//! Autodesk 3D Studio (`.3ds`): meshes, their instances, materials and cameras.

mod chunks;
mod keyframer;
mod materials;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};

use super::builder::{Builder, ModelVertex};
use super::bytes::Bytes;
use super::cameras::{FileCamera, Projection};
use super::text::quoted;
use chunks::{chunk, chunks, list, of_kind, string};
use keyframer::Keyframer;
use materials::read_materials;

const MAIN: u16 = 0x4d4d;
const EDITOR: u16 = 0x3d3d;
const OBJECT: u16 = 0x4000;
const MESH: u16 = 0x4100;
const VERTICES: u16 = 0x4110;
const FACES: u16 = 0x4120;
const FACE_MATERIAL: u16 = 0x4130;
const UVS: u16 = 0x4140;
const LIGHT: u16 = 0x4600;
const CAMERA: u16 = 0x4700;
const MATERIAL: u16 = 0xafff;
const KEYFRAMER: u16 = 0xb000;

/// The editor's chunks that switch on something that is not drawn, and what it is called in the warning.
const OMITTED: &[(&[u16], &str)] =
    &[(&[0x1101, 0x1201, 0x1301], "the background"), (&[0x2201, 0x2301, 0x2303], "fog")];

/// Half the height of the film behind a camera's lens, in millimetres.
const HALF_FILM_HEIGHT: f64 = 13.5;

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let mut file = Bytes(bytes);
    ensure!(file.clone().u16()? == MAIN, "it does not start as a 3DS file does");
    let sections = chunks(chunk(&mut file)?.1)?;
    let mut keyframer = Keyframer::default();
    for section in of_kind(&sections, KEYFRAMER) {
        // The meshes are whole without it.
        builder.warnings.or_warn(keyframer.read(section).context("some of its instances are left out"));
    }
    if keyframer.is_animated {
        builder.warnings.omit("keyframe animation");
    }
    builder.group_parents = keyframer.group_parents();
    let mut placements = keyframer.placements();
    let mut meshes = Vec::new();
    for editor in of_kind(&sections, EDITOR) {
        let entries = chunks(editor)?;
        for (_, things) in OMITTED.iter().filter(|it| entries.iter().any(|entry| it.0.contains(&entry.0))) {
            builder.warnings.omit(things);
        }
        read_materials(of_kind(&entries, MATERIAL), builder).context("in a material")?;
        for mut object in of_kind(&entries, OBJECT) {
            let name = string(&mut object)?;
            read_object(object, &name, &mut meshes, builder)
                .with_context(|| format!("in the object {}", quoted(&name)))?;
        }
    }
    let placed: Vec<_> = meshes
        .iter()
        .map(|mesh| (mesh, copies(placements.remove(mesh.name.as_str()).unwrap_or_default())))
        .collect();
    let total = |count: fn(&TriangleObject) -> usize| {
        placed.iter().map(|(mesh, copies)| count(mesh) * copies.len()).sum()
    };
    builder.expect(total(|mesh| mesh.positions.len()), total(|mesh| mesh.faces.len()))?;
    for (mesh, copies) in placed {
        for transform in copies {
            mesh.build(transform, builder)
                .with_context(|| format!("in the object {}", quoted(&mesh.name)))?;
        }
    }
    Ok(())
}

fn read_object(
    bytes: Bytes,
    name: &str,
    meshes: &mut Vec<TriangleObject>,
    builder: &mut Builder,
) -> Result<()> {
    for (kind, body) in chunks(bytes)? {
        match kind {
            MESH => meshes.push(TriangleObject::read(body, name)?),
            CAMERA => {
                let camera = read_camera(body, name)
                    .with_context(|| format!("the camera {} is left out", quoted(name)));
                builder.cameras.extend(builder.warnings.or_warn(camera));
            }
            LIGHT => builder.warnings.omit_some(1, "light"),
            _ => {}
        }
    }
    Ok(())
}

fn read_camera(mut bytes: Bytes, name: &str) -> Result<FileCamera> {
    let (eye, target) = (bytes.vec3()?.as_dvec3(), bytes.vec3()?.as_dvec3());
    let (roll, lens) = (f64::from(bytes.f32()?), f64::from(bytes.f32()?));
    let forward = (target - eye).normalize_or_zero();
    let level = (DVec3::Z - forward.z * forward).normalize_or(DVec3::Y);
    Ok(FileCamera {
        name: (!name.is_empty()).then(|| name.into()),
        eye,
        forward,
        up: DQuat::from_scaled_axis(roll.to_radians() * forward) * level,
        distance: Some(eye.distance(target)),
        projection: Projection::Perspective { fov: 2.0 * (HALF_FILM_HEIGHT / lens).atan() },
    })
}

#[derive(Default)]
struct TriangleObject {
    name: String,
    /// Where the mesh stands in the scene.
    positions: Vec<Vec3>,
    uvs: Vec<Vec2>,
    /// Each with an index into `materials`.
    faces: Vec<([u16; 3], usize)>,
    materials: Vec<String>,
}

impl TriangleObject {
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
            builder.vertex(ModelVertex {
                position,
                uv: self.uvs.get(index).copied(),
                ..ModelVertex::default()
            })?;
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
