use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;

#[test]
fn each_kind_of_damage_is_named() {
    assert_refused("a.obj", "", "empty");
    assert_refused("a.obj", "version https://git-lfs.github.com/spec/v1", "Git LFS");
    assert_refused("a.obj", "v 0 0 0\nf 1 1 4", "line 2: a face uses vertex `4`");
    assert_refused("a.obj", "\nv 0 nan 0", "line 2: a vertex is at [0, NaN, 0]");
    assert_refused("a.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3", "any area");
    assert_refused("a.obj", "v 0 0 0\nv 1e30 0 0\nv 0 1 0\nf 1 2 3", "units across");
    assert_refused("a.fbx", "x", "export it as one of .obj");
    assert_refused("a.ply", samples::ply_text().replace("vertex 8", "vertex 4000000000"), "the limit is");
    assert_refused("a.ply", samples::ply_text().replace("4 0 2 3 1", "4 0 2 3 8"), "face 1 uses vertex 8");
    assert_refused("a.stl", [&[0; 80][..], &[255; 54]].concat(), "announces 4294967295 triangles");

    let damaged = |pointer: &str, value: Value, cause: &str| {
        let mut gltf = Gltf::plain();
        *gltf.json.pointer_mut(pointer).unwrap() = value;
        assert_refused("a.glb", gltf.binary(), cause);
    };
    damaged("/nodes", json!([{ "mesh": 0, "children": [1] }, { "children": [0] }]), "cycle");
    damaged("/accessors/1/count", json!(3_000_000_000u64), "the limit is");
    damaged(
        "/accessors/0",
        json!({ "count": 4_000_000_000u64, "type": "VEC3", "componentType": 5126 }),
        "claims 4000000000",
    );
    damaged("/accessors/0/count", json!(5), "a face uses vertex");
    damaged("/nodes/0/mesh", json!(3), "there is no mesh 3");
    damaged("", json!({ "asset": { "version": "1.0" }, "nodes": {} }), "glTF 1");
    damaged("", json!({ "extensionsRequired": ["ACME_nurbs"] }), "`ACME_nurbs`");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    // OBJ has no count and no end mark, so only a cut inside a line shows.
    for (name, bytes) in samples::all().into_iter().filter(|(name, _)| !name.to_lowercase().ends_with("obj"))
    {
        for length in (1..bytes.len() - 20).step_by(13) {
            assert_refused(name, &bytes[..length], "");
        }
    }
}

#[derive(Clone, Debug)]
enum Damage {
    Cut(Index),
    Overwrite(Index, Vec<u8>),
    /// Puts another word in place of a digit.
    Respell(Index, &'static str),
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        let words = select(
            &[
                "0",
                "1",
                "2",
                "7",
                "-1",
                "NaN",
                "1e39",
                "1e-39",
                "65536",
                "4294967295",
                "18446744073709551615",
                "",
            ][..],
        );
        let patterns =
            select(vec![vec![255; 4], vec![0; 4], vec![0, 0, 0x80, 0x7f], vec![255, 255, 255, 0x7f]]);
        prop_oneof![
            1 => any::<Index>().prop_map(Self::Cut),
            4 => (any::<Index>(), any::<u8>()).prop_map(|(at, byte)| Self::Overwrite(at, vec![byte])),
            2 => (any::<Index>(), patterns).prop_map(|(at, bytes)| Self::Overwrite(at, bytes)),
            6 => (any::<Index>(), words).prop_map(|(at, word)| Self::Respell(at, word)),
        ]
    }

    fn apply(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Cut(at) => bytes.truncate(at.index(bytes.len() + 1)),
            Self::Overwrite(at, new) => {
                let start = at.index(bytes.len() + 1);
                bytes[start..].iter_mut().zip(new).for_each(|(byte, &new)| *byte = new);
            }
            Self::Respell(at, word) => {
                let digits: Vec<_> =
                    (0..bytes.len()).filter(|&index| bytes[index].is_ascii_digit()).collect();
                if let Some(&digit) = digits.get(at.index(digits.len().max(1))) {
                    bytes.splice(digit..=digit, word.bytes());
                }
            }
        }
    }
}

/// Has a number in every place that materials, cameras and groups read one from.
fn furnished() -> Gltf {
    let map =
        json!({ "index": 0, "texCoord": 0, "extensions": { "KHR_texture_transform": { "scale": [2, 2] } } });
    let material = json!({
        "alphaMode": "MASK",
        "alphaCutoff": 0.4,
        "emissiveFactor": [1, 1, 1],
        "emissiveTexture": map,
        "pbrMetallicRoughness": { "baseColorFactor": [1, 1, 1, 1], "baseColorTexture": map, "metallicFactor": 0 },
        "extensions": {
            "KHR_materials_emissive_strength": { "emissiveStrength": 2 },
            "KHR_materials_transmission": { "transmissionFactor": 1, "transmissionTexture": map },
        },
    });
    let mut gltf = painted_box(material, &[&png_row(&[[255; 4], [0; 4]])]);
    gltf.json["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "camera": 0, "translation": [0, 1, 9] }]);
    gltf.json["cameras"] = json!([{ "type": "perspective", "perspective": { "yfov": 1 } }]);
    gltf
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1999), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_an_error_with_its_name_or_a_sound_mesh(
        (name, mut bytes) in select([samples::all(), vec![("animated.gltf", Gltf::animated().text()), ("furnished.gltf", furnished().text())]].concat()),
        damage in prop::collection::vec(Damage::any(), 1..4),
    ) {
        damage.iter().for_each(|damage| damage.apply(&mut bytes));
        match load_files(&[(name, &bytes)]) {
            Err(error) => prop_assert!(error.to_string().contains(name)),
            Ok(Model { mesh, cameras, .. }) => {
                prop_assert!(mesh.uvs.iter().all(|uv| uv.is_finite()));
                prop_assert!(mesh.parts.iter().all(|part| (0.0..=1.0).contains(&part.material.opacity)));
                prop_assert!(cameras.iter().all(|(_, it)| Vec3::from(it.eye).distance(it.target.into()).is_normal()));
                let geometry = crate::mesh::prepare(&mesh, &vec![0; mesh.triangles.len()]);
                prop_assert!(geometry.positions.iter().all(|position| position.is_finite()));
                prop_assert!(geometry.normals.iter().all(|normal| normal.is_normalized()));
                if let Some(rig) = &geometry.rig {
                    let pose = rig.pose(0, 0.5);
                    prop_assert!(rig.influences.iter().flat_map(|influences| &influences.joints).all(|pull| (pull.0 as usize) < pose.joints.len()));
                }
            }
        }
    }

    #[test]
    fn a_damaged_texture_gives_an_image_or_one_warning_that_names_it(
        (name, mut bytes) in select(super::textures::quadrants_in_every_format()),
        damage in prop::collection::vec(Damage::any(), 1..4),
    ) {
        damage.iter().for_each(|damage| damage.apply(&mut bytes));
        let model = super::materials::load_mtl(&format!("map_Kd {name}\nd 0.5"), &[(name, &bytes)]);
        // A panic that is caught has still written to the terminal.
        prop_assert!(!model.warnings.concat().contains("stopped its decoder"));
        if model.mesh.parts[0].material.texture.is_none() {
            assert_warns(&model, &format!("cannot use the texture `{name}`"));
        }
    }
}
