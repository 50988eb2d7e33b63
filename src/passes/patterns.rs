//! Wireframes and dither dots, which are painted over the surfaces from the ID image.

use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Draw, Graph};
use crate::scene::Shading;
use crate::vulkan::Blend;

/// Inks the edges of the triangles of `Wireframe` patches.
pub fn draw_wireframes(graph: &mut Graph, scene: &Baked, surfaces: &mut Surfaces) {
    if scene.has_shading(Shading::Wireframe) {
        let draw = Draw::fullscreen("wireframe", Blend::Over).push(&surfaces.target.viewport);
        graph
            .render("wireframe")
            .read("ids", &surfaces.id)
            .read("depths", &surfaces.depth)
            .color(&mut surfaces.picture)
            .draw([draw]);
    }
}

/// Fills `Dither` patches from a bit for each pixel of the reference images.
pub fn draw_dots(graph: &mut Graph, dots: &[u32], surfaces: &mut Surfaces) {
    if !dots.is_empty() {
        let dots = graph.upload("dots", dots);
        let draw = Draw::fullscreen("dither", Blend::Replace).push(&surfaces.target.viewport);
        graph
            .render("dither")
            .read("ids", &surfaces.id)
            .read("depths", &surfaces.depth)
            .read("dots", &dots)
            .color(&mut surfaces.picture)
            .draw([draw]);
    }
}
