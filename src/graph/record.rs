//! Turning a schedule into commands.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;

use super::Graph;
use super::compile::{Barrier, Step};
use super::pass::{Call, Groups, KeyedDraw, Subresource, Work};
use super::plan::{Bound, Plan};
use super::resource::{Id, Shape};
use super::results::accumulate;
use super::store::{Physical, Store};
use crate::vulkan::{Attachment, Buffer, Commands, Descriptor, Image};

/// A stage, and the title of one pass of it if each is timed.
pub(super) type Timed = (&'static str, Option<String>);

pub(super) struct Recorder<'a> {
    pub graph: &'a Graph,
    pub plan: &'a Plan,
    pub store: &'a Store,
    /// For each slot.
    pub physicals: &'a [Physical],
    pub is_software: bool,
    pub times_shaders: bool,
}

impl Recorder<'_> {
    /// Records every step. Returns the work that follows each timestamp, and the CPU's milliseconds to declare
    /// and to record each stage.
    pub fn record(&self, commands: &mut Commands<'_>) -> (Vec<Timed>, Vec<(&'static str, f32)>) {
        let mut pipelines = self.plan.bound.iter();
        let (mut timed, mut cpu_times) = (Vec::new(), Vec::new());
        let title = |step: &Step| self.times_shaders.then(|| self.graph.passes[step.pass].title());
        for steps in self.plan.schedule.steps.chunk_by(|a, b| a.stage == b.stage && title(a) == title(b)) {
            let (stage, started) = (steps[0].stage, Instant::now());
            timed.extend(commands.timestamp().then(|| (stage, title(&steps[0]))));
            // lavapipe takes a timestamp only when a barrier makes it drain its queue.
            if self.is_software && steps[0].barrier.is_empty() {
                self.barrier(commands, &steps[0].barrier);
            }
            commands.labelled(stage, |commands| {
                steps.iter().for_each(|step| self.step(commands, step, &mut pipelines));
            });
            let declaring: Duration =
                steps.iter().map(|step| self.graph.passes[step.pass].time_to_declare).sum();
            accumulate(&mut cpu_times, stage, (declaring + started.elapsed()).as_secs_f32() * 1e3);
        }
        commands.timestamp();
        (timed, cpu_times)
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

    fn step(&self, commands: &mut Commands<'_>, step: &Step, pipelines: &mut std::slice::Iter<'_, Bound>) {
        if !step.barrier.is_empty() {
            self.barrier(commands, &step.barrier);
        }
        match &self.graph.passes[step.pass].work {
            Work::Dispatch { push, groups, .. } => {
                let bound = pipelines.next().expect("a pipeline was built for every dispatch");
                self.bind(commands, bound);
                commands.push(&bound.0, push);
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
                commands.render(&attachments, |commands, whole| {
                    self.draw(commands, whole, draws.iter().zip(pipelines))
                });
            }
            &Work::Fill { buffer, ref head, zeros_the_rest } => {
                if !head.is_empty() {
                    commands.update(self.buffer(buffer), head);
                }
                if zeros_the_rest {
                    commands.zero(self.buffer(buffer), head.len() as u64..self.bytes(buffer));
                }
            }
            &Work::Copy { from, to } | &Work::ReadBack { from, to } | &Work::Count { list: from, to } => {
                match self.physical(from) {
                    Physical::Buffer(buffer) => {
                        commands.copy(buffer, self.buffer(to), self.bytes(to).min(self.bytes(from)))
                    }
                    Physical::Image(image) => commands.copy_from_image(image, self.buffer(to), None),
                }
            }
            &Work::CopyRect { from, to, rect } => match self.physical(from) {
                Physical::Buffer(buffer) => commands.copy_to_image(buffer, self.image(to), 0, Some(rect)),
                Physical::Image(image) => commands.copy_from_image(image, self.buffer(to), Some(rect)),
            },
            Work::Demand => {}
        }
    }

    fn bind(&self, commands: &mut Commands<'_>, (pipeline, resources): &Bound) {
        let describe = |&(id, level): &Subresource| match self.physical(id) {
            Physical::Buffer(buffer) => Descriptor::Buffer(buffer, self.bytes(id)),
            Physical::Image(image) => Descriptor::Image(image, level),
        };
        commands.bind(pipeline, resources.iter().map(describe));
    }

    /// Binds only what differs from the draw before.
    fn draw<'d, 'p>(
        &self,
        commands: &mut Commands<'_>,
        whole: vk::Rect2D,
        draws: impl Iterator<Item = (&'d KeyedDraw, &'p Bound)>,
    ) {
        let (mut last_bound, mut last_streams, mut last_indices) = (None, None, None);
        let mut last_scissor = None;
        for (draw, bound) in draws {
            if matches!(&draw.call, Call::Indexed { draws, .. } if draws.is_empty()) {
                continue;
            }
            if last_bound
                .replace(bound)
                .is_none_or(|last| !Arc::ptr_eq(&last.0, &bound.0) || last.1 != bound.1)
            {
                self.bind(commands, bound);
            }
            commands.push(&bound.0, &draw.push);
            if std::mem::replace(&mut last_scissor, draw.scissor) != draw.scissor {
                commands.scissor(draw.scissor.unwrap_or(whole));
            }
            if last_streams.replace(&draw.streams) != Some(&draw.streams) {
                for (binding, (buffer, offset)) in (0..).zip(&draw.streams) {
                    commands.bind_stream(binding, self.buffer(buffer.0), *offset as u64);
                }
            }
            match &draw.call {
                &Call::Direct { vertices, instances } => commands.draw(vertices, instances),
                Call::Indexed { indices, arguments, draws, count } => {
                    if last_indices.replace(indices) != Some(indices) {
                        commands.bind_indices(self.buffer(indices.0));
                    }
                    let count = (self.buffer(count.0.0), count.1);
                    commands.draw_indexed_indirect(self.buffer(arguments.0), draws.clone(), count);
                }
            }
        }
    }

    fn bytes(&self, id: Id) -> u64 {
        self.store.visible_bytes(&self.graph.resources[id])
    }

    fn physical(&self, id: Id) -> &Physical {
        &self.physicals[self.plan.schedule.slot_of[id].expect("a live pass's resources have slots")]
    }

    fn buffer(&self, id: Id) -> &Buffer {
        let Physical::Buffer(buffer) = self.physical(id) else {
            unreachable!("a `Buffer` handle names a buffer")
        };
        buffer
    }

    fn image(&self, id: Id) -> &Image {
        let Physical::Image(image) = self.physical(id) else {
            unreachable!("an `Image` handle names an image")
        };
        image
    }
}
