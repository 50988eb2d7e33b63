//! Antialiases the edges that no ink covers: those of cutouts, and of styles with no outline.

use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::Graph;

const STAGE: &str = "antialias";

pub fn antialias_edges(graph: &mut Graph, scene: &Baked, surfaces: &mut Surfaces) {
    if !scene.has_bare_edges() {
        return;
    }
    let [across, down] = surfaces.target.size.map(|side| side.div_ceil(4));
    let mut pixels = graph.list::<[u32; 2]>("edge pixels", 65_536);
    graph
        .compute("find_edge_pixels")
        .stage(STAGE)
        .push(&surfaces.target.viewport)
        .read("depths", &surfaces.depth)
        .write("pixels", &mut pixels)
        .dispatch(across * down);
    let listed = pixels.clone();
    graph
        .compute("blend_edge_pixels")
        .stage(STAGE)
        .read("picture", &surfaces.picture)
        .write("pixels", &mut pixels)
        .dispatch_over("pixels", &listed);
    graph
        .compute("store_edge_pixels")
        .stage(STAGE)
        .write("picture", &mut surfaces.picture)
        .dispatch_over("pixels", &pixels);
}
