//! The laboratory's questions about the last frame, each answered by running it again with a readback.

mod explain;

use anyhow::Result;

pub use self::explain::FATE_NAMES;
use super::replay::Replay;
use super::step::Clock;
use crate::frame;
use crate::layout::MarkReport;
use crate::passes::marks::report_marks;
use crate::passes::pixels::{list_pixels, pixel_lists};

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

/// Looks into the last frame.
pub struct Inspector<'a> {
    replay: Replay<'a>,
    /// It gives graftals the names that the user sees.
    clock: &'a Clock,
}

impl<'a> Inspector<'a> {
    pub(super) fn new(replay: Replay<'a>, clock: &'a Clock) -> Self {
        Self { replay, clock }
    }

    /// The graftals of the last frame, by id.
    pub fn marks(&mut self) -> Result<Vec<MarkRecord>> {
        let (results, reports) =
            self.replay.probe(|graph, frame| report_marks(graph, &frame.marks, &frame.reference))?;
        let inputs = &self.replay.inputs;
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

    /// Why the dynamic graftal nearest to a pixel lives, or is leaving.
    pub fn explain(&mut self, pixel: [f32; 2]) -> Result<String> {
        explain::explain(&mut self.replay, pixel, self.clock)
    }

    /// Each shader's milliseconds.
    pub fn shader_times(&mut self) -> Result<Vec<(String, f32)>> {
        Ok(self.replay.profile()?.shaders)
    }

    /// The reference images' pixels that each patch covered in the last frame, as `object/style`.
    pub fn coverage(&mut self) -> Result<Vec<(String, usize)>> {
        let finished = self.replay.run(|graph, inputs| {
            let tones = frame::declare_tones(graph, inputs);
            list_pixels(graph, &inputs.scene, &tones)
        })?;
        let scene = &self.replay.inputs.scene;
        let mut coverage: Vec<(String, usize)> = Vec::new();
        for ((place, patch), pixels) in
            scene.meshes.submeshes.iter().zip(&scene.submeshes).zip(pixel_lists(&finished))
        {
            let name =
                format!("{}/{}", scene.objects[place.object].name, scene.styles.names[patch.style as usize]);
            match coverage.last_mut() {
                Some((last, count)) if *last == name => *count += pixels.len(),
                _ => coverage.push((name, pixels.len())),
            }
        }
        Ok(coverage)
    }
}
