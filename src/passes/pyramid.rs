//! The depth pyramid (Hi-Z), whose texels hold the farthest depth below them.

use ash::vk::Format;
use bytemuck::{Pod, Zeroable};

use super::RenderTarget;
use crate::graph::{Buffer, Graph, Image, PassBuilder};
use crate::layout::{PYRAMID_TEXEL, Viewport};

pub const STAGE: &str = "occlusion";
/// The last has texels of 256 pixels. A box that is more than four of those across is drawn untested.
const MAX_LEVELS: u32 = 7;

/// As `shaders/cull/occlusion.glsl` reads it.
#[derive(Clone)]
pub struct Pyramid {
    image: Image,
    description: Buffer,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PyramidDescription {
    viewport: Viewport,
    levels: u32,
}

/// Lets a pass test for occlusion, if there is a pyramid.
pub fn with_pyramid<'a>(pass: PassBuilder<'a>, pyramid: Option<&Pyramid>) -> PassBuilder<'a> {
    match pyramid {
        Some(it) => pass
            .define("OCCLUSION", true)
            .read("pyramid", &it.image)
            .read("pyramid_description", &it.description),
        None => pass,
    }
}

impl Pyramid {
    /// It is kept for the next frame under `name`.
    pub fn build(graph: &mut Graph, name: &'static str, target: RenderTarget, depth: &Image) -> Self {
        let (size, levels) = shape_for(target);
        let (image, mut finer) = (graph.mipmapped_image(name, size, Format::R32_SFLOAT), target.size);
        for level in 0..levels {
            let size = finer.map(|side| side.div_ceil(if level == 0 { PYRAMID_TEXEL } else { 2 }));
            let pass = graph.compute("reduce_depth").stage(STAGE).push(&[size, finer]);
            let pass = match level {
                0 => pass.define("FIRST_LEVEL", true).read("depths", depth),
                _ => pass.read("finer", &image.mip(level - 1)),
            };
            pass.write("level", &mut image.mip(level)).dispatch(size[0] * size[1]);
            finer = size;
        }
        graph.keep_image(&image);
        Self::new(graph, image, target, levels)
    }

    /// The one that an earlier frame kept, or else one that hides nothing.
    pub fn kept(graph: &mut Graph, name: &'static str, target: RenderTarget) -> Self {
        let (size, levels) = shape_for(target);
        if let Some(image) = graph.kept_image(name, size) {
            return Self::new(graph, image, target, levels);
        }
        let mut image = graph.image("no pyramid", [1, 1], Format::D32_SFLOAT, Some([0.0; 4]));
        graph.render(STAGE).depth(&mut image).draw([]);
        Self::new(graph, image, target, 0)
    }

    fn new(graph: &mut Graph, image: Image, target: RenderTarget, levels: u32) -> Self {
        Self {
            image,
            description: graph.upload("pyramid", &[PyramidDescription { viewport: target.viewport, levels }]),
        }
    }
}

/// Its size and its levels. Sides that are powers of two halve without a remainder.
fn shape_for(target: RenderTarget) -> ([u32; 2], u32) {
    let size = target.size.map(|side| side.div_ceil(PYRAMID_TEXEL).next_power_of_two());
    (size, MAX_LEVELS.min(size[0].max(size[1]).ilog2() + 1))
}
