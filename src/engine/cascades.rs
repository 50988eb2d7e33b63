//! Lays out cascaded shadow maps. They follow from the view alone, and each lies on a fixed grid, so a shadow's
//! texels never swim and most frames find every tile as they need it.

use glam::{Vec2, Vec3};

use crate::cache::fingerprint;
use crate::layout::{Cascades, SHADOW_TILE, View};
use crate::passes::shadows::{LightView, LightViews, STEP_TEXELS};

/// Each cascade is so many times as wide as the next finer one.
const RATIO: f32 = 3.0;
/// A cascade moves in steps of this share of its side.
const STEP: f32 = STEP_TEXELS as f32 / SHADOW_TILE as f32;
/// The widest cascade has an empty border, which serves whatever lies outside it.
const BORDER: f32 = 1.02;
/// Finer levels would be lost in rounding.
const MAX_LEVEL: i32 = 9;

/// `casters` is the sphere around all that casts a shadow, and `nearest` the depth that the finest cascade must reach.
pub fn lay_out(view: &View, toward: Vec3, casters: (Vec3, f32), nearest: f32) -> (Cascades, LightViews) {
    let (center, radius) = (casters.0, BORDER * casters.1);
    // As `to_light_space` in cascades.glsl has them.
    let right = if toward.y.abs() < 0.999 { Vec3::Y } else { Vec3::Z }.cross(toward).normalize();
    let up = toward.cross(right);
    let across = |point: Vec3| Vec2::new(point.dot(right), -point.dot(up));

    // The sphere around the view frustum up to a depth of 1.
    let slope = 0.5 * view.size.length() / view.projection[0][0];
    let ahead = (0.5 * (1.0 + slope * slope)).min(1.0);
    let side_of = |level: i32| 2.0 * radius / RATIO.powi(level);
    let end_of = |level: i32| 0.5 * side_of(level) * (1.0 - STEP) / (1.0 - ahead).hypot(slope);
    let is_perspective = view.eye == view.origin;
    let finest =
        (1..=MAX_LEVEL).take_while(|&level| is_perspective && end_of(level) >= nearest).last().unwrap_or(0);

    let depth = Vec2::new(0.5 / radius, 0.5 - 0.5 * center.dot(toward) / radius);
    let (mut cascades, mut views) =
        (Cascades { ends: [-1.0; 4], depth, ..Cascades::default() }, LightViews::default());
    for level in (0..=finest).rev().take(views.len()) {
        let (tile, side) = (level as usize % views.len(), side_of(level));
        let (end, steps) = match level {
            0 => (1e30, Vec2::ZERO),
            _ => {
                let wanted = across(view.origin + view.forward * ahead * end_of(level) - center);
                (end_of(level), (wanted / (STEP * side)).round())
            }
        };
        let shift = steps * STEP * side;
        let origin = center + shift.x * right - shift.y * up + radius * toward;
        let size = Vec2::splat(SHADOW_TILE as f32);
        views[tile] = Some(LightView {
            view: View::orthographic(origin, [right, up, toward], side, size, [0.0, 2.0 * radius]),
            grid: fingerprint((casters, toward, level)),
            steps: steps.as_ivec2(),
        });
        let offset = 0.5 - (across(center) + shift) / side;
        (cascades.ends[tile], cascades.scales[tile]) = (end, 1.0 / side);
        (cascades.offsets_x[tile], cascades.offsets_y[tile]) = offset.into();
        // Shadows fade over the last quarter, which haze then hides.
        if 0.75 * end >= view.far {
            break;
        }
    }
    (cascades, views)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Camera;

    fn view_from(eye: Vec3) -> View {
        let camera = Camera {
            eye: eye.into(),
            target: (eye + Vec3::new(3.0, -1.0, -9.0)).into(),
            ..Camera::default()
        };
        camera.view(Vec2::new(1280.0, 720.0), 0.01, [Vec3::ZERO; 2])
    }

    const LIGHT: Vec3 = Vec3::new(0.48, 0.6, 0.64);

    #[test]
    fn each_cascade_holds_the_corners_of_its_part_of_the_view() {
        for step in 0..50 {
            let view = view_from(Vec3::new(1.7, 0.1, -0.9) * step as f32);
            let (cascades, lights) = lay_out(&view, LIGHT, (Vec3::ZERO, 3000.0), 10.0);
            for (light, end) in lights.iter().zip(cascades.ends) {
                for corner in [Vec2::ONE, -Vec2::ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0), Vec2::ZERO]
                {
                    let aside = 0.5 * corner * view.size / view.pixels_per_unit(end);
                    let point = view.origin + view.forward * end + view.right * aside.x + view.up * aside.y;
                    let texel = light.unwrap().view.project(point).unwrap();
                    assert!(
                        texel.min_element() >= 0.0 && texel.max_element() <= SHADOW_TILE as f32,
                        "{texel}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_point_keeps_its_place_within_a_texel_as_the_camera_flies() {
        let place = |step: u32| {
            let (_, lights) = lay_out(&view_from(Vec3::X * step as f32), LIGHT, (Vec3::ZERO, 100.0), 10.0);
            lights[2].unwrap().view.project(Vec3::new(1.0, 2.0, 3.0)).unwrap()
        };
        let moves: Vec<Vec2> = (1..20).map(|step| place(step) - place(0)).collect();
        assert!(moves.iter().any(|moved| moved.length() > 100.0));
        assert!(moves.iter().all(|moved| moved.distance(moved.round()) < 0.01), "{moves:?}");
    }
}
