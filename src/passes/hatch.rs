//! Hatches the pixels of `Hatch` patches from the ID image, so that each is hatched once however small the
//! triangles are.

use ash::vk;

use super::RenderTarget;
use super::surfaces::Surfaces;
use crate::bake::{Baked, corners_in_world};
use crate::graph::{Draw, Graph, Image};
use crate::layout::{Hatch, View};
use crate::vulkan::Blend;

/// What `show` can draw in place of the strokes, and the shader's macro for each.
pub const VIEWS: [(&str, &str); 3] = [("field", "FIELD"), ("patches", "PATCHES"), ("tone", "TONE")];

/// Lays ink over the picture, in which hatched surfaces have at most their paper's colour so far.
pub fn draw_hatching(graph: &mut Graph, scene: &Baked, view: &View, surfaces: &mut Surfaces) {
    hatch(graph, scene, view, surfaces, &mut surfaces.picture.clone(), &[]);
}

/// One of the [`VIEWS`], if `name` is one. It is white wherever nothing is hatched.
pub fn show_hatching(
    graph: &mut Graph,
    scene: &Baked,
    view: &View,
    surfaces: &Surfaces,
    name: &str,
) -> Option<Image> {
    let (_, define) = VIEWS.into_iter().find(|(known, _)| *known == name)?;
    let mut shown = graph.image("shown", surfaces.target.size, vk::Format::R8G8B8A8_UNORM, Some([1.0; 4]));
    graph.render("clear").color(&mut shown).draw([]);
    hatch(graph, scene, view, surfaces, &mut shown, &[define]);
    Some(shown)
}

fn hatch(
    graph: &mut Graph,
    scene: &Baked,
    view: &View,
    surfaces: &Surfaces,
    image: &mut Image,
    defines: &[&'static str],
) {
    let is_bare = scene.is_bare_hatching();
    for style in &scene.hatches.styles {
        let triangles = graph.table("hatched triangles", &scene.hatches.laps.triangles);
        let laps = graph.table("laps", &scene.hatches.laps.laps);
        let mixes = graph.table("mixes", &style.mixes);
        let art_map = graph.texture("art map", &style.art_map);
        let settings = Hatch { viewport: surfaces.target.viewport, ..style.settings };
        let blend = if is_bare { Blend::Replace } else { Blend::Over };
        let scissor = pixels_of(scene, view, surfaces.target, settings.style);
        let mut draw = Draw { scissor, ..Draw::fullscreen("hatch", blend) }.push(&settings);
        draw.raster.vertex_shader = "hatch";
        graph
            .render("hatch")
            .defines(&[&style.features, defines].concat())
            .define("MIXED", scene.styles.styles.len() > 1)
            .define("BARE", is_bare)
            .read("ids", &surfaces.id)
            .read("hatched_triangles", &triangles)
            .read("laps", &laps)
            .read("mixes", &mixes)
            .read("art_map", &art_map)
            .only_on_surfaces(&surfaces.depth)
            .color(image)
            .draw([draw]);
    }
}

/// A rectangle around all that a style draws, if that is a few objects at rest.
fn pixels_of(scene: &Baked, view: &View, target: RenderTarget, style: u32) -> Option<vk::Rect2D> {
    const FEW: usize = 64;
    if scene.poses.is_some() || scene.moves_instances() || scene.world.instances.len() > FEW {
        return None;
    }
    let patches =
        scene.meshes.submeshes.iter().zip(&scene.submeshes).filter(|(_, patch)| patch.style == style);
    let corners = patches.map(|(place, _)| &scene.objects[place.object]).flat_map(|object| {
        let instances = &scene.world.instances[object.instances.clone()];
        instances.iter().flat_map(|instance| corners_in_world(instance, object.baked_mesh.prepared.bounds))
    });
    target.around(view, corners)
}
