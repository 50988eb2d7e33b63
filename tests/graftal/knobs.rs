//! Single settings, each against the picture or the marks that its definition predicts.

use image::RgbaImage;

use crate::support::*;

/// The length of the graftal of [`one_graftal`], in pixels.
const UNIT: f32 = FOCAL / 10.0;
const BAR: &str = "vertices: [(0, 0), (0, 1)], primitives: [(widths: [0.2])]";

/// A black graftal on white, upright in the middle of the picture and ten units away, where λ is 1.
fn one_graftal(graftal: &str, placed: &str, layer: &str) -> String {
    format!(
        r##"(
            camera: (eye: (0, 0, 10)),
            objects: {{"it": (scale: 0.0001, gauge: 10000, style: "s")}},
            styles: {{"s": (surface: (color: "#ffffff"), layers: [(
                graftals: ["g"], placement: ByHand, placed: [(normal: (0, 1, 0), {placed})], length: 1, pixels: {UNIT},
                frame: Fixed, bend: Clockwise, variation: (size: 0, turn: 0, ink: 0, detail: 0),
                colors: ["#000000"], ink: "#000000", {layer}
            )])}},
            graftals: {{"g": ({graftal})}},
        )"##
    )
}

/// The area of the ink, and then its left, bottom, right and top, in the graftal's canonical space.
fn ink_of(picture: &RgbaImage) -> [f32; 5] {
    let mut ink = [0.0, f32::MAX, f32::MAX, f32::MIN, f32::MIN];
    for (x, y, _) in picture.enumerate_pixels() {
        let dark = darkness(picture, x as f32, y as f32);
        ink[0] += dark / (UNIT * UNIT);
        if dark > 0.5 {
            let (x, y) = ((x as f32 + 0.5 - 640.0) / UNIT, (359.5 - y as f32) / UNIT);
            ink = [ink[0], ink[1].min(x), ink[2].min(y), ink[3].max(x), ink[4].max(y)];
        }
    }
    ink
}

fn assert_ink(scene: &str, expected: [f32; 5]) {
    let found = ink_of(&Bench::new().render(scene, &[]));
    let has_bounds = found.iter().zip(expected).skip(1).all(|(found, wanted)| (found - wanted).abs() < 0.015);
    assert!(
        (found[0] / expected[0] - 1.0).abs() < 0.02 && has_bounds,
        "{found:?}, not {expected:?}, in {scene}"
    );
}

#[test]
fn a_path_with_corners_covers_its_polygon() {
    const ELBOW: &str = "vertices: [(0, 0), (0, 1), (2, 1)]";
    let pen = 10.0 / UNIT;
    for (vertices, primitive, expected) in [
        (
            "vertices: [(0, 0.5), (-0.5, 0), (0.5, 0), (0.5, 1), (-0.5, 1), (-0.5, 0)]",
            "kind: Fan",
            [1.0, -0.5, 0.0, 0.5, 1.0],
        ),
        ("vertices: [(0, 0), (1, 0), (0, 1)]", "kind: Fan", [0.5, 0.0, 0.0, 1.0, 1.0]),
        ("vertices: [(0, 0), (0, 1)]", "widths: [0, 1, 0]", [0.5, -0.5, 0.0, 0.5, 1.0]),
        (ELBOW, "widths: [0.2]", [0.6, -0.1, 0.0, 2.0, 1.1]),
        (ELBOW, "kind: Stroke, widths: [10]", [3.0 * pen, -0.5 * pen, 0.0, 2.0, 1.0 + 0.5 * pen]),
        // A shortened strip tapers, here to 0.75² of its width.
        (ELBOW, "widths: [0.2], ramps: [(of: Length, keys: [(0, 0.75)])]", [0.356, -0.1, 0.0, 1.0, 1.1]),
    ] {
        let graftal = format!("{vertices}, primitives: [(smooth: false, {primitive})]");
        assert_ink(&one_graftal(&graftal, "", ""), expected);
    }
    let wedge = "vertices: [(0, 0), (0.5, 1), (1, 0)], primitives: [(smooth: false, widths: [0.1])]";
    let half = 0.1 / 2f32.sqrt();
    assert_ink(
        &one_graftal(wedge, "width: 2", ""),
        [0.4 * 2f32.sqrt(), -half, -half, 2.0 + half, 1.0 + 2.0 * half],
    );
}

#[test]
fn one_graftal_can_be_turned_and_widened() {
    let aside = "vertices: [(0.3, 0), (0.3, 1)], primitives: [(widths: [0.2])]";
    assert_ink(&one_graftal(BAR, "turn: 90", ""), [0.2, 0.0, -0.1, 1.0, 0.1]);
    assert_ink(&one_graftal(aside, "width: 3", ""), [0.6, 0.6, 0.0, 1.2, 1.0]);
    assert_ink(&one_graftal(aside, "width: 2, turn: -90, size: 2", ""), [1.6, -2.0, 0.8, 0.0, 1.6]);
}

#[test]
fn ramps_shift_a_graftal_and_thin_one_edge_by_any_signal() {
    let edged =
        r##"vertices: [(0, 0), (0, 1)], primitives: [(widths: [1], edges: (20, 20), color: "#ffffff")]"##;
    let edge = 20.0 / UNIT;
    for (graftal, ramp, expected) in [
        (BAR, "of: ShiftX, keys: [(0, 0.5)]", [0.2, 0.4, 0.0, 0.6, 1.0]),
        (BAR, "of: ShiftY, keys: [(0, -0.5)]", [0.2, -0.1, -0.5, 0.1, 0.5]),
        (BAR, "of: Width, by: Distance, keys: [(5, 1), (25, 5)]", [0.4, -0.2, 0.0, 0.2, 1.0]),
        (edged, "of: LeftEdge, keys: [(0, 0)]", [edge, 0.5 - edge, 0.0, 0.5, 1.0]),
        (edged, "of: RightEdge, keys: [(0, 0)]", [edge, -0.5, 0.0, edge - 0.5, 1.0]),
    ] {
        assert_ink(&one_graftal(graftal, "", &format!("ramps: [({ramp})]")), expected);
    }
}

#[test]
fn chance_is_spread_evenly_and_each_graftal_keeps_its_own() {
    let bench = Bench::new();
    let scene = r#"(
        objects: {"wall": (shape: Plane, rotation: (90, 0, 0), style: "s")},
        styles: {"s": (layers: [(
            placement: Even(amount: Count(1000)), pixels: 10, hold: 1, variation: (size: 0),
            ramps: [(of: Size, by: Chance, keys: [(0, 1), (1, 2)])],
        )])},
    )"#;
    bench.script(scene, "step; dump marks a.csv; camera orbit 20; step; dump marks b.csv");
    let (before, after) = (bench.marks("a.csv"), bench.marks("b.csv"));
    for share in [0.25, 0.5, 0.75] {
        let below = before.iter().filter(|mark| mark.size < 10.0 * (1.0 + share)).count();
        assert!((below as f32 / 1000.0 - share).abs() < 0.05, "{below} below {share}");
    }
    assert!(before.iter().zip(&after).all(|(a, b)| a.id == b.id && (a.size - b.size).abs() < 0.02));
}

#[test]
fn curvature_makes_the_outline_of_a_tighter_ball_heavier() {
    let weight = |gauge: f32, curvature: f32| {
        let outline = format!("width: 6, light: 0, wobble: 0, thin_below: 0, curvature: {curvature}");
        let style = format!(r##"(surface: (color: "#ffffff"), outline: ({outline}))"##);
        let scene = format!(r#"(objects: {{"it": (gauge: {gauge}, style: "s")}}, styles: {{"s": {style}}})"#);
        mean_darkness(&Bench::new().render(&scene, &[]))
    };
    // A unit ball bends by as many radians in a gauge as that is long; at 16 a line has its plain width.
    let ratios = [4.0, 16.0, 32.0].map(|gauge| weight(gauge, 1.0) / weight(gauge, 0.0));
    assert!(
        ratios.iter().zip([0.7, 1.0, 1.4]).all(|(found, wanted)| (found - wanted).abs() < 0.06),
        "{ratios:?}"
    );
}

#[test]
fn a_graftal_with_a_threshold_appears_as_its_detail_passes_it() {
    let bench = Bench::new();
    let steps = "step; dump marks far.csv; camera dolly 0.5; step; dump marks at.csv; camera dolly 0.7; step; dump marks near.csv";
    bench.script(&one_graftal(BAR, "threshold: 2", ""), steps);
    let fades = ["far.csv", "at.csv", "near.csv"].map(|name| bench.marks(name).first().map(|mark| mark.fade));
    assert!(
        fades[0].is_none() && (fades[1].unwrap() - 0.5).abs() < 0.01 && fades[2] == Some(1.0),
        "{fades:?}"
    );
}

#[test]
fn the_members_of_a_ramped_tuft_grow_from_a_fifth_in_their_levels_own_time() {
    let bench = Bench::new();
    let tuft = "tuft: (ramped: true, memory: 1, stagger: 0, levels: [(threshold: 1.05, transition: 2, members: [()])])";
    let ramps = "ramps: [(of: Size, keys: [(0, 0.2), (1, 1)]), (of: ShiftX, keys: [(0, 1), (1, 0)])]";
    bench.script(&one_graftal(tuft, "", ramps), "step; camera dolly 0.9; step 15; dump marks m.csv");
    let (mark, unit) = (&bench.marks("m.csv")[0], UNIT / 0.9);
    assert!((mark.fade - 0.25).abs() < 0.01, "{mark:?}");
    assert!(
        (mark.size / unit - 0.4).abs() < 0.01 && ((mark.x - 640.0) / unit - 0.75).abs() < 0.01,
        "{mark:?}"
    );
}

#[test]
fn the_number_of_strokes_follows_the_darkness_of_the_lit_colour() {
    let bench = Bench::new();
    for (shading, grey, expected) in [("Unlit", 1.0, 0.5), ("Unlit", 0.4, 0.8), ("Additive", 0.2, 0.3)] {
        let corners = ["-1 -1", "1 -1", "1 1", "-1 1"].map(|at| format!("v {at} 0 {grey} {grey} {grey}\n"));
        bench.write("wall.obj", corners.concat() + "f 1 2 3 4\n");
        let scene = format!(
            r#"(
                ambient: 0, lights: [(from: (0, 0, 1), strength: 0.5)], objects: {{"wall": (shape: File("wall.obj"), style: "s")}},
                styles: {{"s": (surface: (shading: {shading}, material: 0), layers: [(
                    graftals: ["pen-stroke"], placement: Even(amount: Count(9000)), frame: Lying,
                    emphasis: Darkness, thinning: (spacing: 10, emphasis: 1),
                )])}},
            )"#
        );
        bench.script(&scene, "step; dump marks m.csv");
        let drawn: f32 = bench.marks("m.csv").iter().map(|mark| mark.fade).sum();
        let share = drawn / (2.0 * FOCAL / 5.0 / 10.0).powi(2);
        assert!((share / expected - 1.0).abs() < 0.1, "{shading} {grey}: {share}");
    }
}

#[test]
fn every_shading_fades_into_the_haze() {
    const PAPER: [f32; 3] = [64.0, 128.0, 255.0];
    let bench = Bench::new();
    for shading in ["Flat", "Unlit", "Toon", "Smooth", "Additive", "Gooch", "Wireframe", "Dither", "Hatch"] {
        let scene = format!(
            r##"(paper: "#4080ff", objects: {{"it": (style: "s")}}, styles: {{"s": (surface: (shading: {shading}))}})"##
        );
        // The middle of the ball is four units away, and so nine tenths of the way through.
        bench.script(
            &scene,
            "step; screenshot clear.png; set haze (from: 0.4, to: 4.4); step; screenshot hazy.png",
        );
        // Hatching thins as it fades, and lets the hazy surface show through.
        let tolerance = if shading == "Hatch" { 24.0 } else { 4.0 };
        let (clear, hazy) = (bench.image("clear.png"), bench.image("hazy.png"));
        for (x, y, channel) in
            (0..60 * 60 * 3).map(|index| (610 + index % 60, 330 + index / 60 % 60, index as usize / 3600))
        {
            let expected = 0.1 * f32::from(clear[(x, y)][channel]) + 0.9 * PAPER[channel];
            assert!((f32::from(hazy[(x, y)][channel]) - expected).abs() < tolerance, "{shading} at {x}, {y}");
        }
    }
}
