//! Stroke graftals and image graftals.

use crate::support::*;

#[test]
fn pen_keeps_its_darkness_over_an_eightfold_zoom() {
    let bench = Bench::new();
    let scene = r#"(ambient: 0.25, lights: [], camera: (eye: (0, 0, 17)), objects: {"wall": (shape: Plane, rotation: (90, 0, 0), style: "pen")})"#;
    let mut commands = String::new();
    commands.extend((0..4).map(|zoom| format!("step; screenshot {zoom}.png; camera dolly 0.5;")));
    bench.script(scene, &commands);
    let middle = |zoom: u32| {
        mean_darkness(
            &image::imageops::crop_imm(&bench.image(&format!("{zoom}.png")), 585, 305, 110, 110).to_image(),
        )
    };
    let tones: Vec<f32> = (0..4).map(middle).collect();
    assert!(tones[0] > 0.2 && tones.iter().all(|tone| (tone - tones[3]).abs() < 0.05), "{tones:?}");
}

#[test]
fn the_number_of_strokes_follows_the_darkness_and_darker_keeps_all_that_lighter_had() {
    let bench = Bench::new();
    let scene = r#"(
        lights: [], ambient: 0.75, camera: (eye: (0, 6, 0.001)), objects: {"plane": (shape: Plane, style: "s")},
        styles: {"s": (layers: [(graftals: ["pen-stroke"], placement: Even(amount: Count(9000)), frame: Lying, emphasis: Shadow, thinning: (spacing: 10, emphasis: 1))])},
    )"#;
    bench.script(scene, "step; dump marks light.csv; set ambient 0.25; step; dump marks dark.csv");
    let (light, dark) = (bench.marks("light.csv"), bench.marks("dark.csv"));
    let most = (2.0 * FOCAL / 6.0 / 10.0).powi(2);
    for (marks, darkness) in [(&light, 0.25), (&dark, 0.75)] {
        let drawn: f32 = marks.iter().map(|mark| mark.fade).sum();
        assert!((drawn / (darkness * most) - 1.0).abs() < 0.1, "{drawn} strokes");
    }
    assert!(light.iter().all(|mark| dark.iter().any(|other| other.id == mark.id && other.fade >= mark.fade)));
}

#[test]
fn translucent_images_of_two_layers_blend_from_back_to_front() {
    let bench = Bench::new();
    image::RgbaImage::from_pixel(4, 4, [255, 255, 255, 128].into()).save(bench.path("veil.png")).unwrap();
    let layer = |color: &str, z: f32| {
        format!(
            r#"(graftals: ["veil"], placement: ByHand, placed: [(at: (0, 0, {z}), normal: (0, 1, 0))], length: 50, colors: ["{color}"], variation: (turn: 0))"#
        )
    };
    let scene = format!(
        r##"(paper: "#000000", objects: {{"it": (scale: 0.01, gauge: 1, style: "s")}}, styles: {{"s": (layers: [{}, {}])}},
            graftals: {{"veil": (vertices: [(0, 0), (0, 1)], primitives: [(kind: Image("veil.png"), widths: [1])])}})"##,
        layer("#ff0000", 50.0),
        layer("#0000ff", -50.0)
    );
    bench.script(&scene, "step; screenshot front.png; camera orbit 180; step; screenshot back.png");
    for (name, expected) in [("front.png", [128, 0, 64]), ("back.png", [64, 0, 128])] {
        let found = bench.image(name).get_pixel(640, 320).0;
        assert!(
            found.iter().zip(expected).all(|(found, wanted)| found.abs_diff(wanted) <= 2),
            "{name}: {found:?}"
        );
    }
}

#[test]
fn a_graftal_takes_the_colour_of_the_surface_below() {
    let bench = Bench::new();
    bench.write("red.obj", "v -1 -1 0 1 0 0\nv 1 -1 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3\n");
    for placement in ["Dynamic(base: 1)", "Even(amount: Count(200))"] {
        let scene = format!(
            r#"(objects: {{"it": (shape: File("red.obj"), style: "s")}}, styles: {{"s": (layers: [(graftals: ["dot"], placement: {placement}, length: 0.05, frame: Lying)])}})"#
        );
        let picture = bench.render(&scene, &[]);
        let triangle = 2.0 * (FOCAL / 5.0).powi(2);
        assert!(picture.pixels().all(|pixel| pixel[0] >= 254), "{placement}");
        assert!(
            picture.pixels().filter(|pixel| pixel[1] == 0).count() as f32 > 1.02 * triangle,
            "{placement}"
        );
    }
}
