//! Cast shadows, against rays that are traced on the CPU.

use glam::Vec3;
use image::{RgbaImage, imageops};
use serde_json::json;

use crate::gltf::{Gltf, square, with};
use crate::support::{Bench, FOCAL, darkness, difference, mean_darkness, rasterised};

const EYE: Vec3 = Vec3::new(0.0, 9.0, 5.0);
const BALL: Vec3 = Vec3::new(-1.6, 2.0, 0.4);
const LIGHT: Vec3 = Vec3::new(-1.0, 1.0, 0.3);
const SMALL: [&str; 2] = ["--size", "640x360"];

fn scene(caster: &str, ground_style: &str) -> String {
    format!(
        r##"(camera: (eye: {EYE:?}), shadows: true, lights: [(from: {LIGHT:?}, follows_camera: false)],
        objects: {{"caster": (position: {BALL:?}, {caster}), "floor": (shape: Plane, scale: 6, gauge: 3, casts_shadow: false, style: "{ground_style}")}},
        styles: {{"wash": (surface: (shading: Toon, color: "#ffffff", shadow: "#000000", threshold: 0.4))}})"##
    )
    .replace("Vec3", "")
}

fn ball_over(ground_style: &str) -> String {
    scene(r#"scale: 0.7, style: "smooth""#, ground_style)
}

/// For each pixel that shows the floor well clear of the caster: the point there, and its darkness.
fn floor_of(picture: &RgbaImage) -> Vec<(Vec3, f32)> {
    let (forward, focal) = (-EYE.normalize(), FOCAL * picture.height() as f32 / 720.0);
    let point = |(x, y, _): (u32, u32, _)| {
        let [right, down] =
            [(x, picture.width()), (y, picture.height())].map(|(at, all)| at as f32 + 0.5 - 0.5 * all as f32);
        let ray = (forward * focal + Vec3::X * right + forward.cross(Vec3::X) * down).normalize();
        let is_clear = (BALL - EYE).cross(ray).length() > 1.1;
        is_clear.then(|| (EYE - ray * EYE.y / ray.y, darkness(picture, x as f32, y as f32)))
    };
    picture.enumerate_pixels().filter_map(point).collect()
}

/// The mean darkness of the floor whose rays to the light pass the ball's centre at these distances.
fn mean_within(floor: &[(Vec3, f32)], distances: std::ops::Range<f32>) -> f32 {
    let is_within =
        |(point, _): &&(Vec3, f32)| distances.contains(&(BALL - point).cross(LIGHT.normalize()).length());
    let ring = Vec::from_iter(floor.iter().filter(is_within).map(|&(_, darkness)| darkness));
    assert!(ring.len() > 200);
    ring.iter().sum::<f32>() / ring.len() as f32
}

#[test]
fn a_balls_shadow_lies_where_the_light_puts_it_in_a_wash_in_hatching_in_strokes_and_in_svg() {
    let bench = Bench::new();
    // A stroke reaches beyond its root, so its edge is the least exact.
    for (style, margin) in [("wash", 0.03), ("hatch", 0.05), ("pen", 0.3)] {
        let floor = floor_of(&bench.render(&ball_over(style), &SMALL));
        let (inside, outside) =
            (mean_within(&floor, 0.0..0.7 - margin), mean_within(&floor, 0.7 + margin..1.6));
        assert!(inside > 0.15 && outside < 0.03 * inside, "{style}: {inside} inside, {outside} outside");
        assert!(mean_within(&floor, 0.6 - margin..0.7 - margin) > 0.8 * inside, "{style}");
    }
    bench.run(&[&["render", bench.input(&ball_over("wash")), "-o", "still.svg"][..], &SMALL].concat());
    let floor = floor_of(&rasterised(&bench, "still.svg"));
    assert!(mean_within(&floor, 0.0..0.66) > 0.97 && mean_within(&floor, 0.74..1.6) < 0.01);
}

#[test]
fn a_cutouts_shadow_has_its_hole() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    let pierced = |x: u32, y: u32| {
        [0, 90, 0, if (x as f32 - 63.5).hypot(y as f32 - 63.5) < 22.4 { 0 } else { 255 }].into()
    };
    let material = model.textured(&RgbaImage::from_fn(128, 128, pierced), json!({}));
    model.add(
        "card",
        &square(Vec3::ZERO, 0.7),
        with(material, json!({"alphaMode": "MASK", "doubleSided": true})),
    );
    model.scene(&bench, EYE, "()");
    let card = scene(r#"shape: File("model.gltf"), rotation: (90, 0, 0), style: "outline""#, "wash");
    let mut checked = [0; 2];
    for (point, darkness) in floor_of(&bench.render(&card, &SMALL)) {
        let on_card = point + LIGHT * BALL.y / LIGHT.y - BALL;
        let to_edge = (0.7 - on_card.abs().max_element()).min(on_card.length() - 0.35);
        if to_edge.abs() > 0.04 && on_card.length() < 0.9 {
            assert_eq!(darkness > 0.5, to_edge > 0.0, "at {on_card} on the card");
            checked[usize::from(on_card.length() < 0.35)] += 1;
        }
    }
    assert!(checked.iter().all(|&count| count > 500), "{checked:?}");
}

#[test]
fn a_lit_sphere_has_no_acne_at_any_angle_of_light() {
    let bench = Bench::new();
    let lights = ["0, 0, 1", "0, 1, 0", "1, 0.02, 0.1", "-1, 2, 3", "0.3, -1, 0.5", "1, 1, -0.8"];
    let shots = |shadows: bool| {
        let shot =
            |(index, from)| format!("set lights.0.from ({from}); step; screenshot {shadows}{index}.png;");
        format!("set shadows {shadows}; {}", lights.iter().enumerate().map(shot).collect::<String>())
    };
    bench.run(
        &[&["run", "sphere", "--style", "smooth", "-c", &(shots(false) + &shots(true))][..], &SMALL].concat(),
    );
    for (index, from) in lights.iter().enumerate() {
        let [without, with] = [false, true].map(|shadows| bench.image(&format!("{shadows}{index}.png")));
        let worst = without.pixels().zip(with.pixels()).map(|(a, b)| a[0].abs_diff(b[0])).max();
        assert!(worst <= Some(1), "from {from}: {worst:?}");
    }
}

#[test]
fn a_shadow_crosses_the_tiles_of_a_large_picture_without_a_seam() {
    let bench = Bench::new();
    let scene = ball_over("wash").replace("camera: (", "crevices: 0.6, camera: (target: (0.4, 0, -0.2), ");
    let [tiled, whole] = ["8192x512", "4096x256"].map(|size| bench.render(&scene, &["--size", size]));
    assert!(darkness(&whole, 2048.0, 128.0) > 0.9);
    // The tiles meet in the middle of the shadow.
    let middle = |picture: &RgbaImage| imageops::crop_imm(picture, 2040, 0, 16, 256).to_image();
    let apart = difference(&middle(&imageops::thumbnail(&tiled, 4096, 256)), &middle(&whole));
    assert!(apart < 1.0, "{apart}");
}

#[test]
fn a_shadow_is_drawn_again_only_when_the_light_or_the_scene_changes() {
    let changes =
        ["step", "camera orbit 3", "set lights.0.from (1, 1, 0)", "step", "set objects.caster.scale 0.5"];
    let commands = changes.map(|change| format!("{change}; step; stats; get seed")).join(";");
    let stats = Bench::new().script(&ball_over("wash"), &commands);
    let is_drawn = Vec::from_iter(stats.split_terminator("\n0\n").map(|frame| frame.contains("shadows")));
    assert_eq!(is_drawn, [false, false, true, false, true], "{stats}");
}

#[test]
fn crevices_darken_where_a_ball_touches_the_floor_and_nowhere_in_the_open() {
    let commands = "set shadows false; set objects.caster.position (0, 0.7, 0); set camera.eye (0, 2, 9); set crevices 1";
    let picture = Bench::new().render(&ball_over("wash"), &[&["-c", commands][..], &SMALL].concat());
    assert!(darkness(&picture, 320.0, 183.0) > 0.05 && darkness(&picture, 100.0, 300.0) < 0.005);
}

#[test]
fn a_shadow_map_that_has_scrolled_is_the_one_that_a_new_start_draws() {
    let scene = r##"(camera: (eye: (0, 9, 12)), shadows: true, lights: [(from: (-1, 1, 0.3), follows_camera: false)],
        objects: {"floor": (shape: Plane, scale: 150, style: "wash"),
        "balls": (style: "wash", scale: 0.6, stand_in: 0, scatter: (over: "floor", amount: Count(3000), grounded: true))},
        styles: {"wash": (surface: (shading: Toon, color: "#ffffff", shadow: "#000000", threshold: 0.4))})"##;
    let places = [(9, 0), (9, -14), (-4, -5), (-17, 8)];
    let shots = |name: &str, before: &str| {
        let shot = |(x, z)| {
            format!(
                "set camera (eye: ({x}, 9, {}), target: ({x}, 0, {z})); {before} step; screenshot {name}{x}{z}.png;",
                z + 12
            )
        };
        places.map(shot).concat()
    };
    let bench = Bench::new();
    // Any edit has the whole map drawn again.
    let commands =
        format!("step; {} {}", shots("scrolled", ""), shots("new", "set ambient 0.31; reset ambient;"));
    bench.run(&[&["run", bench.input(scene), "-c", &commands][..], &SMALL].concat());
    for (x, z) in places {
        let [scrolled, new] = ["scrolled", "new"].map(|name| bench.image(&format!("{name}{x}{z}.png")));
        assert!(
            mean_darkness(&new) > 0.02 && difference(&scrolled, &new) < 0.02,
            "at {x}, {z}: {}",
            difference(&scrolled, &new)
        );
    }
}
