//! Cast shadows and crevices. The light's view goes through the same passes as the camera's, so graftals and
//! stand-ins cast shadows as meshes do. Of the shadow map, only what has changed or has come into a tile is drawn.

use ash::vk::{self, Format};
use glam::{IVec2, Vec2};

use super::cull::cull;
use super::far_field::{place_stand_ins, share_far_field};
use super::marks::{Marks, plant_roots};
use super::strips::{DrawQueue, build_strips, draw_strips};
use super::surfaces::{Outputs, Surfaces, draw_surfaces};
use super::tufts::select_tufts;
use super::{GpuView, RenderTarget};
use crate::bake::Baked;
use crate::cache::fingerprint;
use crate::graph::{Draw, Graph, Image};
use crate::layout::{SHADING_GOOCH, SHADING_TOON, SHADOW_TILE, View, Viewport};
use crate::vulkan::Blend;

pub const STAGE: &str = "shadows";
const ATLAS_SIZE: [u32; 2] = [2 * SHADOW_TILE; 2];
/// The pixels along a side of one texel of the crevices' image.
const CREVICE_TEXEL: u32 = 2;

/// A tile moves across the light's view in steps of so many texels.
pub const STEP_TEXELS: i32 = TILE / 8;
const TILE: i32 = SHADOW_TILE as i32;

/// What one tile of the shadow map shows.
#[derive(Clone, Copy)]
pub struct LightView {
    pub view: View,
    /// A hash of the grid that it moves on, and its steps on that.
    pub grid: u64,
    pub steps: IVec2,
}

/// For each tile, if it is in use.
pub type LightViews = [Option<LightView>; 4];

/// Brings the shadow map up to date, and has all later passes use it. It replaces the shared view.
pub fn cast_shadows(graph: &mut Graph, scene: &Baked, views: &LightViews, seconds: f64) {
    if views.iter().all(Option::is_none) {
        return;
    }
    let moment = scene.moves_meshes().then_some(seconds);
    let stamp = |it: LightView| with_steps(fingerprint((scene.serial, moment, it.grid)), it.steps);
    let stamps = views.map(|view| view.map_or(0, stamp));
    let (mut atlas, held) = graph.cached_image("shadow map", ATLAS_SIZE, Format::D32_SFLOAT, &stamps);
    let (layers, shadow_layers) = (graph.shared_buffer("layers"), graph.shared_buffer("shadow_layers"));
    graph.share("layers", &shadow_layers);
    for (tile, light) in views.iter().enumerate().filter_map(|(tile, light)| Some((tile, (*light)?))) {
        let corner = IVec2::new(tile as i32 % 2, tile as i32 / 2) * TILE;
        let moved = held[tile].and_then(|held| steps_between(held, stamps[tile])).map(|it| it * STEP_TEXELS);
        if let Some(moved) = moved.filter(|&moved| moved != IVec2::ZERO) {
            let kept = |moved: IVec2| rect(corner + moved.max(IVec2::ZERO), TILE - moved.abs());
            graph.move_rect(STAGE, &mut atlas, kept(moved), kept(-moved).offset);
        }
        for [low, size] in exposed(moved) {
            let view = light.view.cropped(low.as_vec2(), size.as_vec2());
            graph.side_stage(STAGE, |graph| draw_part(graph, scene, view, corner + low, &atlas));
        }
    }
    graph.share("layers", &layers);
    graph.share("shadow_map", &atlas);
    graph.define("SHADOWS", true);
}

/// A stamp is a hash plus the steps, so the difference of two tells how far a tile has moved.
fn with_steps(hash: u64, steps: IVec2) -> u64 {
    hash.wrapping_add_signed(i64::from(steps.x) + (i64::from(steps.y) << 32))
}

/// None if the two have no texels in common.
fn steps_between(before: u64, after: u64) -> Option<IVec2> {
    let difference = after.wrapping_sub(before) as i64;
    let x = difference as i32;
    let steps = [x, (difference.wrapping_sub(x.into()) >> 32) as i32];
    steps.iter().all(|it| it.unsigned_abs() < (TILE / STEP_TEXELS) as u32).then_some(steps.into())
}

/// The corner and the size of each part of a tile that has to be drawn, if it has only moved by so many texels.
fn exposed(moved: Option<IVec2>) -> Vec<[IVec2; 2]> {
    let Some(moved) = moved else { return vec![[IVec2::ZERO, IVec2::splat(TILE)]] };
    let start = IVec2::select(moved.cmpgt(IVec2::ZERO), TILE - moved, IVec2::ZERO);
    let column = [start.with_y(0), moved.abs().with_y(TILE)];
    let row = [start.with_x((-moved.x).max(0)), moved.abs().with_x(TILE - moved.x.abs())];
    [column, row].into_iter().filter(|[_, size]| size.min_element() > 0).collect()
}

fn rect(corner: IVec2, size: IVec2) -> vk::Rect2D {
    vk::Rect2D {
        offset: vk::Offset2D { x: corner.x, y: corner.y },
        extent: vk::Extent2D { width: size.x as u32, height: size.y as u32 },
    }
}

fn draw_part(graph: &mut Graph, scene: &Baked, view: View, corner: IVec2, atlas: &Image) {
    let viewport =
        Viewport { origin: -corner.as_vec2(), extent: Vec2::splat(ATLAS_SIZE[0] as f32), scale: 1.0 };
    let scissor = Some(rect(corner, view.size.as_ivec2()));
    let blank = Surfaces::new(graph, RenderTarget { viewport, size: ATLAS_SIZE }, None);
    let mut map = Surfaces { depth: atlas.clone(), scissor, ..blank };
    graph
        .render(STAGE)
        .keep_farther(&mut map.depth)
        .draw([Draw { scissor, ..Draw::fullscreen("clear_tile", Blend::Replace) }]);

    let view = GpuView::new(graph, view);
    graph.share(GpuView::BINDING, &view.buffer);
    graph.define("SHADOW_MAP", true);
    // Also in a cascade that is too fine for any stand-in, or it would stall a flight with new pipelines.
    share_far_field(graph, scene, None);
    let visible = cull(graph, scene, &view);
    draw_surfaces(graph, scene, &view, &visible.draws, &mut map, Outputs::default());
    if !scene.has_casting_graftals && visible.far_copies.is_none() {
        return;
    }
    let (mut marks, mut drawing) = (Marks::new(graph, None, None), DrawQueue::new(graph));
    plant_roots(graph, scene, &visible, &map, &mut marks);
    select_tufts(graph, scene, &mut marks);
    place_stand_ins(graph, scene, &visible, &map, &mut drawing, false);
    let strips = build_strips(graph, scene, Some(&marks.list), drawing);
    draw_strips(graph, &strips, &mut map);
}

/// Darkens hollows in the picture, and in the tone that later passes see.
pub fn darken_crevices(graph: &mut Graph, scene: &Baked, reference: &Surfaces, surfaces: &mut Surfaces) {
    if scene.crevices == 0.0 {
        return;
    }
    let size = reference.target.size.map(|side| side.div_ceil(CREVICE_TEXEL));
    let mut occlusion = graph.image("crevices", size, Format::R8G8B8A8_UNORM, None);
    graph
        .compute("find_crevices")
        .stage("crevices")
        .push(&scene.crevices)
        .read("depths", &reference.depth)
        .write("occlusion", &mut occlusion)
        .dispatch(size[0] * size[1]);
    graph.share("crevices", &occlusion);
    graph.define("CREVICES", true);
    if scene.styles.styles.iter().any(|style| (SHADING_TOON..=SHADING_GOOCH).contains(&style.shading)) {
        let wash = Draw::fullscreen("wash_crevices", Blend::Over).push(&surfaces.target.viewport);
        graph.render("crevices").only_on_surfaces(&surfaces.depth).color(&mut surfaces.picture).draw([wash]);
    }
}
