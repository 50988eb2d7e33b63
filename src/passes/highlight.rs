//! Shows what the editor has selected.

use super::RenderTarget;
use crate::graph::{Draw, Graph, Image};
use crate::vulkan::Blend;

/// `selected` has a 1 for each of the scene's patches that is to be tinted, and otherwise a 0.
pub fn highlight(
    graph: &mut Graph,
    selected: &[u32],
    ids: &Image,
    picture: &mut Image,
    target: RenderTarget,
) {
    let selected = graph.upload("selected", selected);
    graph
        .render("highlight")
        .read("ids", ids)
        .read("selected", &selected)
        .color(picture)
        .draw([Draw::fullscreen("highlight", Blend::Over).push(&target.viewport)]);
}
