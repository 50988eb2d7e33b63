//! Vector capture: the last frame's strips, and the surfaces that hide them.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use image::RgbaImage;

use crate::bake::Baked;
use crate::engine::replay::Replay;
use crate::frame;
use crate::layout::{SHADING_DITHER, SHADING_HATCH, SHADING_WIREFRAME, SMALL_HANDOVER, Segment};
use crate::passes::{MAX_IMAGE_SIDE, RenderTarget};
use crate::tables::Texture;

/// The most samples to a pixel's side with which a vector drawing finds what is hidden.
const MAX_SCALE: f32 = 3.0;

/// A frame taken apart. Lengths are in the pixels of the reference images.
pub struct VectorCapture {
    /// The picture's part of the view, and its size.
    pub target: RenderTarget,
    pub paper: [u8; 3],
    /// Back to front.
    pub segments: Vec<Segment>,
    /// The styles' layers, and then the far field.
    pub layer_names: Vec<String>,
    pub impostors: Option<Arc<Texture>>,
    /// The surfaces alone, on nothing; with the depth at each sample, and the samples to a pixel's side.
    pub surfaces: RgbaImage,
    pub depths: Vec<f32>,
    pub scale: f32,
}

impl VectorCapture {
    pub fn of(mut replay: Replay, paper: [u8; 3]) -> Result<Self> {
        let (scene, target) = (replay.inputs.scene.clone(), replay.inputs.target);
        check_vector_form(&scene)?;
        // A traced stand-in has two colours and no inner lines, which do only for a small one.
        replay.inputs.environment.max_handover = SMALL_HANDOVER;
        let (results, segments) =
            replay.probe(|graph, frame| graph.read_back_list(&frame.strips.segments))?;
        let segments = results.get(&segments);
        let scale = MAX_SCALE.min(MAX_IMAGE_SIDE as f32 / target.viewport.extent.max_element());
        replay.inputs.target = target.rescaled(scale);
        // Glass is blended over the paper's colour, and only its alpha tells it from bare paper.
        replay.inputs.background = replay.inputs.environment.paper.extend(0.0).into();
        let (results, (fills, depths)) = replay.run(|graph, inputs| {
            let surfaces = frame::declare_fills(graph, inputs);
            (graph.read_back(&surfaces.picture), graph.read_back(&surfaces.depth))
        })?;
        let mut fills: Vec<[u8; 4]> = results.get(&fills);
        fills.iter_mut().for_each(|fill| fill[3] = if fill[3] > 0 { u8::MAX } else { 0 });
        let [width, height] = replay.inputs.target.size;
        Ok(Self {
            target,
            paper,
            segments,
            layer_names: (0..scene.styles.layers.len() as u32)
                .map(|layer| scene.layer_name(layer))
                .chain(["far field".to_owned()])
                .collect(),
            impostors: scene.crowds.impostors.clone(),
            surfaces: RgbaImage::from_raw(width, height, fills.into_flattened())
                .context("the picture came back short")?,
            depths: results.get(&depths),
            scale,
        })
    }
}

fn check_vector_form(scene: &Baked) -> Result<()> {
    let styles = &scene.styles;
    for (style, name) in styles.styles.iter().zip(&styles.names) {
        let what = match style.shading {
            SHADING_HATCH => "its strokes come from a texture",
            SHADING_DITHER => "its dots are pixels",
            SHADING_WIREFRAME => "its wires are found pixel by pixel",
            _ => continue,
        };
        bail!(
            "the style `{name}` has no vector form, since {what}; write a .png, or use a style of strokes such as `pen`"
        );
    }
    Ok(())
}
