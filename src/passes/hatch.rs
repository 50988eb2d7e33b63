//! Hatches the pixels of `Hatch` patches from the ID image, so that each is hatched once however small the
//! triangles are.

use ash::vk;
use glam::{BVec3, Vec2, Vec3};

use super::surfaces::Surfaces;
use crate::bake::{Baked, to_world};
use crate::graph::{Call, Draw, Graph, Image};
use crate::layout::{Hatch, View};
use crate::vulkan::{Blend, Raster};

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
        let [low, high] = pixels_of(scene, view, style.settings.style);
        let settings = Hatch { canvas: surfaces.target.canvas, low, high, ..style.settings };
        graph
            .render("hatch")
            .defines(&[&scene.features, &style.features, defines].concat())
            .define("MIXED", scene.styles.styles.len() > 1)
            .define("BARE", is_bare)
            .read("ids", &surfaces.id)
            .read("hatched_triangles", &triangles)
            .read("laps", &laps)
            .read("mixes", &mixes)
            .read("art_map", &art_map)
            .only_on_surfaces(&surfaces.depth)
            .color(image)
            .draw([draw_rectangle(if is_bare { Blend::Replace } else { Blend::Over }).push(&settings)]);
    }
}

fn draw_rectangle(blend: Blend) -> Draw {
    let whole = Draw::fullscreen("hatch", blend);
    let topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
    let raster = Raster { vertex_shader: "hatch", topology, ..whole.raster };
    Draw { raster, call: Call::Direct { vertices: 4, instances: 1 }, ..whole }
}

/// A rectangle around all that a style draws: the whole view, unless that is a few objects at rest.
fn pixels_of(scene: &Baked, view: &View, style: u32) -> [Vec2; 2] {
    const FEW: usize = 64;
    let whole = [-view.size, 2.0 * view.size];
    if scene.poses.is_some() || scene.is_animated() || scene.world.instances.len() > FEW {
        return whole;
    }
    let mut rectangle = [Vec2::MAX, Vec2::MIN];
    let patches = scene.meshes.patches.iter().zip(&scene.patches).filter(|(_, patch)| patch.style == style);
    for object in patches.map(|(place, _)| &scene.objects[place.object]) {
        let [low, high] = object.body.shaped.bounds;
        for instance in &scene.world.instances[object.instances.clone()] {
            for corner in 0..8 {
                let is_high = BVec3::from([1, 2, 4].map(|axis| corner & axis != 0));
                let offset = to_world(instance, Vec3::select(is_high, high, low)) - view.eye;
                let ahead = offset.dot(view.forward);
                if ahead < view.near {
                    return whole;
                }
                let sideways = Vec2::new(offset.dot(view.right), -offset.dot(view.up));
                let pixel = 0.5 * view.size + sideways * view.focal / ahead;
                rectangle = [rectangle[0].min(pixel - 1.0), rectangle[1].max(pixel + 1.0)];
            }
        }
    }
    rectangle
}
