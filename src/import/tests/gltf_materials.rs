use super::*;
use crate::tables::{Sampler, Wrap};

fn material_of(json: Value, images: &[&[u8]]) -> Material {
    only_material(&load_gltf(painted_box(json, images))).clone()
}

#[test]
fn a_material_is_one_sided_unless_it_says_otherwise_and_so_is_none() {
    assert!(material_of(json!({}), &[]).is_one_sided);
    assert!(!material_of(json!({ "doubleSided": true }), &[]).is_one_sided);
    for (name, bytes) in samples::all() {
        let is_gltf = name.ends_with("gltf") || name.ends_with("glb");
        assert_eq!(only_material(&load_bytes(name, bytes)).is_one_sided, is_gltf, "{name}");
    }
}

#[test]
fn an_opaque_material_ignores_every_alpha_and_a_blended_one_keeps_them() {
    for (mode, expected) in
        [("OPAQUE", (AlphaMode::Opaque, 1.0, 255)), ("BLEND", (AlphaMode::Glass, 0.25, 128))]
    {
        let paint = json!({ "baseColorFactor": [1, 1, 1, 0.25], "baseColorTexture": { "index": 0 } });
        let material = json!({ "alphaMode": mode, "pbrMetallicRoughness": paint });
        let mut gltf = painted_box(material, &[&png([1, 2, 3, 200])]);
        gltf.primitive()["attributes"]["COLOR_0"] = json!(gltf.floats(&[[1.0, 1.0, 1.0, 0.5]; 8]));
        let model = load_gltf(gltf);
        let material = only_material(&model);
        assert_eq!((material.alpha_mode, material.opacity, model.mesh.colors[0][3]), expected);
        assert_eq!(texels(&material.texture)[0], [1, 2, 3, 200]);
    }
}

#[test]
fn specular_glossiness_gives_the_colour_the_alpha_and_the_texture() {
    let glossy = json!({ "diffuseFactor": [1, 0, 0, 0.5], "diffuseTexture": { "index": 0 } });
    let json =
        json!({ "alphaMode": "BLEND", "extensions": { "KHR_materials_pbrSpecularGlossiness": glossy } });
    let material = material_of(json, &[&png([7, 7, 7, 255])]);
    assert_eq!((material.color, material.opacity), (Some([255, 0, 0]), 0.5));
    assert_eq!(texels(&material.texture)[0], [7, 7, 7, 255]);
}

#[test]
fn a_sampler_gives_wrap_modes_and_nearest_magnification() {
    let json = json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } });
    let mut gltf = painted_box(json, &[&png([9; 4])]);
    gltf.json["samplers"] = json!([{ "wrapS": 33071, "wrapT": 33648, "magFilter": 9728 }]);
    gltf.json["textures"][0]["sampler"] = json!(0);
    let sampler = only_material(&load_gltf(gltf)).texture.as_ref().unwrap().sampler;
    assert_eq!(sampler, Sampler { wrap: [Wrap::Clamp, Wrap::Mirror], is_nearest: true });
}

#[test]
fn emissive_strength_multiplies_the_factor_and_past_one_the_texture() {
    let strength = json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 4 } });
    let mut json = json!({ "emissiveFactor": [1, 0.125, 0], "extensions": strength });
    assert_eq!(material_of(json.clone(), &[]).emissive, [255, 188, 0]);
    json["emissiveTexture"] = json!({ "index": 0 });
    // In linear light 99 is an eighth, and 188 is a half.
    let material = material_of(json, &[&png([99, 99, 99, 255])]);
    assert_eq!(
        (material.emissive, texels(&material.emissive_texture)[0]),
        ([255, 188, 0], [187, 99, 99, 255])
    );
}

#[test]
fn an_unlit_material_ignores_the_emission_that_is_its_fallback() {
    let json = json!({ "emissiveFactor": [1, 1, 1], "extensions": { "KHR_materials_unlit": {} } });
    assert_eq!(material_of(json, &[]).emissive, [0; 3]);
}

#[test]
fn an_emissive_texture_gives_the_coordinates_unless_a_base_texture_has_others() {
    let load = |base: Value| {
        let emissive = json!({ "index": 0, "texCoord": 1, "extensions": { "KHR_texture_transform": { "scale": [2, 2] } } });
        let json =
            json!({ "emissiveFactor": [1, 1, 1], "emissiveTexture": emissive, "pbrMetallicRoughness": base });
        let mut gltf = painted_box(json, &[&png([9; 4])]);
        gltf.primitive()["attributes"]["TEXCOORD_1"] = json!(gltf.floats(&[[0.5, 0.25]; 8]));
        load_gltf(gltf)
    };
    let alone = load(json!({}));
    assert_eq!((alone.mesh.uvs[0].to_array(), only_material(&alone).emissive), ([1.0, 0.5], [255; 3]));
    let both = load(json!({ "baseColorTexture": { "index": 0 } }));
    let material = only_material(&both);
    assert_eq!((both.mesh.uvs[0].to_array(), material.emissive), ([0.0; 2], [0; 3]));
    assert!(material.texture.is_some() && material.emissive_texture.is_none());
    assert_warns(&both, "the emissive map of the material `material 0` is left out");
}

#[test]
fn faces_without_coordinates_have_no_textures_and_no_glow_from_them() {
    let map = json!({ "index": 0 });
    let json = json!({ "emissiveFactor": [1, 1, 1], "emissiveTexture": map, "pbrMetallicRoughness": { "baseColorTexture": map } });
    let mut gltf = painted_box(json, &[&png([9; 4])]);
    let bare = json!({ "attributes": { "POSITION": 0 }, "indices": 1, "material": 0 });
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(bare);
    let model = load_gltf(gltf);
    let [mapped, bare] =
        [0, 12].map(|triangle| &model.mesh.parts[model.mesh.part_of[triangle] as usize].material);
    assert!(mapped.texture.is_some() && mapped.emissive_texture.is_some());
    assert_eq!(*bare, Material { is_one_sided: true, ..Material::default() });
    assert_warns(&model, "no texture coordinates");
}

fn glass(paint: Value, transmission: Value) -> Value {
    json!({ "pbrMetallicRoughness": paint, "extensions": { "KHR_materials_transmission": transmission } })
}

#[test]
fn transmission_is_a_wash_that_is_stronger_for_a_dark_or_saturated_tint() {
    for (color, transmission, metallic, opacity) in [
        ([1, 1, 1, 1], 1.0, 0, 0.1),
        ([1, 1, 1, 0], 1.0, 0, 0.1),
        ([1, 0, 0, 1], 1.0, 0, 0.8),
        ([0, 0, 0, 1], 1.0, 0, 0.8),
        ([1, 1, 1, 1], 0.5, 0, 0.55),
        ([1, 1, 1, 1], 0.0, 0, 1.0),
        ([1, 1, 1, 1], 1.0, 1, 1.0),
    ] {
        let paint = json!({ "baseColorFactor": color, "metallicFactor": metallic });
        let material = material_of(glass(paint, json!({ "transmissionFactor": transmission })), &[]);
        assert!((material.opacity - opacity).abs() < 0.01, "{color:?}: {}", material.opacity);
        assert_eq!(material.alpha_mode == AlphaMode::Glass, opacity < 1.0);
    }
}

#[test]
fn a_transmission_map_or_a_metal_map_says_where_the_glass_is() {
    let (map, image) = (json!({ "index": 0 }), png_row(&[[255, 0, 0, 255], [0, 0, 255, 255]]));
    for json in [
        glass(json!({}), json!({ "transmissionFactor": 1, "transmissionTexture": map })),
        glass(json!({ "metallicRoughnessTexture": map }), json!({ "transmissionFactor": 1 })),
    ] {
        let parts = load_gltf(painted_box(json, &[&image])).mesh.parts;
        let glass = parts.iter().find(|part| part.material.alpha_mode == AlphaMode::Glass).unwrap();
        assert_eq!(texels(&glass.material.texture), [[255, 255, 255, 26], [255; 4]]);
    }
}

#[test]
fn a_value_of_the_wrong_type_in_a_material_is_a_warning_that_names_it() {
    let json = json!({ "name": "oak", "doubleSided": "yes", "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 1] } });
    let model = load_gltf(painted_box(json, &[]));
    assert_eq!(only_material(&model).color, Some([255, 0, 0]));
    assert_warns(&model, "in the material `oak`: `doubleSided` is not valid");
}
