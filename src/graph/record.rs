//! Turning a schedule into commands.

use std::sync::Arc;

use ash::vk;

use super::Graph;
use super::compile::{Barrier, Schedule, Step};
use super::pass::{Call, Draw, Groups, Pass, Work};
use super::resource::{Id, Shape};
use super::store::{Real, Store};
use crate::vulkan::{Attachment, Buffer, Commands, Descriptor, Image, Pipeline};

/// A pipeline, and the resource for each of its bindings.
pub(super) type Bound = (Arc<Pipeline>, Vec<Id>);

pub(super) struct Recorder<'a> {
    pub graph: &'a Graph,
    pub schedule: &'a Schedule,
    pub store: &'a Store,
    /// For each slot.
    pub reals: &'a [Real],
    pub is_software: bool,
}

impl Recorder<'_> {
    /// Records every step, taking its pipelines in order from `pipelines`. Returns the name of the work
    /// that follows each timestamp.
    pub fn record(&self, commands: &mut Commands<'_>, pipelines: &[Bound]) -> Vec<&'static str> {
        let mut pipelines = pipelines.iter();
        let mut timed: Vec<&'static str> = Vec::new();
        for (index, step) in self.schedule.steps.iter().enumerate() {
            let pass = &self.graph.passes[step.pass];
            let name = self.timed_name(index);
            let stamped = timed.last() != Some(&name) && commands.timestamp();
            timed.extend(stamped.then_some(name));
            // lavapipe takes a timestamp only when a barrier makes it drain its queue.
            if !step.barrier.is_empty() || (stamped && self.is_software) {
                self.barrier(commands, &step.barrier);
            }
            commands.labelled(pass.name, |commands| self.work(commands, pass, step, &mut pipelines));
        }
        commands.timestamp();
        timed
    }

    /// A clear is timed with the pass that follows it.
    fn timed_name(&self, step: usize) -> &'static str {
        let mut passes = self.schedule.steps[step..].iter().map(|step| &self.graph.passes[step.pass]);
        passes
            .find(|pass| !matches!(pass.work, Work::Zero(_) | Work::Update(..)))
            .map_or("clear", |pass| pass.name)
    }

    fn barrier(&self, commands: &mut Commands<'_>, barrier: &Barrier) {
        let memory = vk::MemoryBarrier2::default()
            .src_stage_mask(barrier.before.stages)
            .src_access_mask(barrier.before.access)
            .dst_stage_mask(barrier.after.stages)
            .dst_access_mask(barrier.after.access);
        let images: Vec<_> =
            barrier.transitions.iter().map(|&(id, layouts)| (self.image(id), layouts)).collect();
        commands.barrier(memory, &images);
    }

    fn work(
        &self,
        commands: &mut Commands<'_>,
        pass: &Pass,
        step: &Step,
        pipelines: &mut std::slice::Iter<'_, Bound>,
    ) {
        match &pass.work {
            Work::Dispatch { push, groups, .. } => {
                self.bind(commands, pipelines.next(), push);
                match *groups {
                    Groups::Fixed(counts) => commands.dispatch(counts),
                    Groups::Indirect(list) => commands.dispatch_indirect(self.buffer(list)),
                }
            }
            Work::Render { attachments, draws } => {
                let attach = |(&id, &(layout, load, store)): (&Id, _)| {
                    let clear = if let Shape::Image(_, Some(clear)) = self.graph.resources[id].shape {
                        clear
                    } else {
                        [0.0; 4]
                    };
                    Attachment { image: self.image(id), layout, load, store, clear }
                };
                let attachments: Vec<_> = attachments.iter().zip(&step.attachments).map(attach).collect();
                commands.render(&attachments, |commands| {
                    for (_, draw) in draws {
                        self.bind(commands, pipelines.next(), &draw.push);
                        self.draw(commands, draw);
                    }
                });
            }
            &Work::Zero(id) => commands.zero(self.buffer(id), self.bytes(id)),
            Work::Update(id, bytes) => commands.update(self.buffer(*id), bytes),
            &Work::ReadBack { from, to } | &Work::Count { list: from, to } => match self.real(from) {
                Real::Buffer(buffer) => {
                    commands.copy(buffer, self.buffer(to), self.bytes(to).min(self.bytes(from)))
                }
                Real::Image(image) => commands.copy_from_image(image, self.buffer(to)),
            },
            Work::Demand => {}
        }
    }

    fn bind(&self, commands: &mut Commands<'_>, bound: Option<&Bound>, push: &[u8]) {
        let (pipeline, resources) = bound.expect("a pipeline was built for every dispatch and draw");
        let describe = |&id: &Id| match self.real(id) {
            Real::Buffer(buffer) => Descriptor::Buffer(buffer, self.bytes(id)),
            Real::Image(image) => Descriptor::Image(image),
        };
        commands.bind(pipeline, &resources.iter().map(describe).collect::<Vec<_>>(), push);
    }

    fn draw(&self, commands: &mut Commands<'_>, draw: &Draw) {
        for (binding, (buffer, offset)) in (0..).zip(&draw.streams) {
            commands.bind_stream(binding, self.buffer(buffer.0), *offset as u64);
        }
        match &draw.call {
            &Call::Direct { vertices, instances } => commands.draw(vertices, instances),
            Call::Indirect(arguments) => commands.draw_indirect(self.buffer(arguments.0)),
            Call::Indexed { indices, arguments, draws } => {
                commands.draw_indexed_indirect(
                    self.buffer(indices.0),
                    self.buffer(arguments.0),
                    draws.clone(),
                );
            }
        }
    }

    fn bytes(&self, id: Id) -> u64 {
        self.store.visible_bytes(&self.graph.resources[id])
    }

    fn real(&self, id: Id) -> &Real {
        &self.reals[self.schedule.slot_of[id].expect("a live pass's resources have slots")]
    }

    fn buffer(&self, id: Id) -> &Buffer {
        let Real::Buffer(buffer) = self.real(id) else { unreachable!("a `Buffer` handle names a buffer") };
        buffer
    }

    fn image(&self, id: Id) -> &Image {
        let Real::Image(image) = self.real(id) else { unreachable!("an `Image` handle names an image") };
        image
    }
}
