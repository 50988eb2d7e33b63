//! An object's mesh: loaded or built, moved into place, cut into patches, and painted.

use std::f32::consts::FRAC_PI_2;

use anyhow::{Context, Result, bail, ensure};
use glam::{Affine3A, Vec3, Vec4};
use rayon::prelude::*;

use super::memo::{Memo, Memoized, version_of};
use super::playback::Playback;
use crate::import::{self, Model};
use crate::layout::Enclosure;
use crate::mesh::{self, FaceClass, Geometry, Mesh, Part};
use crate::scene::{Dab, Faces, GrowsOn, Layer, Object, Placement, Scene, Shape, Surface, UpAxis};
use crate::suggest;

/// Up to this many triangles, each copy of a repeat gets static graftals of its own.
const MAX_EXPANDED_FOR_ROOTS: usize = 1_000_000;

/// An object's mesh in the object's own space.
#[derive(Clone, Debug)]
pub struct BakedMesh {
    /// As its file or its shape has it.
    pub source: Memoized<Model>,
    /// With the crowns and the colours that its styles ask for.
    pub restyled: Memoized<Model>,
    pub prepared: Memoized<PreparedMesh>,
    /// Per vertex, the comb's direction and the painted desire; empty if nothing is painted.
    pub paint: Memoized<Vec<Vec4>>,
    /// What sizes in its styles are shares of.
    pub gauge: f32,
    pub playback: Option<Playback>,
    /// Whether strokes run along the edges of its flat faces.
    follows_edges: bool,
}

pub struct PreparedMesh {
    /// Patch 0 has the object's own style, and patch n + 1 that of `Object::patches[n]`.
    pub geometry: Geometry,
    pub bounds: [Vec3; 2],
    /// Whether `hidden_faces` takes every face. The geometry then has them all, and the object no copies.
    pub is_all_hidden: bool,
    /// Before any were cut or dropped.
    pub source_triangles: usize,
    /// From the source's positions to the object's space.
    pub from_source: Affine3A,
}

impl BakedMesh {
    pub fn bake(memo: &mut Memo, scene: &Scene, name: &str, object: &Object) -> Result<Self> {
        let source = match &object.shape {
            Shape::File(file) => memo.get(("file", version_of(file)), || import::load(&file.0))?,
            shape => memo.get(shape, || Ok(Model::of(mesh::built_in(shape)?)))?,
        };
        let faces: Vec<&Faces> = object.patches.iter().map(|patch| &patch.faces).collect();
        let restyled = restyle(memo, scene, object, &source)?;
        let inputs = (
            &restyled,
            object.up,
            object.fit,
            object.subdivide,
            object.stretch,
            object.offset,
            &faces,
            &object.hidden_faces,
        );
        let kept = KeptStructure::of(scene, name, object, &source.mesh);
        let is_animated = object.animation.is_some() && source.mesh.rig.is_some();
        let is_draft =
            scene.lab.brute_force && object.style_names().all(|style| scene.styles[style].outline.is_none());
        let prepared = memo.get((inputs, is_animated, kept, is_draft), || {
            shape(&restyled, object, &faces, kept, is_draft)
        })?;
        let paint = memo.get((&prepared, &object.paint), || Ok(paint(&prepared.geometry, &object.paint)))?;
        let gauge = object.gauge.unwrap_or(prepared.bounds[0].distance(prepared.bounds[1]));
        let playback = object
            .animation
            .as_ref()
            .map_or(Ok(None), |it| Playback::bake(memo, &prepared.geometry, &prepared, it))?;
        let follows_edges = scene.styles[&object.style].surface.follows_edges;
        Ok(Self { source, restyled, prepared, paint, gauge, playback, follows_edges })
    }

    pub fn geometry(&self) -> &Geometry {
        &self.prepared.geometry
    }

    /// The box outside which an eye sees no back of a class of its faces.
    pub fn enclosure(&self, class: FaceClass) -> Enclosure {
        let [low, high] = match self
            .playback
            .filter(|_| self.geometry().body_of(class) == 0)
            .map(|playback| playback.reach)
        {
            _ if !self.geometry().closed => [Vec3::MIN, Vec3::MAX],
            Some((center, radius)) => [center - radius, center + radius],
            None => self.prepared.bounds,
        };
        Enclosure { low, high }
    }

    /// Per vertex or empty, the direction that strokes are asked to take, and a hash of them all. Painted desire
    /// guides nothing, so a dab of it leaves the hash as it is.
    pub fn guides(&self, memo: &mut Memo) -> Result<Memoized<(u64, Vec<Vec3>)>> {
        memo.get(("guides", &self.prepared, &self.paint, self.follows_edges), || {
            let mut guides =
                if self.follows_edges { mesh::edge_directions(self.geometry()) } else { Vec::new() };
            for (vertex, paint) in
                self.paint.iter().enumerate().filter(|(_, paint)| paint.truncate() != Vec3::ZERO)
            {
                guides.resize(self.paint.len(), Vec3::ZERO);
                guides[vertex] = paint.truncate();
            }
            Ok((xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(&guides)), guides))
        })
    }

    /// Per vertex, the direction of the form's curvature, or of the guides where there are any.
    pub fn field(&self, memo: &mut Memo) -> Result<Memoized<Vec<Vec3>>> {
        let guides = self.guides(memo)?;
        memo.get(("field", &self.prepared, guides.0), || {
            Ok(mesh::direction_field(self.geometry(), &guides.1))
        })
    }
}

/// A model with crowns for its foliage and with other colours, if its styles ask for either.
fn restyle(
    memo: &mut Memo,
    scene: &Scene,
    object: &Object,
    source: &Memoized<Model>,
) -> Result<Memoized<Model>> {
    let mut layers = object.style_names().flat_map(|name| &scene.styles[name].layers);
    let mut model = source.clone();
    let with_mesh = |mesh: Mesh| Model { up: source.up, ..Model::of(mesh) };
    if layers.any(|layer| layer.grows_on == GrowsOn::Foliage) {
        let crowned = memo.get(("crowns", source), || Ok(mesh::with_crowns(&source.mesh)))?;
        if let Some(mesh) = &*crowned {
            model = memo.get(&crowned, || Ok(with_mesh(mesh.clone())))?;
        }
    }
    let Surface { lighten, palette, .. } = scene.styles[&object.style].surface;
    let has_colors =
        !model.mesh.colors.is_empty() || model.mesh.parts.iter().any(|part| part.material.has_color());
    if !has_colors || (lighten == 0.0 && palette == 0) {
        return Ok(model);
    }
    memo.get(("recolored", &model, lighten, palette), || {
        let mut mesh = model.mesh.clone();
        mesh::recolor(&mut mesh, lighten, palette);
        Ok(with_mesh(mesh))
    })
}

/// What a mesh keeps of its file's structure.
#[derive(Clone, Copy, Debug)]
struct KeptStructure {
    repeats: bool,
    rigid_parts: bool,
}

impl KeptStructure {
    /// Repeats give up their sharing to whatever treats copies differently. An object with many copies stays in one
    /// piece, so that one stand-in can take its place.
    fn of(scene: &Scene, name: &str, object: &Object, mesh: &Mesh) -> Self {
        let is_single = object.copies.is_empty() && object.scatter.is_none();
        let mut choices = object.patches.iter().map(|patch| &patch.faces).chain(&object.hidden_faces);
        let is_edited = object.subdivide > 0
            || object.spin != 0.0
            || !object.paint.is_empty()
            || object.stretch != [object.stretch[0]; 3]
            || choices.any(|faces| matches!(faces, Faces::Group(_) | Faces::Within(_)));
        let stands_on_it = |other: &Object| other.supports().any(|ground| ground == name);
        let styles = object.style_names();
        let needs_own_roots = |layer: &Layer| {
            !layer.placed.is_empty()
                || !layer.erased.is_empty()
                || (!matches!(layer.placement, Placement::Dynamic(_))
                    && layer.grows_on == GrowsOn::Everything
                    && mesh.triangle_count() <= MAX_EXPANDED_FOR_ROOTS)
        };
        let repeats = !mesh.repeats.is_empty()
            && is_single
            && !is_edited
            && !scene.objects.values().any(stands_on_it)
            && !styles
                .filter_map(|style| scene.styles.get(style))
                .flat_map(|style| &style.layers)
                .any(needs_own_roots);
        Self { repeats, rigid_parts: is_single && mesh.rig.is_some() }
    }
}

fn shape(
    source: &Model,
    object: &Object,
    faces: &[&Faces],
    kept: KeptStructure,
    is_draft: bool,
) -> Result<PreparedMesh> {
    let mut mesh = source.mesh.clone();
    if !kept.repeats {
        mesh.expand_repeats()?;
    }
    if object.subdivide > 0 {
        mesh = mesh::subdivide(&mesh, object.subdivide)?;
    }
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

    let source_triangles = mesh.triangle_count();
    for faces in faces.iter().copied().chain(&object.hidden_faces) {
        if let Faces::Within(balls) = faces {
            mesh::cut(&mut mesh, |point| outside_balls(balls, point));
        }
    }
    let hidden = last_to_take(&mesh, &Vec::from_iter(&object.hidden_faces)).context("in `hidden_faces`")?;
    let is_all_hidden = !hidden.contains(&0);
    mesh.retain_triangles(|triangle| is_all_hidden || hidden[triangle] == 0);
    mesh.find_components(kept.rigid_parts);
    let prepare = if is_draft { mesh::prepare_draft } else { mesh::prepare };
    let geometry = prepare(&mesh, &last_to_take(&mesh, faces)?);
    ensure!(!geometry.triangles.is_empty(), "its mesh has no triangle with any area");
    let (bounds, from_source) = (mesh.bounds(), placed * upright);
    Ok(PreparedMesh { geometry, bounds, is_all_hidden, source_triangles, from_source })
}

/// How far a point is from the nearest of some balls `(x, y, z, radius)`; negative inside one.
pub fn outside_balls(balls: &[[f32; 4]], point: Vec3) -> f32 {
    balls
        .iter()
        .map(|&[x, y, z, radius]| point.distance(Vec3::new(x, y, z)) - radius)
        .fold(f32::MAX, f32::min)
}

/// Per triangle, one more than the index of the last choice that takes it; 0 if none does.
fn last_to_take(mesh: &Mesh, choices: &[&Faces]) -> Result<Vec<u32>> {
    let named_parts = |faces: &&Faces| {
        let is_named = |part: &Part| match faces {
            Faces::Material(name) => part.material_name == *name,
            Faces::Group(name) => mesh.groups_of(part).any(|group| group == name),
            Faces::All | Faces::Within(_) => true,
        };
        let named: Vec<bool> = mesh.parts.iter().map(is_named).collect();
        match faces {
            _ if named.contains(&true) => Ok(named),
            Faces::Material(name) => bail!(suggest::unknown("material", name, mesh.material_names())),
            Faces::Group(name) => bail!(suggest::unknown("group", name, mesh.group_names())),
            Faces::All | Faces::Within(_) => Ok(named),
        }
    };
    let parts: Vec<Vec<bool>> = choices.iter().map(named_parts).collect::<Result<_>>()?;
    let last = |(corners, &part): (&[u32; 3], &u32)| {
        let takes = |(faces, parts): (&&Faces, &Vec<bool>)| match faces {
            Faces::Within(balls) => {
                corners
                    .iter()
                    .map(|&corner| outside_balls(balls, mesh.positions[corner as usize]))
                    .sum::<f32>()
                    < 0.0
            }
            _ => parts[part as usize],
        };
        choices.iter().zip(&parts).rposition(takes).map_or(0, |index| index as u32 + 1)
    };
    Ok(mesh.triangles.par_iter().zip(&mesh.part_of).map(last).collect())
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
