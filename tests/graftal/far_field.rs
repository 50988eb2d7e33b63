//! Stand-ins and thinned crowds, against the meshes that they stand for.

use glam::{Quat, Vec3};
use image::{RgbaImage, imageops};
use serde_json::json;

use crate::gltf::{Gltf, ball, cube, moved, plain as material};
use crate::support::{Bench, counts, difference, mean_darkness, rasterised};

const LOPSIDED: &str = "Blobs(limbs: [[(0, 0, 0, 0.5), (0, 3, 0, 0.5)], [(1.2, 3.5, 0, 1.4)], [(-1, 1.5, 0.5, 0.8)]], cells: 16)";

/// So many copies on a square that grows with them, seen whole.
fn plain(count: u32, style: &str) -> String {
    let side = (40.0 * count as f32).sqrt();
    format!(
        r##"(camera: (eye: (0, {}, {}), target: (0, 0, 0), fov: 40), objects: {{
        "ground": (shape: Plane, scale: {}, style: "bare"),
        "trees": (shape: {LOPSIDED}, style: "{style}", scatter: (over: "ground", amount: Count({count}), colors: ["#208030", "#c07020"]))}},
        styles: {{"bare": (surface: (shading: Unlit, color: "#ffffff"))}})"##,
        0.5 * side,
        1.4 * side,
        0.5 * side
    )
}

/// The mean colour of the middle of the plain.
fn mean_color(picture: &RgbaImage) -> [f32; 3] {
    let middle = imageops::crop_imm(picture, 440, 320, 400, 120).to_image();
    [0, 1, 2].map(|channel| middle.pixels().map(|pixel| f32::from(pixel[channel])).sum::<f32>() / 48_000.0)
}

#[test]
fn ten_times_the_copies_in_view_take_no_more_work() {
    let bench = Bench::new();
    let [few, many] = [30_000, 300_000].map(|count| bench.script(&plain(count, "leaves"), "step 2; stats"));
    for name in ["nodes", "stand-ins", "segments"] {
        let [few, many] = [&few, &many].map(|stats| counts(stats, name)[0]);
        assert!(few > 1000.0 && many < 1.3 * few, "{name}: {few} and {many}");
    }
}

#[test]
fn a_thinned_crowd_keeps_the_coverage_and_the_colour_of_its_meshes() {
    let bench = Bench::new();
    let scene = plain(4000, "smooth");
    let meshes = mean_color(&bench.render(&scene, &["-c", "set lab.brute_force true"]));
    assert!(meshes[2] < 200.0, "{meshes:?}");
    for count in [4000, 20_000, 200_000] {
        let far = mean_color(&bench.render(&plain(count, "smooth"), &[]));
        // Blue is all but missing from the trees, so it measures their coverage.
        assert!(
            (0..3).all(|it| (far[it] - meshes[it]).abs() < 0.1 * (255.0 - meshes[2])),
            "{count}: {far:?}, not {meshes:?}"
        );
    }
}

/// Copies that are turned every way, about 16 pixels across from a distance of 400.
fn grid(style: &str) -> String {
    let copy = |number: i32| {
        format!("(at: ({}, {}, 0), turn: {})", 12 * (number % 8) - 42, 12 * (number / 8) - 24, 37 * number)
    };
    let copies: Vec<String> = (0..40).map(copy).collect();
    format!(
        r##"(camera: (eye: (0, 150, 450)), objects: {{"trees": (shape: {LOPSIDED}, style: "{style}", color: "#3060c0", copies: [{}])}})"##,
        copies.join(",")
    )
}

#[test]
fn a_stand_in_has_the_outline_and_the_shaded_side_of_its_mesh_from_any_side() {
    let bench = Bench::new();
    let blank = RgbaImage::from_pixel(1280, 720, [255; 4].into());
    for (style, eye) in
        [("smooth", "(0, 150, 450)"), ("outline", "(100, -300, 350)"), ("gooch", "(0, 420, -200)")]
    {
        let render = |size: u32| {
            bench.render(
                &grid(style),
                &["-c", &format!("set camera.eye {eye}; set objects.trees.stand_in {size}")],
            )
        };
        let (meshes, far) = (render(0), render(24));
        let share = difference(&far, &meshes) / difference(&meshes, &blank);
        assert!(share > 0.0 && share < 0.3, "{style}: {share}");
    }
}

#[test]
fn nothing_pops_while_copies_give_way_to_stand_ins() {
    let bench = Bench::new();
    let distances = Vec::from_iter((0..24).map(|step| 180.0 * 1.02f32.powi(step)));
    let shot =
        |(step, distance)| format!("set camera.eye (0, 0, {distance}); step; stats; screenshot {step}.png;");
    let stats = bench.script(&grid("outline"), &distances.iter().enumerate().map(shot).collect::<String>());
    assert_eq!([counts(&stats, "stand-ins")[0], counts(&stats, "pieces")[23]], [0.0; 2]);
    let inks = distances
        .iter()
        .enumerate()
        .map(|(step, distance)| mean_darkness(&bench.image(&format!("{step}.png"))) * distance * distance);
    for pair in Vec::from_iter(inks).windows(2) {
        assert!((pair[1] / pair[0] - 1.0).abs() < 0.05, "{pair:?}");
    }
}

#[test]
fn a_drawing_has_the_far_field_too() {
    let bench = Bench::new();
    let blank = RgbaImage::from_pixel(1280, 720, [255; 4].into());
    let picture = bench.render(&grid("outline"), &[]);
    bench.run(&["render", "scene.ron", "-o", "far.svg"]);
    let share = difference(&rasterised(&bench, "far.svg"), &picture) / difference(&picture, &blank);
    assert!(share < 0.25 && bench.read("far.svg").contains("far field"), "{share}");
    bench.run(&["render", "scene.ron", "--plotter", "-o", "pen.svg"]);
    assert!(bench.read("pen.svg").contains("far field"));
}

#[test]
fn a_wood_is_inked_where_it_ends_below_a_clearing_and_not_within() {
    let scene = r##"(camera: (eye: (0, 500, 900), fov: 40), objects: {"ground": (shape: Plane, scale: 1000, style: "outline"),
        "trees": (scale: 2.5, color: "#ffffff", style: "outline", scatter: (over: "ground", amount: Count(99000), clearings: [(0, 0, 0, 200)]))})"##;
    let picture = Bench::new().render(scene, &[]);
    let inked = |rows: std::ops::Range<u32>| {
        let pixels = rows.flat_map(|y| (560..720).map(move |x| (x as f32, y as f32)));
        pixels.filter(|&(x, y)| crate::support::darkness(&picture, x, y) > 0.65).count()
    };
    // The clearing's near rim is 500 below the eye and 700 ahead, which is 6.5° under the line of sight: row 472.
    assert!(inked(455..485) > 80, "{}", inked(455..485));
    assert_eq!(inked(510..700) + inked(130..440), 0);
}

/// A long body with a ball of each primary colour on it, and a mast that is thinner than a pixel.
fn boat() -> Gltf {
    let mut model = Gltf::new();
    model.add(
        "hull",
        &moved(cube(Vec3::ZERO, 1.0), |it| it * Vec3::new(2.0, 0.3, 0.5)),
        material([0.8, 0.8, 0.8, 1.0]),
    );
    for (number, color) in Vec3::AXES.into_iter().enumerate() {
        let center = Vec3::new(1.4 * (number as f32 - 1.0), 0.7, 0.0);
        model.add("ball", &ball(center, 0.5, 3), material(color.extend(1.0).to_array()));
    }
    model.add(
        "mast",
        &moved(cube(Vec3::Y, 1.0), |it| it * Vec3::new(0.01, 1.0, 0.01) + 0.7 * Vec3::X),
        material([0.0, 0.0, 0.0, 1.0]),
    );
    model
}

/// Forty copies of a model, of which all but the first lie behind the camera. That one is about 60 pixels across.
fn one_of_many(bench: &Bench, model: &Gltf) -> String {
    let copies = format!("copies: [(){}], style:", ", (at: (0, 0, 500))".repeat(39));
    model.scene(bench, Vec3::new(0.0, 10.0, 80.0), "\"outline\"").replacen("style:", &copies, 1)
}

/// The number of pixels that are mostly red, green and blue, and that of dark ones above the balls.
fn primaries_and_mast(picture: &RgbaImage) -> [f32; 4] {
    let is_mostly = |pixel: &image::Rgba<u8>, channel: usize| {
        [1, 2].iter().all(|step| pixel[channel] > pixel[(channel + step) % 3].saturating_add(90))
    };
    let [red, green, blue] =
        [0, 1, 2].map(|channel| picture.pixels().filter(|it| is_mostly(it, channel)).count());
    let is_dark = |y: &u32| (630..670).any(|x| picture[(x, *y)][0] < 215);
    [red, green, blue, (320..341).filter(is_dark).count()].map(|count| count as f32)
}

#[test]
fn a_large_stand_in_keeps_every_colour_and_its_thin_parts() {
    let bench = Bench::new();
    let shots = "set objects.model.stand_in 0; step; screenshot mesh.png; set objects.model.stand_in 96; step; stats; screenshot far.png";
    assert_eq!(counts(&bench.script(&one_of_many(&bench, &boat()), shots), "mesh triangles"), [0.0]);
    let [mesh, far] = ["mesh.png", "far.png"].map(|name| primaries_and_mast(&bench.image(name)));
    assert!(
        mesh.iter().zip(far).all(|(&mesh, far)| mesh > 4.0 && (0.65..1.5).contains(&(far / mesh))),
        "{mesh:?} {far:?}"
    );
}

#[test]
fn a_large_stand_in_turns_from_view_to_view_without_a_jump() {
    let bench = Bench::new();
    // Past a border between two views, which are 7.5° apart, in steps of a fifth of a degree.
    let shot = |step: u32| {
        let Vec3 { x, z, .. } =
            Quat::from_rotation_y((31.0 + 0.2 * step as f32).to_radians()) * Vec3::Z * 60.0;
        format!("set camera.eye ({x}, 0, {z}); step; screenshot {step}.png;")
    };
    bench.script(
        &one_of_many(&bench, &boat()),
        &format!("set objects.model.stand_in 96; {}", String::from_iter((0..28).map(shot))),
    );
    let pictures = Vec::from_iter((0..28).map(|step| bench.image(&format!("{step}.png"))));
    let mut steps = Vec::from_iter(pictures.windows(2).map(|pair| difference(&pair[0], &pair[1])));
    steps.sort_by(f32::total_cmp);
    // The largest step is 3 times the median, and would be 9 with no blending.
    assert!(steps[26] < 4.5 * steps[13], "{steps:?}");
}

#[test]
fn a_stand_in_has_a_pose_of_its_clip_and_not_the_rest_pose() {
    let bench = Bench::new();
    let blank = RgbaImage::from_pixel(1280, 720, [255; 4].into());
    for (path, value) in [("translation", [0.0, 2.0, 0.0]), ("scale", [0.0; 3])] {
        let mut model = boat();
        let (input, output) = (model.accessor(&[[0.0], [1.0]]), model.accessor(&[value; 2]));
        let channel = json!({"sampler": 0, "target": {"node": 0, "path": path}});
        model.push(
            "animations",
            json!({"samplers": [{"input": input, "output": output}], "channels": [channel]}),
        );
        let scene = one_of_many(&bench, &model);
        let [mesh, far] =
            [0, 96].map(|size| bench.render(&scene, &["-c", &format!("set objects.model.stand_in {size}")]));
        let share = difference(&far, &mesh) / difference(&mesh, &blank);
        assert!(share > 0.0 && share < 0.5, "{path}: {share}");
    }
}

#[test]
fn an_intricate_mesh_gives_way_sooner_than_a_plain_one() {
    let bench = Bench::new();
    let triangles = [1, 9].map(|side: i32| {
        let mut model = Gltf::new();
        let brick = |it: i32| {
            let place = Vec3::new((it % side) as f32, (it / side % side) as f32, (it / side / side) as f32);
            cube((place + 0.5) * 2.0 / side as f32 - 1.0, 0.7 / side as f32)
        };
        model.add(
            "bricks",
            &Vec::from_iter((0..side.pow(3)).flat_map(brick)),
            material([0.8, 0.3, 0.2, 1.0]),
        );
        counts(&bench.script(&one_of_many(&bench, &model), "step; stats"), "mesh triangles")[0]
    });
    assert!(triangles[0] > 0.0 && triangles[1] == 0.0, "{triangles:?}");
}
