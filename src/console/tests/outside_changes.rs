//! Files that other programs change, and edits that outlive a run.

use super::{Fixture, console_in};

#[test]
fn an_outside_change_is_taken_in_unless_it_is_broken_or_would_lose_edits() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("save @/scene.ron");
    let change = |fixture: &mut Fixture, text: &str| {
        std::fs::write(fixture.file("scene.ron"), text).unwrap();
        fixture.console.notice_changes();
        (fixture.said(), fixture.console.scene().seed)
    };
    assert_eq!(change(&mut fixture, "(seed: 1)").1, 1);
    let (said, seed) = change(&mut fixture, "(sead: 2)");
    assert!(said.contains("did you mean `seed`") && seed == 1, "{said}");
    fixture.run("set seed 3");
    let (said, seed) = change(&mut fixture, "(seed: 4)");
    assert!(said.contains("unsaved edits") && seed == 3, "{said}");
    assert!(fixture.console.run("save").unwrap_err().to_string().contains("changed by another program"));
    assert!(fixture.run("reload; get seed").ends_with('4') && fixture.run("undo; get seed").ends_with('3'));
}

#[test]
fn an_image_that_is_saved_again_shows_in_the_picture() {
    let mut fixture = Fixture::new("sphere");
    let paint = |fixture: &Fixture, side, color| {
        image::RgbaImage::from_pixel(side, side, image::Rgba(color)).save(fixture.file("a.png"))
    };
    paint(&fixture, 8, [255, 0, 0, 255]).unwrap();
    fixture.run("style outline; pad new; pad image @/a.png");
    let red = fixture.settled_picture();
    fixture.console.files();
    paint(&fixture, 64, [0, 0, 255, 255]).unwrap();
    fixture.console.notice_changes();
    fixture.run("step");
    let is_blue = |pixel: &image::Rgba<u8>| pixel[0] < 40 && pixel[2] > 120;
    assert!(!red.pixels().any(is_blue) && fixture.console.engine.picture().unwrap().pixels().any(is_blue));
}

#[test]
fn unsaved_edits_are_offered_until_they_are_saved_even_past_a_sitting_that_ignores_them() {
    let mut fixture = Fixture::new("sphere");
    let sit = |fixture: &mut Fixture| {
        fixture.console = console_in(fixture.folder.path(), "sphere");
        fixture.console.start_recovery();
        fixture.said().contains("`recover`")
    };
    assert!(!sit(&mut fixture));
    fixture.run("set seed 5");
    assert!(sit(&mut fixture));
    fixture.run("set seed 6; save @/other.ron");
    assert!(sit(&mut fixture));
    assert!(fixture.run("recover; get seed").ends_with('5'));
    fixture.run("save @/other.ron");
    assert!(!sit(&mut fixture));
}

/// Opens `top.ron`, which includes `base/base.ron`.
fn with_include() -> Fixture {
    let mut fixture = Fixture::new("sphere");
    std::fs::create_dir(fixture.file("base")).unwrap();
    std::fs::write(fixture.file("base/base.ron"), "(seed: 1)").unwrap();
    std::fs::write(fixture.file("top.ron"), r#"(include: "base/base.ron", ambient: 0.5)"#).unwrap();
    fixture.run("open @/top.ron");
    fixture
}

#[test]
fn an_included_file_is_watched_as_the_scenes_own_is() {
    let mut fixture = with_include();
    assert!(fixture.console.files().contains(&fixture.folder.path().join("base/base.ron")));
    // Each text has another length, so that its stamp differs however coarse the clock is.
    let change = |fixture: &mut Fixture, text: &str| {
        std::fs::write(fixture.file("base/base.ron"), text).unwrap();
        fixture.console.notice_changes();
        (fixture.said(), fixture.console.scene().seed, fixture.console.scene().camera.fov)
    };
    assert_eq!(change(&mut fixture, "(seed: 22)").1, 22);
    let (said, seed, _) = change(&mut fixture, "(sead: 333)");
    assert!(said.contains("base.ron:1:2") && seed == 22, "{said}");
    assert_eq!(change(&mut fixture, "(camera: (fov: 70))").2, 70.0);
    fixture.run("set seed 3");
    let (said, seed, _) = change(&mut fixture, "(seed: 4)");
    assert!(said.contains("base.ron has changed, and you have unsaved edits") && seed == 3, "{said}");
    assert!(fixture.run("overwrite; open @/top.ron; get seed").ends_with('3'));
}

#[test]
fn an_include_follows_a_save_elsewhere_but_not_into_the_library_or_into_the_included_file() {
    for (command, file, include) in [
        ("save @/base/copy.ron", "base/copy.ron", Some("include: \"base.ron\"")),
        ("save @/base/base.ron", "base/base.ron", None),
        ("library scenes @/kept; store scene top", "kept/top/top.ron", None),
    ] {
        let mut fixture = with_include();
        let scene = fixture.console.scene().clone();
        fixture.run(&format!("{command}; open @/{file}"));
        let text = std::fs::read_to_string(fixture.file(file)).unwrap();
        assert!(include.map_or(!text.contains("include"), |include| text.contains(include)), "{text}");
        assert_eq!(*fixture.console.scene(), scene);
    }
}
