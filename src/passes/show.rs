//! Pictures of the frame's inner images and buffers, for `show` and `dump image`.

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::RenderTarget;
use super::placement::DynamicPlacement;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Call, Draw, Graph, Image, PassBuilder};
use crate::layout::{Grid, Viewport};
use crate::vulkan::{Blend, Raster};

pub const NAMES: [&str; 11] = [
    "id", "depth", "desire", "behind", "residual", "nominees", "winners", "buckets", "clusters", "lod",
    STAND_INS,
];
/// The meshes in grey, over which the frame draws its stand-ins.
pub const STAND_INS: &str = "stand-ins";

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Push {
    viewport: Viewport,
    grid: Grid,
}

/// What there is to show.
pub struct DebugSources<'a> {
    pub scene: &'a Baked,
    pub reference: &'a Surfaces,
    pub placement: Option<&'a DynamicPlacement>,
}

/// `name` is one of [`NAMES`]. In a scene with no dynamic layer, the images of placement are blank.
pub fn show(graph: &mut Graph, name: &str, sources: &DebugSources<'_>, target: RenderTarget) -> Image {
    let mut shown = graph.image("shown", target.size, vk::Format::R8G8B8A8_UNORM, None);
    let push = Push {
        viewport: target.viewport,
        grid: sources.placement.map(|placement| placement.difference.grid).unwrap_or_default(),
    };
    let mut draws = vec![Draw::fullscreen("show", Blend::Replace).push(&push)];
    if let ("winners", Some(placement)) = (name, sources.placement) {
        draws.push(draw_winners(placement.elections.winners.capacity).push(&push));
    }
    let clusters = graph.upload_list("cluster starts", &sources.scene.meshes.cluster_starts);
    choose(graph.render("show").read("cluster_starts", &clusters), name, sources)
        .color(&mut shown)
        .draw(draws);
    shown
}

fn choose<'a>(pass: PassBuilder<'a>, name: &str, sources: &DebugSources<'_>) -> PassBuilder<'a> {
    let (reference, on) = (sources.reference, |pass: PassBuilder<'a>, name| pass.define(name, true));
    match (name, sources.placement.and_then(|placement| placement.sides.get(1)), sources.placement) {
        ("id", ..) => on(pass, "ID").read("ids", &reference.id),
        ("clusters", ..) => on(pass, "CLUSTERS").read("ids", &reference.id),
        ("lod", ..) => on(pass, "LOD").read("ids", &reference.id),
        (STAND_INS, ..) => on(pass, "MESHES").read("ids", &reference.id),
        ("depth", ..) => on(pass, "DEPTH").read("image", &reference.depth),
        ("desire", _, Some(_)) => on(pass, "DESIRE").read("image", &reference.desire),
        ("behind", Some(behind), _) => on(pass, "DESIRE_BEHIND").read("image", &behind.desire),
        (_, _, Some(DynamicPlacement { difference, elections, .. })) => match name {
            "residual" => on(pass, "RESIDUAL").read("sites", &difference.sites),
            "nominees" => on(pass, "NOMINEES")
                .read("sites", &difference.sites)
                .read("cell_nominees", &elections.cell_nominees),
            "winners" => {
                on(pass, "WINNERS").read("sites", &difference.sites).read("winners", &elections.winners)
            }
            "buckets" => on(pass, "BUCKETS").read("starts", &elections.bucket_starts),
            _ => pass,
        },
        _ => pass,
    }
}

fn draw_winners(capacity: u32) -> Draw {
    let plain = Draw::fullscreen("show_winners", Blend::Over);
    let raster = Raster {
        vertex_shader: "show_winners",
        topology: vk::PrimitiveTopology::TRIANGLE_STRIP,
        ..plain.raster
    };
    Draw { raster, call: Call::Direct { vertices: 4, instances: capacity }, ..plain }
}
