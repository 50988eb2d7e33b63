//! The frame graph. Passes *declare* what they read and write; *compiling* derives a schedule from that,
//! with no device; *executing* records the schedule. No pass writes a barrier.

mod compile;
mod describe;
mod execute;
mod pass;
mod record;
mod resource;
mod store;
#[cfg(test)]
mod tests;

pub use execute::{Executor, Finished};
pub use pass::{Call, Draw, PassBuilder};
pub use resource::{Buffer, Capacities, Image, List};

/// One frame's resources and passes, in the order in which they run.
#[derive(Default)]
pub struct Graph {
    resources: Vec<resource::Resource>,
    passes: Vec<pass::Pass>,
    capacities: Capacities,
    /// Whether this is the last frame done again, from the history that it found.
    again: bool,
    /// Resources that any later pass may read, with the names that shaders know them by.
    shared: Vec<(&'static str, resource::Id)>,
}
