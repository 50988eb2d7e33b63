//! Shapes that are a profile turned about the y axis.

use std::f32::consts::{PI, TAU};

use anyhow::{Result, ensure};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::push_vertex;
use super::spline::spline;
use crate::mesh::Mesh;

const SEGMENTS: u32 = 90;
/// How often a texture repeats around the axis.
const REPEATS: f32 = 3.0;
const MAX_PROFILE_POINTS: usize = 1024;

/// A point of a profile, which has the outside on its right.
#[derive(Clone, Copy)]
struct Ring {
    /// Radius and height.
    at: Vec2,
    normal: Vec2,
}

pub fn sphere() -> Mesh {
    let mut rings = arc(Vec2::ZERO, 1.0, -PI / 2.0, PI, 46);
    (rings[0].at.x, rings[46].at.x) = (0.0, 0.0);
    capped(&rings)
}

pub fn cylinder() -> Mesh {
    capped(&line(Vec2::new(1.0, -1.0), Vec2::ONE, 24))
}

pub fn cone() -> Mesh {
    let mut rings = line(Vec2::new(1.0, -1.0), Vec2::Y, 24);
    // The tip has one normal for all sides; a ring close to it keeps that from showing.
    rings.insert(24, Ring { at: rings[24].at.lerp(rings[23].at, 0.05), ..rings[24] });
    capped(&rings)
}

pub fn torus(thickness: f32) -> Result<Mesh> {
    ensure!(
        thickness > 0.0 && thickness < 1.0,
        "a torus's `thickness` must lie between 0 and 1, not {thickness}"
    );
    let mut rings = arc(Vec2::X, thickness, -PI, TAU, 48);
    rings[48] = rings[0];
    let repeats = (REPEATS * thickness).round().max(1.0);
    let mut mesh = Mesh::default();
    turn(&mut mesh, &rings, |ring, share, _| {
        Vec2::new(share * REPEATS, repeats * (1.0 - ring as f32 / 48.0))
    });
    Ok(mesh)
}

pub fn lathe(profile: &[[f32; 2]]) -> Result<Mesh> {
    let mut points: Vec<_> =
        profile.iter().map(|&[radius, height]| Vec4::new(radius, height, 0.0, 0.0)).collect();
    points.dedup();
    ensure!(
        (2..=MAX_PROFILE_POINTS).contains(&points.len()),
        "a `Lathe` needs from 2 to {MAX_PROFILE_POINTS} different points, not {}",
        points.len()
    );
    ensure!(
        points.iter().all(|point| point.x >= 0.0 && point.abs().cmplt(Vec4::splat(1e9)).all()),
        "a `Lathe`'s radii must not be negative, and its numbers must be under 1e9"
    );
    ensure!(points.iter().any(|point| point.x > 0.0), "a `Lathe` needs a point whose radius is above 0");
    if points[0].y > points[points.len() - 1].y {
        points.reverse();
    }
    let curve = smooth_profile(&points);
    let ring = |index: usize| {
        let tangent = curve[(index + 1).min(curve.len() - 1)] - curve[index.saturating_sub(1)];
        Ring { at: curve[index], normal: -tangent.perp().normalize_or(Vec2::NEG_X) }
    };
    Ok(capped(&(0..curve.len()).map(ring).collect::<Vec<_>>()))
}

/// An end that lies on the axis is rounded, by running the curve on into its mirror image.
fn smooth_profile(points: &[Vec4]) -> Vec<Vec2> {
    let last = points.len() - 1;
    let steps = (48 / last).max(4);
    let mirrored = |end: usize, next: usize| {
        (last > 1 && points[end].x == 0.0).then(|| points[next].with_x(-points[next].x))
    };
    let (before, after) = (mirrored(0, 1), mirrored(last, last - 1));
    let extended: Vec<_> = before.into_iter().chain(points.iter().copied()).chain(after).collect();
    let samples =
        spline(&extended, steps).into_iter().skip(before.map_or(0, |_| steps)).take(last * steps + 1);
    samples.map(|sample| sample.xy().with_x(sample.x.max(0.0))).collect()
}

fn arc(centre: Vec2, radius: f32, start: f32, sweep: f32, steps: u32) -> Vec<Ring> {
    let normals = (0..=steps).map(|step| Vec2::from_angle(start + sweep * step as f32 / steps as f32));
    normals.map(|normal| Ring { at: centre + radius * normal, normal }).collect()
}

fn line(from: Vec2, to: Vec2, steps: u32) -> Vec<Ring> {
    let normal = -(to - from).perp().normalize();
    (0..=steps).map(|step| Ring { at: from.lerp(to, step as f32 / steps as f32), normal }).collect()
}

/// Turns a profile, and closes with a disc each end that is off the axis.
fn capped(rings: &[Ring]) -> Mesh {
    let uv_scale = REPEATS / (TAU * rings.iter().map(|ring| ring.at.x).fold(0.0, f32::max));
    let mut to_top = vec![0.0; rings.len()];
    for ring in (0..rings.len() - 1).rev() {
        to_top[ring] = to_top[ring + 1] + rings[ring].at.distance(rings[ring + 1].at);
    }
    let mut mesh = Mesh::default();
    turn(&mut mesh, rings, |ring, share, _| Vec2::new(share * REPEATS, to_top[ring] * uv_scale));
    let (bottom, top) = (rings[0].at, rings[rings.len() - 1].at);
    for (from, to) in [(bottom.with_x(0.0), bottom), (top, top.with_x(0.0))] {
        if from != to && bottom != top {
            turn(&mut mesh, &line(from, to, 6), |_, _, position| position.xz() * uv_scale + 0.5);
        }
    }
    mesh
}

/// Adds a turned profile. `uv` is given a ring's index, the share of a whole turn, and the position.
fn turn(mesh: &mut Mesh, rings: &[Ring], uv: impl Fn(usize, f32, Vec3) -> Vec2) {
    let first = mesh.positions.len() as u32;
    for (index, ring) in rings.iter().enumerate() {
        for segment in 0..=SEGMENTS {
            // The seam is at the back.
            let (sin, cos) = (TAU * (segment % SEGMENTS) as f32 / SEGMENTS as f32).sin_cos();
            let turned = |point: Vec2| Vec3::new(-point.x * sin, point.y, -point.x * cos);
            let position = turned(ring.at);
            push_vertex(
                mesh,
                position,
                turned(ring.normal),
                uv(index, segment as f32 / SEGMENTS as f32, position),
            );
        }
    }
    for (index, pair) in rings.windows(2).enumerate() {
        for segment in 0..SEGMENTS {
            let a = first + index as u32 * (SEGMENTS + 1) + segment;
            let [b, c, d] = [a + 1, a + SEGMENTS + 2, a + SEGMENTS + 1];
            match (pair[0].at.x > 0.0, pair[1].at.x > 0.0) {
                (true, true) => mesh.push_quad([a, b, c, d], 0),
                (true, false) => mesh.push_polygon([[a, b, d]], 0),
                (false, true) => mesh.push_polygon([[a, c, d]], 0),
                (false, false) => {}
            }
        }
    }
}
