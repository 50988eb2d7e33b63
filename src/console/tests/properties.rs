//! Random edits and random lines.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::Fixture;
use crate::console::command::Command;
use crate::console::{Console, describe};
use crate::files;
use crate::scene::Scene;

/// The same cases in every run.
fn for_all<S: Strategy>(cases: u32, strategy: S, fixture: Fixture, test: impl Fn(&mut Fixture, S::Value)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 50, ..Config::default() };
    let fixture = RefCell::new(fixture);
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let case = |value| {
        test(&mut fixture.borrow_mut(), value);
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
    for_all(40, edits(), Fixture::new("sphere"), |fixture, edits| {
        fixture.run("open sphere");
        let first = fixture.console.scene().clone();
        edits.iter().for_each(|edit| fixture.console.attempt(edit));
        fixture.run("redo 100");
        let last = fixture.console.scene().clone();
        fixture.run("undo 100");
        assert_eq!(*fixture.console.scene(), first);
        fixture.run("redo 100");
        assert_eq!(*fixture.console.scene(), last);
    });
}

#[test]
fn any_edits_saved_and_reopened_give_the_same_scene_with_its_comment() {
    for_all(30, edits(), Fixture::new("sphere"), |fixture, edits| {
        fixture.run("open sphere");
        for edit in &edits {
            fixture.console.attempt(edit);
            fixture.run("save @/scene.ron");
        }
        let mut scenes =
            [fixture.console.scene().clone(), Scene::open(&fixture.console.document.source.input).unwrap()];
        scenes.iter_mut().for_each(Scene::drop_built_ins);
        assert_eq!(scenes[0], scenes[1]);
        assert!(files::read_text(&fixture.file("scene.ron")).unwrap().starts_with("// One unit sphere"));
    });
}

#[test]
fn any_edits_saved_and_reopened_give_the_same_pixels() {
    for_all(3, edits(), Fixture::new("sphere"), |fixture, edits| {
        fixture.run("open sphere");
        edits.iter().for_each(|edit| fixture.console.attempt(edit));
        fixture.run("save @/scene.ron");
        let before = fixture.settled_picture();
        fixture.run("open sphere; step; open @/scene.ron; step");
        assert!(fixture.console.engine.picture().unwrap() == before);
    });
}

#[test]
fn no_line_makes_the_console_panic_and_a_failed_one_changes_nothing() {
    // Those left out write or read files by any name, or draw for as long as they are told.
    let is_harmless = |command: &&Command<Console>| {
        !["FILE", "FOLDER", "COUNT"].iter().any(|word| command.usage.contains(word))
            && command.usage != "quit"
    };
    let fixture = Fixture::new("sphere");
    let names: Vec<String> =
        fixture.console.commands.all().filter(is_harmless).map(|command| command.name().join(" ")).collect();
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
    for_all(3000, line, fixture, |Fixture { console, .. }, (name, words)| {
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
