//! The user's libraries of graftals and scenes.

use super::Fixture;
use crate::files;

#[test]
fn a_library_graftal_brings_its_scale_and_fade_and_a_stroke_lies_flat() {
    let mut fixture = Fixture::new("sphere");
    let layer = "layer: (pixels: 160, ramps: [(of: Opacity, by: Facing, keys: [(0, 1), (1, 0)])])";
    let text = format!(
        r##"(vertices: [(0, -0.5), (0, 0.5)], primitives: [(widths: [1], color: "#000000")], {layer})"##
    );
    files::write_with_folder(&fixture.file("graftals/veil.ron"), text.as_bytes()).unwrap();
    fixture.run(r##"style flat; set styles.flat.surface.color "#ffffff"; brush graftal veil; place 105 45"##);
    fixture.run("set styles.flat.layers.0.variation.size 0");
    let mark = fixture.marks().remove(0);
    let lightness = f32::from(fixture.console.engine.picture().unwrap()[(105, 45)][0]) / 255.0;
    assert!(
        (mark.size - 160.0 / 8.0).abs() < 0.2 && (lightness - mark.facing).abs() < 0.02,
        "{lightness} {mark:?}"
    );
    assert_eq!(fixture.run("pad edit; pad clear; get graftals.veil.layer.pixels"), "160.0");
    assert_eq!(fixture.run("brush graftal dab; place 80 45; get styles.flat.layers.1.frame"), "Following");
}

#[test]
fn a_persons_new_drawings_are_stored_on_leaving_but_replace_no_file() {
    const DRAW: &str = "pad stroke (0, 0) (0, 1)";
    let mut fixture = Fixture::new("sphere");
    fixture.run(&format!("pad new scripted; {DRAW}; open sphere"));
    fixture.console.start_recovery();
    fixture.run(&format!(
        "pad new first; {DRAW}; open sphere; pad new blank; pad new last; {DRAW}; pad new taken; {DRAW}"
    ));
    std::fs::write(fixture.file("graftals/taken.ron"), "()").unwrap();
    fixture.console.take_leave();
    let library = &mut fixture.console.editor.library;
    assert!(library.read().is_empty());
    let stored: Vec<_> =
        library.graftals.iter().map(|(name, it)| (name.as_str(), it.primitives.len())).collect();
    assert_eq!(stored, [("first", 1), ("last", 1), ("taken", 0)]);
}

#[test]
fn a_stored_graftal_serves_other_scenes_and_follows_edits_to_its_file() {
    let mut fixture = Fixture::new("sphere");
    fixture.run(
        "pad new hook; pad stroke (0, 0) (0, 1); store graftal; open sphere; brush graftal hook; place 80 45",
    );
    assert_eq!(fixture.run("get graftals.hook.solid"), "false");
    let text = files::read_text(&fixture.file("graftals/hook.ron")).unwrap();
    std::fs::write(
        fixture.file("graftals/hook.ron"),
        text.replace("version: 1,", "version: 1, solid: true,"),
    )
    .unwrap();
    fixture.console.notice_changes();
    assert_eq!(fixture.run("get graftals.hook.solid"), "true");
    assert!(!fixture.run("library graftals @/elsewhere").contains("hook"));
}

#[test]
fn a_stored_scene_opens_without_the_files_that_it_was_made_from() {
    let originals = tempfile::tempdir().unwrap();
    let model = originals.path().join("kite.obj");
    std::fs::write(&model, "mtllib kite.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    std::fs::write(originals.path().join("kite.mtl"), "newmtl red\nKd 1 0 0\n").unwrap();
    let mut fixture = Fixture::new(&model.display().to_string());
    fixture.run("style smooth; store scene kite");
    let before = fixture.settled_picture();
    drop(originals);
    assert_eq!(fixture.run("open sphere; open kite"), "");
    assert!(fixture.settled_picture() == before);
}
