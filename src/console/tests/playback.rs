//! Animated settings and recorded paths.

use super::Fixture;

#[test]
fn an_animation_passes_the_middle_at_half_time_and_is_undone_whole() {
    let mut fixture = Fixture::new("sphere");
    let halfway: f32 =
        fixture.run("style flat; set ambient 0; animate ambient 1 0.2; step 3; get ambient").parse().unwrap();
    assert!((halfway - 0.5).abs() < 1e-3, "{halfway}");
    assert_eq!(fixture.run("step 3; get ambient"), "1.0");
    assert!(fixture.run("undo; get ambient").ends_with("\n0.0"));
}

#[test]
fn a_recorded_path_ends_where_the_camera_did() {
    let mut fixture = Fixture::new("sphere");
    fixture.run("style flat; camera record; step 16; camera orbit 50; step 4; camera record");
    let end = fixture.console.scene().camera;
    fixture.run("camera orbit 90; camera play; step 23");
    assert!(fixture.console.scene().path.len() == 3 && fixture.console.scene().camera == end);
}
