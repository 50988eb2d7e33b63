//! Stand-ins and thinned crowds, against the meshes that they stand for.

use image::{RgbaImage, imageops};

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
