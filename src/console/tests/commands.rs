//! Completion, scripts, and what counts as one edit.

use super::Fixture;
use crate::console::syntax::quoted;
use crate::engine::MarkRecord;
use crate::scene::Scene;

#[test]
fn completion_offers_commands_paths_choices_names_and_files() {
    let mut fixture = Fixture::new("sphere");
    assert_eq!(fixture.completions("undo; camera do"), ["dolly "]);
    assert_eq!(fixture.completions("set styles.f"), ["styles.fur."]);
    assert_eq!(fixture.completions("bind f2 set styles.*.layers.0.bend c"), ["Clockwise"]);
    assert_eq!(fixture.completions("set objects.sphere.style goo"), ["gooch "]);
    fixture.run("save \"@/my scene.ron\"");
    let file = fixture.file("my scene.ron").display().to_string();
    assert_eq!(fixture.completions(&format!("open {}", fixture.file("m").display())), [quoted(&file) + " "]);
    assert_eq!(
        fixture.console.complete("set camera.fo").candidates[0].columns[..3],
        ["fov", "30.0", "1 to 150"]
    );
}

#[test]
fn a_gesture_is_one_step_and_looking_around_is_none() {
    let mut fixture = Fixture::new("sphere");
    fixture.console.begin_gesture();
    fixture.run("place 80 45; place 90 45; place 0 0");
    fixture.console.end_gesture();
    fixture.console.navigate("camera orbit 40");
    let camera = fixture.console.scene().camera;
    fixture.run("undo");
    assert!(!fixture.console.has_unsaved_edits() && fixture.console.scene().camera == camera);
}

#[test]
fn a_drag_that_is_baked_at_its_end_keeps_every_dab() {
    const DABS: &str = "paint patch 84 45; comb 88 45 92 40; paint patch 88 45";
    let mut fixture = Fixture::new("sphere");
    fixture.run(DABS);
    let dab_by_dab = fixture.console.scene().clone();
    fixture.run("undo 3");
    fixture.console.begin_gesture();
    fixture.console.editor.draft =
        Some(crate::editor::Draft { scene: fixture.console.scene().clone(), trail: Vec::new() });
    fixture.run(DABS);
    assert!(!fixture.console.has_unsaved_edits());
    fixture.console.end_gesture();
    let object = |scene: &Scene| (scene.objects["sphere"].patches.len(), scene.objects["sphere"].paint.len());
    assert_eq!([object(fixture.console.scene()), object(&dab_by_dab)], [(1, 1); 2]);
}

#[test]
fn a_script_that_calls_itself_ends_with_an_error() {
    let error = Fixture::new("sphere").console.run("alias again \"again; again\"; again").unwrap_err();
    assert!(error.to_string().contains("never ends"), "{error}");
}

#[test]
fn a_drawing_parameter_changes_the_next_frame_and_no_graftal() {
    let mut fixture = Fixture::new("sphere");
    let ids = |marks: Vec<MarkRecord>| marks.iter().map(|mark| mark.id).collect::<Vec<_>>();
    let (before, picture) = (ids(fixture.marks()), fixture.console.engine.picture().unwrap());
    fixture.run("set styles.fur.layers.*.ink #ff0000; step");
    assert!(fixture.console.engine.picture().unwrap() != picture);
    assert!(!before.is_empty());
    assert_eq!(ids(fixture.console.engine.inspector().unwrap().marks().unwrap()), before);
}
