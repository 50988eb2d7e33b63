//! Puts the picture and the overlay in the window.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, Format};
use bytemuck::{Pod, Zeroable};

use super::per_instance;
use crate::graph::{Call, Draw, Graph, Image};
use crate::tables::Texture;
use crate::vulkan::{Blend, ImageInfo, Raster};

/// One rectangle of the overlay.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Quad {
    /// x, y, width and height in the window's pixels.
    pub rect: [f32; 4],
    /// x, y, width and height in the atlas.
    pub texels: [f32; 4],
    /// Multiplies the texels, whose alpha is straight.
    pub color: [u8; 4],
}

pub fn present(
    graph: &mut Graph,
    picture: &Image,
    overlay: Option<(&Arc<Texture>, &[Quad])>,
    info: ImageInfo,
) {
    let mut window = graph.window(info);
    let encodes =
        [Format::B8G8R8A8_SRGB, Format::R8G8B8A8_SRGB, Format::A8B8G8R8_SRGB_PACK32].contains(&info.format);
    let mut draws = vec![Draw::fullscreen("present", Blend::Replace)];
    let atlas = overlay.map(|(atlas, quads)| {
        draws.push(draw_quads(graph, quads).push(&info.size.map(|side| side as f32)));
        graph.texture("atlas", atlas)
    });
    let pass = graph.render("present").define("DECODED", encodes).read("picture", picture).color(&mut window);
    pass.read("atlas", atlas.as_ref().unwrap_or(picture)).draw(draws);
    graph.present(&window);
}

fn draw_quads(graph: &mut Graph, quads: &[Quad]) -> Draw {
    let stream = per_instance::<Quad>(&[
        (Format::R32G32B32A32_SFLOAT, offset_of!(Quad, rect)),
        (Format::R32G32B32A32_SFLOAT, offset_of!(Quad, texels)),
        (Format::R8G8B8A8_UNORM, offset_of!(Quad, color)),
    ]);
    let (topology, cull) = (vk::PrimitiveTopology::TRIANGLE_STRIP, vk::CullModeFlags::NONE);
    Draw {
        shader: "overlay",
        defines: Vec::new(),
        raster: Raster {
            vertex_shader: "overlay",
            streams: vec![stream],
            topology,
            cull,
            blend: Blend::Over,
        },
        streams: vec![(graph.upload("overlay", quads), 0)],
        texture: None,
        push: Vec::new(),
        scissor: None,
        call: Call::Direct { vertices: 4, instances: quads.len() as u32 },
    }
}
