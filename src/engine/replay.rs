//! Running the last frame again. A frame follows from its inputs and from the history that it found, so ordinary
//! frames keep nothing for dumps and exports: these declare it once more, with readbacks of their own.

use anyhow::Result;

use crate::frame::{self, Frame, FrameInputs};
use crate::graph::{Executor, FrameResults, Graph};

/// The last frame, ready to run any number of times. No run changes what the next frame will show.
pub struct Replay<'a> {
    executor: &'a mut Executor,
    /// A copy, which may be changed: to another target, for example.
    pub inputs: FrameInputs,
}

impl<'a> Replay<'a> {
    /// No frame may be in flight.
    pub fn new(executor: &'a mut Executor, inputs: FrameInputs) -> Self {
        Self { executor, inputs }
    }

    /// Runs the passes that `declare` asks for, and waits. What it returns comes with the results.
    pub fn run<T>(&mut self, declare: impl Fn(&mut Graph, &FrameInputs) -> T) -> Result<(FrameResults, T)> {
        self.executor.run(true, |graph| declare(graph, &self.inputs))
    }

    /// Runs as much of the whole frame as is needed for what `probe` reads back from it.
    pub fn probe<T>(&mut self, probe: impl Fn(&mut Graph, &Frame) -> T) -> Result<(FrameResults, T)> {
        self.run(|graph, inputs| {
            let frame = frame::declare(graph, inputs);
            probe(graph, &frame)
        })
    }

    /// Draws the picture with a timestamp around every shader.
    pub fn profile(&mut self) -> Result<FrameResults> {
        let was_on = std::mem::replace(&mut self.executor.times_shaders, true);
        let outcome = self.probe(|graph, frame| graph.demand(&frame.picture));
        self.executor.times_shaders = was_on;
        Ok(outcome?.0)
    }
}
