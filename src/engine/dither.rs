//! The dots of `Dither` surfaces. Error diffusion is serial by nature, so it runs on the CPU from a readback,
//! as the paper's did, and the frame waits for it.

use anyhow::Result;

use super::Engine;
use crate::frame::{self, FrameInputs};
use crate::layout::SHADING_DITHER;
use crate::passes::pixels::{list_pixels, pixel_lists};
use crate::reference::dither::dither;
use crate::scene::Shading;

impl Engine {
    pub(super) fn diffuse_dots(&mut self, inputs: &mut FrameInputs) -> Result<()> {
        if !inputs.scene.has_shading(Shading::Dither) {
            return Ok(());
        }
        self.collect(true)?;
        let finished = self.executor.run(false, |graph| {
            let tones = frame::declare_tones(graph, inputs);
            list_pixels(graph, &inputs.scene, &tones)
        })?;
        let [width, height] = inputs.view.size.as_usizevec2().into();
        let mut dots = vec![0; (width * height).div_ceil(32)];
        for (pixels, patch) in pixel_lists(&finished).iter().zip(&inputs.scene.submeshes) {
            if inputs.scene.styles.styles[patch.style as usize].shading == SHADING_DITHER {
                let tones = pixels.iter().map(|pixel| {
                    let [light, lightness, ..] = pixel.color.map(|value| f32::from(value) / 255.0);
                    (pixel.at[1] as usize * width + pixel.at[0] as usize, light * lightness)
                });
                dither(tones.collect(), width, &mut dots);
            }
        }
        inputs.dots = dots;
        Ok(())
    }
}
