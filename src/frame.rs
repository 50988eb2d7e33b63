//! One frame, from top to bottom.

use std::sync::Arc;

use crate::bake::Baked;
use crate::graph::{Graph, Image, List};
use crate::layout::{Environment, GraftalState, View};
use crate::passes::antialias::antialias_edges;
use crate::passes::cull::{IndirectDraws, Visible, cull};
use crate::passes::far_field::{place_stand_ins, share_far_field};
use crate::passes::hatch::{draw_hatching, show_hatching};
use crate::passes::lines::ink_lines;
use crate::passes::marks::{Marks, emit_graftals, place_sky, plant_roots};
use crate::passes::occlusion::draw_unoccluded;
use crate::passes::patterns::{draw_dots, draw_wireframes};
use crate::passes::placement::{Decision, DynamicPlacement, draw_desire, grid_for, place_graftals};
use crate::passes::pose::pose;
use crate::passes::shadows::{LightViews, cast_shadows, darken_crevices};
use crate::passes::show::{DebugSources, Framing, Isolation, OtherHalf, SPLIT, STAND_INS, show, show_split};
use crate::passes::strips::{DrawQueue, Strips, build_strips, draw_strips};
use crate::passes::surfaces::{Outputs, Surfaces, draw_glass, draw_glass_wash, draw_surfaces, new_surfaces};
use crate::passes::tufts::select_tufts;
use crate::passes::{GpuView, RenderTarget, share_scene};
use crate::scene::Shading;

/// All that a frame is made from. The same inputs and history give the same pixels.
#[derive(Clone)]
pub struct FrameInputs {
    pub scene: Arc<Baked>,
    pub view: View,
    /// The view that culling goes on using while it is frozen.
    pub frozen_view: Option<View>,
    pub environment: Environment,
    pub light_views: LightViews,
    pub target: RenderTarget,
    /// Seconds since the scene was opened.
    pub time: f64,
    /// The colour that the picture starts from.
    pub background: [f32; 4],
    pub decision: Decision,
    pub colors_ages: bool,
    /// A bit for each pixel of the reference images, if the scene has a `Dither` surface.
    pub dots: Vec<u32>,
    /// Dynamic graftals to draw in place of the living ones, at the seam of a loop.
    pub shown_graftals: Option<Arc<Vec<GraftalState>>>,
    pub lab: LabInputs,
}

/// What the laboratory adds to a frame.
#[derive(Clone, Default)]
pub struct LabInputs {
    pub isolation: Isolation,
    /// The id of a dynamic graftal that is to stand out.
    pub marked: Option<[u32; 2]>,
    pub other_half: Option<OtherHalf>,
}

/// A declared frame. Only the passes behind what is then read back or presented will run.
pub struct Frame {
    pub picture: Image,
    scene: Arc<Baked>,
    view: View,
    lab: LabInputs,
    surfaces: Surfaces,
    pub reference: Surfaces,
    pub placement: Option<DynamicPlacement>,
    pub marks: List,
    pub strips: Strips,
    visible: Visible,
    /// Those of the picture's surfaces.
    pub draws: Vec<IndirectDraws>,
}

pub fn declare(graph: &mut Graph, inputs: &FrameInputs) -> Frame {
    let scene = &*inputs.scene;
    let view = &begin(graph, inputs);
    let frozen_view = inputs.frozen_view.map(|view| GpuView::new(graph, view));
    let visible = cull(graph, scene, frozen_view.as_ref().unwrap_or(view));
    let (reference, mut surfaces, draws) = rasterise(graph, inputs, view, frozen_view.as_ref(), &visible);

    let glass_wash = draw_glass_wash(graph, scene, view, &visible.draws, &reference);
    darken_crevices(graph, scene, &reference, &mut surfaces);
    let edges = scene.needs_room().then(|| [reference.depth.clone(), reference.picture.clone()]);
    let mut marks = Marks::new(graph, glass_wash, edges);
    place_sky(graph, scene, view, &inputs.environment, &mut marks);
    let placement = grid_for(scene, view).map(|grid| {
        let sides = draw_desire(graph, scene, view, &visible, grid);
        place_graftals(graph, grid, &reference, sides, &inputs.decision)
    });
    if let Some(placement) = &placement {
        let shown = inputs.shown_graftals.as_ref().map(|shown| graph.upload_list("shown graftals", shown));
        emit_graftals(
            graph,
            shown.as_ref().map_or(&placement.states, |list| &list.buffer),
            inputs.colors_ages,
            inputs.lab.marked,
            &mut marks,
        );
    }
    plant_roots(graph, scene, &visible, &reference, &mut marks);
    select_tufts(graph, scene, &mut marks);

    let mut drawing = DrawQueue::new(graph);
    let ids = if surfaces.target == reference.target { &surfaces.id } else { &reference.id };
    ink_lines(graph, scene, &visible, &reference, ids, &mut drawing);
    place_stand_ins(graph, scene, &visible, &reference, &mut drawing, false);
    let strips = build_strips(graph, scene, Some(&marks.list), drawing);

    draw_hatching(graph, scene, view, &mut surfaces);
    draw_wireframes(graph, scene, &mut surfaces);
    draw_dots(graph, &inputs.dots, &mut surfaces);
    antialias_edges(graph, scene, &mut surfaces);
    draw_glass(graph, scene, view, &visible.draws, &mut surfaces);
    if has_marks(scene) || visible.far_copies.is_some() {
        draw_strips(graph, &strips, &mut surfaces);
    }
    let (picture, scene) = (surfaces.picture.clone(), inputs.scene.clone());
    Frame {
        picture,
        scene,
        view: **view,
        lab: inputs.lab.clone(),
        surfaces,
        reference,
        placement,
        marks: marks.list,
        strips,
        visible,
        draws,
    }
}

/// Poses the scene and casts its shadows, and shares those and the camera's view with every later pass.
fn begin(graph: &mut Graph, inputs: &FrameInputs) -> GpuView {
    let view = GpuView::new(graph, inputs.view);
    graph.share(GpuView::BINDING, &view.buffer);
    share_scene(graph, &inputs.scene, &inputs.environment, inputs.time);
    pose(graph, &inputs.scene, inputs.time);
    cast_shadows(graph, &inputs.scene, &inputs.light_views, inputs.time);
    graph.share(GpuView::BINDING, &view.buffer);
    share_far_field(graph, &inputs.scene, Some(&view));
    view
}

/// The reference images and the picture's surfaces. Of the first, most frames need only the depth, which is
/// the picture's if they have one size. The graph culls the rest unless something picks or shows.
fn rasterise(
    graph: &mut Graph,
    inputs: &FrameInputs,
    view: &GpuView,
    frozen_view: Option<&GpuView>,
    visible: &Visible,
) -> (Surfaces, Surfaces, Vec<IndirectDraws>) {
    let scene = &*inputs.scene;
    let (background, picture) = (Some(inputs.background), !scene.is_bare_hatching());
    let shades_from_ids =
        [Shading::Wireframe, Shading::Dither, Shading::Hatch].iter().any(|&it| scene.has_shading(it));
    let outputs = Outputs {
        background,
        picture,
        id: shades_from_ids || scene.has_contacts(),
        omits_triangles: !shades_from_ids,
        ..Outputs::default()
    };
    let mut reference = Surfaces::new(graph, RenderTarget::reference(view), None);
    let mut surfaces = Surfaces::new(graph, inputs.target, background);
    let mut resized = Surfaces::new(graph, reference.target, background);
    // Strokes that stop at edges look for them in the fills too.
    let of_resized = if scene.needs_room() {
        Outputs { background, picture, ..Outputs::default() }
    } else {
        Outputs::default()
    };
    let is_one_size = inputs.target == reference.target;
    let draws = if let Some(frozen) = frozen_view {
        // What the frozen camera would draw is drawn from where the camera is now.
        let mut from_frozen = Surfaces::new(graph, reference.target, None);
        let draws = draw_unoccluded(
            graph,
            scene,
            frozen,
            visible,
            &mut from_frozen,
            Outputs::default(),
            "reference pyramid",
        );
        for draws in &draws {
            draw_surfaces(graph, scene, view, draws, &mut surfaces, outputs);
            draw_surfaces(graph, scene, view, draws, &mut resized, of_resized);
            draw_surfaces(graph, scene, view, draws, &mut reference, Outputs::REFERENCE);
        }
        draws
    } else {
        draw_surfaces(graph, scene, view, &visible.draws, &mut reference, Outputs::REFERENCE);
        if !is_one_size && (has_marks(scene) || visible.far_copies.is_some()) {
            draw_unoccluded(graph, scene, view, visible, &mut resized, of_resized, "reference pyramid");
        } else if !is_one_size {
            draw_surfaces(graph, scene, view, &visible.draws, &mut resized, of_resized);
        }
        draw_unoccluded(graph, scene, view, visible, &mut surfaces, outputs, "pyramid")
    };
    let Surfaces { depth, picture, pyramid, .. } = if is_one_size { surfaces.clone() } else { resized };
    (Surfaces { depth, picture, pyramid, ..reference }, surfaces, draws)
}

fn has_marks(scene: &Baked) -> bool {
    scene.has_lines() || !scene.styles.layers.is_empty()
}

/// The meshes alone, with no marks and no hatching.
fn declare_meshes(
    graph: &mut Graph,
    inputs: &FrameInputs,
    target: RenderTarget,
    outputs: Outputs,
) -> (GpuView, Visible, Surfaces) {
    let view = begin(graph, inputs);
    let visible = cull(graph, &inputs.scene, &view);
    let surfaces = new_surfaces(graph, &inputs.scene, &view, &visible.draws, target, outputs);
    (view, visible, surfaces)
}

/// The fills that a vector drawing traces.
pub fn declare_fills(graph: &mut Graph, inputs: &FrameInputs) -> Surfaces {
    let outputs = Outputs { background: Some(inputs.background), picture: true, ..Outputs::default() };
    let (view, visible, mut surfaces) = declare_meshes(graph, inputs, inputs.target, outputs);
    draw_glass(graph, &inputs.scene, &view, &visible.draws, &mut surfaces);
    surfaces
}

/// The lit tone of every surface and its IDs at the reference size, for dithering on the CPU.
pub fn declare_tones(graph: &mut Graph, inputs: &FrameInputs) -> Surfaces {
    let outputs =
        Outputs { background: Some(inputs.background), picture: true, id: true, ..Outputs::default() };
    declare_meshes(graph, inputs, RenderTarget::reference(&inputs.view), outputs).2
}

/// The reference images, for picking.
pub fn declare_reference(graph: &mut Graph, inputs: &FrameInputs) -> Surfaces {
    declare_meshes(graph, inputs, RenderTarget::reference(&inputs.view), Outputs::REFERENCE).2
}

impl Frame {
    /// The image of the given name, or the picture for any other.
    pub fn image(&self, graph: &mut Graph, name: &str, target: RenderTarget) -> Image {
        if !crate::passes::show::NAMES.contains(&name) {
            let hatching = show_hatching(graph, &self.scene, &self.view, &self.surfaces, name);
            return hatching.unwrap_or_else(|| self.picture.clone());
        }
        if name == SPLIT {
            let split =
                self.lab.other_half.as_ref().map(|other| show_split(graph, &self.picture, other, target));
            return split.unwrap_or_else(|| self.picture.clone());
        }
        let sources = DebugSources {
            scene: &self.scene,
            reference: &self.reference,
            placement: self.placement.as_ref(),
        };
        let picture = show(
            graph,
            name,
            &sources,
            Framing { target, size: self.view.size, isolation: self.lab.isolation },
        );
        if name != STAND_INS || self.visible.far_copies.is_none() {
            return picture;
        }
        let (mut drawing, mut shown) = (DrawQueue::new(graph), Surfaces { picture, ..self.surfaces.clone() });
        place_stand_ins(graph, &self.scene, &self.visible, &self.reference, &mut drawing, true);
        let strips = build_strips(graph, &self.scene, None, drawing);
        draw_strips(graph, &strips, &mut shown);
        shown.picture
    }
}
