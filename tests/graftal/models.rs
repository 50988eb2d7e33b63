//! Model files as pictures, still and animated.

#[path = "../../src/import/tests/samples.rs"]
mod samples;

use glam::{Quat, Vec3};
use image::RgbaImage;
use samples::Gltf;

use crate::support::{Bench, difference, failure};

/// Draws `file` as it is, from a fixed camera, after some commands.
fn picture(bench: &Bench, file: &str, style: &str, commands: &str) -> RgbaImage {
    let object = format!(r#"(shape: File("{file}"), style: "{style}", gauge: Some(4.0))"#);
    let scene =
        format!(r#"(camera: (eye: (4.0, 4.0, 10.0), target: (0.0, 1.0, 1.5)), objects: {{"it": {object}}})"#);
    bench.write("scene.ron", &scene);
    bench.run(&["run", "scene.ron", "--size", "640x360", "-c", &format!("{commands}; screenshot a.png")]);
    bench.image("a.png")
}

#[test]
fn every_format_draws_the_same_box() {
    let bench = Bench::new();
    let mut commands = String::new();
    for (name, bytes) in samples::all() {
        bench.write(name, bytes);
        commands += &format!("set objects.it.shape File(\"{name}\"); step; screenshot {name}.png; ");
    }
    let settings = "set styles.outline.outline.wobble 0; set objects.it.up Y; set objects.it.animation None; set objects.it.color \"#e0c090\"";
    let last = picture(&bench, "box.obj", "outline", &format!("{settings}; {commands} step"));
    assert!(last.pixels().filter(|pixel| pixel[0] < 100).count() > 500);
    for (name, _) in samples::all() {
        assert!(difference(&bench.image(&format!("{name}.png")), &last) < 0.1, "{name}");
    }
}

#[test]
fn a_skin_and_a_morph_are_drawn_where_their_formulas_put_them() {
    let bench = Bench::new();
    bench.write("a.glb", Gltf::animated().binary());
    let twisted: fn(Vec3) -> Vec3 = |rest| Quat::from_rotation_z(15f32.to_radians() * rest.z) * rest;
    for (clip, posed) in [("twist", twisted), ("swell", |rest| rest.with_x(1.5 * rest.x))] {
        let vertices = samples::points()
            .map(|point| posed(point.into()))
            .map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n"));
        let faces =
            samples::triangles().into_iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
        bench.write("posed.obj", vertices.into_iter().chain(faces).collect::<String>());
        let expected = picture(&bench, "posed.obj", "flat", "step");
        let after = |frames: u32| {
            picture(&bench, "a.glb", "flat", &format!("set objects.it.animation.clip {clip}; step {frames}"))
        };
        assert!(difference(&after(31), &expected) < 0.01 && difference(&after(1), &expected) > 0.3, "{clip}");
    }
    let message =
        failure(&mut bench.command(&["run", "a.glb", "-c", "set objects.model.animation.clip twits"]));
    assert!(message.contains("did you mean `twist`"), "{message}");
}

#[test]
fn fur_leaves_and_hatching_stay_on_a_moving_model() {
    let bench = Bench::new();
    let mut gltf = Gltf::animated();
    gltf.primitive()["targets"][0]["POSITION"] = gltf.floats(&[[60.0, 0.0, 0.0]; 8]).into();
    bench.write("a.glb", gltf.binary());
    // The box moves by 1 in a frame. A camera that goes along must see no change.
    let follow = "set camera (eye: (5.0, 4.0, 10.0), target: (1.0, 1.0, 1.5))";
    for style in ["fur", "leaves", "hatch"] {
        let start = "set objects.it.animation.clip swell; step; screenshot before.png";
        let after = picture(&bench, "a.glb", style, &format!("{start}; {follow}; step"));
        let reseeded =
            picture(&bench, "a.glb", style, "set seed 1; set objects.it.offset (0.02, 0.0, 0.0); step");
        let [moved, other] =
            [after, reseeded].map(|picture| difference(&picture, &bench.image("before.png")));
        assert!(moved < 0.25 * other, "{style}: {moved} against {other}");
    }
}

#[test]
fn the_camera_of_a_3ds_file_turns_upright_with_its_model() {
    let bench = Bench::new();
    bench.write("a.3ds", samples::studio(&[]));
    let eye = bench.run(&["run", "a.3ds", "-c", "set objects.model.fit false; camera file; get camera.eye"]);
    let eye = Vec3::from(ron::from_str::<[f32; 3]>(&eye).unwrap());
    assert!(eye.distance(Vec3::new(9.0, 7.0, -8.0)) < 1e-4, "{eye}");
}
