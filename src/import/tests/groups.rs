use proptest::prelude::*;
use proptest::sample::Index;

use super::samples::{chunk, studio_with};
use super::*;
use crate::import::hierarchy::{FileNode, group_parents};

fn load_nodes(nodes: Value) -> Mesh {
    let mut gltf = Gltf::plain();
    gltf.json["nodes"] = nodes;
    load_gltf(gltf).mesh
}

fn pairs(mesh: &Mesh) -> Vec<(&str, &str)> {
    mesh.group_parents.iter().map(|(group, parent)| (group.as_str(), parent.as_str())).collect()
}

#[test]
fn a_group_lies_within_its_nearest_named_ancestor() {
    let mesh = load_nodes(json!([
        { "name": "street", "children": [1, 5] },
        { "name": "car", "children": [2] },
        { "children": [3, 4] },
        { "name": "door", "mesh": 0 },
        { "mesh": 0 },
        { "name": "bone" },
    ]));
    assert_eq!(pairs(&mesh), [("car", "street"), ("door", "car"), ("node 4", "car")]);
    assert_eq!(mesh.parts.iter().map(|part| &part.group).collect::<Vec<_>>(), ["door", "node 4"]);
}

#[test]
fn a_name_in_two_places_lies_within_what_holds_both() {
    let mesh = load_nodes(json!([
        { "name": "street", "children": [1, 2] },
        { "name": "car", "children": [3] },
        { "name": "van", "children": [4] },
        { "name": "wheel", "mesh": 0 },
        { "name": "wheel", "mesh": 0 },
    ]));
    assert_eq!(pairs(&mesh), [("car", "street"), ("van", "street"), ("wheel", "street")]);
}

#[test]
fn a_hidden_node_is_left_out_with_all_under_it() {
    let visible = |visible: bool| json!({ "KHR_node_visibility": { "visible": visible } });
    let mut gltf = Gltf::plain();
    gltf.json["extensionsRequired"] = json!(["KHR_node_visibility"]);
    gltf.json["nodes"] = json!([
        { "mesh": 0, "children": [1] },
        { "mesh": 0, "children": [2], "extensions": visible(false) },
        { "mesh": 0, "extensions": visible(true) },
    ]);
    let model = load_gltf(gltf);
    assert_eq!((model.mesh.triangles.len(), model.warnings.len()), (12, 0));

    let mut gltf = Gltf::plain();
    gltf.json["nodes"][0]["extensions"] = visible(false);
    assert_refused("a.glb", gltf.binary(), "all of its meshes are hidden");
}

#[test]
fn a_3ds_object_lies_within_its_dummy() {
    let header = |name: &[u8], parent: u16| chunk(0xb010, &[name, &[0; 4], &parent.to_le_bytes()]);
    let dummy = chunk(0xb002, &[&header(b"$$$DUMMY\0", u16::MAX), &chunk(0xb011, &[b"crate\0"])]);
    let nodes = [dummy, chunk(0xb002, &[&header(b"box\0", 0)])].concat();
    assert_eq!(pairs(&load_bytes("a.3ds", studio_with(&[], &[], &nodes)).mesh), [("box", "crate")]);
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_node_of_a_group_lies_under_each_ancestor_of_the_group(
        tree in prop::collection::vec((any::<Index>(), prop::sample::select(&["", "a", "b", "c", "d"][..])), 1..12),
    ) {
        let parent = |index: usize| tree[index].0.index(index + 1).checked_sub(1);
        let nodes: Vec<_> =
            (0..tree.len()).map(|index| FileNode { parent: parent(index), name: tree[index].1, has_faces: true }).collect();
        let parents = group_parents(&nodes);
        for (index, node) in nodes.iter().enumerate() {
            let path: Vec<_> = std::iter::successors(parent(index), |&it| parent(it)).map(|it| nodes[it].name).collect();
            let ancestors = std::iter::successors(parents.get(node.name), |&name| parents.get(name));
            for ancestor in ancestors.take(tree.len()) {
                prop_assert!(ancestor != node.name && path.contains(&ancestor.as_str()));
            }
        }
    }
}
