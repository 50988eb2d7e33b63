//! The scene's camera and lights as shaders read them.

use glam::{Vec2, Vec3};

use super::cascades;
use crate::bake::Baked;
use crate::layout::{self, Cascades, Environment, Light, View};
use crate::passes::shadows::LightViews;
use crate::scene::{Scene, Wind};

/// Placement runs at this height whatever the picture's, so that every size shows the same drawing.
pub const REFERENCE_HEIGHT: f32 = 720.0;
/// A panorama wider than this has its reference images made lower instead.
const MAX_REFERENCE_WIDTH: f32 = 4096.0;
/// As a share of the distance to the camera's target. Reversed depth keeps its precision beyond.
const NEAR_PLANE: f32 = 0.002;

pub fn view_of(scene: &Scene, baked: &Baked, [width, height]: [u32; 2]) -> View {
    let aspect = width as f32 / height as f32;
    let reference_height = REFERENCE_HEIGHT.min(MAX_REFERENCE_WIDTH / aspect).floor().max(1.0);
    let size =
        Vec2::new((reference_height * aspect).round().clamp(1.0, MAX_REFERENCE_WIDTH), reference_height);
    let view = scene.camera.view(size, NEAR_PLANE * scene.camera.distance(), baked.world.bounds);
    View { far: scene.haze.map_or(f32::MAX, |haze| haze.to + setback(scene, &view)), ..view }
}

/// How far behind the camera an orthographic view starts. Haze is measured from the camera.
fn setback(scene: &Scene, view: &View) -> f32 {
    view.origin.distance(scene.camera.eye.into())
}

/// Without its time, which the clock fills in.
pub fn environment_of(scene: &Scene, baked: &Baked, view: &View) -> Environment {
    let (&View { origin, right, up, forward, near, far, .. }, [low, high]) = (view, baked.world.bounds);
    let nearest = origin.distance(origin.max(low).min(high)).max(50.0 * near).min(1e30);
    let farthest =
        (origin - low).abs().max((origin - high).abs()).length().min(far).clamp(1.1 * nearest, 1e32);
    let mut environment = Environment {
        haze: Vec2::new(
            scene.haze.map_or(0.5 * far, |haze| (haze.from + setback(scene, view)).min(0.999 * far)),
            far,
        ),
        mark_distances: Vec2::new(nearest, farthest),
        max_handover: f32::MAX,
        paper: scene.paper.rgb(),
        seed: scene.seed,
        ambient: scene.ambient,
        ..Environment::default()
    };
    for (baked, light) in environment.lights.iter_mut().zip(&scene.lights) {
        let from = Vec3::from(light.from).normalize_or_zero();
        let color = light.color.rgb() * light.strength;
        let toward =
            if light.follows_camera { from.x * right + from.y * up - from.z * forward } else { from };
        *baked = Light { toward, color, strength: color.element_sum() / 3.0 };
    }
    environment
}

/// The shadow map's layout for a view, if there are shadows.
pub fn shadows_of(scene: &Scene, baked: &Baked, view: &View, light: &Light) -> (Cascades, LightViews) {
    let Some(casters) = baked.world.casters.filter(|_| baked.has_shadows) else { return Default::default() };
    // What is nearest is most likely the target, or else the ground below a camera that flies over it.
    let (distance, eye) = (scene.camera.distance(), Vec3::from(scene.camera.eye));
    let height = baked.terrain_height(eye.x, eye.z).map(|ground| (eye.y - ground).abs().max(0.01 * distance));
    let nearest = height.map_or(1.2 * distance, |height| distance.clamp(2.5 * height, 5.0 * height));
    cascades::lay_out(view, light.toward, casters, nearest)
}

/// The wind after so many seconds.
pub fn wind_at(wind: &Wind, seconds: f64) -> layout::Wind {
    /// As multiples of the gusts' frequency. No two are in a simple ratio, so the sum does not repeat by itself.
    const RATES: [f64; 4] = [1.0, 1.93, 0.27, 4.41];
    let (frequency, period) = (f64::from(wind.frequency), f64::from(wind.period));
    let phase = |rate: f64| {
        let rate = match period > 0.0 && frequency > 0.0 {
            true => (rate * frequency * period).round().max(rate.floor().min(1.0)) / period,
            false => rate * frequency,
        };
        (std::f64::consts::TAU * (rate * seconds).fract()) as f32
    };
    layout::Wind {
        direction: Vec3::from(wind.direction).normalize_or_zero(),
        strength: wind.strength,
        gust_size: wind.gust_size.unwrap_or(0.0),
        phases: RATES.map(phase),
    }
}
