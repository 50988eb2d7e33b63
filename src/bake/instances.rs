//! Where the copies of an object stand.

use anyhow::{Context, Result, ensure};
use glam::{Affine3A, BVec3, EulerRot, Quat, Vec3};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use rayon::prelude::*;

use super::baked_mesh::{BakedMesh, outside_balls};
use super::memo::{Memo, Memoized};
use super::packing;
use super::roots::{clump_density, count_for};
use crate::cache::{cached_array, fingerprint};
use crate::layout::{Instance, MAX_INSTANCES};
use crate::mesh;
use crate::scene::{Color, Object, Scatter, Scene};

const HINT: &str =
    ". The object's `position` and `scale` also move its copies; `copies.*.scale` only sizes them";

/// A copy on a steeper slope sinks no deeper.
const MAX_SLOPE: f32 = 1.0;

/// The places of more copies than this are kept on disk. The version changes whenever the same inputs give others.
pub const MANY_COPIES: usize = 100_000;
pub const SCATTER_VERSION: u8 = 1;

/// An object that others stand on.
#[derive(Debug)]
struct Support<'a> {
    baked_mesh: &'a BakedMesh,
    transform: Affine3A,
}

/// One copy, in the world.
struct Stance {
    position: Vec3,
    rotation: Quat,
    scale: f32,
    color: Option<Color>,
    /// As `Instance::spacing`.
    spacing: f32,
}

/// `baked_meshes` are in the order of the scene's objects.
pub fn bake(
    memo: &mut Memo,
    scene: &Scene,
    baked_meshes: &[BakedMesh],
    index: usize,
) -> Result<Memoized<Vec<Instance>>> {
    let (name, object) = scene.objects.iter().nth(index).context("no such object")?;
    let ground = |name: &String| {
        let (baked_mesh, (_, object)) =
            baked_meshes.iter().zip(&scene.objects).find(|(_, (known, _))| *known == name)?;
        Some(Support { baked_mesh, transform: transform_of(object) })
    };
    let supports: Vec<Option<Support<'_>>> =
        object.copies.iter().map(|copy| ground(copy.on.as_ref()?)).collect();
    let over = object.scatter.as_ref().and_then(|scatter| Some((scatter, ground(&scatter.over)?)));
    let (gauge, seed) =
        (baked_meshes[index].gauge, fingerprint((name, over.is_some().then_some(scene.seed))));
    if object.hidden || baked_meshes[index].prepared.is_all_hidden {
        return memo.get("no instances", || Ok(Vec::new()));
    }
    let mesh = &baked_meshes[index].prepared;
    let grounded = over.as_ref().filter(|(scatter, _)| scatter.grounded).map(|_| mesh);
    let inputs =
        (transform_of(object), object.color, &object.copies, &supports, &over, gauge, seed, grounded);
    memo.get(inputs, || {
        let (scale, rotation, position) = (object.scale, rotation_of(object), Vec3::from(object.position));
        let mut transforms: Vec<Stance> = Vec::new();
        for (number, (copy, support)) in object.copies.iter().zip(&supports).enumerate() {
            let mut at = transform_of(object).transform_point3(copy.at.into());
            if let Some(support) = support {
                at.y += support
                    .height_under(at)
                    .with_context(|| format!("`copies.{number}` is not above its ground{HINT}"))?;
            }
            let rotation = Quat::from_rotation_y(copy.turn.to_radians()) * rotation;
            transforms.push(Stance {
                position: at,
                rotation,
                scale: scale * copy.scale,
                color: copy.color,
                spacing: 0.0,
            });
        }
        if let Some((scatter, ground)) = &over {
            let feet = grounded.map(|mesh| {
                Feet::of(
                    &mesh.geometry.positions,
                    Affine3A::from_scale_rotation_translation(Vec3::splat(scale), rotation, Vec3::ZERO),
                )
            });
            transforms.extend(scatter_over(scatter, ground, feet, seed)?.into_iter().map(|copy| Stance {
                position: copy.position + position,
                rotation: copy.rotation * rotation,
                scale: scale * copy.scale,
                ..copy
            }));
        } else if object.copies.is_empty() {
            transforms.push(Stance { position, rotation, scale, color: None, spacing: 0.0 });
        }
        let instance = |Stance { position, rotation, scale, color, spacing }| Instance {
            position,
            scale,
            rotation: rotation.to_array(),
            gauge: gauge * scale,
            color: packing::color(color.or(object.color)),
            crowd: 0,
            spacing,
        };
        Ok(transforms.into_iter().map(instance).collect())
    })
}

fn rotation_of(object: &Object) -> Quat {
    let [x, y, z] = object.rotation.map(f32::to_radians);
    Quat::from_euler(EulerRot::ZYX, z, y, x)
}

pub fn transform_of(object: &Object) -> Affine3A {
    Affine3A::from_scale_rotation_translation(
        Vec3::splat(object.scale),
        rotation_of(object),
        object.position.into(),
    )
}

impl Support<'_> {
    fn height_under(&self, point: Vec3) -> Option<f32> {
        let local = self.transform.inverse().transform_point3(point);
        let height = mesh::height_at(self.baked_mesh.geometry(), local.x, local.z)?;
        Some(self.transform.transform_point3(local.with_y(height)).y)
    }
}

/// The lowest part of a mesh: the middle of its underside, and how far it reaches to the sides.
#[derive(Clone, Copy)]
struct Feet {
    middle: Vec3,
    radius: f32,
}

impl Feet {
    fn of(positions: &[Vec3], transform: Affine3A) -> Self {
        /// The share of the mesh's height that counts as feet.
        const HEIGHT: f32 = 0.03;
        let points = || positions.iter().map(|&position| transform.transform_point3(position));
        let [low, high] = mesh::bounds_of(points());
        let soles = || points().filter(|point| point.y <= low.y + HEIGHT * (high.y - low.y));
        let [near, far] = mesh::bounds_of(soles());
        let middle = near.midpoint(far).with_y(low.y);
        Self {
            middle,
            radius: soles().map(|point| (point - middle).with_y(0.0).length()).fold(0.0, f32::max),
        }
    }
}

fn scatter_over(
    scatter: &Scatter,
    ground: &Support<'_>,
    feet: Option<Feet>,
    seed: u64,
) -> Result<Vec<Stance>> {
    let (geometry, gauge) = (ground.baked_mesh.geometry(), ground.baked_mesh.gauge);
    let triangles = 0..geometry.full_triangles().len() as u32;
    let area = geometry.area(triangles.clone());
    let (count, side) =
        (count_for(scatter.amount, area, gauge), area.sqrt() * ground.transform.x_axis.length());
    ensure!(
        count < MAX_INSTANCES as usize,
        "`scatter.amount` asks for {count} copies; the most is {MAX_INSTANCES}"
    );
    let flattened: Vec<[f32; 4]> =
        scatter.clearings.iter().map(|&[x, _, z, radius]| [x, 0.0, z, radius]).collect();
    let mut random = StdRng::seed_from_u64(seed);
    let sample = || mesh::sample_evenly(geometry, triangles, count, seed);
    let inputs = [
        &[SCATTER_VERSION][..],
        bytemuck::cast_slice(&geometry.positions),
        bytemuck::cast_slice(&geometry.normals),
        bytemuck::cast_slice(geometry.full_triangles()),
        &count.to_le_bytes(),
        &seed.to_le_bytes(),
    ];
    let points = if count > MANY_COPIES { cached_array("scatters", &inputs, sample) } else { sample() };
    let chances: Vec<[f32; 6]> = points.iter().map(|_| random.random()).collect();
    let transform_at = |(index, (point, chances)): (usize, (mesh::MeshPoint, [f32; 6]))| {
        let local = geometry.interpolate(&geometry.positions, point);
        let [luck, turn, size, lean, heading, color] = chances;
        let at = ground.transform.transform_point3(local);
        if luck >= clump_density(scatter.clumping, local / gauge, seed)
            || outside_balls(&flattened, at.with_y(0.0)) <= 0.0
        {
            return None;
        }
        let around = |share: f32| Quat::from_rotation_y(share * std::f32::consts::TAU);
        let rotation =
            around(heading) * Quat::from_rotation_x((lean * scatter.lean).to_radians()) * around(turn);
        let color = scatter.colors.get((color * scatter.colors.len() as f32) as usize).copied();
        let scale = scatter.scale[0] + size * (scatter.scale[1] - scatter.scale[0]);
        let to_feet = feet.map_or(Vec3::ZERO, |feet| {
            let normal = ground.transform.transform_vector3(geometry.interpolate(&geometry.normals, point));
            let slope = (normal.with_y(0.0).length() / normal.y.abs()).min(MAX_SLOPE)
                + (lean * scatter.lean).to_radians().sin();
            scale * (rotation * feet.middle + Vec3::Y * slope * feet.radius)
        });
        Some(Stance {
            position: at - to_feet,
            rotation,
            scale,
            color,
            spacing: side / ((index + 1) as f32).sqrt(),
        })
    };
    Ok(points.into_par_iter().zip(chances).enumerate().filter_map(transform_at).collect())
}

/// An instance as it stands after turning about its own y axis.
pub fn spun(instance: Instance, degrees: f64) -> Instance {
    let turn = Quat::from_rotation_y((degrees % 360.0).to_radians() as f32);
    Instance { rotation: (Quat::from_array(instance.rotation) * turn).to_array(), ..instance }
}

/// An instance for a part of another, which a similarity transform places in that one's space.
pub fn within(whole: &Instance, part: &Affine3A) -> Instance {
    let (scale, rotation, position) = part.to_scale_rotation_translation();
    let rotation = (Quat::from_array(whole.rotation) * rotation).normalize().to_array();
    Instance { position: to_world(whole, position), scale: whole.scale * scale.x, rotation, ..*whole }
}

pub fn to_object(instance: &Instance, point: Vec3) -> Vec3 {
    Quat::from_array(instance.rotation).inverse() * (point - instance.position) / instance.scale
}

pub fn to_world(instance: &Instance, point: Vec3) -> Vec3 {
    instance.position + Quat::from_array(instance.rotation) * point * instance.scale
}

/// The corners of a box of the object's.
pub fn corners_in_world(instance: &Instance, [low, high]: [Vec3; 2]) -> [Vec3; 8] {
    let is_high = |corner: usize| BVec3::from([1, 2, 4].map(|axis| corner & axis != 0));
    std::array::from_fn(|corner| to_world(instance, Vec3::select(is_high(corner), high, low)))
}
