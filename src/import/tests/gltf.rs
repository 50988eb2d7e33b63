use glam::{Affine3A, Quat};

use super::*;

#[test]
fn nodes_nest_mirror_and_share_a_mesh() {
    let mut gltf = Gltf::plain();
    gltf.json["nodes"] = json!([
        { "children": [1, 2], "scale": [2, 2, 2] },
        { "mesh": 0 },
        { "mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -4, 0, 0, 1] },
        { "mesh": 0, "name": "in no scene" },
    ]);
    let mesh = load_bytes("a.gltf", gltf.text()).mesh;
    assert_measures("a.gltf", &mesh, 24, [12.0, 4.0, 6.0], 176.0);
    assert!((volume(&mesh) - 96.0).abs() < 1e-3);
}

#[test]
fn gpu_instances_are_expanded() {
    let mut gltf = Gltf::plain();
    let places = gltf.floats(&[[0.0; 3], [2.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
    gltf.json["nodes"][0]["extensions"] =
        json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places } } });
    assert_measures("a.glb", &load_bytes("a.glb", gltf.binary()).mesh, 36, [5.0, 2.0, 3.0], 66.0);
}

#[test]
fn strips_and_fans_are_wound_one_way() {
    for (mode, corners) in [(5, [4, 5, 6, 7]), (6, [4, 5, 7, 6])] {
        let mut gltf = Gltf::plain();
        gltf.primitive()["indices"] = json!(gltf.accessor(&corners, 5121, "SCALAR", 4));
        gltf.primitive()["mode"] = json!(mode);
        // The pyramid from the origin to the face at z = 3.
        assert_eq!(volume(&load_bytes("a.glb", gltf.binary()).mesh), 2.0);
    }
}

#[test]
fn a_sparse_accessor_replaces_its_rows() {
    let mut gltf = Gltf::plain();
    let (indices, values) = (gltf.view(&[7]), gltf.view(bytemuck::cast_slice(&[1.0f32, 2.0, 8.0])));
    gltf.json["accessors"][0]["sparse"] = json!({ "count": 1, "indices": { "bufferView": indices, "componentType": 5121 }, "values": { "bufferView": values } });
    assert_eq!(load_bytes("a.glb", gltf.binary()).mesh.bounds()[1], Vec3::new(1.0, 2.0, 8.0));
}

#[test]
fn colours_become_srgb_and_textures_follow_their_transform() {
    let mut gltf = Gltf::plain();
    gltf.primitive()["attributes"]["COLOR_0"] = json!(gltf.floats(&[[0.0, 0.5, 1.0]; 8]));
    gltf.primitive()["attributes"]["TEXCOORD_1"] = json!(gltf.floats(&[[0.5, 0.25]; 8]));
    gltf.primitive()["material"] = json!(0);
    let texture = json!({ "index": 0, "texCoord": 1, "extensions": { "KHR_texture_transform": { "offset": [1, 0], "scale": [2, 2] } } });
    gltf.json["materials"] = json!([{ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0, 1, 1], "baseColorTexture": texture } }]);
    gltf.json["textures"] = json!([{ "source": 0 }]);
    gltf.json["images"] = json!([{ "uri": "old%20oak.png" }]);
    let mesh = load_files(&[("a.glb", &gltf.binary()), ("old oak.png", &png([9; 4]))]).unwrap().mesh;
    assert_eq!((mesh.colors[0], mesh.uvs[0].to_array()), ([0, 188, 255, 255], [2.0, 0.5]));
    assert_eq!(
        (mesh.parts[0].material.color, mesh.parts[0].material.texture.as_ref().unwrap().image[(0, 0)].0),
        (Some([188, 0, 255]), [9; 4])
    );
}

/// Checks every vertex against `expected`, also after the mesh has been moved and stretched.
#[track_caller]
fn assert_posed(gltf: Gltf, clip: usize, seconds: f32, expected: impl Fn(Vec3) -> Vec3) {
    let rest = load_bytes("a.glb", gltf.binary()).mesh;
    let transform = Affine3A::from_scale_rotation_translation(
        Vec3::new(1.0, 2.0, 0.5),
        Quat::from_rotation_x(1.0),
        Vec3::ONE,
    );
    let mut moved = rest.clone();
    moved.transform(transform);
    let rig = moved.rig.unwrap();
    let pose = rig.pose(clip, seconds);
    for ((&rest, &moved), influences) in rest.positions.iter().zip(&moved.positions).zip(&rig.influences) {
        let posed = transform.inverse().transform_point3(influences.posed(moved, &pose));
        assert!(posed.distance(expected(rest)) < 1e-4, "{rest} went to {posed}");
    }
}

#[test]
fn a_skin_turns_the_vertices_of_its_joint_and_repeats() {
    let turned = |rest: Vec3| Quat::from_rotation_z(22.5f32.to_radians() * rest.z / 3.0) * rest;
    assert_posed(Gltf::animated(), 0, 0.5, turned);
    assert_posed(Gltf::animated(), 0, 2.5, turned);
}

#[test]
fn a_morph_follows_each_kind_of_interpolation() {
    // The cubic starts level and arrives at a slope of 2 a second.
    let cubic = 0.156_25 - 0.046_875 * 2.0 * 2.0;
    for (interpolation, values, weight) in [
        ("LINEAR", &[[0.0], [1.0]][..], 0.25),
        ("STEP", &[[0.5], [1.0]], 0.5),
        ("CUBICSPLINE", &[[0.0], [0.0], [0.0], [2.0], [1.0], [0.0]], cubic),
    ] {
        let mut gltf = Gltf::animated();
        gltf.json["animations"][1]["samplers"][0]["output"] = json!(gltf.floats(values));
        gltf.json["animations"][1]["samplers"][0]["interpolation"] = json!(interpolation);
        assert_posed(gltf, 1, 0.5, |rest| rest.with_x(rest.x * (1.0 + weight)));
    }
}

#[test]
fn a_node_without_a_skin_carries_its_children() {
    let mut gltf = Gltf::animated();
    gltf.json["nodes"] =
        json!([{ "mesh": 0, "translation": [5, 0, 0] }, { "children": [2] }, { "children": [0] }]);
    assert_posed(gltf, 0, 1.0, |rest| Quat::from_rotation_z(45f32.to_radians()) * rest);
}
