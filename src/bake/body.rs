//! An object's mesh: loaded or built, moved into place, cut into patches, and painted.

use std::f32::consts::FRAC_PI_2;

use anyhow::{Result, bail, ensure};
use glam::{Affine3A, Vec3, Vec4};
use rayon::prelude::*;

use super::ground::Ground;
use super::holes::Holes;
use super::memo::{Made, Memo, version_of};
use super::poses::Playing;
use crate::import::{self, Model};
use crate::mesh::{self, Geometry, Mesh};
use crate::scene::{Dab, Faces, Object, Shape, UpAxis};
use crate::suggest;

/// An object's mesh in the object's own space.
#[derive(Clone, Debug)]
pub struct Body {
    /// As its file or its shape has it.
    pub source: Made<Model>,
    pub shaped: Made<Shaped>,
    /// Per vertex, the comb's direction and the painted desire; empty if nothing is painted.
    pub paint: Made<Vec<Vec4>>,
    /// What sizes in its styles are shares of.
    pub gauge: f32,
    pub playing: Option<Playing>,
}

pub struct Shaped {
    /// Patch 0 has the object's own style, and patch n + 1 that of `Object::patches[n]`.
    pub geometry: Geometry,
    pub bounds: [Vec3; 2],
    holes: Holes,
    ground: Option<Ground>,
    /// Before any were cut or dropped.
    pub source_triangles: usize,
    /// From the source's positions to the object's space.
    pub from_source: Affine3A,
}

impl Shaped {
    /// Boxes through which alone a back face may show from `eye`, all in the object's space. `None` if one may
    /// show anywhere.
    pub fn openings(&self, eye: Vec3) -> Option<Vec<[Vec3; 2]>> {
        match &self.ground {
            Some(ground) if ground.is_below(eye) => Some(Vec::new()),
            _ if eye == eye.clamp(self.bounds[0], self.bounds[1]) => None,
            _ => self.holes.facing(eye),
        }
    }
}

impl Body {
    pub fn bake(memo: &mut Memo, object: &Object) -> Result<Self> {
        let source = match &object.shape {
            Shape::File(file) => memo.get(("file", version_of(file)), || import::load(&file.0))?,
            shape => memo.get(shape, || Ok(Model::of(mesh::built_in(shape)?)))?,
        };
        let faces: Vec<&Faces> = object.patches.iter().map(|patch| &patch.faces).collect();
        let inputs =
            (&source, object.up, object.fit, object.subdivide, object.stretch, object.offset, &faces);
        let shaped = memo.get((inputs, object.animation.is_some()), || shape(&source, object, &faces))?;
        let paint = memo.get((&shaped, &object.paint), || Ok(paint(&shaped.geometry, &object.paint)))?;
        let gauge = object.gauge.unwrap_or(shaped.bounds[0].distance(shaped.bounds[1]));
        let playing = object.animation.as_ref().map_or(Ok(None), |it| Playing::bake(memo, &shaped, it))?;
        Ok(Self { source, shaped, paint, gauge, playing })
    }

    pub fn geometry(&self) -> &Geometry {
        &self.shaped.geometry
    }

    /// Per vertex, the direction of the form's curvature, or of the comb where one is painted.
    pub fn field(&self, memo: &mut Memo) -> Result<Made<Vec<Vec3>>> {
        memo.get(("field", &self.shaped, &self.paint), || {
            let guides: Vec<Vec3> = self.paint.iter().map(|paint| paint.truncate()).collect();
            Ok(mesh::direction_field(self.geometry(), &guides))
        })
    }
}

fn shape(source: &Model, object: &Object, faces: &[&Faces]) -> Result<Shaped> {
    let mut mesh = if object.subdivide > 0 {
        mesh::subdivide(&source.mesh, object.subdivide)?
    } else {
        source.mesh.clone()
    };
    mesh.rig = mesh.rig.filter(|_| object.animation.is_some());
    let upright = match object.up.unwrap_or(source.up) {
        UpAxis::X => Affine3A::from_rotation_z(FRAC_PI_2),
        UpAxis::Y => Affine3A::IDENTITY,
        UpAxis::Z => Affine3A::from_rotation_x(-FRAC_PI_2),
    };
    mesh.transform(upright);
    let [low, high] = mesh.bounds();
    let fit = match object.fit {
        true => {
            Affine3A::from_scale(Vec3::splat(2.0 / (high - low).max_element()))
                * Affine3A::from_translation(-0.5 * (low + high))
        }
        false => Affine3A::from_translation(mesh.origin.as_vec3()),
    };
    ensure!(fit.is_finite(), "its mesh has no extent");
    mesh.origin = glam::DVec3::ZERO;
    let placed =
        Affine3A::from_translation(object.offset.into()) * Affine3A::from_scale(object.stretch.into()) * fit;
    mesh.transform(placed);

    let source_triangles = mesh.triangles.len();
    for faces in faces {
        if let Faces::Within(balls) = faces {
            mesh::cut(&mut mesh, |point| outside_balls(balls, point));
        }
    }
    let geometry = mesh::prepare(&mesh, &assign_patches(&mesh, faces)?);
    ensure!(!geometry.triangles.is_empty(), "its mesh has no triangle with any area");
    let bounds = mesh.bounds();
    let holes = Holes::of(&geometry, bounds[0].distance(bounds[1]));
    let ground = Ground::of(&geometry);
    Ok(Shaped { geometry, bounds, holes, ground, source_triangles, from_source: placed * upright })
}

/// How far a point is from the nearest of some balls `(x, y, z, radius)`; negative inside one.
pub fn outside_balls(balls: &[[f32; 4]], point: Vec3) -> f32 {
    balls
        .iter()
        .map(|&[x, y, z, radius]| point.distance(Vec3::new(x, y, z)) - radius)
        .fold(f32::MAX, f32::min)
}

fn assign_patches(mesh: &Mesh, faces: &[&Faces]) -> Result<Vec<u32>> {
    for faces in faces {
        let (kind, name, known): (_, _, Vec<&str>) = match faces {
            Faces::Material(name) => {
                ("material", name, mesh.parts.iter().map(|part| &*part.material_name).collect())
            }
            Faces::Group(name) => ("group", name, mesh.parts.iter().map(|part| &*part.group).collect()),
            Faces::All | Faces::Within(_) => continue,
        };
        if !known.contains(&name.as_str()) {
            bail!(suggest::unknown(kind, name, known));
        }
    }
    let patch_of = |(corners, &part): (&[u32; 3], &u32)| {
        let part = &mesh.parts[part as usize];
        let takes = |faces: &&Faces| match faces {
            Faces::All => true,
            Faces::Material(name) => part.material_name == *name,
            Faces::Group(name) => part.group == *name,
            Faces::Within(balls) => {
                corners
                    .iter()
                    .map(|&corner| outside_balls(balls, mesh.positions[corner as usize]))
                    .sum::<f32>()
                    < 0.0
            }
        };
        faces.iter().rposition(takes).map_or(0, |index| index as u32 + 1)
    };
    Ok(mesh.triangles.par_iter().zip(&mesh.part_of).map(patch_of).collect())
}

fn paint(geometry: &Geometry, dabs: &[Dab]) -> Vec<Vec4> {
    let paint_vertex = |&position: &Vec3| {
        let (mut comb, mut desire) = (Vec3::ZERO, 0.0f32);
        for dab in dabs {
            // Full strength over the inner half of the brush.
            let ramp = (2.0 - 2.0 * position.distance(dab.at.into()) / dab.radius).clamp(0.0, 1.0);
            let weight = ramp * ramp * (3.0 - 2.0 * ramp);
            desire = (desire + weight * dab.desire).clamp(-1.0, 1.0);
            comb = dab
                .comb
                .map_or(comb, |direction| comb.lerp(Vec3::from(direction).normalize_or_zero(), weight));
        }
        comb.extend(desire)
    };
    if dabs.is_empty() { Vec::new() } else { geometry.positions.par_iter().map(paint_vertex).collect() }
}
