//! Occlusion culling, levels of detail, and the structure of a file: none may change the picture.

use glam::{Quat, Vec3};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_json::json;

use crate::gltf::{Gltf, ball, cube, moved, plain, square};
use crate::support::{Bench, counts, difference};

/// A wobble is fixed to the space of whatever instance draws the line.
const STEADY_INK: &str = "(surface: (shading: Toon), outline: (width: 2, wobble: 0, cusps: 45))";

/// Walls with gaps between them, and many balls among the walls.
fn maze() -> Gltf {
    let (mut model, mut random) = (Gltf::new(), StdRng::seed_from_u64(3));
    let (mut walls, mut balls) = (Vec::new(), Vec::new());
    for row in 0..6 {
        for side in [-1.0, 1.0] {
            let middle =
                Vec3::new(side * 6.3 + random.random_range(-2.0..2.0), 0.0, -5.0 * row as f32 + side);
            walls.extend(moved(cube(Vec3::ZERO, 1.0), |point| middle + point * Vec3::new(6.0, 7.0, 0.1)));
        }
    }
    for _ in 0..50 {
        balls.extend(ball(
            Vec3::from(random.random::<[f32; 3]>()) * Vec3::new(12.0, 4.0, -27.0) - Vec3::new(6.0, 2.0, 0.0),
            0.6,
            3,
        ));
    }
    model.add("walls", &walls, plain([0.8, 0.7, 0.5, 1.0]));
    model.add("balls", &balls, plain([0.8, 0.1, 0.1, 1.0]));
    model
}

#[test]
fn occlusion_culling_changes_no_frame_of_a_fast_flight_or_after_a_cut() {
    let bench = Bench::new();
    let eyes = (0..7)
        .map(|step| Vec3::new(3.0 * (step as f32).sin(), 0.5, 7.0 - 3.7 * step as f32))
        .chain([Vec3::new(20.0, 25.0, -12.0), Vec3::Z * 8.0]);
    for (style, size) in [("\"outline\"", "1280x720"), ("\"leaves\"", "500x333")] {
        let scene = maze().scene(&bench, Vec3::Z, style);
        let [with, without] = [true, false].map(|is_on| {
            let shot = |(step, Vec3 { x, y, z })| format!("set camera (eye: ({x}, {y}, {z}), target: (0, 0, -30)); step; stats; screenshot {is_on}{step}.png;");
            let commands = format!("set lab.occlusion {is_on}; {} step 2; stats", eyes.clone().enumerate().map(shot).collect::<String>());
            counts(&bench.run(&["run", bench.input(&scene), "--size", size, "-c", &commands]), "mesh triangles")
        });
        for step in 0..9 {
            assert!(
                bench.image(&format!("true{step}.png")) == bench.image(&format!("false{step}.png")),
                "{style}, frame {step}"
            );
        }
        assert!(with[9] < 0.5 * without[9], "{with:?} against {without:?}");
    }
}

#[test]
fn a_frozen_culling_camera_can_be_flown_around() {
    let bench = Bench::new();
    let scene = maze().scene(&bench, Vec3::Z * 8.0, "\"outline\"");
    let commands = "step 3; stats; set lab.freeze_culling true; step; set camera (eye: (0, 60, -11), target: (0, 0, -12)); step 3; stats;
        screenshot frozen.png; set lab.freeze_culling false; step 3; screenshot thawed.png";
    let triangles = counts(&bench.script(&scene, commands), "mesh triangles");
    assert_eq!(triangles[0], triangles[1]);
    let red = |name| bench.image(name).pixels().filter(|pixel| pixel[0] > 150 && pixel[1] < 110).count();
    assert!(3 * red("frozen.png") < red("thawed.png"));
}

#[test]
fn show_colours_clusters_levels_of_detail_and_stand_ins() {
    let bench = Bench::new();
    let scene = r#"(objects: {"ball": (style: "outline"), "dots": (scale: 0.01, style: "outline", scatter: (over: "ball", amount: Count(300)))})"#;
    let commands = "step; dump image clusters c.png; dump image lod near.png; dump image stand-ins s.png;
        set camera.eye (0, 0, 40); step; dump image lod far.png";
    bench.script(scene, commands);
    assert!(
        std::collections::BTreeSet::from_iter(bench.image("c.png").pixels().map(|pixel| pixel.0)).len() > 10
    );
    // Coarser levels are warmer, and a stand-in for one copy is blue.
    let warmth = |name| {
        i32::from(bench.image(name)[(640, 360)][0]) + i32::from(bench.image(name)[(640, 360)][1])
            - i32::from(bench.image(name)[(640, 360)][2])
    };
    assert!(warmth("far.png") > warmth("near.png") + 50);
    assert!(
        bench.image("s.png").pixels().filter(|pixel| pixel[2] > pixel[0].saturating_add(80)).count() > 1000
    );
}

#[test]
fn a_mesh_that_a_file_repeats_is_stored_once_and_looks_the_same() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add(
        "first",
        &moved(ball(Vec3::ZERO, 0.3, 4), |point| point * Vec3::new(1.0, 0.4, 0.6)),
        plain([0.1, 0.3, 0.8, 1.0]),
    );
    for copy in 1..200 {
        let (turn, at) = (
            Quat::from_rotation_z(copy as f32).to_array(),
            [0.7 * (copy % 20) as f32 - 7.0, 0.7 * (copy / 20) as f32 - 3.0, -1.0],
        );
        // One is mirrored, and so cannot be an instance.
        let scale = [if copy == 7 { -1.0 } else { 1.0 }, 1.0, 1.0]
            .map(|side: f32| side * (0.6 + 0.003 * copy as f32));
        model.push("nodes", json!({"mesh": 0, "name": format!("copy {copy}"), "translation": at, "rotation": turn, "scale": scale}));
    }
    let scene = model.scene(&bench, Vec3::Z * 16.0, STEADY_INK);
    // A copy of the whole object keeps it in one piece.
    let [shared, expanded] = ["", "add objects.model.copies ()"]
        .map(|edit| bench.json(&["bench", bench.input(&scene), "--frames", "2", "-c", edit]));
    assert_eq!([&shared["triangles"], &expanded["triangles"]], [200 * 3072; 2]);
    assert!(shared["gpu_memory_mb"].as_f64().unwrap() < expanded["gpu_memory_mb"].as_f64().unwrap() - 20.0);
    let picture = bench.render(&scene, &[]);
    assert!(difference(&picture, &bench.render(&scene, &["-c", "add objects.model.copies ()"])) < 1.5);
    assert!(difference(&picture, &bench.render(&scene, &["-c", "hide \"copy 110\""])) > 0.05);
}

#[test]
fn a_rigid_part_moves_as_its_posed_vertices_would() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("post", &cube(Vec3::Y * -1.5, 0.5), plain([0.1, 0.3, 0.8, 1.0]));
    let node = model.add("arm", &cube(Vec3::X, 0.5), plain([0.8, 0.1, 0.1, 1.0]));
    let (input, output) = (
        model.accessor(&[[0.0], [1.0]]),
        model.accessor(&[
            Quat::IDENTITY.to_array(),
            Quat::from_axis_angle(Vec3::new(0.0, 0.6, 0.8), 3.0).to_array(),
        ]),
    );
    let channel = json!({"sampler": 0, "target": {"node": node, "path": "rotation"}});
    model
        .push("animations", json!({"samplers": [{"input": input, "output": output}], "channels": [channel]}));
    let scene = model.scene(&bench, Vec3::Z * 8.0, STEADY_INK);
    let [rigid, posed] = ["", "add objects.model.copies ();"].map(|edit| {
        let graph = bench.script(
            &scene,
            &format!("{edit} step; screenshot start.png; step 20; screenshot later.png; graph"),
        );
        (graph.contains("pose_vertices"), bench.image("later.png"))
    });
    assert!(!rigid.0 && posed.0);
    assert!(difference(&rigid.1, &posed.1) < 0.1 && difference(&rigid.1, &bench.image("start.png")) > 2.0);
}

#[test]
fn a_cluster_that_shows_in_part_draws_little_more_than_that_part() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    // Slats hide three quarters of a wall of tiles, and no cluster of it altogether.
    let tile = |it: i32| square(Vec3::new((it % 64) as f32 - 31.5, (it / 64) as f32 - 15.5, 0.0) / 8.0, 0.02);
    let slat = |it: i32| {
        moved(square(Vec3::ZERO, 1.0), |at| {
            at * Vec3::new(0.195, 3.0, 0.0) + Vec3::new(0.5 * it as f32 + 0.0625, 0.0, 0.02)
        })
    };
    model.add("tiles", &Vec::from_iter((0..2048).flat_map(tile)), plain([0.8, 0.1, 0.1, 1.0]));
    model.add("slats", &Vec::from_iter((-8..8).flat_map(slat)), plain([0.1, 0.1, 0.8, 1.0]));
    let commands = "set lab.occlusion true; step 3; stats; screenshot on.png; set lab.occlusion false; step; stats; screenshot off.png";
    let triangles =
        counts(&bench.script(&model.scene(&bench, Vec3::Z * 7.0, "\"smooth\""), commands), "mesh triangles");
    assert!(bench.image("on.png") == bench.image("off.png"));
    assert!(triangles[1] > 4000.0 && triangles[0] < 0.65 * triangles[1], "{triangles:?}");
}
