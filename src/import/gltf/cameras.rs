//! The cameras of the scene.

use anyhow::{Context, Result};
use serde_json::Value;

use super::document::{GltfDocument, item};
use super::tree::NodeTree;
use crate::import::builder::Builder;
use crate::import::cameras::{FileCamera, Projection};

pub fn read_cameras(document: &GltfDocument, tree: &NodeTree, builder: &mut Builder) {
    let is_moved = moved_nodes(document, tree);
    for &node in tree.in_scene.iter().filter(|&&node| !document.nodes[node].camera.is_null()) {
        let camera = read_camera(document, tree, node);
        let camera = camera.with_context(|| format!("the camera of node {node} is left out"));
        builder.cameras.extend(builder.warnings.or_warn(camera));
        if is_moved[tree.rank_of[node]] {
            builder.warnings.omit("camera animation");
        }
    }
}

fn read_camera(document: &GltfDocument, tree: &NodeTree, index: usize) -> Result<FileCamera> {
    let node = &document.nodes[index];
    let camera = node.camera.as_u64().context("its index is not valid")?;
    let camera = item(&document.cameras, "camera", camera as usize)?;
    let number = |kind: &str, name: &str| {
        camera[kind].get(name).and_then(Value::as_f64).with_context(|| format!("it has no `{name}`"))
    };
    let projection = match camera["type"].as_str() {
        Some("orthographic") => {
            Projection::Orthographic { half_height: number("orthographic", "ymag")?.abs() }
        }
        _ => Projection::Perspective { fov: number("perspective", "yfov")? },
    };
    let names = [node.name.as_deref(), camera["name"].as_str()];
    let transform = tree.placed[tree.rank_of[index]];
    Ok(FileCamera {
        name: names.into_iter().flatten().find(|name| !name.is_empty()).map(String::from),
        eye: transform.translation,
        forward: -transform.matrix3.z_axis,
        up: transform.matrix3.y_axis,
        distance: None,
        projection,
    })
}

/// For each of the tree's nodes, whether an animation moves it or an ancestor.
fn moved_nodes(document: &GltfDocument, tree: &NodeTree) -> Vec<bool> {
    let mut is_moved = vec![false; tree.nodes.len()];
    let targets = document.animations.iter().flat_map(|it| &it.channels).map(|channel| &channel.target);
    for &rank in targets.filter(|it| it.path != "weights").filter_map(|it| tree.rank_of.get(it.node?)) {
        is_moved[rank] = true;
    }
    for (rank, node) in tree.nodes.iter().enumerate() {
        is_moved[rank] |= node.parent.is_some_and(|parent| is_moved[parent]);
    }
    is_moved
}
