//! What only an engine with a window does: it presents the picture, with the selection and the overlay on it.

use std::sync::Arc;

use anyhow::Result;
use image::RgbaImage;

use super::{Engine, Options, Quad};
use crate::frame::{Frame, FrameInputs};
use crate::graph::{Graph, Image};
use crate::passes::highlight::highlight;
use crate::passes::present::present;
use crate::tables::{Sampler, Texture};
use crate::vulkan::{Device, ImageInfo, Swapchain, Window};

/// What is drawn over the picture in the window.
#[derive(Clone)]
pub struct DrawList {
    pub atlas: Arc<RgbaImage>,
    pub quads: Vec<Quad>,
}

impl Engine {
    pub(crate) fn with_window(options: &Options, window: Arc<dyn Window>) -> Result<Self> {
        let device = Device::new(options.device, options.validate, Some(window.display_handle()?.as_raw()))?;
        let swapchain = Swapchain::new(&device, window)?;
        Self::start(options, device, Some(swapchain))
    }

    pub(crate) fn set_vsync(&mut self, vsync: bool) {
        self.swapchain.iter_mut().for_each(|swapchain| swapchain.vsync = vsync);
    }

    pub(crate) fn set_overlay(&mut self, overlay: DrawList) {
        let same_atlas = self.overlay.take().filter(|(old, _)| Arc::ptr_eq(&old.atlas, &overlay.atlas));
        let texture = same_atlas.map(|(_, texture)| texture).unwrap_or_else(|| {
            Arc::new(Texture {
                size: overlay.atlas.dimensions().into(),
                layers: 1,
                levels: vec![overlay.atlas.to_vec()],
                sampler: Sampler::default(),
            })
        });
        self.overlay = Some((overlay, texture));
    }

    pub(super) fn display(
        &self,
        graph: &mut Graph,
        frame: &Frame,
        inputs: &FrameInputs,
        mut picture: Image,
        window: ImageInfo,
    ) {
        let selected = self.highlighted_patches();
        if selected.contains(&1) {
            highlight(graph, &selected, &frame.reference.id, &mut picture, inputs.target);
        }
        let overlay = self.overlay.as_ref().map(|(overlay, atlas)| (atlas, &overlay.quads[..]));
        present(graph, &picture, overlay, window);
    }
}
