//! Ink lines: silhouettes where interpolated n·v is zero, cusps and borders.

use super::cull::Visible;
use super::pyramid::with_pyramid;
use super::strips::DrawQueue;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::Graph;
use crate::layout::{DENSITY_CELL, HIDDEN_OMITTED, Pen, Visit};

pub fn ink_lines(
    graph: &mut Graph,
    scene: &Baked,
    visible: &Visible,
    reference: &Surfaces,
    drawing: &mut DrawQueue,
) {
    if !scene.has_lines() {
        return;
    }
    drawing.has_lines = true;
    let mut crossings = graph.list::<Visit>("line edges", 16_384);
    with_pyramid(graph.compute("find_silhouettes"), reference.pyramid.as_ref())
        .write("crossings", &mut crossings)
        .dispatch_over("clusters", &visible.clusters);
    let any_pen = |test: fn(&Pen) -> bool| scene.styles.styles.iter().any(|style| test(&style.pen));
    let [columns, rows] = reference.target.size.map(|side| side / DENSITY_CELL + 2);
    let mut densities =
        any_pen(|pen| pen.crowding > 0.0).then(|| graph.zeros::<[u32; 2]>("line densities", columns * rows));
    let pass = graph
        .compute("ink_lines")
        .define("HIDDEN_LINES", any_pen(|pen| pen.hidden != HIDDEN_OMITTED))
        .define("RETRACED", any_pen(|pen| pen.retrace > 0.0))
        .push(&drawing.order(scene))
        .read("depths", &reference.depth)
        .write("lines", &mut drawing.lines)
        .write("drawn", &mut drawing.queue);
    densities
        .iter_mut()
        .fold(pass, |pass, grid| pass.define("CROWDING", true).write("densities", grid))
        .dispatch_over("crossings", &crossings);
    if let Some(densities) = &densities {
        let listed = drawing.lines.clone();
        graph
            .compute("thin_lines")
            .stage("ink_lines")
            .read("densities", densities)
            .write("lines", &mut drawing.lines)
            .dispatch_over("lines", &listed);
    }
}
