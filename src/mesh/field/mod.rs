//! The direction that strokes take on a surface: around its overall form, the way that it bends most
//! (Praun et al. 2001, §6).
//!
//! A direction and its opposite are the same. So directions are averaged as *doubled* vectors, complex
//! numbers at twice their angle in a tangent frame, whose length is a weight.

mod curvature;
mod form;
mod smooth;
#[cfg(test)]
mod tests;

use glam::{Vec2, Vec3, Vec3A};
use rayon::prelude::*;

use self::form::Form;
use super::Geometry;
use super::sites::Sites;
use crate::scene::Lapping;

/// As a share of the smallest detail that is kept.
const CELL_RADIUS: f32 = 0.3;

/// A guide of length 1 counts as much as so many sure curvatures.
const GUIDE_WEIGHT: f32 = 50.0;

/// Where the form prefers nothing, as on a ball or a plane, strokes go round this axis. It leans, as a
/// hand does, and so that level faces have a direction too.
const IDLE_AXIS: Vec3A = Vec3A::new(-0.36, 0.9, -0.25);
const IDLE_WEIGHT: f32 = 0.003;

/// Per vertex, a unit tangent of either sign.
///
/// `guides` is per vertex or empty: a wished direction whose length is its weight, or zero.
pub fn direction_field(geometry: &Geometry, guides: &[Vec3]) -> Vec<Vec3> {
    direction_field_at(geometry, guides, Lapping::default().form)
}

/// The field of the form without its details below `detail`, a share of the mesh's diagonal.
fn direction_field_at(geometry: &Geometry, guides: &[Vec3], detail: f32) -> Vec<Vec3> {
    on_sites(&Sites::new(geometry), guides, detail).into_iter().map(Vec3::from).collect()
}

pub(super) fn on_sites(sites: &Sites, guides: &[Vec3], detail: f32) -> Vec<Vec3A> {
    let form = Form::new(sites, CELL_RADIUS * detail);
    let mut wishes: Vec<Wish> = (0..form.cells.len() as u32)
        .into_par_iter()
        .map(|cell| {
            let frame = &form.cells[cell as usize].frame;
            let idle = IDLE_AXIS.cross(frame.normal);
            let mut wish = Wish::default();
            wish.add(curvature::principal_direction(&form, cell));
            wish.add(frame.doubled(idle) * IDLE_WEIGHT * idle.length_squared());
            wish.weight += 0.01 * IDLE_WEIGHT;
            wish
        })
        .collect();
    add_guides(&mut wishes, &form, guides);
    let smooth = smooth::solve(&form, &wishes, detail);
    (0..sites.len()).into_par_iter().map(|vertex| resample(sites, &form, &smooth, vertex)).collect()
}

/// The doubled directions that a cell is pulled toward.
#[derive(Clone, Copy, Default)]
struct Wish {
    sum: Vec2,
    weight: f32,
}

impl Wish {
    fn add(&mut self, doubled: Vec2) {
        self.sum += doubled;
        self.weight += doubled.length();
    }
}

fn add_guides(wishes: &mut [Wish], form: &Form, guides: &[Vec3]) {
    for (&guide, &index) in guides.iter().zip(&form.cell_of) {
        let cell = &form.cells[index as usize];
        let weight = GUIDE_WEIGHT * guide.length() / cell.vertices as f32;
        wishes[index as usize].add(cell.frame.doubled(guide.into()) * weight);
    }
}

/// Blends the directions of a vertex's cell and of the cells around it.
fn resample(sites: &Sites, form: &Form, directions: &[Vec3A], vertex: usize) -> Vec3A {
    let (position, frame) = (sites.positions[vertex], TangentFrame::new(sites.normals[vertex]));
    let home = form.cell_of[vertex];
    let mut sum = Vec2::ZERO;
    for &index in form.neighbours.of(home).iter().chain([&home]) {
        let cell = &form.cells[index as usize];
        let nearness = 1.0 / (1.0 + position.distance_squared(cell.position) / (form.radius * form.radius));
        sum += frame.doubled(frame.carry(directions[index as usize], cell.frame.normal)) * nearness.powi(3);
    }
    frame.halved(sum)
}

/// A tangent plane with axes to measure angles from.
#[derive(Clone, Copy)]
struct TangentFrame {
    normal: Vec3A,
    x: Vec3A,
    y: Vec3A,
}

impl TangentFrame {
    fn new(normal: Vec3A) -> Self {
        let x = normal.any_orthonormal_vector();
        Self { normal, x, y: normal.cross(x) }
    }

    fn flatten(&self, vector: Vec3A) -> Vec2 {
        Vec2::new(vector.dot(self.x), vector.dot(self.y))
    }

    /// Of unit length, or zero for a vector along the normal.
    fn doubled(&self, vector: Vec3A) -> Vec2 {
        let unit = self.flatten(vector).normalize_or_zero();
        unit.rotate(unit)
    }

    /// One of the two unit tangents that a doubled vector stands for.
    fn halved(&self, doubled: Vec2) -> Vec3A {
        let half = Vec2::from_angle(0.5 * doubled.to_angle());
        self.x * half.x + self.y * half.y
    }

    /// Turns a tangent of another plane into this one, by the least rotation between their normals.
    fn carry(&self, tangent: Vec3A, its_normal: Vec3A) -> Vec3A {
        let alignment = (1.0 + its_normal.dot(self.normal)).max(1e-3);
        tangent - (its_normal + self.normal) * (tangent.dot(self.normal) / alignment)
    }
}
