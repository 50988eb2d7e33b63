//! The group of each node, and which groups lie within which.

use std::collections::{BTreeMap, HashSet};

use super::document::GltfDocument;
use super::tree::NodeTree;
use crate::import::builder::MAX_PARTS;
use crate::import::hierarchy::{self, FileNode};

/// By the file's index, each node's own name, else its mesh's, else `node N` if it has a mesh.
pub fn group_names(document: &GltfDocument, tree: &NodeTree) -> Vec<String> {
    let mesh_of = |index: usize| document.meshes.get(document.nodes[index].mesh?);
    let given = |index: usize| {
        let names = [document.nodes[index].name.as_deref(), mesh_of(index).and_then(|it| it.name.as_deref())];
        names.into_iter().flatten().find(|name| !name.is_empty())
    };
    let taken: HashSet<_> = (0..document.nodes.len()).filter_map(given).collect();
    // Names that are made up must not push a model over the limit.
    let parts: usize = tree.shown.iter().filter_map(|&it| mesh_of(it)).map(|it| it.primitives.len()).sum();
    let name = |index: usize| match given(index) {
        Some(name) => name.into(),
        None if mesh_of(index).is_none() || parts >= MAX_PARTS => String::new(),
        None => {
            let mut name = format!("node {index}");
            while taken.contains(name.as_str()) {
                name += &format!(" {index}");
            }
            name
        }
    };
    (0..document.nodes.len()).map(name).collect()
}

pub fn group_parents(document: &GltfDocument, tree: &NodeTree, names: &[String]) -> BTreeMap<String, String> {
    let mut nodes: Vec<_> =
        tree.nodes.iter().map(|node| FileNode { parent: node.parent, name: "", has_faces: false }).collect();
    for &index in &tree.shown {
        let node = &mut nodes[tree.rank_of[index]];
        (node.name, node.has_faces) = (&names[index], document.nodes[index].mesh.is_some());
    }
    hierarchy::group_parents(&nodes)
}
