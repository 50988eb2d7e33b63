use bytemuck::cast_slice;
use glam::Quat;

use super::samples::{chunk, studio_with};
use super::*;

fn perspective() -> Value {
    json!({ "type": "perspective", "perspective": { "yfov": 0.1, "znear": 0.1 } })
}

/// The box, and a node with a camera. The box's front is at z = 3.
fn load_camera(mut node: Value, camera: Value) -> Model {
    let mut gltf = Gltf::plain();
    node["camera"] = json!(0);
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1] }, node]);
    gltf.json["cameras"] = json!([camera]);
    load_gltf(gltf)
}

#[track_caller]
fn assert_near(point: [f32; 3], expected: [f32; 3]) {
    assert!(Vec3::from(point).distance(expected.into()) < 1e-3, "{point:?}");
}

#[test]
fn a_camera_aims_at_the_surface_that_it_sees() {
    let model = load_camera(json!({ "translation": [0.5, 1, 9] }), perspective());
    let camera = model.cameras[0].1;
    assert_eq!((camera.eye, model.warnings.len()), ([0.5, 1.0, 9.0], 0));
    assert_near(camera.target, [0.5, 1.0, 3.0]);
    assert!((camera.fov - 0.1f32.to_degrees()).abs() < 1e-4);
}

#[test]
fn a_camera_that_sees_nothing_keeps_its_direction() {
    let camera = load_camera(json!({ "translation": [0, 0, -5] }), perspective()).cameras[0].1;
    assert_near((Vec3::from(camera.target) - Vec3::from(camera.eye)).normalize().into(), [0.0, 0.0, -1.0]);
}

#[test]
fn an_orthographic_camera_keeps_its_projection_and_its_framing() {
    let lens = json!({ "type": "orthographic", "orthographic": { "xmag": 2, "ymag": 1.5 } });
    let model = load_camera(json!({ "translation": [0.5, 1, 9] }), lens);
    let Camera { eye, target, fov, ortho, .. } = model.cameras[0].1;
    assert_near(target, [0.5, 1.0, 3.0]);
    assert!(ortho && ((eye[2] - target[2]) * (fov / 2.0).to_radians().tan() - 1.5).abs() < 1e-3);
    assert_eq!(model.warnings, [""; 0]);
}

#[test]
fn a_camera_that_looks_straight_down_keeps_the_top_of_its_picture() {
    let rotation = Quat::from_rotation_y(90f32.to_radians()) * Quat::from_rotation_x(-90f32.to_radians());
    let model =
        load_camera(json!({ "translation": [0.5, 9, 1], "rotation": rotation.to_array() }), perspective());
    let forward = Vec3::from(model.cameras[0].1.target) - Vec3::from(model.cameras[0].1.eye);
    assert_near(Vec3::Y.reject_from(forward).with_y(0.0).normalize().into(), (rotation * Vec3::Y).into());
    assert_eq!(model.warnings, [""; 0]);
}

#[test]
fn a_roll_or_an_unusable_lens_is_a_warning() {
    let node = json!({ "name": "dutch", "translation": [0, 0, 9], "rotation": Quat::from_rotation_z(0.2).to_array() });
    assert_warns(&load_camera(node.clone(), perspective()), "the roll of the camera `dutch`");
    for (lens, cause) in
        [(json!({}), "it has no `yfov`"), (json!({ "perspective": { "yfov": -1 } }), "not valid")]
    {
        let model = load_camera(node.clone(), lens);
        assert!(model.cameras.is_empty());
        assert_warns(&model, cause);
    }
}

#[test]
fn the_cameras_of_the_scene_get_distinct_names() {
    let mut gltf = Gltf::plain();
    gltf.json["nodes"] = json!([
        { "mesh": 0, "children": [1, 2, 3, 4] },
        { "camera": 1, "name": "door" },
        { "camera": 0, "name": "door" },
        { "camera": 1 },
        { "camera": 0, "extensions": { "KHR_node_visibility": { "visible": false } } },
        { "camera": 0, "name": "in no scene" },
    ]);
    gltf.json["cameras"] = json!([perspective(), perspective()]);
    gltf.json["cameras"][1]["name"] = json!("lens");
    let names: Vec<_> = load_gltf(gltf).cameras.into_iter().map(|camera| camera.0).collect();
    assert_eq!(names, ["door", "door 1", "lens", "camera 3"]);
}

#[test]
fn every_3ds_camera_is_read() {
    let camera = chunk(0x4700, &[cast_slice(&[0.0f32, -9.0, 0.0, 0.0, 0.0, 0.0, 20.0, 50.0])]);
    let model = load_bytes("a.3ds", studio_with(&[], &chunk(0x4000, &[b"tilted\0", &camera]), &[]));
    let cameras: Vec<_> = model.cameras.iter().map(|(name, camera)| (name.as_str(), camera.eye)).collect();
    assert_eq!(cameras, [("eye", [9.0, 8.0, 7.0]), ("tilted", [0.0, -9.0, 0.0])]);
    assert_warns(&model, "the roll of the camera `tilted`");
}
