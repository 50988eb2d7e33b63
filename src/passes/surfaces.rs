//! Rasterises the meshes: into the picture, into the reference images, or into both at once.

use std::mem::offset_of;
use std::ops::Range;

use ash::vk::{self, CullModeFlags as Cull, Format};
use bytemuck::{Pod, Zeroable};

use super::cull::Visible;
use super::{Target, per_instance, per_vertex};
use crate::bake::{Baked, Batch};
use crate::graph::{Buffer, Call, Draw, Graph, Image};
use crate::layout::{self, Canvas, DrawnInstance, Vertex, View};
use crate::vulkan::{Blend, Raster, VertexStream};

/// A draw has one style, so its shader is compiled for that style's shading and dynamic layers alone.
const SHADINGS: [&str; 9] = [
    "SHADING=0u",
    "SHADING=1u",
    "SHADING=2u",
    "SHADING=3u",
    "SHADING=4u",
    "SHADING=5u",
    "SHADING=6u",
    "SHADING=7u",
    "SHADING=8u",
];
const CHANNELS: [&str; 5] = ["CHANNELS=0u", "CHANNELS=1u", "CHANNELS=2u", "CHANNELS=3u", "CHANNELS=4u"];

/// What one rasterisation of the scene gives. An image that was not asked for is never drawn.
#[derive(Clone)]
pub struct Surfaces {
    pub target: Target,
    pub picture: Image,
    /// The instance and patch, and the triangle, at each pixel (Kowalski et al. 1999, §3).
    pub id: Image,
    pub depth: Image,
    /// A channel for each of a style's dynamic layers.
    pub desire: Image,
}

/// Which images to draw besides depth.
#[derive(Clone, Copy, Default)]
pub struct Outputs {
    /// The colour that the picture starts from, whichever pass draws to it first.
    pub background: Option<[f32; 4]>,
    pub picture: bool,
    pub id: bool,
    pub desire: bool,
    /// For placement's small images: the side that is drawn, with coarser meshes.
    pub sites: Option<Side>,
}

impl Outputs {
    fn is_behind(self) -> bool {
        self.sites == Some(Side::Behind)
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Push {
    canvas: Canvas,
    style: u32,
    /// `FLIPPED` for back faces that can be seen.
    flipped: u32,
}

pub fn draw_surfaces(
    graph: &mut Graph,
    scene: &Baked,
    view: &View,
    visible: &Visible,
    target: Target,
    outputs: Outputs,
) -> Surfaces {
    let name = match outputs {
        Outputs { sites: Some(_), .. } => "draw_desire",
        Outputs { background: None, .. } => "draw_reference",
        Outputs { .. } => "draw_surfaces",
    };
    let nothing = Some([0.0; 4]);
    let mut images = Surfaces {
        target,
        picture: graph.image("picture", target.size, Format::R8G8B8A8_UNORM, outputs.background),
        id: graph.image("id", target.size, Format::R32G32_UINT, nothing),
        depth: graph.image("depth", target.size, Format::D32_SFLOAT, nothing),
        desire: graph.image("desire", target.size, Format::R8G8B8A8_UNORM, nothing),
    };
    let [numbered_triangles, numbered_vertices] = &scene.meshes.numbered;
    let numbered_vertices = outputs.id.then(|| graph.table("numbered vertices", numbered_vertices));
    let indices = match outputs.id {
        true => graph.table("numbered triangles", numbered_triangles),
        false => graph.shared_buffer("triangles"),
    };
    let vertices = graph.shared_buffer("vertices");
    let calls = Calls { scene, view, visible, vertices, indices, target, outputs };
    let draws: Vec<Draw> = scene.batches.batches.iter().flat_map(|batch| calls.of(batch)).collect();
    let mut pass = graph
        .render(name)
        .defines(&scene.features)
        .define("BEHIND", outputs.is_behind())
        .depth(&mut images.depth);
    if let Some(vertices) = &numbered_vertices {
        pass = pass.read("numbered_vertices", vertices);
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
    images
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Outside,
    /// Back faces that can be seen, with their normals turned over.
    Inside,
    /// Back faces as the far side of a solid.
    Behind,
}

/// What the draw calls of one pass have in common.
struct Calls<'a> {
    scene: &'a Baked,
    view: &'a View,
    visible: &'a Visible,
    vertices: Buffer,
    indices: Buffer,
    target: Target,
    outputs: Outputs,
}

impl Calls<'_> {
    fn of(&self, batch: &Batch) -> impl Iterator<Item = Draw> + use<> {
        let style = &self.scene.styles.styles[batch.style as usize];
        let side = self.outputs.sites.unwrap_or(Side::Outside);
        let outside = (side != Side::Behind || style.behind != 0)
            .then(|| self.draw(batch, side, batch.commands.clone()));
        // It is declared even while it is empty, so that its pipeline is not built in mid-flight.
        let inside =
            (side != Side::Behind && style.shading != layout::SHADING_FLAT).then(|| self.inside(batch));
        outside.into_iter().chain(inside)
    }

    /// The back faces of the objects that may show any, within a rectangle around their holes.
    fn inside(&self, batch: &Batch) -> Draw {
        let (mut commands, mut corners) = (0..0, Some(Vec::new()));
        for (object, own) in &batch.members {
            let openings = self.scene.openings(*object, self.view.eye);
            if openings.as_ref().is_none_or(|openings| !openings.is_empty()) {
                commands = if commands.is_empty() { own.clone() } else { commands.start..own.end };
                corners = corners.zip(openings).map(|(mut all, more)| {
                    all.extend(more);
                    all
                });
            }
        }
        let scissor = corners.and_then(|corners| self.target.around(self.view, corners));
        Draw { scissor, ..self.draw(batch, Side::Inside, commands) }
    }

    fn draw(&self, batch: &Batch, side: Side, commands: Range<u32>) -> Draw {
        let Self { scene, visible, vertices, indices, .. } = self;
        let layout::Style { shading, desire_count, .. } = scene.styles.styles[batch.style as usize];
        let Outputs { picture, id, desire, .. } = self.outputs;
        let is_hazy = self.view.far != f32::MAX;
        let is_one_color = shading == layout::SHADING_FLAT && !is_hazy && !batch.is_tinted;
        let is_plain = !id && (is_one_color || !picture);
        let mut defines =
            vec![SHADINGS[shading as usize], CHANNELS[if desire { desire_count as usize } else { 0 }]];
        let switches = [
            ("PLAIN", is_plain),
            ("TONES", desire || shading == layout::SHADING_DITHER),
            ("TOON", shading == layout::SHADING_TOON),
            ("HAZE", picture && is_hazy),
        ];
        defines.extend(switches.into_iter().filter_map(|(name, is_on)| is_on.then_some(name)));
        let streams = streams(is_plain);
        let buffers = [&visible.instances, vertices].map(|buffer| (buffer.clone(), 0));
        // The coarser draws follow all the others.
        let first = if self.outputs.sites.is_some() { scene.meshes.draw_count } else { 0 };
        let flipped = if side == Side::Inside { layout::FLIPPED } else { 0 };
        Draw {
            shader: "surface",
            defines,
            streams: buffers[..streams.len()].to_vec(),
            raster: Raster {
                vertex_shader: "surface",
                streams,
                topology: vk::PrimitiveTopology::TRIANGLE_LIST,
                cull: if side == Side::Outside { Cull::BACK } else { Cull::FRONT },
                blend: Blend::Replace,
            },
            push: Vec::new(),
            scissor: None,
            call: Call::Indexed {
                indices: indices.clone(),
                arguments: visible.commands.clone(),
                draws: first + commands.start..first + commands.end,
            },
        }
        .push(&Push { canvas: self.target.canvas, style: batch.style, flipped })
    }
}

/// The inputs of `surface.vert`.
fn streams(is_plain: bool) -> Vec<VertexStream> {
    let instance = [
        (Format::R32G32B32A32_SFLOAT, offset_of!(DrawnInstance, position)),
        (Format::R32G32B32A32_SFLOAT, offset_of!(DrawnInstance, rotation)),
        (Format::R8G8B8A8_UNORM, offset_of!(DrawnInstance, color)),
        (Format::R8G8B8A8_UNORM, offset_of!(DrawnInstance, material)),
        (Format::R32G32_UINT, offset_of!(DrawnInstance, ids)),
    ];
    let position = (Format::R32G32B32_SFLOAT, offset_of!(Vertex, position));
    match is_plain {
        true => vec![per_instance::<DrawnInstance>(&instance[..2]), per_vertex::<Vertex>(&[position])],
        false => vec![per_instance::<DrawnInstance>(&instance)],
    }
}
