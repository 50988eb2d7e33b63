//! From a file's tree of nodes to a tree of group names.

use std::collections::{BTreeMap, HashMap};

use super::text::printable;

/// Bounds the search for a common ancestor. A name that needs more steps is left without a parent.
const MAX_STEPS: usize = 1000;

/// A node of a file. Its parent comes before it.
pub struct FileNode<'a> {
    pub parent: Option<usize>,
    /// Empty if it has none.
    pub name: &'a str,
    pub has_faces: bool,
}

/// For each name with faces in or under it, the nearest named ancestor. Nodes that share a name are one
/// group, so its parent is their lowest common ancestor: hiding one car must not hide another's wheels.
pub fn group_parents(nodes: &[FileNode]) -> BTreeMap<String, String> {
    let mut is_needed: Vec<_> = nodes.iter().map(|node| node.has_faces).collect();
    for (index, node) in nodes.iter().enumerate().rev() {
        if let Some(parent) = node.parent {
            is_needed[parent] |= is_needed[index];
        }
    }
    // Groups are numbered as they are met, and each parent has a lower number, so there is no cycle.
    let (mut numbers, mut names, mut parents) = (HashMap::new(), Vec::new(), Vec::new());
    let mut nearest: Vec<Option<usize>> = Vec::new();
    for (node, is_needed) in nodes.iter().zip(is_needed) {
        let above = node.parent.and_then(|parent| nearest[parent]);
        if node.name.is_empty() || !is_needed {
            nearest.push(above);
            continue;
        }
        let group = *numbers.entry(printable(node.name)).or_insert_with_key(|name| {
            names.push(name.clone());
            parents.push(above);
            names.len() - 1
        });
        parents[group] = common_ancestor(&parents, parents[group], above);
        nearest.push(Some(group));
    }
    let pair = |(name, parent): (&String, Option<usize>)| Some((name.clone(), names[parent?].clone()));
    names.iter().zip(parents).filter_map(pair).collect()
}

fn common_ancestor(parents: &[Option<usize>], first: Option<usize>, second: Option<usize>) -> Option<usize> {
    let (mut first, mut second) = (first?, second?);
    for _ in 0..MAX_STEPS {
        if first == second {
            return Some(first);
        }
        (first, second) = (first.min(second), parents[first.max(second)]?);
    }
    None
}
