//! Static graftals, tufts and large scenes.

use crate::support::*;

/// One tuft at the origin whose σ is 10 over the camera's distance.
fn one_tuft(tuft: &str, layer: &str) -> String {
    format!(
        r#"(
            camera: (eye: (0, 0, 10)),
            objects: {{"it": (scale: 0.01, gauge: 100, style: "s")}},
            styles: {{"s": (layers: [(
                graftals: ["tuft"], placement: ByHand, placed: [(at: (0, 0, 0), normal: (0, 1, 0))], length: 1, pixels: {},
                frame: Fixed, bend: Clockwise, variation: (size: 0, turn: 0, detail: 0), {layer}
            )])}},
            graftals: {{"tuft": (tuft: ({tuft}))}},
        )"#,
        FOCAL / 10.0
    )
}

#[test]
fn leaves_do_not_pop_over_a_sixteenfold_dolly() {
    let bench = Bench::new();
    let mut commands = String::from("style leaves; camera dolly 5");
    commands.extend((0..70).map(|frame| format!("; step; dump marks {frame}.csv; camera dolly 0.9612")));
    bench.script("sphere", &commands);
    let (mut events, mut pops) = (0, 0);
    let frames: Vec<Vec<Mark>> = (0..70).map(|frame| bench.marks(&format!("{frame}.csv"))).collect();
    for (these, others) in frames.windows(2).flat_map(|pair| [(&pair[0], &pair[1]), (&pair[1], &pair[0])]) {
        for mark in
            these.iter().filter(|mark| others.binary_search_by_key(&mark.id, |other| other.id).is_err())
        {
            let is_inside =
                (mark.x - 640.0).abs() < 640.0 - mark.size && (mark.y - 360.0).abs() < 360.0 - mark.size;
            events += 1;
            pops += usize::from(mark.fade > 0.25 && mark.size > 3.0 && !mark.buried && is_inside);
        }
    }
    assert!(events > 1000 && pops * 100 < events, "{pops} of {events}");
}

#[test]
fn a_camera_that_jitters_about_a_threshold_changes_no_level() {
    let bench = Bench::new();
    let scene = one_tuft("levels: [(members: [()]), (threshold: 1, members: [()])]", "");
    for (start, level) in [(1.02, 1), (0.98, 2)] {
        let mut commands = format!("camera dolly {start}; step");
        for frame in 0..12 {
            commands += &format!(
                "; set camera.eye (0, 0, {}); step; dump marks {frame}.csv",
                if (frame % 2 == 0) == (level == 1) { 9.8 } else { 10.2 }
            );
        }
        bench.script(&scene, &commands);
        for marks in (0..12).map(|frame| bench.marks(&format!("{frame}.csv"))) {
            assert!(marks.len() == level && marks.iter().all(|mark| mark.fade == 1.0));
        }
    }
}

#[test]
fn a_member_splits_off_at_full_size_while_the_first_moves_aside() {
    let bench = Bench::new();
    let levels = "memory: 1, stagger: 0, levels: [(members: [()]), (threshold: 1.05, members: [(pose: (at: (1, 0, 0)), from: ())], aside: (-0.5, 0, 0))]";
    bench.script(
        &one_tuft(levels, "transition: 1"),
        "step; camera dolly 0.9; step 15; dump marks half.csv; step 15; dump marks whole.csv",
    );
    for (name, progress) in [("half.csv", 0.5), ("whole.csv", 1.0)] {
        let mut marks = bench.marks(name);
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        let unit = FOCAL / 9.0;
        assert!(
            (marks[0].x - (640.0 - 0.5 * progress * unit)).abs() < 0.5
                && (marks[1].x - (640.0 + progress * unit)).abs() < 0.5
        );
        assert!(
            marks.iter().all(|mark| (mark.size - unit).abs() < 0.1)
                && (marks[1].fade - progress).abs() < 0.01
        );
    }
}

#[test]
fn a_tuft_that_contains_itself_unfolds_to_its_depth() {
    let bench = Bench::new();
    let members = r#"(), (graftal: "tuft", pose: (at: (0, 1, 0), turn: 30, size: 0.6)), (graftal: "tuft", pose: (at: (0, 1, 0), turn: -30, size: 0.6))"#;
    let scene = one_tuft(&format!("depth: 5, levels: [(members: [{members}])]"), "");
    bench.script(&scene, "step; dump marks m.csv");
    assert_eq!(bench.marks("m.csv").len(), 1 + 2 + 4 + 8 + 16);
    assert!(
        succeeded(bench.command(&["info", "scene.ron", "--json"]).output().unwrap())
            .contains("\"graftals\": 31")
    );
}

#[test]
fn bad_tufts_get_a_message_that_names_the_field() {
    let bench = Bench::new();
    for (scene, field) in [
        (one_tuft(r#"levels: [(members: [(graftal: "tuft")])]"#, ""), "depth"),
        (one_tuft("levels: [(threshold: 2), (threshold: 1)]", ""), "threshold"),
        (one_tuft("levels: [(members: [(count: 1000000)])]", ""), "count"),
        (
            one_tuft("", "")
                .replace("ByHand", "Even(amount: Density(1e9))")
                .replace("gauge: 100", "gauge: 1"),
            "placement",
        ),
    ] {
        assert!(failure(&mut bench.command(&["info", bench.input(&scene)])).contains(field), "{field}");
    }
}

#[test]
fn a_hidden_root_still_shows_its_tip() {
    let scene = r##"(
        objects: {"ball": (gauge: 1, style: "s")},
        styles: {"s": (surface: (color: "#ffffff"), layers: [(
            placement: ByHand, placed: [(at: (0, 0.96, -0.28))], length: 0.5, frame: Screen, colors: ["#000000"],
        )])},
    )"##;
    let bench = Bench::new();
    bench.script(scene, "step; dump marks m.csv; screenshot a.png");
    let (picture, top) = (bench.image("a.png"), 360.0 - FOCAL / 24f32.sqrt());
    let ink = |rows: std::ops::Range<f32>| {
        picture
            .enumerate_pixels()
            .filter(|(_, y, pixel)| rows.contains(&(*y as f32)) && pixel[0] < 128)
            .count()
    };
    assert!(bench.marks("m.csv")[0].buried && ink(0.0..top) > 500 && ink(top + 2.0..720.0) < 100);
}

#[test]
fn the_forest_holds_ten_million_graftals_and_visits_few() {
    let bench = Bench::new();
    let stats = bench.script("forest", "step; stats");
    let count = |name: &str| -> u64 {
        stats.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap()
    };
    assert!(count("static graftals") >= 10_000_000 && count("roots") < 100_000 && count("marks") > 1000);
}

#[test]
fn every_graftal_of_a_distant_copy_is_drawn_when_the_camera_goes_to_it() {
    let bench = Bench::new();
    let scene = r#"(
        objects: {"mat": (shape: Plane, style: "s", copies: [(at: (0, -1, -900)), (at: (500, -1, -900))])},
        styles: {"s": (layers: [(graftals: ["meadow"], placement: Even(amount: Count(300)), length: 0.01, pixels: 2, thinning: (spacing: 4, levels: 3))])},
    )"#;
    bench.script(scene, "step; dump marks far.csv; set camera.target (0, -1, -900); set camera.eye (0, 4, -896); step 20; dump marks near.csv");
    assert_eq!([bench.marks("far.csv").len(), bench.marks("near.csv").len()], [0, 300 * 8]);
}
