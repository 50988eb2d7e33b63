//! The far field: each distant copy, or clump of copies, is one segment that shows an impostor.

use super::cull::Visible;
use super::pyramid::with_pyramid;
use super::strips::{DrawQueue, StandIns};
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::Graph;
use crate::layout::{COVER_CELL, View};

/// Switches the far field on for all later passes, unless a view's haze hides every copy before it is that small.
pub fn share_far_field(graph: &mut Graph, scene: &Baked, view: Option<&View>) {
    if let Some(impostors) =
        scene.crowds.impostors.as_ref().filter(|_| view.is_none_or(|view| scene.crowds.may_show(view)))
    {
        let impostors = graph.texture("impostors", impostors);
        graph.share("impostors", &impostors);
        graph.define("FAR_FIELD", true);
        graph.define("PAINTED_IMPOSTORS", scene.crowds.has_paint);
    }
}

/// With `is_shown`, they are coloured by how many copies each stands for.
pub fn place_stand_ins(
    graph: &mut Graph,
    scene: &Baked,
    visible: &Visible,
    reference: &Surfaces,
    drawing: &mut DrawQueue,
    is_shown: bool,
) {
    let Some(far_copies) = &visible.far_copies else { return };
    drawing.has_lines = true;
    let mut cover = graph.zeros::<u32>("cover", reference.target.grid_cells(COVER_CELL));
    let mut far_buckets = graph.zeros::<u32>("far buckets", 1);
    with_pyramid(graph.compute("place_stand_ins"), reference.pyramid.as_ref())
        .define("SHOWN", is_shown)
        .define("ADDS_COVER", true)
        .define("LARGE_IMPOSTORS", scene.crowds.has_zoom)
        .write("cover", &mut cover)
        .write("far_buckets", &mut far_buckets)
        .push(&drawing.order(scene))
        .read("depths", &reference.depth)
        .write("lines", &mut drawing.lines)
        .write("drawn", &mut drawing.queue)
        .dispatch_over("far_copies", far_copies);
    drawing.stand_ins = Some(StandIns { cover, far_buckets });
}
