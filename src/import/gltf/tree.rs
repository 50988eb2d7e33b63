//! The nodes that the file's scene shows.

use anyhow::{Result, ensure};
use glam::{DAffine3, DMat4, DVec3};

use super::document::{GltfDocument, item};
use crate::mesh::{Node, place_nodes, rotation};

/// All of the file's nodes, with each parent before its children.
pub struct NodeTree {
    pub nodes: Vec<Node>,
    /// Per node, its transform with those of its ancestors.
    pub placed: Vec<DAffine3>,
    /// By the file's index, the place in `nodes`.
    pub rank_of: Vec<usize>,
    /// The file's indices of the nodes that are in the scene.
    pub in_scene: Vec<usize>,
    /// Those of them that `KHR_node_visibility` does not hide.
    pub shown: Vec<usize>,
}

impl NodeTree {
    pub fn new(document: &GltfDocument) -> Result<Self> {
        let count = document.nodes.len();
        let mut parents = vec![None; count];
        for (index, node) in document.nodes.iter().enumerate() {
            for &child in &node.children {
                item(&document.nodes, "node", child)?;
                let other = parents[child].replace(index).unwrap_or(index);
                ensure!(
                    other == index,
                    "node {child} is a child of both {other} and {index}, so the nodes form a cycle or no tree"
                );
            }
        }
        let mut in_scene = vec![document.scenes.is_empty(); count];
        if !document.scenes.is_empty() {
            for &root in &item(&document.scenes, "scene", document.scene)?.nodes {
                item(&document.nodes, "node", root)?;
                in_scene[root] = true;
            }
        }

        const UNSEEN: usize = usize::MAX;
        let mut tree = Self {
            nodes: Vec::new(),
            placed: Vec::new(),
            rank_of: vec![UNSEEN; count],
            in_scene: Vec::new(),
            shown: Vec::new(),
        };
        let mut is_hidden = vec![false; count];
        let mut stack: Vec<_> = (0..count).rev().filter(|&index| parents[index].is_none()).collect();
        while let Some(index) = stack.pop() {
            if tree.rank_of[index] != UNSEEN {
                continue;
            }
            let node = &document.nodes[index];
            tree.rank_of[index] = tree.nodes.len();
            tree.nodes.push(Node {
                parent: parents[index].map(|parent| tree.rank_of[parent]),
                matrix: node.matrix.map_or(DAffine3::IDENTITY, |matrix| {
                    DAffine3::from_mat4(DMat4::from_cols_array(&matrix))
                }),
                translation: node.translation.into(),
                rotation: rotation(node.rotation.into()),
                scale: node.scale.map_or(DVec3::ONE, DVec3::from),
            });
            in_scene[index] |= parents[index].is_some_and(|parent| in_scene[parent]);
            is_hidden[index] = node.extensions.visibility["visible"] == false
                || parents[index].is_some_and(|parent| is_hidden[parent]);
            tree.in_scene.extend(in_scene[index].then_some(index));
            tree.shown.extend((in_scene[index] && !is_hidden[index]).then_some(index));
            stack.extend(node.children.iter().rev());
        }
        if let Some(index) = tree.rank_of.iter().position(|&rank| rank == UNSEEN) {
            anyhow::bail!("the nodes form a cycle: node {index} has no root above it");
        }
        tree.placed = place_nodes(&tree.nodes);
        Ok(tree)
    }
}
