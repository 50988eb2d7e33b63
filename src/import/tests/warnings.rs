//! What is not drawn is named, once.

use bytemuck::cast_slice;

use super::materials::load_mtl;
use super::samples::{chunk, studio_with};
use super::*;

#[test]
fn all_that_a_gltf_file_loses_is_named_on_one_line() {
    let map = json!({ "index": 0 });
    let extensions = json!({
        "KHR_materials_clearcoat": { "clearcoatFactor": 1 },
        "KHR_materials_sheen": { "sheenColorFactor": [0, 0.5, 0] },
        "ACME_materials_glitter": {},
    });
    let paint = json!({ "metallicRoughnessTexture": map });
    let material = json!({ "normalTexture": map, "occlusionTexture": map, "pbrMetallicRoughness": paint, "extensions": extensions });
    let mut gltf = painted_box(material, &[&png([9; 4])]);
    let lamp = json!({ "extensions": { "KHR_lights_punctual": { "light": 0 } } });
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1, 2] }, lamp, lamp, lamp]);
    gltf.json["scenes"] = json!([{ "nodes": [0] }, { "nodes": [3] }]);
    gltf.json["extensionsUsed"] =
        json!(["KHR_lights_punctual", "KHR_materials_variants", "ACME_materials_glitter"]);
    gltf.json["extensions"] = json!({ "KHR_materials_variants": { "variants": [{}, {}, {}] } });
    gltf.json["animations"] = json!([{ "channels": [{ "target": { "path": "pointer" } }] }]);
    let strokes = [0, 1].map(|mode| json!({ "attributes": { "POSITION": 0 }, "mode": mode }));
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().extend(strokes);
    let expected = "not drawn: animation pointers, clearcoat, 2 lights, lines, 3 material variants, \
        metal-roughness maps, normal maps, occlusion maps, 1 other scene, points, sheen, \
        the extension `ACME_materials_glitter`";
    assert_eq!(load_gltf(gltf).warnings, [expected]);
}

#[test]
fn what_would_not_show_is_not_mentioned() {
    let mut gltf =
        painted_box(json!({ "extensions": { "KHR_materials_clearcoat": { "clearcoatFactor": 0 } } }), &[]);
    gltf.json["materials"].as_array_mut().unwrap().push(json!({ "normalTexture": { "index": 0 } }));
    gltf.json["extensionsUsed"] = json!(["KHR_materials_clearcoat", "OMI_physics_body", "KHR_xmp_json_ld"]);
    assert_eq!(load_gltf(gltf).warnings, [""; 0]);
}

#[test]
fn a_skin_with_no_animation_is_mentioned_only_if_it_is_posed() {
    let load = |rotation: [f32; 4]| {
        let mut gltf = Gltf::animated();
        gltf.json["animations"] = json!([]);
        gltf.json["nodes"][2]["rotation"] = json!(rotation);
        load_gltf(gltf)
    };
    assert_eq!(load([0.0, 0.0, 0.0, 1.0]).warnings, [""; 0]);
    assert_warns(&load([0.0, 0.6, 0.0, 0.8]), "the pose of a skin");
}

#[test]
fn an_obj_file_names_its_lines_surfaces_and_other_maps() {
    let model = load_bytes("a.obj", samples::obj() + "p 1\nl 1 2\nl 2 3\nsurf 0 1 0 1 1 2 3 4\n");
    assert_eq!(model.warnings, ["not drawn: free-form curves and surfaces, lines, points"]);
    let statements =
        "map_Kd a.png\nmap_Ka a.png\nmap_Bump -bm 2 b.png\nbump b.png\nmap_Ks c.png\nmap_Xy d.png\nPc 0";
    let model = load_mtl(statements, &[("a.png", &png([255; 4]))]);
    assert_eq!(model.warnings, ["not drawn: `map_xy`, bump maps, specular maps"]);
}

#[test]
fn a_3ds_file_names_its_lights_maps_and_animation() {
    let light = chunk(0x4000, &[b"sun\0", &chunk(0x4600, &[&[0; 12]])]);
    let key = [&[0; 6], cast_slice(&[0f32; 3])].concat();
    let track = chunk(0xb020, &[&[0; 10], &2u32.to_le_bytes(), &key, &key]);
    let node = chunk(0xb002, &[&chunk(0xb010, &[b"box\0", &[0, 0, 0, 0, 255, 255]]), &track]);
    let model = load_bytes("a.3ds", studio_with(&chunk(0xa230, &[]), &light, &node));
    assert_eq!(model.warnings, ["not drawn: bump maps, keyframe animation, 1 light"]);
}

#[test]
fn a_ply_file_names_its_edges_and_splats() {
    let more = "element edge 1\nproperty int vertex1\nelement splat 0\nproperty float f_dc_0\nend_header";
    let text = samples::ply_text().replace("end_header", more) + "0\n";
    assert_eq!(load_bytes("a.ply", &text).warnings, ["not drawn: Gaussian splats, lines"]);
    assert_refused("a.ply", text.replace("face 6", "face 0"), "Gaussian splats");
}

#[test]
fn warnings_past_the_cap_are_counted_and_omissions_still_show() {
    let faces: String = (0..23).map(|index| format!("usemtl m{index}\nf 1 2 3\n")).collect();
    let model = format!("mtllib a.mtl\n{}l 1 2\n{faces}", samples::obj());
    let warnings = load_files(&[("a.obj", model.as_bytes()), ("a.mtl", b"")]).unwrap().warnings;
    assert_eq!(warnings[20..], ["and 3 more warnings", "not drawn: lines"]);
}
