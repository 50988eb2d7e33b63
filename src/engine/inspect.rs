//! Looking into the last frame. Frames are deterministic, so it is simply done again with a readback.

use anyhow::{Context, Result, ensure};
use image::RgbaImage;

use super::{Engine, RasterOptions};
use crate::frame::{self, Frame, FrameInputs};
use crate::graph::{FrameResults, Graph};
use crate::layout::MarkReport;
use crate::passes::{hatch, marks, show};
use crate::suggest;

/// One graftal of a frame, in the picture's pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct MarkRecord {
    /// The same for as long as the graftal lives, and never another's.
    pub id: u64,
    /// Its style's name and its number there, as in `fur.0`.
    pub layer: String,
    pub x: f32,
    pub y: f32,
    pub size: f32,
    pub fade: f32,
    /// n·v at its root.
    pub facing: f32,
    /// Whether its root lies behind the visible surface by more than its length.
    pub buried: bool,
}

impl Engine {
    /// The last frame, without the overlay.
    pub fn picture(&mut self) -> Result<RgbaImage> {
        self.collect(true)?;
        self.captures = self.swapchain.is_none();
        match &self.readbacks.picture {
            Some(picture) => self.to_image(self.finished.get(picture)),
            None => self.image(&self.shown.clone().unwrap_or_else(|| "picture".into())),
        }
    }

    pub(crate) fn image_names(&self) -> Vec<&'static str> {
        ["picture"].into_iter().chain(show::NAMES).chain(hatch::VIEWS.map(|(name, _)| name)).collect()
    }

    /// An image of the last frame, at the picture's size.
    pub(crate) fn image(&mut self, name: &str) -> Result<RgbaImage> {
        self.check_image_name(name)?;
        let mut bytes = Vec::new();
        self.capture_image(name, RasterOptions::PLAIN, &mut |band| {
            bytes.extend_from_slice(band);
            Ok(())
        })?;
        self.to_image(bytes)
    }

    /// Has frames show an inner image in place of the picture.
    pub(crate) fn show(&mut self, name: Option<&str>) -> Result<()> {
        name.map_or(Ok(()), |name| self.check_image_name(name))?;
        self.shown = name.map(str::to_owned);
        self.clock.invalidate();
        Ok(())
    }

    /// The graftals of the last frame, by id.
    pub(crate) fn marks(&mut self) -> Result<Vec<MarkRecord>> {
        let (results, reports) =
            self.inspect(|graph, _, frame| marks::report_marks(graph, &frame.marks, &frame.reference))?;
        let inputs = self.last_inputs()?;
        let viewport = inputs.target.viewport;
        let record = |report: MarkReport| {
            let [x, y] = ((report.pixel - viewport.origin) * viewport.scale).into();
            let MarkReport { fade, facing, .. } = report;
            let (id, layer) = (self.clock.name_of(report.id), inputs.scene.layer_name(report.layer));
            MarkRecord {
                id,
                layer,
                x,
                y,
                size: report.size * viewport.scale,
                fade,
                facing,
                buried: report.buried != 0,
            }
        };
        let mut records: Vec<MarkRecord> = results.get(&reports).into_iter().map(record).collect();
        records.sort_unstable_by_key(|record| record.id);
        Ok(records)
    }

    /// The compiled graph of the last frame, or of the first if there has been none.
    pub(crate) fn graph(&mut self, dot: bool) -> Result<String> {
        let window = self.swapchain.as_mut().map(|swapchain| swapchain.prepare()).transpose()?.flatten();
        let inputs = self.inputs.clone().unwrap_or_else(|| self.upcoming_inputs(0.0));
        let mut graph = self.executor.graph(false);
        self.declare(&mut graph, &inputs, window);
        Ok(if dot { graph.to_dot() } else { graph.to_text() })
    }

    /// Does the last frame again, for the sake of what `probe` reads back from it.
    pub(crate) fn inspect<T>(
        &mut self,
        probe: impl Fn(&mut Graph, &FrameInputs, &Frame) -> T,
    ) -> Result<(FrameResults, T)> {
        self.collect(true)?;
        let inputs = self.last_inputs()?.clone();
        self.executor.run(true, |graph| {
            let frame = frame::declare(graph, &inputs);
            probe(graph, &inputs, &frame)
        })
    }

    pub(super) fn last_inputs(&self) -> Result<&FrameInputs> {
        self.inputs.as_ref().context("no frame has been drawn yet; `step` draws one")
    }

    fn check_image_name(&self, name: &str) -> Result<()> {
        ensure!(self.image_names().contains(&name), suggest::unknown("image", name, self.image_names()));
        Ok(())
    }

    fn to_image(&self, bytes: Vec<u8>) -> Result<RgbaImage> {
        let [width, height] = self.last_inputs()?.target.size;
        RgbaImage::from_raw(width, height, bytes).context("the picture came back short")
    }
}
