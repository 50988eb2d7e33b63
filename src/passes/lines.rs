//! Ink lines: silhouettes where interpolated n·v is zero, suggestive contours, feature edges and intersections.

use super::cull::Visible;
use super::pyramid::with_pyramid;
use super::strips::DrawQueue;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Graph, Image, List, PassBuilder};
use crate::layout::{CONTACT_CELL, DENSITY_CELL, HIDDEN_OMITTED, LinePiece, Visit};

/// Contours and feature edges share their shaders, but a pipeline is compiled for each kind, so that it has only its own depth probes.
struct Kind {
    is_features: bool,
    /// The names of its lists: lines, and then the pieces that show whole and in part.
    name: &'static str,
    pieces: [&'static str; 2],
}

const KINDS: [Kind; 2] = [
    Kind { is_features: false, name: "contours", pieces: ["whole contour pieces", "broken contour pieces"] },
    Kind { is_features: true, name: "line edges", pieces: ["whole edge pieces", "broken edge pieces"] },
];

/// `ids` is an ID image of the reference size.
pub fn ink_lines(
    graph: &mut Graph,
    scene: &Baked,
    visible: &Visible,
    reference: &Surfaces,
    ids: &Image,
    drawing: &mut DrawQueue,
) {
    if !scene.has_lines() {
        return;
    }
    drawing.has_lines = true;
    let candidates = find_lines(graph, scene, visible, reference);
    let mut inkers = Vec::new();
    for (candidates, kind) in
        candidates.iter().zip(&KINDS).filter(|(_, kind)| !kind.is_features || scene.meshes.has_features)
    {
        let [mut whole, mut broken] = kind.pieces.map(|name| graph.list::<LinePiece>(name, 16_384));
        with_pens(graph.compute("cut_lines"), scene, reference, kind.is_features)
            .write("whole", &mut whole)
            .write("broken", &mut broken)
            .dispatch_over("candidates", candidates);
        inkers.extend([whole, broken].map(|list| ("ink_lines", "pieces", list, kind.is_features)));
    }
    if scene.has_contacts() {
        // An invocation takes two cells by two.
        let [across, down] = reference.target.size.map(|side| side.div_ceil(2 * CONTACT_CELL));
        let mut cells = graph.list::<u32>("contact cells", 16_384);
        graph
            .compute("find_contacts")
            .stage("ink_lines")
            .read("ids", ids)
            .write("cells", &mut cells)
            .dispatch(across * down);
        inkers.push(("ink_contacts", "cells", cells, false));
    }
    drawing.densities = scene
        .has_pen(|pen| pen.crowding > 0.0)
        .then(|| graph.zeros::<[u32; 2]>("line densities", reference.target.grid_cells(DENSITY_CELL)));
    for (shader, binding, list, is_features) in &inkers {
        let pass = with_pens(graph.compute(shader), scene, reference, *is_features)
            .define("RETRACED", scene.has_pen(|pen| pen.retrace > 0.0))
            .define("HIDDEN_LINES", scene.has_pen(|pen| pen.hidden != HIDDEN_OMITTED))
            .push(&drawing.order(scene))
            .write("lines", &mut drawing.lines)
            .write("drawn", &mut drawing.queue);
        let pass = if *shader == "ink_contacts" { pass.read("ids", ids) } else { pass };
        drawing
            .densities
            .iter_mut()
            .fold(pass, |pass, grid| pass.write("densities", grid))
            .dispatch_over(binding, list);
    }
}

/// The triangles and edges that hold a line, for each of [`KINDS`].
fn find_lines(graph: &mut Graph, scene: &Baked, visible: &Visible, reference: &Surfaces) -> [List; 2] {
    const STAGE: &str = "find_silhouettes";
    let [mut of_triangles, mut of_edges] = ["triangle clusters", "edge clusters"]
        .map(|name| graph.bounded_list::<Visit>(name, visible.clusters.capacity));
    with_pyramid(graph.compute("cull_lines"), reference.pyramid.as_ref())
        .stage(STAGE)
        .write("triangle_clusters", &mut of_triangles)
        .write("edge_clusters", &mut of_edges)
        .dispatch_over("clusters", &visible.clusters);
    let [mut contours, mut features] = KINDS.map(|kind| graph.list::<Visit>(kind.name, 16_384));
    graph
        .compute(STAGE)
        .define("SUGGESTIVE", scene.has_pen(|pen| pen.suggestive > 0.0))
        .write("contours", &mut contours)
        .dispatch_over("clusters", &of_triangles);
    if scene.meshes.has_edges {
        graph
            .compute("find_edges")
            .stage(STAGE)
            .write("contours", &mut contours)
            .write("features", &mut features)
            .dispatch_over("clusters", &of_edges);
    }
    [contours, features]
}

/// Gives a pass what `line_points.glsl` needs.
fn with_pens<'a>(
    pass: PassBuilder<'a>,
    scene: &Baked,
    reference: &Surfaces,
    is_features: bool,
) -> PassBuilder<'a> {
    pass.stage("ink_lines")
        .define("FEATURES", is_features)
        .define("SUGGESTIVE", !is_features && scene.has_pen(|pen| pen.suggestive > 0.0))
        .define("CROWDING", scene.has_pen(|pen| pen.crowding > 0.0))
        .read("depths", &reference.depth)
}
