//! What is done for speed must not show: each test draws a scene the quick way and the general way.

use crate::support::*;

#[test]
fn tables_too_long_for_uniform_buffers_draw_the_same() {
    let bench = Bench::new();
    let with_unseen = |primitives: usize| {
        let scene = format!(
            r#"(
                camera: (eye: (0, 0, 4)),
                objects: {{"ball": (style: "leaves"), "unseen": (position: (0, 0, 90), style: "many")}},
                styles: {{"many": (layers: [(graftals: ["many"], placement: Even(amount: Count(1)))])}},
                graftals: {{"many": (vertices: [(0, 0), (0, 1)], primitives: [{}])}},
            )"#,
            "(), ".repeat(primitives)
        );
        bench.render(&scene, &[])
    };
    let short = with_unseen(1);
    assert!(mean_darkness(&short) > 0.05 && short == with_unseen(200));
}

#[test]
fn hatching_that_paints_its_own_paper_draws_the_same() {
    let bench = Bench::new();
    let beside = |style: &str| {
        let objects =
            format!(r#""ball": (style: "pencil"), "unseen": (position: (0, 0, 90), style: "{style}")"#);
        let scene = format!(
            r##"(paper: "#80c0ff", haze: (from: 3, to: 5), camera: (eye: (0, 0, 4)), objects: {{{objects}}})"##
        );
        bench.render(&scene, &[])
    };
    let (bare, general) = (beside("pencil"), beside("flat"));
    assert!(bare.get_pixel(640, 360) != bare.get_pixel(0, 0));
    assert!(bare.iter().zip(general.iter()).all(|(a, b)| a.abs_diff(*b) <= 3));
}

#[test]
fn objects_whose_styles_alternate_keep_their_own() {
    let ball = |number: i32| {
        let style = ["black", "grey"][number as usize % 2];
        format!(
            r#""{number}": (position: ({}, 0, 0), scale: 0.4, copies: [(), (at: (0, 3, 0))], style: "{style}"),"#,
            number - 3
        )
    };
    let scene = format!(
        r##"(
            camera: (eye: (0, 0, 10)),
            objects: {{{}}},
            styles: {{"black": (surface: (color: "#000000")), "grey": (surface: (color: "#808080"))}},
        )"##,
        (0..7).map(ball).collect::<String>()
    );
    let picture = Bench::new().render(&scene, &[]);
    for (number, height) in (0..7).flat_map(|number| [(number, 0.0), (number, 1.2)]) {
        let found =
            darkness(&picture, 640.0 + (number - 3) as f32 * FOCAL / 10.0, 360.0 - height * FOCAL / 10.0);
        assert!((found - [1.0, 0.5][number as usize % 2]).abs() < 0.01, "{number}: {found}");
    }
}

#[test]
fn a_smoothed_edge_lies_under_the_strokes_that_cover_it() {
    let scene = r##"(
        camera: (eye: (0, 0, 10)),
        objects: {"it": (shape: Cube, style: "s")},
        styles: {"s": (surface: (color: "#000000"), layers: [(
            graftals: ["patch"], placement: ByHand, placed: [(at: (0.9, 0, 1))], frame: Lying, length: 0.3,
            variation: (size: 0, turn: 0, color: 0), colors: ["#ffffff"],
        )])},
        graftals: {"patch": (vertices: [(0, -0.5), (0, 0.5)], primitives: [(widths: [1], edges: (0, 0))])},
    )"##;
    let (picture, edge) = (Bench::new().render(scene, &[]), 640.0 + FOCAL / 9.0);
    assert!(darkness(&picture, 640.0, 360.0) > 0.99);
    assert!((-3..=3).all(|step| darkness(&picture, edge + step as f32, 360.0) < 0.01));
}

#[test]
fn a_tip_of_one_triangle_covers_what_two_would() {
    let bench = Bench::new();
    let shader = include_str!("../../shaders/strips/strip.vert");
    let without_tips = shader.replace("bool is_tip = ", "bool is_tip = false && ");
    assert_ne!(shader, without_tips);
    bench.write("strip.vert", without_tips);
    // Wide, narrow, curved and solid marks; the last are hidden by their own depths.
    for scene in ["bush", "ants"] {
        let (quick, general) = (bench.render(scene, &[]), bench.render(scene, &["--shaders", "."]));
        // Only the swell of the ink differs, since it is interpolated over other triangles.
        let worst = quick.iter().zip(general.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
        assert!((1..50).contains(&worst) && difference(&quick, &general) < 0.05, "{scene}: {worst}");
    }
}
