//! Turns a file's cameras into graftal's, which have an eye and a target, and are upright.

use std::collections::HashSet;

use glam::{DMat3, DVec2, DVec3};

use super::text::{printable, quoted};
use super::warnings::Warnings;
use crate::mesh::{AlphaMode, Mesh};
use crate::scene::{Camera, UpAxis};

/// The fields of view that a scene allows, in degrees.
const FOV_RANGE: [f64; 2] = [1.0, 150.0];
/// A smaller roll is not worth a warning, in degrees.
const MIN_ROLL: f64 = 1.0;
/// A camera that looks straight up or down has no heading, so it is tilted by this many radians.
const MIN_TILT: f64 = 0.002;
/// The columns and rows of the rays that probe a view's depth, in half heights of the picture.
const PROBES: [f64; 5] = [-0.5, -0.25, 0.0, 0.25, 0.5];
/// Bounds the time for all cameras together. Past it, each tests only some of the triangles.
const MAX_TRIANGLE_TESTS: usize = 30_000_000;

/// A camera as a file gives it, in the space of the file's positions.
pub struct FileCamera {
    pub name: Option<String>,
    pub eye: DVec3,
    pub forward: DVec3,
    /// The top of the picture.
    pub up: DVec3,
    /// How far ahead its target is, if it has one.
    pub distance: Option<f64>,
    pub projection: Projection,
}

#[derive(Clone, Copy)]
pub enum Projection {
    /// With the vertical field of view in radians.
    Perspective {
        fov: f64,
    },
    Orthographic {
        half_height: f64,
    },
}

impl Projection {
    /// Half the picture's height at a depth.
    fn half_height(self, depth: f64) -> f64 {
        match self {
            Self::Perspective { fov } => depth * (fov / 2.0).tan(),
            Self::Orthographic { half_height } => half_height,
        }
    }
}

/// The cameras that can be used, with distinct names.
pub fn convert(
    cameras: &[FileCamera],
    mesh: &Mesh,
    up: UpAxis,
    warnings: &mut Warnings,
) -> Vec<(String, Camera)> {
    let up = match up {
        UpAxis::X => DVec3::X,
        UpAxis::Y => DVec3::Y,
        UpAxis::Z => DVec3::Z,
    };
    let stride = (cameras.len() * mesh.triangles.len()).div_ceil(MAX_TRIANGLE_TESTS);
    let (mut names, mut converted, mut rolled) = (HashSet::new(), Vec::new(), Vec::new());
    for (index, camera) in cameras.iter().enumerate() {
        let mut name = camera.name.as_deref().map_or(format!("camera {index}"), printable);
        while !names.insert(name.clone()) {
            name += &format!(" {index}");
        }
        let Some(upright) = camera.upright(mesh, up, stride) else {
            warnings.warn(format!(
                "the camera {} is left out: its place or its lens is not valid",
                quoted(&name)
            ));
            continue;
        };
        let forward = camera.heading(up);
        if up.reject_from(forward).angle_between(camera.up.reject_from(forward)) > MIN_ROLL.to_radians() {
            rolled.push(quoted(&name));
        }
        converted.push((name, upright));
    }
    match &rolled[..] {
        [] => {}
        [name] => warnings.omit(&format!("the roll of the camera {name}")),
        names => warnings.omit(&format!("the roll of {} cameras", names.len())),
    }
    converted
}

impl FileCamera {
    /// The unit view direction, never quite along `up`.
    fn heading(&self, up: DVec3) -> DVec3 {
        let forward = self.forward.normalize();
        if forward.cross(up).length() >= MIN_TILT {
            return forward;
        }
        let vertical = forward.project_onto(up).normalize();
        (vertical - MIN_TILT * vertical.dot(up) * self.up.reject_from(up).normalize()).normalize()
    }

    fn upright(&self, mesh: &Mesh, up: DVec3, stride: usize) -> Option<Camera> {
        let (eye, forward) = (self.eye - mesh.origin, self.heading(up));
        let depth = self.distance.or_else(|| self.depth_of_view(mesh, stride))?;
        let (distance, fov) = match self.projection {
            Projection::Perspective { fov } if (f64::MIN_POSITIVE..std::f64::consts::PI).contains(&fov) => {
                (depth, fov)
            }
            Projection::Orthographic { half_height } if half_height > 0.0 => {
                let distance_for = |fov: f64| half_height / (fov.to_radians() / 2.0).tan();
                let distance = depth.max(distance_for(FOV_RANGE[1])).min(distance_for(FOV_RANGE[0]));
                (distance, 2.0 * (half_height / distance).atan())
            }
            _ => return None,
        };
        let (eye, target) =
            ((eye + (depth - distance) * forward).as_vec3(), (eye + depth * forward).as_vec3());
        let fov = fov.to_degrees().clamp(FOV_RANGE[0], FOV_RANGE[1]) as f32;
        let camera = Camera {
            eye: eye.into(),
            target: target.into(),
            fov,
            ortho: matches!(self.projection, Projection::Orthographic { .. }),
            fit: false,
        };
        eye.distance(target).is_normal().then_some(camera)
    }

    /// The median depth at which a grid of rays meets the mesh. If all miss, that of the faces in view,
    /// and if there are none, the distance of the farthest.
    fn depth_of_view(&self, mesh: &Mesh, stride: usize) -> Option<f64> {
        let (eye, forward) = (self.eye - mesh.origin, self.forward.try_normalize()?);
        let right = forward.cross(self.up).try_normalize()?;
        let to_view = DMat3::from_cols(right, right.cross(forward), forward).transpose();
        let mut hits = [[f64::INFINITY; PROBES.len()]; PROBES.len()];
        let (mut in_view, mut distance) = (Vec::new(), 0.0);
        for (triangle, &part) in mesh.triangles.iter().zip(&mesh.part_of).step_by(stride) {
            let corners = triangle.map(|vertex| to_view * (mesh.positions[vertex as usize].as_dvec3() - eye));
            let material = &mesh.parts[part as usize].material;
            if material.alpha_mode != AlphaMode::Glass {
                self.probe(corners, material.is_one_sided, &mut hits);
            }
            let centre = corners.iter().sum::<DVec3>() / 3.0;
            if centre.z > 0.0 && centre.truncate().length() < 2.0 * self.projection.half_height(centre.z) {
                in_view.push(centre.z);
            }
            distance = centre.length().max(distance);
        }
        let hits = hits.into_iter().flatten().filter(|depth| depth.is_finite()).collect();
        median(hits).or_else(|| median(in_view)).or(Some(distance))
    }

    /// Lowers each ray's depth to that of a triangle in view space. Edge functions in homogeneous
    /// coordinates need no clipping at the eye.
    fn probe(&self, corners: [DVec3; 3], is_one_sided: bool, hits: &mut [[f64; PROBES.len()]]) {
        let scales = corners.map(|corner| self.projection.half_height(corner.z));
        let offsets = |axis: usize, probe: f64| [0, 1, 2].map(|it| corners[it][axis] - probe * scales[it]);
        for (&across, column) in PROBES.iter().zip(hits) {
            let xs = offsets(0, across);
            if xs.iter().all(|&x| x > 0.0) || xs.iter().all(|&x| x < 0.0) {
                continue;
            }
            for (&upward, hit) in PROBES.iter().zip(column) {
                let ys = offsets(1, upward);
                let [a, b, c] = [0, 1, 2].map(|corner| DVec2::new(xs[corner], ys[corner]));
                let edges = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
                let is_inside = edges.min_element() >= 0.0 || (!is_one_sided && edges.max_element() <= 0.0);
                let depth = edges.dot(corners.map(|corner| corner.z).into()) / edges.element_sum();
                if is_inside && depth > 0.0 {
                    *hit = hit.min(depth);
                }
            }
        }
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
