//! Rasterises the meshes: into the picture, into the reference images, or into both at once.

use std::mem::offset_of;

use ash::vk::{self, CullModeFlags as Cull, Format};
use bytemuck::{Pod, Zeroable};

use super::cull::IndirectDraws;
use super::pyramid::Pyramid;
use super::{GpuView, RenderTarget, per_instance, per_vertex};
use crate::bake::{Baked, Batch};
use crate::graph::{Buffer, Call, Draw, Graph, Image};
use crate::layout::{self, DrawnInstance, Vertex, Viewport};
use crate::vulkan::{Blend, Define, Raster, VertexStream};

/// What one rasterisation of the scene gives. An image that was not asked for is never drawn.
#[derive(Clone)]
pub struct Surfaces {
    pub target: RenderTarget,
    pub picture: Image,
    /// The instance and patch, and the triangle, at each pixel (Kowalski et al. 1999, §3).
    pub id: Image,
    pub depth: Image,
    /// A channel for each of a style's dynamic layers.
    pub desire: Image,
    /// If they were drawn with occlusion culling. It is of the first phase, so it hides no more than `depth` does.
    pub pyramid: Option<Pyramid>,
    /// The only pixels to draw, if not all.
    pub scissor: Option<vk::Rect2D>,
}

/// Which images to draw besides depth.
#[derive(Clone, Copy, Default)]
pub struct Outputs {
    /// The colour that the picture starts from, whichever pass draws to it first.
    pub background: Option<[f32; 4]>,
    pub picture: bool,
    pub id: bool,
    /// Leaves the triangles out of the ID image, which halves the vertices to shade.
    pub omits_triangles: bool,
    pub desire: bool,
    /// For placement's small images: the side that is drawn, with coarser meshes.
    pub sites: Option<Side>,
}

impl Outputs {
    pub const REFERENCE: Self = Self {
        background: None,
        picture: false,
        id: true,
        omits_triangles: false,
        desire: true,
        sites: None,
    };

    fn numbers_triangles(self) -> bool {
        self.id && !self.omits_triangles
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Visible,
    /// Back faces as the far side of a solid.
    Behind,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Push {
    viewport: Viewport,
    style: u32,
}

impl Surfaces {
    /// `background` is the colour that the picture starts from, whichever pass draws to it first.
    pub fn new(graph: &mut Graph, target: RenderTarget, background: Option<[f32; 4]>) -> Self {
        let nothing = Some([0.0; 4]);
        Self {
            target,
            pyramid: None,
            scissor: None,
            picture: graph.image("picture", target.size, Format::R8G8B8A8_UNORM, background),
            id: graph.image("id", target.size, Format::R32G32_UINT, nothing),
            depth: graph.image("depth", target.size, Format::D32_SFLOAT, nothing),
            desire: graph.image("desire", target.size, Format::R8G8B8A8_UNORM, nothing),
        }
    }
}

/// New images with the surfaces drawn on them.
pub fn new_surfaces(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    visible: &IndirectDraws,
    target: RenderTarget,
    outputs: Outputs,
) -> Surfaces {
    let mut images = Surfaces::new(graph, target, outputs.background);
    draw_surfaces(graph, scene, view, visible, &mut images, outputs);
    images
}

pub fn draw_surfaces(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    visible: &IndirectDraws,
    images: &mut Surfaces,
    outputs: Outputs,
) {
    let name = match outputs {
        Outputs { sites: Some(_), .. } => "draw_desire",
        Outputs { background: None, .. } => "draw_reference",
        Outputs { .. } => "draw_surfaces",
    };
    let calls = Calls { scene, view, visible, target: images.target, scissor: images.scissor, outputs };
    // Glass hides nothing, but it can be picked, and it may have asked for graftals.
    let is_drawn = |batch: &Batch| match outputs.sites {
        _ if scene.shows_only_shadows(batch) => false,
        Some(side) if side == Side::Behind && scene.styles.styles[batch.style as usize].behind == 0 => false,
        Some(_) => !batch.has(layout::SUBMESH_GLASS) || !batch.has(layout::SUBMESH_NO_GRAFTALS),
        None => !batch.has(layout::SUBMESH_GLASS) || outputs.desire,
    };
    let draws = calls.draws(graph, is_drawn, Blend::Replace);
    let numbered_vertices =
        outputs.numbers_triangles().then(|| graph.table("numbered vertices", &scene.meshes.numbered[1]));
    let mut pass = graph
        .render(name)
        .read(GpuView::BINDING, &view.buffer)
        .define("BEHIND", outputs.sites == Some(Side::Behind))
        .depth(&mut images.depth);
    if let Some(vertices) = &numbered_vertices {
        pass = pass.define("TRIANGLE_IDS", true).read("numbered_vertices", vertices);
    }
    for (wanted, define, image) in [
        (outputs.picture, "PICTURE", &mut images.picture),
        (outputs.id, "ID", &mut images.id),
        (outputs.desire, "DESIRE", &mut images.desire),
    ] {
        if wanted {
            pass = pass.define(define, true).color(image);
        }
    }
    pass.draw(draws);
}

/// Blends glass and the shadows on bare ground over the picture, wherever no surface is in front of them. Panes are
/// not sorted: their order hardly shows in a light wash.
pub fn draw_glass(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    visible: &IndirectDraws,
    surfaces: &mut Surfaces,
) {
    let has_shadows = graph.is_defined("SHADOWS");
    blend(graph, scene, view, visible, surfaces, |batch| has_shadows || !scene.shows_only_shadows(batch));
}

fn blend(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    visible: &IndirectDraws,
    surfaces: &mut Surfaces,
    is_wanted: impl Fn(&Batch) -> bool,
) {
    let outputs = Outputs { picture: true, ..Outputs::default() };
    let calls = Calls { scene, view, visible, target: surfaces.target, scissor: None, outputs };
    let draws = calls.draws(graph, |batch| batch.has(layout::SUBMESH_GLASS) && is_wanted(batch), Blend::Over);
    if draws.is_empty() {
        return;
    }
    graph
        .render("draw_glass")
        .read(GpuView::BINDING, &view.buffer)
        .defines(&["PICTURE", "GLASS"])
        .depth_test(&surfaces.depth)
        .color(&mut surfaces.picture)
        .draw(draws);
}

/// The glass alone, at the reference size, if there is any. Marks behind it take on its tint from this.
pub fn draw_glass_wash(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    visible: &IndirectDraws,
    reference: &Surfaces,
) -> Option<Image> {
    let is_glass = |batch: &Batch| batch.has(layout::SUBMESH_GLASS) && !scene.shows_only_shadows(batch);
    scene.batches.batches.iter().any(is_glass).then(|| {
        let picture =
            graph.image("glass wash", reference.target.size, Format::R8G8B8A8_UNORM, Some([0.0; 4]));
        let mut wash = Surfaces { picture, ..reference.clone() };
        blend(graph, scene, view, visible, &mut wash, is_glass);
        wash.picture
    })
}

/// What the draw calls of one pass have in common.
struct Calls<'a> {
    scene: &'a Baked,
    view: &'a GpuView,
    visible: &'a IndirectDraws,
    target: RenderTarget,
    scissor: Option<vk::Rect2D>,
    outputs: Outputs,
}

impl Calls<'_> {
    /// A closed mesh has two calls: culling sends a copy to the two-sided one only while the eye may be inside it.
    fn draws(&self, graph: &mut Graph, is_drawn: impl Fn(&Batch) -> bool, blend: Blend) -> Vec<Draw> {
        let indices = match self.outputs.numbers_triangles() {
            true => graph.table("numbered triangles", &self.scene.meshes.numbered[0]),
            false => graph.shared_buffer("triangles"),
        };
        let compacted = self.visible.compacted.as_ref().map(|it| it.indices(graph, self.scene, &indices));
        let first_set = u32::from(self.outputs.sites.is_some()) * layout::DRAWS_FOR_PLACEMENT;
        let mut draws = Vec::new();
        for (batch, number) in self.scene.batches.batches.iter().zip(0..).filter(|(batch, _)| is_drawn(batch))
        {
            let is_one_sided = batch.has(layout::SUBMESH_ONE_SIDED);
            for (is_two_sided, is_needed) in
                [(false, is_one_sided || batch.has(layout::SUBMESH_CLOSED)), (true, !is_one_sided)]
            {
                let sides = u32::from(is_two_sided) * layout::DRAWS_TWO_SIDED;
                draws.extend(is_needed.then(|| self.draw(graph, number, first_set + sides, &indices, blend)));
                if let Some(indices) = compacted.as_ref().filter(|_| is_needed && batch.has_single) {
                    draws.push(self.draw(graph, number, layout::DRAWS_COMPACTED + sides, indices, blend));
                }
            }
        }
        draws
    }

    fn draw(&self, graph: &mut Graph, number: u32, set: u32, indices: &Buffer, blend: Blend) -> Draw {
        let Self { scene, visible, .. } = self;
        let (batch, is_two_sided) =
            (&scene.batches.batches[number as usize], set & layout::DRAWS_TWO_SIDED != 0);
        let layout::Style { shading, desire_count, material, shadow_hatching, shadow_ink, .. } =
            scene.styles.styles[batch.style as usize];
        let Outputs { picture, id, desire, sites, .. } = self.outputs;
        let (is_hazy, is_cutout) = (self.view.far != f32::MAX, batch.has(layout::SUBMESH_CUTOUT));
        let is_one_color = shading == layout::SHADING_FLAT && !is_hazy && !batch.is_tinted;
        let is_plain = !id && !is_cutout && (is_one_color || !picture);
        let needs_texture = is_cutout || (picture && !is_plain && (material > 0.0 || blend == Blend::Over));
        let texture =
            batch.texture.as_ref().filter(|_| needs_texture).map(|it| graph.texture("material", it));
        let is_bare = batch.has(layout::SUBMESH_NO_GRAFTALS);
        let channels = if desire && !is_bare { desire_count } else { 0 };
        let is_toon = [layout::SHADING_TOON, layout::SHADING_SHADOWS_ONLY].contains(&shading);
        let is_graded = (layout::SHADING_SMOOTH..=layout::SHADING_GOOCH).contains(&shading);
        let needs_tones = desire || shading == layout::SHADING_DITHER;
        let is_shadowed = graph.is_defined("SHADOWS") && (needs_tones || (picture && (is_toon || is_graded)));
        let switches = [
            ("SHADOWED", is_shadowed),
            ("SHADOW_LINES", is_shadowed && is_toon && shadow_hatching + shadow_ink > 0.0),
            ("PLAIN", is_plain),
            ("TWO_SIDED", is_two_sided),
            ("TEXTURED", texture.is_some()),
            ("CUTOUT", is_cutout),
            ("GLOW_MAP", batch.has(layout::SUBMESH_GLOW_MAP)),
            ("LAST_RESORT", id && is_bare && batch.has(layout::SUBMESH_GLASS)),
            ("TONES", needs_tones),
            ("TOON", is_toon),
            ("GRADED", is_graded),
            ("HAZE", picture && is_hazy),
        ];
        // A draw has one style, so its shader is compiled for that style's shading and dynamic layers alone.
        let mut defines =
            vec![Define { name: "SHADING", value: shading }, Define { name: "CHANNELS", value: channels }];
        defines.extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| Define::from(name)));
        let streams = streams(is_plain);
        let buffers = [visible.instances.clone(), graph.shared_buffer("vertices")].map(|buffer| (buffer, 0));
        let first = set * scene.meshes.draw_count;
        let cull = match sites {
            Some(Side::Behind) => Cull::FRONT,
            _ if is_two_sided => Cull::NONE,
            _ => Cull::BACK,
        };
        Draw {
            shader: "surface",
            defines,
            streams: buffers[..streams.len()].to_vec(),
            raster: Raster {
                vertex_shader: "surface",
                streams,
                topology: vk::PrimitiveTopology::TRIANGLE_LIST,
                cull,
                blend,
            },
            texture: texture.map(|texture| ("material_texture", texture)),
            push: Vec::new(),
            scissor: self.scissor,
            call: Call::Indexed {
                indices: indices.clone(),
                arguments: visible.commands.clone(),
                draws: first + batch.commands.start..first + batch.commands.end,
                count: (visible.counts.clone(), 1 + set * scene.batches.batches.len() as u32 + number),
            },
        }
        .push(&Push { viewport: self.target.viewport, style: batch.style })
    }
}

/// The inputs of `surface.vert`.
fn streams(is_plain: bool) -> Vec<VertexStream> {
    let instance = [
        (Format::R32G32B32A32_SFLOAT, offset_of!(DrawnInstance, position)),
        (Format::R32G32B32A32_SFLOAT, offset_of!(DrawnInstance, rotation)),
        (Format::R8G8B8A8_UNORM, offset_of!(DrawnInstance, color)),
        (Format::R8G8B8A8_UNORM, offset_of!(DrawnInstance, material)),
        (Format::R8G8B8A8_UNORM, offset_of!(DrawnInstance, optics)),
        (Format::R32_UINT, offset_of!(DrawnInstance, id)),
    ];
    let position = (Format::R32G32B32_SFLOAT, offset_of!(Vertex, position));
    match is_plain {
        true => vec![per_instance::<DrawnInstance>(&instance[..2]), per_vertex::<Vertex>(&[position])],
        false => vec![per_instance::<DrawnInstance>(&instance)],
    }
}
