//! Placing, selecting, painting and erasing.

use super::Fixture;
use crate::engine::MarkRecord;

#[test]
fn a_graftal_stands_where_it_was_placed_and_can_be_picked_changed_and_removed() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("style outline; set objects.sphere.rotation (20, 70, 0); set objects.sphere.scale 0.9");
    fixture.run("place 90 30; place 65 50; select by graftal; select at 91 31");
    let at = |marks: &[MarkRecord], x: f32, y: f32| {
        marks.iter().find(|it| (it.x - x).hypot(it.y - y) < 0.5).map(|it| it.size)
    };
    let before = fixture.marks();
    let ring = fixture.console.editor.selection.items[0].root(&fixture.console.engine).unwrap();
    assert!(
        fixture
            .console
            .scene()
            .camera
            .project(ring, [160.0, 90.0].into())
            .unwrap()
            .distance([90.0, 30.0].into())
            < 0.5
    );
    fixture.run("set selection.size 2");
    let after = fixture.marks();
    assert!((at(&after, 90.0, 30.0).unwrap() / at(&before, 90.0, 30.0).unwrap() - 2.0).abs() < 0.01);
    assert_eq!(at(&after, 65.0, 50.0), at(&before, 65.0, 50.0));
    fixture.run("remove selection");
    assert_eq!(fixture.marks().iter().map(|mark| mark.x.round()).collect::<Vec<_>>(), [65.0]);
}

#[test]
fn selecting_a_graftal_changes_none_and_taking_some_away_changes_no_other() {
    let mut fixture = Fixture::new("sphere");
    let looks = |fixture: &mut Fixture| -> Vec<(u64, f32)> {
        fixture.marks().iter().map(|mark| (mark.id, (mark.size * 20.0).round())).collect()
    };
    fixture.run("style outline; density 80 45 2; set styles.outline.layers.0.thinning (spacing: 90)");
    let before = looks(&mut fixture);
    fixture.run("select by graftal; select at 80 45");
    assert!(fixture.console.scene().styles["outline"].layers[0].placed.len() == 1);
    assert_eq!(looks(&mut fixture).len(), before.len());
    fixture.run("undo; set styles.outline.layers.0.thinning None");
    let before = looks(&mut fixture);
    fixture.run("select at 80 45");
    assert_eq!(looks(&mut fixture), before);

    fixture.run(
        "set styles.outline.layers.0.placement ByHand; place 60 45; place 70 30; place 90 30; place 100 45",
    );
    let before = looks(&mut fixture);
    fixture.run("remove selection; erase 60 45");
    let after = looks(&mut fixture);
    assert!(after.len() == 3 && after.iter().all(|look| before.contains(look)), "{before:?} {after:?}");
}

#[test]
fn a_graftal_that_is_placed_with_a_threshold_waits_for_the_camera() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("style flat; place 78 45; brush threshold 2; place 82 45");
    assert_eq!(fixture.marks().len(), 1);
    fixture.run("camera dolly 0.45");
    assert_eq!(fixture.marks().iter().map(|mark| mark.fade).collect::<Vec<_>>(), [1.0; 2]);
}

#[test]
fn more_density_moves_no_graftal_and_erasing_clears_the_brushs_circle() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("style outline; density 80 45 8");
    let sparse = fixture.marks();
    fixture.run("density 80 45 2");
    let dense = fixture.marks();
    assert!(sparse.len() > 50 && dense.len() > sparse.len() * 3 / 2, "{} and {}", sparse.len(), dense.len());
    assert!(
        sparse.iter().all(|old| dense.iter().any(|new| (new.id, new.x, new.y) == (old.id, old.x, old.y)))
    );
    fixture.run("brush size 120; erase 80 45");
    let in_circle = |mark: &MarkRecord| mark.facing > 0.0 && (mark.x - 80.0).hypot(mark.y - 45.0) < 14.0;
    assert!(dense.iter().any(in_circle) && !fixture.marks().iter().any(in_circle));
}

#[test]
fn painting_one_object_leaves_another_of_the_same_style_alone() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("style outline; add objects.twin (style: \"outline\", position: (2.2, 0, -0.6)); paint graftals 80 45");
    let marks = fixture.marks();
    assert!(
        marks.len() > 3 && marks.iter().all(|mark| (mark.x - 80.0).hypot(mark.y - 45.0) < 5.0),
        "{marks:?}"
    );
}

#[test]
fn painted_desire_draws_dynamic_graftals_and_a_painted_patch_takes_its_style() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("set styles.fur.layers [(placement: Dynamic(rim: 0))]");
    assert_eq!(fixture.marks().len(), 0);
    fixture.run("brush size 80; paint desire 80 45 1");
    let marks = fixture.marks();
    assert!(marks.len() > 10 && marks.iter().all(|mark| (mark.x - 80.0).hypot(mark.y - 45.0) < 12.0));
    fixture.run("brush style gooch; paint patch 80 45");
    assert!(fixture.run("pick 86 45").contains("gooch") && fixture.run("pick 94 45").contains("fur"));
}
