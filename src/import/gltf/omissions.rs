//! Names what a glTF file has that would change the picture and is not drawn.

use std::collections::BTreeSet;

use serde_json::Value;

use super::document::{GltfDocument, POINTS, TRIANGLES};
use super::tree::NodeTree;
use crate::import::text::quoted;
use crate::import::warnings::Warnings;

const MAPS: &[(&str, &str)] = &[
    ("/normalTexture", "normal maps"),
    ("/occlusionTexture", "occlusion maps"),
    ("/pbrMetallicRoughness/metallicRoughnessTexture", "metal-roughness maps"),
    ("/extensions/KHR_materials_pbrSpecularGlossiness/specularGlossinessTexture", "specular maps"),
];

/// Material extensions after `KHR_materials_`, each with the name of its effect and any factor that is 0
/// by default and then switches it off.
const EFFECTS: &[(&str, &str, Option<&str>)] = &[
    ("anisotropy", "anisotropy", Some("anisotropyStrength")),
    ("clearcoat", "clearcoat", Some("clearcoatFactor")),
    ("diffuse_transmission", "diffuse transmission", Some("diffuseTransmissionFactor")),
    ("dispersion", "dispersion", Some("dispersion")),
    ("ior", "index of refraction", None),
    ("iridescence", "iridescence", Some("iridescenceFactor")),
    ("sheen", "sheen", Some("sheenColorFactor")),
    ("specular", "specular reflection", None),
    ("unlit", "unlit shading", None),
    ("volume", "volume", Some("thicknessFactor")),
];

/// Extensions that are read, or whose use is reported where it is met.
const HANDLED: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_texture_dds",
];

/// An extension whose name holds one of these words does not change the picture.
const INVISIBLE: &[&str] = &[
    "audio",
    "collider",
    "collision",
    "features",
    "hoverability",
    "implicit_shapes",
    "metadata",
    "msft_lod",
    "omi_",
    "physics",
    "selectability",
    "single_root",
    "xmp",
];

pub fn is_invisible(extension: &str) -> bool {
    let name = extension.to_lowercase();
    INVISIBLE.iter().any(|word| name.contains(word)) && !name.contains("sky")
}

fn effect_of(extension: &str) -> Option<&'static (&'static str, &'static str, Option<&'static str>)> {
    EFFECTS.iter().find(|effect| Some(effect.0) == extension.strip_prefix("KHR_materials_"))
}

fn note_if_unknown(extension: &str, warnings: &mut Warnings) {
    if !HANDLED.contains(&extension) && effect_of(extension).is_none() && !is_invisible(extension) {
        warnings.omit(&format!("the extension {}", quoted(extension)));
    }
}

pub fn of_material(material: &Value, warnings: &mut Warnings) {
    for (_, maps) in MAPS.iter().filter(|map| material.pointer(map.0).is_some_and(Value::is_object)) {
        warnings.omit(maps);
    }
    let is_positive = |value: &Value| value.as_f64().is_some_and(|value| value > 0.0);
    let is_on = |it: &Value| is_positive(it) || it.as_array().is_some_and(|all| all.iter().any(is_positive));
    for (extension, settings) in material["extensions"].as_object().into_iter().flatten() {
        match effect_of(extension) {
            Some((_, effect, factor)) if factor.is_none_or(|it| is_on(&settings[it])) => {
                warnings.omit(effect)
            }
            _ => note_if_unknown(extension, warnings),
        }
    }
}

/// All but the materials' omissions.
pub fn of_scene(document: &GltfDocument, tree: &NodeTree, warnings: &mut Warnings) {
    for extension in document.extensions_used.iter().chain(&document.extensions_required) {
        note_if_unknown(extension, warnings);
    }
    let others = document.scenes.iter().enumerate().filter(|(index, _)| *index != document.scene);
    warnings.omit_some(others.filter(|(_, scene)| !scene.nodes.is_empty()).count(), "other scene");
    let variants = document.extensions["KHR_materials_variants"]["variants"].as_array();
    warnings.omit_some(variants.map_or(0, Vec::len), "material variant");

    let nodes = || tree.shown.iter().map(|&index| &document.nodes[index]);
    warnings.omit_some(nodes().filter(|node| node.extensions.light.is_object()).count(), "light");
    let meshes: BTreeSet<_> = nodes().filter_map(|node| node.mesh).collect();
    for primitive in meshes.iter().filter_map(|&it| document.meshes.get(it)).flat_map(|it| &it.primitives) {
        match primitive.mode {
            Some(POINTS) => warnings.omit("points"),
            Some(..TRIANGLES) => warnings.omit("lines"),
            _ => {}
        }
        let mut morphed = primitive.targets.iter().flat_map(|target| target.keys());
        if morphed.any(|name| name.starts_with("COLOR_") || name.starts_with("TEXCOORD_")) {
            warnings.omit("morphs of colours and texture coordinates");
        }
    }
    let mut channels = document.animations.iter().flat_map(|animation| &animation.channels);
    if channels.any(|channel| channel.target.path == "pointer") {
        warnings.omit("animation pointers");
    }
}
