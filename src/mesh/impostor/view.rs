//! Surfels as they look from one direction.

use std::f32::consts::PI;

use glam::{Mat3, Vec2, Vec3, Vec4};

use super::Detail;
use super::surfels::Surfel;
use super::texels::{self, Mipmaps};
use crate::layout::{IMPOSTOR_MAX_TILT, ImpostorCell};

/// A sample is inked as the step in depth beside it grows through these shares of the radius.
const STEPS: [f32; 2] = [0.07, 0.2];
const STEP_INK: f32 = 0.9;
/// A rope takes a whole sample, which is wider than the pen would leave it.
const THIN_OPACITY: f32 = 0.7;

/// Tufts show only near the outline, up to this n·v.
const TUFT_FACING: f32 = 0.45;

/// In samples. Without it, the splats beside a line in a hollow would cover it.
const LINE_LIFT: f32 = 2.5;

pub struct View<'a> {
    detail: Detail,
    axes: Mat3,
    /// Row by row from the bottom: the height of the nearest surfel toward the eye, and that surfel.
    nearest: Vec<(f32, Option<&'a Surfel>)>,
}

impl<'a> View<'a> {
    pub fn of(surfels: &'a [Surfel], axes: Mat3, detail: Detail) -> Self {
        let side = detail.samples();
        let mut nearest = vec![(f32::MIN, None); side * side];
        let toward_eye = axes.row(2);
        for surfel in surfels.iter().filter(|it| !it.is_tuft || it.normal.dot(toward_eye).abs() < TUFT_FACING)
        {
            let at = axes * surfel.position + LINE_LIFT * surfel.ink * Vec3::Z;
            let corner = |along: f32| (along + 0.5 * (side + 1 - surfel.side) as f32) as u32 as usize;
            let (first, far) = (corner(at.y) * side + corner(at.x), surfel.side - 1);
            for sample in [first, first + far, first + far * side, first + far * (side + 1)] {
                if at.z > nearest[sample].0 {
                    nearest[sample] = (at.z, Some(surfel));
                }
            }
        }
        Self { detail, axes, nearest }
    }

    /// The samples that show a surfel. None is within a few of the border.
    fn covered(&self) -> impl Iterator<Item = (usize, &Surfel)> {
        self.nearest.iter().enumerate().filter_map(|(sample, nearest)| Some((sample, nearest.1?)))
    }

    /// All but its place in the atlas.
    pub fn measure(&self) -> ImpostorCell {
        let (side, radius) = (self.detail.samples(), self.detail.radius_in_samples());
        let (mut low, mut high, mut area, mut perimeter) = (Vec2::MAX, Vec2::ZERO, 0.0f32, 0);
        // The normal equations of the plane that fits its depths best. A flat one is preferred, so they have a solution.
        let (mut moments, mut heights) = (Mat3::IDENTITY * 0.1, Vec3::ZERO);
        for (sample, _) in self.covered() {
            let at = Vec2::new((sample % side) as f32, (sample / side) as f32);
            (low, high, area) = (low.min(at), high.max(at + 1.0), area + 1.0);
            perimeter += self.beside(sample).into_iter().filter(|&height| height == f32::MIN).count();
            let terms = ((at + 0.5 - 0.5 * side as f32) / radius).extend(1.0);
            moments += Mat3::from_cols(terms * terms.x, terms * terms.y, terms);
            heights += terms * self.nearest[sample].0 / radius;
        }
        let bounds = [low.x, low.y, high.x, high.y].map(|edge| (edge / side as f32 * 255.0).round() as u8);
        let plane = (moments.inverse() * heights / IMPOSTOR_MAX_TILT).clamp(Vec3::NEG_ONE, Vec3::ONE);
        // Steps around a disc add up to eight times its radius.
        let thickness = 8.0 / PI * area / (perimeter.max(1) as f32 * radius);
        ImpostorCell {
            bounds: u32::from_le_bytes(bounds),
            fill: area.max(1.0) / (PI * radius * radius),
            shape: u32::from_le_bytes(
                plane.extend(thickness).to_array().map(|it| (it * 127.0).round() as i8 as u8),
            ),
            place: 0,
        }
    }

    /// Its form, and then any paint.
    pub fn images(&self, ink: Vec3) -> Vec<Mipmaps> {
        let (mut form, mut paint) = (vec![Vec4::ZERO; self.nearest.len()], Vec::new());
        let is_broad = self.detail.is_painted.then(|| self.broad_samples());
        paint.resize(usize::from(self.detail.is_painted) * self.nearest.len(), Vec4::ZERO);
        for (sample, surfel) in self.covered() {
            let is_broad = is_broad.as_ref().is_none_or(|is_broad| is_broad[sample]);
            if is_broad {
                let normal = self.axes * surfel.normal;
                form[sample] = (normal * normal.z.signum()).with_z(surfel.color_mix).extend(1.0);
            }
            if let Some(paint) = paint.get_mut(sample) {
                let opacity = if surfel.is_inked && !is_broad { THIN_OPACITY } else { 1.0 };
                *paint = opacity
                    * surfel.color.lerp(ink, f32::from(surfel.is_inked) * self.step_ink(sample)).extend(1.0);
            }
        }
        let side = self.detail.samples();
        let paint = self.detail.is_painted.then(|| texels::of_paint(paint, side));
        std::iter::once(texels::of_form(form, side)).chain(paint).collect()
    }

    /// The heights of its four neighbours.
    fn beside(&self, sample: usize) -> [f32; 4] {
        let side = self.detail.samples();
        [sample - 1, sample + 1, sample - side, sample + side].map(|it| self.nearest[it].0)
    }

    fn step_ink(&self, sample: usize) -> f32 {
        let step = self.nearest[sample].0 - self.beside(sample).into_iter().fold(f32::MAX, f32::min);
        STEP_INK
            * ((step / self.detail.radius_in_samples() - STEPS[0]) / (STEPS[1] - STEPS[0])).clamp(0.0, 1.0)
    }

    /// A morphological opening by three samples. What is thinner gets no outline, or a ship's rigging would be one blot.
    fn broad_samples(&self) -> Vec<bool> {
        let side = self.detail.samples();
        let filter = |mask: Vec<bool>, stride: usize, pick: fn(bool, bool) -> bool| {
            let mut filtered = vec![false; mask.len()];
            for (out, ((&a, &b), &c)) in
                filtered[stride..].iter_mut().zip(mask.iter().zip(&mask[stride..]).zip(&mask[2 * stride..]))
            {
                *out = pick(pick(a, b), c);
            }
            filtered
        };
        let mask = Vec::from_iter(self.nearest.iter().map(|nearest| nearest.1.is_some()));
        let eroded = filter(filter(mask, 1, |a, b| a & b), side, |a, b| a & b);
        filter(filter(eroded, 1, |a, b| a | b), side, |a, b| a | b)
    }
}
