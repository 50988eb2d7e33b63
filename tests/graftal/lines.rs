//! Ink lines, against the geometry that they should follow.

use glam::{Vec2, Vec3};
use image::RgbaImage;

use crate::support::*;

fn inked(shape: &str, eye: Vec3, outline: &str) -> String {
    format!(
        r##"(camera: (eye: ({}, {}, {})), objects: {{"it": ({shape}, style: "s")}},
            styles: {{"s": (surface: (color: "#ffffff"), outline: (color: "#000000", light: 0, wobble: 0, thin_below: 0, {outline}))}})"##,
        eye.x, eye.y, eye.z
    )
}

fn ink_near(picture: &RgbaImage, at: Vec2) -> f32 {
    (0..25)
        .map(|index| darkness(picture, at.x + (index % 5 - 2) as f32, at.y + (index / 5 - 2) as f32))
        .fold(0.0, f32::max)
}

#[test]
fn a_spheres_outline_is_one_closed_line_of_even_width_at_any_angle_and_size() {
    let bench = Bench::new();
    let eyes = [Vec3::Z, Vec3::new(0.3, 0.8, 0.5), Vec3::new(-0.7, -0.2, 0.4), Vec3::new(0.01, 1.0, 0.0)];
    for (eye, (size, scale)) in
        eyes.into_iter().zip([("1280x720", 1.0), ("3840x2160", 3.0), ("1280x720", 1.0), ("1280x720", 1.0)])
    {
        let picture =
            bench.render(&inked("shape: Sphere", 5.0 * eye.normalize(), "width: 3"), &["--size", size]);
        let radius = FOCAL / 24f32.sqrt();
        for direction in (0..2000).map(|step| Vec2::from_angle(step as f32 * std::f32::consts::TAU / 2000.0))
        {
            let at = |step: u32| {
                scale * (Vec2::new(640.0, 360.0) + direction * (radius - 6.0 + 0.1 * step as f32))
            };
            let width: f32 = (0..120).map(|step| 0.1 * darkness(&picture, at(step).x, at(step).y)).sum();
            assert!((2.3..3.7).contains(&width), "{width} pixels toward {direction} from {eye}");
        }
        let ink = mean_darkness(&picture) * 1280.0 * 720.0;
        assert!(
            (ink / (3.0 * std::f32::consts::TAU * radius) - 1.0).abs() < 0.03,
            "no ink but the line's, at {size}"
        );
    }
}

#[test]
fn a_cube_shows_exactly_its_visible_edges() {
    let bench = Bench::new();
    for eye in [Vec3::new(4.0, 3.0, 6.0), Vec3::new(-6.0, -4.0, 2.5), Vec3::new(0.2, 5.0, 6.0)] {
        let picture = bench.render(&inked("shape: Cube", eye, "width: 2"), &[]);
        let (back, right) = (eye.normalize(), Vec3::Y.cross(eye).normalize());
        let project = |point: Vec3| {
            Vec2::new(640.0, 360.0)
                + Vec2::new(point.dot(right), -point.dot(back.cross(right))) * FOCAL / (eye - point).dot(back)
        };
        let mut visible_length = 0.0;
        for (axis, signs) in (0..3)
            .flat_map(|axis| [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|signs| (axis, signs)))
        {
            let normals = [Vec3::AXES[(axis + 1) % 3] * signs.0, Vec3::AXES[(axis + 2) % 3] * signs.1];
            let at = |along: f32| project(normals[0] + normals[1] + Vec3::AXES[axis] * along);
            if normals.iter().any(|normal| normal.dot(eye) > 1.0) {
                assert!(
                    (-50..=50).all(|step| ink_near(&picture, at(step as f32 / 50.0)) > 0.7),
                    "a gap, from {eye}"
                );
                visible_length += at(-1.0).distance(at(1.0));
            }
        }
        let ink = mean_darkness(&picture) * 1280.0 * 720.0;
        assert!((ink / (2.0 * visible_length) - 1.0).abs() < 0.03, "a hidden edge shows, from {eye}");
    }
}

#[test]
fn a_line_ends_where_a_nearer_surface_hides_it() {
    let scene = inked(
        "shape: Sphere, scale: 0.7, copies: [(at: (-0.5, 0, 1)), (at: (0.7, 0, -1))]",
        Vec3::Z * 5.0,
        "width: 2",
    );
    let picture = Bench::new().render(&scene, &[]);
    let center = Vec3::new(-0.35, 0.0, -4.3);
    let hit_by = |x: u32, y: u32| {
        Vec3::new(x as f32 - 640.0, 360.0 - y as f32, -FOCAL).normalize().cross(center).length()
    };
    assert!(
        picture
            .enumerate_pixels()
            .filter(|(x, y, _)| hit_by(*x, *y) < 0.685)
            .all(|(.., pixel)| pixel[0] == 255)
    );
    assert!(
        picture.enumerate_pixels().filter(|(x, y, pixel)| hit_by(*x, *y) > 0.72 && pixel[0] < 128).count()
            > 1000
    );
}

#[test]
fn open_borders_and_patch_borders_are_drawn_when_asked_for() {
    let bench = Bench::new();
    let plane = r#"shape: Plane, patches: [(faces: Within([(0, 0, 0, 0.5)]), style: "s")]"#;
    let length_drawn = |outline: &str| {
        let picture =
            bench.render(&inked(plane, Vec3::new(0.0, 8.0, 0.001), &format!("width: 4, {outline}")), &[]);
        mean_darkness(&picture) * 1280.0 * 720.0 / 4.0 / (FOCAL / 8.0)
    };
    assert!((length_drawn("open_borders: true") / 8.0 - 1.0).abs() < 0.03);
    assert!(
        (length_drawn("open_borders: false, patch_borders: true") / std::f32::consts::PI - 1.0).abs() < 0.12
    );
}
