//! The console on a real engine, with validation on.

use std::cell::RefCell;
use std::path::PathBuf;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use tempfile::TempDir;

use super::syntax::quoted;
use super::*;
use crate::engine::{MarkRecord, Options};

/// A console whose files are all in a folder of its own. The sphere's centre is the pixel 80, 45.
struct Bench {
    console: Console,
    folder: TempDir,
}

impl Bench {
    fn new(input: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { console: console_in(folder.path(), input), folder }
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs commands in which `@` stands for the folder, and returns what they print.
    fn run(&mut self, text: &str) -> String {
        self.console.run(&text.replace('@', &self.folder.path().display().to_string())).unwrap();
        self.said()
    }

    fn said(&mut self) -> String {
        self.console.output.take().iter().map(|line| line.text()).collect::<Vec<_>>().join("\n")
    }

    fn marks(&mut self) -> Vec<MarkRecord> {
        self.run("step 15");
        self.console.engine.inspector().unwrap().marks().unwrap()
    }

    fn settled_picture(&mut self) -> image::RgbaImage {
        self.console.engine.open(self.console.scene().clone()).unwrap();
        self.run("step");
        self.console.engine.picture().unwrap()
    }

    fn completions(&self, typed: &str) -> Vec<String> {
        self.console.complete(typed).candidates.into_iter().map(|candidate| candidate.text).collect()
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.console.engine.finish().unwrap();
        }
    }
}

fn console_in(folder: &Path, input: &str) -> Console {
    let engine = Engine::new(&Options { size: [160, 90], validate: true, ..Options::default() }).unwrap();
    let opened = Source { input: input.into(), ..Source::default() }.read().unwrap();
    let mut console = Console::new(engine, opened, Folders::all_in(folder.into())).unwrap();
    console.output = Output { kept: Some(Vec::new()), is_muted: true };
    console
}

/// The same cases in every run.
fn for_all<S: Strategy>(cases: u32, strategy: S, bench: Bench, test: impl Fn(&mut Bench, S::Value)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 50, ..Config::default() };
    let bench = RefCell::new(bench);
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let case = |value| {
        test(&mut bench.borrow_mut(), value);
        Ok(())
    };
    runner.run(&strategy, case).unwrap();
}

/// Edits of every kind. Some fail after others, which must do no harm either.
fn edits() -> impl Strategy<Value = Vec<String>> {
    let fixed = select(
        &[
            "style outline",
            "style fur",
            "toggle haze",
            "add lights (from: (1, 0, 0))",
            "remove lights.0",
            "add objects.box (shape: Cube, scale: 0.4, position: (1.5, 0, 0))",
            "remove objects.box",
            "toggle styles.*.outline",
            "add styles.fur.layers.0 (placement: Even(amount: Count(30)))",
            "remove styles.fur.layers.1",
            "reset styles.fur",
            "view save here",
            "camera key",
            "nudge 3",
            "pad new; pad stroke (0, 0) (0.3, 1)",
            "undo",
            "redo",
        ][..],
    );
    let with_number = (select(&["set ambient", "set styles.*.layers.*.hold", "camera orbit"][..]), 0.0..1f32);
    let at_pixel = (select(&["place", "paint graftals", "paint desire", "erase"][..]), 60..100, 25..65);
    let edit = prop_oneof![
        3 => fixed.prop_map(String::from),
        1 => with_number.prop_map(|(command, number)| format!("{command} {number}")),
        1 => at_pixel.prop_map(|(command, x, y)| format!("{command} {x} {y}")),
    ];
    prop::collection::vec(edit, 1..12)
}

#[test]
fn any_edits_undone_give_the_first_scene_and_redone_the_last() {
    for_all(40, edits(), Bench::new("sphere"), |bench, edits| {
        bench.run("open sphere");
        let first = bench.console.scene().clone();
        edits.iter().for_each(|edit| bench.console.attempt(edit));
        bench.run("redo 100");
        let last = bench.console.scene().clone();
        bench.run("undo 100");
        assert_eq!(*bench.console.scene(), first);
        bench.run("redo 100");
        assert_eq!(*bench.console.scene(), last);
    });
}

#[test]
fn any_edits_saved_and_reopened_give_the_same_scene_with_its_comment() {
    for_all(30, edits(), Bench::new("sphere"), |bench, edits| {
        bench.run("open sphere");
        for edit in &edits {
            bench.console.attempt(edit);
            bench.run("save @/scene.ron");
        }
        let mut scenes =
            [bench.console.scene().clone(), Scene::open(&bench.console.document.source.input).unwrap()];
        scenes.iter_mut().for_each(Scene::drop_built_ins);
        assert_eq!(scenes[0], scenes[1]);
        assert!(files::read_text(&bench.file("scene.ron")).unwrap().starts_with("// One unit sphere"));
    });
}

#[test]
fn any_edits_saved_and_reopened_give_the_same_pixels() {
    for_all(3, edits(), Bench::new("sphere"), |bench, edits| {
        bench.run("open sphere");
        edits.iter().for_each(|edit| bench.console.attempt(edit));
        bench.run("save @/scene.ron");
        let before = bench.settled_picture();
        bench.run("open sphere; step; open @/scene.ron; step");
        assert!(bench.console.engine.picture().unwrap() == before);
    });
}

#[test]
fn no_line_makes_the_console_panic_and_a_failed_one_changes_nothing() {
    // Those left out write or read files by any name, or draw for as long as they are told.
    let is_harmless = |command: &&Command| {
        !["FILE", "FOLDER", "COUNT"].iter().any(|word| command.usage.contains(word))
            && command.usage != "quit"
    };
    let names: Vec<String> =
        Command::all().filter(is_harmless).map(|command| command.name().join(" ")).collect();
    let paths: Vec<String> = describe::all_fields().into_iter().map(|(path, _)| path).collect();
    let words = [
        "0",
        "1",
        "-1",
        "45",
        "80",
        "0.5",
        "1e38",
        "-1e38",
        "1e-40",
        "NaN",
        "4294967295",
        "None",
        "true",
        "()",
        "[]",
        "{}",
        "(1, 2, 3)",
        "(0, 0)",
        "[(0, 0)]",
        "\"",
        "(",
        ")",
        "\"\"",
        "*",
        ".",
        "*.*",
        "selection",
        "fur",
        "flame",
        "é∂",
        "`",
    ];
    let word = prop_oneof![select(paths), select(words.map(String::from).to_vec()), "[^;\n]{0,6}"];
    let line = (select(names), prop::collection::vec(word, 0..4));
    for_all(3000, line, Bench::new("sphere"), |Bench { console, .. }, (name, words)| {
        let line = format!("{name} {}", words.join(" "));
        console.complete(&line);
        let before = console.scene().clone();
        if console.run(&line).is_err() {
            assert_eq!(*console.scene(), before, "{line}");
        }
        if *console.scene() != before {
            console.run("open sphere").unwrap();
        }
        console.output.take();
    });
}

#[test]
fn completion_offers_commands_paths_choices_names_and_files() {
    let mut bench = Bench::new("sphere");
    assert_eq!(bench.completions("undo; camera do"), ["dolly "]);
    assert_eq!(bench.completions("set styles.f"), ["styles.fur."]);
    assert_eq!(bench.completions("bind f2 set styles.*.layers.0.bend c"), ["Clockwise"]);
    assert_eq!(bench.completions("set objects.sphere.style goo"), ["gooch "]);
    bench.run("save \"@/my scene.ron\"");
    let file = bench.file("my scene.ron").display().to_string();
    assert_eq!(bench.completions(&format!("open {}", bench.file("m").display())), [quoted(&file) + " "]);
    assert_eq!(
        bench.console.complete("set camera.fo").candidates[0].columns[..3],
        ["fov", "30.0", "1 to 150"]
    );
}

#[test]
fn an_animation_passes_the_middle_at_half_time_and_is_undone_whole() {
    let mut bench = Bench::new("sphere");
    let halfway: f32 =
        bench.run("style flat; set ambient 0; animate ambient 1 0.2; step 3; get ambient").parse().unwrap();
    assert!((halfway - 0.5).abs() < 1e-3, "{halfway}");
    assert_eq!(bench.run("step 3; get ambient"), "1.0");
    assert!(bench.run("undo; get ambient").ends_with("\n0.0"));
}

#[test]
fn a_gesture_is_one_step_and_looking_around_is_none() {
    let mut bench = Bench::new("sphere");
    bench.console.begin_gesture();
    bench.run("place 80 45; place 90 45; place 0 0");
    bench.console.end_gesture();
    bench.console.navigate("camera orbit 40");
    let camera = bench.console.scene().camera;
    bench.run("undo");
    assert!(!bench.console.has_unsaved_edits() && bench.console.scene().camera == camera);
}

#[test]
fn a_drag_that_is_baked_at_its_end_keeps_every_dab() {
    const DABS: &str = "paint patch 84 45; comb 88 45 92 40; paint patch 88 45";
    let mut bench = Bench::new("sphere");
    bench.run(DABS);
    let dab_by_dab = bench.console.scene().clone();
    bench.run("undo 3");
    bench.console.begin_gesture();
    bench.console.editor.draft =
        Some(crate::editor::Draft { scene: bench.console.scene().clone(), trail: Vec::new() });
    bench.run(DABS);
    assert!(!bench.console.has_unsaved_edits());
    bench.console.end_gesture();
    let object = |scene: &Scene| (scene.objects["sphere"].patches.len(), scene.objects["sphere"].paint.len());
    assert_eq!([object(bench.console.scene()), object(&dab_by_dab)], [(1, 1); 2]);
}

#[test]
fn a_script_that_calls_itself_ends_with_an_error() {
    let error = Bench::new("sphere").console.run("alias again \"again; again\"; again").unwrap_err();
    assert!(error.to_string().contains("never ends"), "{error}");
}

#[test]
fn a_drawing_parameter_changes_the_next_frame_and_no_graftal() {
    let mut bench = Bench::new("sphere");
    let ids = |marks: Vec<MarkRecord>| marks.iter().map(|mark| mark.id).collect::<Vec<_>>();
    let (before, picture) = (ids(bench.marks()), bench.console.engine.picture().unwrap());
    bench.run("set styles.fur.layers.*.ink #ff0000; step");
    assert!(bench.console.engine.picture().unwrap() != picture);
    assert!(!before.is_empty());
    assert_eq!(ids(bench.console.engine.inspector().unwrap().marks().unwrap()), before);
}

#[test]
fn a_graftal_stands_where_it_was_placed_and_can_be_picked_changed_and_removed() {
    let mut bench = Bench::new("sphere");
    bench.run("style outline; set objects.sphere.rotation (20, 70, 0); set objects.sphere.scale 0.9");
    bench.run("place 90 30; place 65 50; select by graftal; select at 91 31");
    let at = |marks: &[MarkRecord], x: f32, y: f32| {
        marks.iter().find(|it| (it.x - x).hypot(it.y - y) < 0.5).map(|it| it.size)
    };
    let before = bench.marks();
    let ring = bench.console.editor.selection.items[0].root(&bench.console.engine).unwrap();
    assert!(
        bench
            .console
            .scene()
            .camera
            .project(ring, [160.0, 90.0].into())
            .unwrap()
            .distance([90.0, 30.0].into())
            < 0.5
    );
    bench.run("set selection.size 2");
    let after = bench.marks();
    assert!((at(&after, 90.0, 30.0).unwrap() / at(&before, 90.0, 30.0).unwrap() - 2.0).abs() < 0.01);
    assert_eq!(at(&after, 65.0, 50.0), at(&before, 65.0, 50.0));
    bench.run("remove selection");
    assert_eq!(bench.marks().iter().map(|mark| mark.x.round()).collect::<Vec<_>>(), [65.0]);
}

#[test]
fn selecting_a_graftal_changes_none_and_taking_some_away_changes_no_other() {
    let mut bench = Bench::new("sphere");
    let looks = |bench: &mut Bench| -> Vec<(u64, f32)> {
        bench.marks().iter().map(|mark| (mark.id, (mark.size * 20.0).round())).collect()
    };
    bench.run("style outline; density 80 45 2; set styles.outline.layers.0.thinning (spacing: 90)");
    let before = looks(&mut bench);
    bench.run("select by graftal; select at 80 45");
    assert!(bench.console.scene().styles["outline"].layers[0].placed.len() == 1);
    assert_eq!(looks(&mut bench).len(), before.len());
    bench.run("undo; set styles.outline.layers.0.thinning None");
    let before = looks(&mut bench);
    bench.run("select at 80 45");
    assert_eq!(looks(&mut bench), before);

    bench.run(
        "set styles.outline.layers.0.placement ByHand; place 60 45; place 70 30; place 90 30; place 100 45",
    );
    let before = looks(&mut bench);
    bench.run("remove selection; erase 60 45");
    let after = looks(&mut bench);
    assert!(after.len() == 3 && after.iter().all(|look| before.contains(look)), "{before:?} {after:?}");
}

#[test]
fn a_graftal_that_is_placed_with_a_threshold_waits_for_the_camera() {
    let mut bench = Bench::new("sphere");
    bench.run("style flat; place 78 45; brush threshold 2; place 82 45");
    assert_eq!(bench.marks().len(), 1);
    bench.run("camera dolly 0.45");
    assert_eq!(bench.marks().iter().map(|mark| mark.fade).collect::<Vec<_>>(), [1.0; 2]);
}

#[test]
fn a_library_graftal_brings_its_scale_and_fade_and_a_stroke_lies_flat() {
    let mut bench = Bench::new("sphere");
    let layer = "layer: (pixels: 160, ramps: [(of: Opacity, by: Facing, keys: [(0, 1), (1, 0)])])";
    let text = format!(
        r##"(vertices: [(0, -0.5), (0, 0.5)], primitives: [(widths: [1], color: "#000000")], {layer})"##
    );
    files::write_with_folder(&bench.file("graftals/veil.ron"), text.as_bytes()).unwrap();
    bench.run(r##"style flat; set styles.flat.surface.color "#ffffff"; brush graftal veil; place 105 45"##);
    bench.run("set styles.flat.layers.0.variation.size 0");
    let mark = bench.marks().remove(0);
    let lightness = f32::from(bench.console.engine.picture().unwrap()[(105, 45)][0]) / 255.0;
    assert!(
        (mark.size - 160.0 / 8.0).abs() < 0.2 && (lightness - mark.facing).abs() < 0.02,
        "{lightness} {mark:?}"
    );
    assert_eq!(bench.run("pad edit; pad clear; get graftals.veil.layer.pixels"), "160.0");
    assert_eq!(bench.run("brush graftal dab; place 80 45; get styles.flat.layers.1.frame"), "Following");
}

#[test]
fn a_persons_new_drawings_are_stored_on_leaving_but_replace_no_file() {
    const DRAW: &str = "pad stroke (0, 0) (0, 1)";
    let mut bench = Bench::new("sphere");
    bench.run(&format!("pad new scripted; {DRAW}; open sphere"));
    bench.console.start_recovery();
    bench.run(&format!(
        "pad new first; {DRAW}; open sphere; pad new blank; pad new last; {DRAW}; pad new taken; {DRAW}"
    ));
    std::fs::write(bench.file("graftals/taken.ron"), "()").unwrap();
    bench.console.take_leave();
    let library = &mut bench.console.editor.library;
    assert!(library.read().is_empty());
    let stored: Vec<_> =
        library.graftals.iter().map(|(name, it)| (name.as_str(), it.primitives.len())).collect();
    assert_eq!(stored, [("first", 1), ("last", 1), ("taken", 0)]);
}

#[test]
fn more_density_moves_no_graftal_and_erasing_clears_the_brushs_circle() {
    let mut bench = Bench::new("sphere");
    bench.run("style outline; density 80 45 8");
    let sparse = bench.marks();
    bench.run("density 80 45 2");
    let dense = bench.marks();
    assert!(sparse.len() > 50 && dense.len() > sparse.len() * 3 / 2, "{} and {}", sparse.len(), dense.len());
    assert!(
        sparse.iter().all(|old| dense.iter().any(|new| (new.id, new.x, new.y) == (old.id, old.x, old.y)))
    );
    bench.run("brush size 120; erase 80 45");
    let in_circle = |mark: &MarkRecord| mark.facing > 0.0 && (mark.x - 80.0).hypot(mark.y - 45.0) < 14.0;
    assert!(dense.iter().any(in_circle) && !bench.marks().iter().any(in_circle));
}

#[test]
fn painting_one_object_leaves_another_of_the_same_style_alone() {
    let mut bench = Bench::new("sphere");
    bench.run("style outline; add objects.twin (style: \"outline\", position: (2.2, 0, -0.6)); paint graftals 80 45");
    let marks = bench.marks();
    assert!(
        marks.len() > 3 && marks.iter().all(|mark| (mark.x - 80.0).hypot(mark.y - 45.0) < 5.0),
        "{marks:?}"
    );
}

#[test]
fn painted_desire_draws_dynamic_graftals_and_a_painted_patch_takes_its_style() {
    let mut bench = Bench::new("sphere");
    bench.run("set styles.fur.layers [(placement: Dynamic(rim: 0))]");
    assert_eq!(bench.marks().len(), 0);
    bench.run("brush size 80; paint desire 80 45 1");
    let marks = bench.marks();
    assert!(marks.len() > 10 && marks.iter().all(|mark| (mark.x - 80.0).hypot(mark.y - 45.0) < 12.0));
    bench.run("brush style gooch; paint patch 80 45");
    assert!(bench.run("pick 86 45").contains("gooch") && bench.run("pick 94 45").contains("fur"));
}

#[test]
fn an_outside_change_is_taken_in_unless_it_is_broken_or_would_lose_edits() {
    let mut bench = Bench::new("sphere");
    bench.run("save @/scene.ron");
    let change = |bench: &mut Bench, text: &str| {
        std::fs::write(bench.file("scene.ron"), text).unwrap();
        bench.console.notice_changes();
        (bench.said(), bench.console.scene().seed)
    };
    assert_eq!(change(&mut bench, "(seed: 1)").1, 1);
    let (said, seed) = change(&mut bench, "(sead: 2)");
    assert!(said.contains("did you mean `seed`") && seed == 1, "{said}");
    bench.run("set seed 3");
    let (said, seed) = change(&mut bench, "(seed: 4)");
    assert!(said.contains("unsaved edits") && seed == 3, "{said}");
    assert!(bench.console.run("save").unwrap_err().to_string().contains("changed by another program"));
    assert!(bench.run("reload; get seed").ends_with('4') && bench.run("undo; get seed").ends_with('3'));
}

#[test]
fn an_image_that_is_saved_again_shows_in_the_picture() {
    let mut bench = Bench::new("sphere");
    let paint = |bench: &Bench, side, color| {
        image::RgbaImage::from_pixel(side, side, image::Rgba(color)).save(bench.file("a.png"))
    };
    paint(&bench, 8, [255, 0, 0, 255]).unwrap();
    bench.run("style outline; pad new; pad image @/a.png");
    let red = bench.settled_picture();
    bench.console.files();
    paint(&bench, 64, [0, 0, 255, 255]).unwrap();
    bench.console.notice_changes();
    bench.run("step");
    let is_blue = |pixel: &image::Rgba<u8>| pixel[0] < 40 && pixel[2] > 120;
    assert!(!red.pixels().any(is_blue) && bench.console.engine.picture().unwrap().pixels().any(is_blue));
}

#[test]
fn unsaved_edits_are_offered_until_they_are_saved_even_past_a_sitting_that_ignores_them() {
    let mut bench = Bench::new("sphere");
    let sit = |bench: &mut Bench| {
        bench.console = console_in(bench.folder.path(), "sphere");
        bench.console.start_recovery();
        bench.said().contains("`recover`")
    };
    assert!(!sit(&mut bench));
    bench.run("set seed 5");
    assert!(sit(&mut bench));
    bench.run("set seed 6; save @/other.ron");
    assert!(sit(&mut bench));
    assert!(bench.run("recover; get seed").ends_with('5'));
    bench.run("save @/other.ron");
    assert!(!sit(&mut bench));
}

#[test]
fn a_stored_graftal_serves_other_scenes_and_follows_edits_to_its_file() {
    let mut bench = Bench::new("sphere");
    bench.run(
        "pad new hook; pad stroke (0, 0) (0, 1); store graftal; open sphere; brush graftal hook; place 80 45",
    );
    assert_eq!(bench.run("get graftals.hook.solid"), "false");
    let text = files::read_text(&bench.file("graftals/hook.ron")).unwrap();
    std::fs::write(bench.file("graftals/hook.ron"), text.replace("version: 1,", "version: 1, solid: true,"))
        .unwrap();
    bench.console.notice_changes();
    assert_eq!(bench.run("get graftals.hook.solid"), "true");
    assert!(!bench.run("library graftals @/elsewhere").contains("hook"));
}

#[test]
fn a_stored_scene_opens_without_the_files_that_it_was_made_from() {
    let originals = tempfile::tempdir().unwrap();
    let model = originals.path().join("kite.obj");
    std::fs::write(&model, "mtllib kite.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    std::fs::write(originals.path().join("kite.mtl"), "newmtl red\nKd 1 0 0\n").unwrap();
    let mut bench = Bench::new(&model.display().to_string());
    bench.run("style smooth; store scene kite");
    let before = bench.settled_picture();
    drop(originals);
    assert_eq!(bench.run("open sphere; open kite"), "");
    assert!(bench.settled_picture() == before);
}

#[test]
fn a_recorded_path_ends_where_the_camera_did() {
    let mut bench = Bench::new("sphere");
    bench.run("style flat; camera record; step 16; camera orbit 50; step 4; camera record");
    let end = bench.console.scene().camera;
    bench.run("camera orbit 90; camera play; step 23");
    assert!(bench.console.scene().path.len() == 3 && bench.console.scene().camera == end);
}
