//! The scene's camera and lights as shaders read them.

use glam::{Vec2, Vec3};

use crate::bake::Baked;
use crate::layout::{Light, View};
use crate::scene::Scene;

/// Placement runs at this height whatever the picture's, so that every size shows the same drawing.
pub const REFERENCE_HEIGHT: f32 = 720.0;
/// A panorama wider than this has its reference images made lower instead.
const MAX_REFERENCE_WIDTH: f32 = 4096.0;
/// As a share of the distance to the camera's target. Reversed depth keeps its precision beyond.
const NEAR_PLANE: f32 = 0.002;

/// Without its time, which the clock fills in.
pub fn view_of(scene: &Scene, baked: &Baked, [width, height]: [u32; 2]) -> View {
    let aspect = width as f32 / height as f32;
    let reference_height = REFERENCE_HEIGHT.min(MAX_REFERENCE_WIDTH / aspect).floor().max(1.0);
    let size =
        Vec2::new((reference_height * aspect).round().clamp(1.0, MAX_REFERENCE_WIDTH), reference_height);
    let camera = &scene.camera;
    let (eye, [right, up, back]) = (Vec3::from(camera.eye), camera.axes());
    let near = NEAR_PLANE * camera.distance();
    let (haze_from, far) =
        scene.haze.map_or((0.5 * f32::MAX, f32::MAX), |haze| (haze.from.min(0.999 * haze.to), haze.to));

    let [low, high] = baked.world.bounds;
    let nearest = eye.distance(eye.max(low).min(high)).max(50.0 * near).min(1e30);
    let farthest = (eye - low).abs().max((eye - high).abs()).length().min(far).clamp(1.1 * nearest, 1e32);
    let mut view = View {
        eye,
        right,
        up,
        forward: -back,
        size,
        focal: 0.5 * size.y / (0.5 * camera.fov.to_radians()).tan(),
        near,
        far,
        haze_from,
        mark_distances: Vec2::new(nearest, farthest),
        paper: scene.paper.rgb(),
        seed: scene.seed,
        ambient: scene.ambient,
        ..View::default()
    };
    for (baked, light) in view.lights.iter_mut().zip(&scene.lights) {
        let from = Vec3::from(light.from).normalize_or_zero();
        let color = light.color.rgb() * light.strength;
        let toward = if light.follows_camera { from.x * right + from.y * up + from.z * back } else { from };
        *baked = Light { toward, color, strength: color.element_sum() / 3.0 };
    }
    view
}
