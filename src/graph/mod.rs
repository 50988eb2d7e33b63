//! The frame graph. Passes *declare* what they read and write; *compiling* derives a schedule from that,
//! with no device; *executing* records the schedule. No pass writes a barrier.

mod compile;
mod describe;
mod execute;
mod pass;
mod plan;
mod readback;
mod record;
mod resource;
mod results;
mod store;
#[cfg(test)]
mod tests;
mod transfer;

use std::collections::HashMap;
use std::time::Instant;

use crate::vulkan::{Define, ImageInfo};

pub use execute::Executor;
pub use pass::{Call, Draw, PassBuilder};
pub use readback::{Counter, Readback};
pub use resource::{Buffer, Capacities, Image, List};
pub use results::FrameResults;

/// One frame's resources and passes, in the order in which they run.
pub struct Graph {
    resources: Vec<resource::Resource>,
    passes: Vec<pass::Pass>,
    capacities: Capacities,
    /// Whether this is the last frame done again, from the history that it found.
    again: bool,
    /// Whether the device reads the count of an indirect draw from a buffer.
    pub has_draw_counts: bool,
    /// Resources that any later pass may read, with the names that shaders know them by. Of two with
    /// one name, the later counts.
    shared: Vec<(&'static str, resource::Id)>,
    /// The macros of every later pass.
    defines: Vec<Define>,
    /// The round of an iteration that later passes belong to, for the profile.
    round: Option<u32>,
    /// The images that earlier frames have kept.
    kept_images: HashMap<&'static str, ImageInfo>,
    /// The images that earlier frames have cached, and what their parts hold.
    cached_images: HashMap<&'static str, (ImageInfo, resource::Stamps)>,
    /// The stage of all later passes, while [`Self::side_stage`] runs.
    side_stage: Option<&'static str>,
    begun: Instant,
    /// When the last pass had been declared.
    declared: Instant,
}

impl Default for Graph {
    fn default() -> Self {
        /// Passes and resources; a large frame has this many of each.
        const ROOM: usize = 192;
        let now = Instant::now();
        Self {
            resources: Vec::with_capacity(ROOM),
            passes: Vec::with_capacity(ROOM),
            capacities: Capacities::new(),
            again: false,
            has_draw_counts: false,
            shared: Vec::new(),
            defines: Vec::new(),
            round: None,
            kept_images: HashMap::new(),
            cached_images: HashMap::new(),
            side_stage: None,
            begun: now,
            declared: now,
        }
    }
}
