//! Ink lines: silhouettes where interpolated n·v is zero, cusps and borders.

use super::cull::Visible;
use super::pyramid::with_pyramid;
use super::strips::DrawQueue;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::Graph;
use crate::layout::Visit;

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
    graph
        .compute("ink_lines")
        .push(&drawing.order(scene))
        .read("depths", &reference.depth)
        .write("lines", &mut drawing.lines)
        .write("drawn", &mut drawing.queue)
        .dispatch_over("crossings", &crossings);
}
