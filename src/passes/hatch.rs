//! Hatches the pixels of `Hatch` patches from the ID image, so that each is hatched once however small the
//! triangles are.

use ash::vk;

use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Draw, Graph, Image};
use crate::layout::Hatch;
use crate::vulkan::Blend;

/// What `show` can draw in place of the strokes, and the shader's macro for each.
pub const VIEWS: [(&str, &str); 3] = [("field", "FIELD"), ("patches", "PATCHES"), ("tone", "TONE")];

/// Lays ink over the picture, in which hatched surfaces have only their paper's colour so far.
pub fn draw_hatching(graph: &mut Graph, scene: &Baked, surfaces: &mut Surfaces) {
    hatch(graph, scene, surfaces, &mut surfaces.picture.clone(), &[]);
}

/// One of the [`VIEWS`], if `name` is one. It is white wherever nothing is hatched.
pub fn show_hatching(graph: &mut Graph, scene: &Baked, surfaces: &Surfaces, name: &str) -> Option<Image> {
    let (_, view) = VIEWS.into_iter().find(|(known, _)| *known == name)?;
    let mut shown = graph.image("shown", surfaces.target.size, vk::Format::R8G8B8A8_UNORM, Some([1.0; 4]));
    graph.render("clear").color(&mut shown).draw([]);
    hatch(graph, scene, surfaces, &mut shown, &[view]);
    Some(shown)
}

fn hatch(graph: &mut Graph, scene: &Baked, surfaces: &Surfaces, image: &mut Image, view: &[&'static str]) {
    for style in &scene.hatches.styles {
        let triangles = graph.table("hatched triangles", &scene.hatches.laps.triangles);
        let laps = graph.table("laps", &scene.hatches.laps.laps);
        let mixes = graph.table("mixes", &style.mixes);
        let art_map = graph.texture("art map", &style.art_map);
        let settings = Hatch { canvas: surfaces.target.canvas, ..style.settings };
        graph
            .render("hatch")
            .defines(&[&scene.features, &style.features, view].concat())
            .define("MIXED", scene.styles.styles.len() > 1)
            .read("ids", &surfaces.id)
            .read("hatched_triangles", &triangles)
            .read("laps", &laps)
            .read("mixes", &mixes)
            .read("art_map", &art_map)
            .only_on_surfaces(&surfaces.depth)
            .color(image)
            .draw([Draw::fullscreen("hatch", Blend::Over).push(&settings)]);
    }
}
