//! The parts of a model: hiding them, sizing graftals to them, and finding the subject among them.

use glam::Vec3;
use serde_json::json;

use crate::gltf::*;
use crate::support::*;

const EYE: Vec3 = Vec3::new(0.0, 0.0, 5.0);
const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];

fn floor(half: f32, height: f32) -> Vec<Triangle> {
    moved(square(Vec3::ZERO, half), |point| Vec3::new(point.x, height, -point.y))
}

#[test]
fn objects_groups_and_materials_are_hidden_by_name_and_stay_so_when_saved() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    let nodes = [("Sword_1H", -1.5), ("Sword_2H", 0.0), ("Shield", 1.5)]
        .map(|(name, x)| model.add(name, &cube(Vec3::X * x, 0.3), plain(RED)));
    model.push("nodes", json!({"name": "Left hand", "children": nodes[1..]}));
    let scene = model.scene(&bench, EYE, "\"fur\"");
    for (commands, expected) in [
        ("hide *sword_*h", [false, false, true]),
        ("hide Left hand", [true, false, false]),
        ("hide \"Shield paint\"", [true, true, false]),
        ("hide *paint", [false; 3]),
        ("hide model", [false; 3]),
        ("hide *; unhide model; hide Sword*; unhide Sword_1H*", [true, false, true]),
    ] {
        bench.script(&scene, &format!("{commands}; save kept.ron"));
        let picture = bench.render("kept.ron", &["--size", "320x180"]);
        assert_eq!([60, 160, 260].map(|x| darkness(&picture, x as f32, 90.0) > 0.3), expected, "{commands}");
    }
    let message = failure(&mut bench.command(&["run", "scene.ron", "-c", "hide Sheild"]));
    assert!(message.contains("did you mean `Shield`"), "{message}");
}

#[test]
fn a_part_that_an_animation_scales_to_nothing_takes_its_marks_along() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    let node = model.add("ball", &ball(Vec3::ZERO, 1.0, 2), plain(RED));
    let (times, scales) =
        (model.accessor(&[[0.0], [0.1], [9.0]]), model.accessor(&[[1.0; 3], [0.0; 3], [0.0; 3]]));
    let channel = json!({"sampler": 0, "target": {"node": node, "path": "scale"}});
    model
        .push("animations", json!({"samplers": [{"input": times, "output": scales}], "channels": [channel]}));
    for style in ["\"fur\"", "\"leaves\"", "\"pen\""] {
        bench.script(
            &model.scene(&bench, EYE, style),
            "step; screenshot whole.png; step 4; screenshot gone.png",
        );
        assert!(
            mean_darkness(&bench.image("whole.png")) > 0.01 && mean_darkness(&bench.image("gone.png")) == 0.0,
            "{style}"
        );
    }
}

#[test]
fn graftals_are_sized_to_the_ball_and_not_to_the_floor_in_the_same_file() {
    let bench = Bench::new();
    for placement in ["Dynamic()", "Even(amount: Density(300))"] {
        let largest = |floor_side: f32, sized_to: &str| {
            let mut model = Gltf::new();
            model.add("ball", &ball(Vec3::ZERO, 1.0, 3), plain(RED));
            model.add("floor", &floor(floor_side, -1.0), plain(RED));
            let style =
                format!("(layers: [(placement: {placement}, sized_to: {sized_to}, variation: (size: 0))])");
            bench.script(&model.scene(&bench, EYE, &style), "step; dump marks marks.csv");
            let on_ball = bench.marks("marks.csv").into_iter().filter(|mark| mark.y < 300.0);
            on_ball.map(|mark| mark.size).fold(0.0, f32::max)
        };
        let ratio = largest(40.0, "Part") / largest(1.0, "Object");
        assert!((0.9..1.1).contains(&ratio), "{placement}: {ratio}");
    }
}

#[test]
fn the_first_view_frames_the_subject_and_not_a_vast_ground_or_a_sky_dome() {
    let bench = Bench::new();
    let dome = ball(Vec3::ZERO, 90.0, 2);
    for (backdrop, is_two_sided) in
        [(floor(200.0, -1.0), false), (reversed(dome.clone()), false), (dome, true)]
    {
        let mut model = Gltf::new();
        model.add("subject", &ball(Vec3::X * 3.0, 1.0, 2), plain(RED));
        model.add("backdrop", &backdrop, json!({"doubleSided": is_two_sided}));
        model.scene(&bench, EYE, "()");
        let picture = bench.render("model.gltf", &["--style", "outline"]);
        let height = (0..720).filter(|&y| picture[(640, y)][0] > 150 && picture[(640, y)][1] < 60).count();
        assert!((530..600).contains(&height), "{height}");
    }
}

#[test]
fn a_models_cameras_are_found_by_name_and_any_point_can_become_the_target() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("cube", &cube(Vec3::ZERO, 1.0), plain(RED));
    for (name, x) in [("Wide", 0.5), ("Close up", -0.25)] {
        let camera =
            model.push("cameras", json!({"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.1}}));
        model.push("nodes", json!({"name": name, "camera": camera, "translation": [x, 0, 9]}));
    }
    let scene = model.scene(&bench, EYE, "()");
    let eyes = bench.script(&scene, "camera file; get camera.eye; camera file Close up; get camera.eye");
    assert_eq!(eyes, "(0.5, 0.0, 9.0)\n(-0.25, 0.0, 9.0)\n");

    let (x, y) = pixel_of(Vec3::new(0.5, 0.5, 1.0), EYE.z);
    let target = bench.script(&scene, &format!("camera focus {x} {y}; get camera.target"));
    let target: [f32; 3] = ron::from_str(&target).unwrap();
    assert!(Vec3::from(target).abs_diff_eq(Vec3::new(0.5, 0.5, 1.0), 0.01), "{target:?}");
}
