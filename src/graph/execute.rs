//! Running graphs: frames in flight, the readback ring, history, and lists that outgrow their buffers.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use bytemuck::Pod;

use super::Graph;
use super::compile::{Schedule, compile};
use super::pass::{MOST_GROUPS, Work};
use super::record::{Bound, Recorder};
use super::resource::{Capacities, Life};
use super::store::{Real, Store, full_barrier};
use crate::layout::{GROUP_SIZE, ListHeader};
use crate::vulkan::{Buffer, Device, FRAMES_IN_FLIGHT, PipelineKey, Pipelines, Queue, Sources, Swapchain};

pub struct Executor {
    // The queue comes first: dropping it waits for the GPU.
    queue: Queue,
    in_flight: VecDeque<InFlight>,
    finished: Vec<Finished>,
    submitted: usize,
    store: Store,
    capacities: Capacities,
    pipelines: Pipelines,
    /// What to fall back on if reloaded shaders turn out to be broken.
    last_good: Option<Pipelines>,
    /// Why reloaded shaders were put aside.
    pub shader_error: Option<String>,
    /// When the last frame was ready to submit. A software driver may do the frame's work in submitting.
    pub recorded_at: Instant,
    pub device: Arc<Device>,
}

struct InFlight {
    slot: usize,
    timed: Vec<&'static str>,
    readbacks: Vec<Readback>,
    /// Each with the size of its list's items.
    counters: Vec<(Readback, u64)>,
}

struct Readback {
    name: &'static str,
    buffer: Arc<Buffer>,
    bytes: usize,
}

/// What comes back from a frame once the GPU has finished it.
#[derive(Default)]
pub struct Finished {
    /// GPU milliseconds by pass name, in order of first appearance.
    pub passes: Vec<(&'static str, f32)>,
    /// The items appended to the growing lists, by name.
    pub counts: Vec<(&'static str, u32)>,
    /// Whether a list was too short, so that the frame lacks something. The list has been grown.
    pub overflowed: bool,
    readbacks: Vec<Readback>,
}

impl Finished {
    /// What the frame read back under `name`.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        let readback = self.readbacks.iter().find(|readback| readback.name == name)?;
        Some(&readback.buffer.bytes()[..readback.bytes])
    }

    /// An array that was read back; empty if it was not.
    pub fn array<T: Pod>(&self, name: &str) -> Vec<T> {
        bytemuck::pod_collect_to_vec(self.bytes(name).unwrap_or_default())
    }

    /// The items of a list that was read back; none if it was not.
    pub fn list<T: Pod>(&self, name: &str) -> Vec<T> {
        let Some((header, items)) =
            self.bytes(name).and_then(|bytes| bytes.split_at_checked(size_of::<ListHeader>()))
        else {
            return Vec::new();
        };
        let header: ListHeader = bytemuck::pod_read_unaligned(header);
        bytemuck::pod_collect_to_vec(
            &items[..items.len().min(header.count.min(header.capacity) as usize * size_of::<T>())],
        )
    }

    pub fn count(&self, name: &str) -> u32 {
        self.counts.iter().find(|(list, _)| *list == name).map_or(0, |(_, count)| *count)
    }
}

impl Executor {
    pub fn new(device: Arc<Device>) -> Result<Self> {
        Ok(Self {
            queue: Queue::new(&device)?,
            in_flight: VecDeque::new(),
            finished: Vec::new(),
            submitted: 0,
            store: Store::new(&device),
            capacities: Capacities::new(),
            pipelines: Pipelines::new(Sources::embedded()),
            last_good: None,
            shader_error: None,
            recorded_at: Instant::now(),
            device,
        })
    }

    /// An empty graph, whose lists will be as long as earlier frames needed.
    pub fn graph(&self, again: bool) -> Graph {
        Graph { again, capacities: self.capacities.clone(), ..Graph::default() }
    }

    /// Uses other shaders from the next frame on, for as long as they work.
    pub fn set_shaders(&mut self, sources: Sources) {
        if sources != self.pipelines.sources {
            self.last_good = Some(std::mem::replace(&mut self.pipelines, Pipelines::new(sources)));
        }
    }

    /// Starts the history of the given name afresh.
    pub fn forget(&mut self, name: &str) {
        self.store.history.remove(name);
    }

    /// Waits until another frame can be recorded.
    pub fn make_room(&mut self) -> Result<()> {
        if self.in_flight.len() == FRAMES_IN_FLIGHT { self.retire_oldest() } else { Ok(()) }
    }

    /// Compiles, records and submits a frame, without waiting for it. A graph that draws to the window
    /// needs its swapchain, and is dropped if that has just gone out of date.
    pub fn submit(&mut self, graph: &Graph, swapchain: Option<&mut Swapchain>) -> Result<()> {
        self.submit_schedule(graph, &compile(graph), swapchain)
    }

    pub(super) fn submit_schedule(
        &mut self,
        graph: &Graph,
        schedule: &Schedule,
        mut swapchain: Option<&mut Swapchain>,
    ) -> Result<()> {
        let pipelines = self.working_pipelines(graph, schedule)?;
        self.make_room()?;
        let slot = self.submitted % FRAMES_IN_FLIGHT;
        let mut commands = self.queue.begin(slot)?;
        self.store.begin_frame(graph.again);
        let mut reals = Vec::new();
        for held in &schedule.slots {
            let resource = &graph.resources[held.resource];
            let is_window = matches!(resource.life, Life::Window);
            reals.push(if is_window {
                None
            } else {
                Some(self.store.realise(resource, held.shape, &mut commands)?)
            });
        }
        // Acquired last, since an image cannot be given back if something else fails.
        let acquired = swapchain.as_mut().map(|swapchain| swapchain.acquire(slot)).transpose()?.flatten();
        let window = acquired.as_ref().map(|(image, _)| Real::Image(image.clone()));
        let Some(reals) =
            reals.into_iter().map(|real| real.or(window.clone())).collect::<Option<Vec<Real>>>()
        else {
            return Ok(());
        };
        for real in reals.iter().cloned() {
            match real {
                Real::Buffer(buffer) => commands.keep(buffer),
                Real::Image(image) => commands.keep(image),
            }
        }
        // One barrier after the uploads, and one that ends the frame for the host and the next frame.
        commands.barrier(full_barrier(), &[]);
        let is_software = self.device.is_software();
        let recorder = Recorder { graph, schedule, store: &self.store, reals: &reals, is_software };
        let timed = recorder.record(&mut commands, &pipelines);
        commands.barrier(full_barrier(), &[]);

        self.recorded_at = Instant::now();
        let presentation = acquired.map(|(_, presentation)| presentation);
        self.queue.submit(slot, presentation)?;
        self.submitted += 1;
        self.remember(
            graph,
            schedule,
            reals,
            InFlight { slot, timed, readbacks: Vec::new(), counters: Vec::new() },
        );
        match (swapchain, presentation) {
            (Some(swapchain), Some(presentation)) => swapchain.present(&self.queue, presentation),
            _ => Ok(()),
        }
    }

    /// Notes what a submitted frame leaves behind: its history and its readbacks.
    fn remember(&mut self, graph: &Graph, schedule: &Schedule, reals: Vec<Real>, mut frame: InFlight) {
        self.store.end_frame();
        for (held, real) in schedule.slots.iter().zip(reals) {
            let (resource, Real::Buffer(buffer)) = (&graph.resources[held.resource], real) else { continue };
            let (name, bytes) = (resource.name, self.store.visible_bytes(resource));
            match resource.life {
                Life::Next => drop(self.store.history.insert(name, (buffer, bytes))),
                Life::Readback => frame.readbacks.push(Readback { name, buffer, bytes: bytes as usize }),
                Life::Counter(item) => {
                    frame.counters.push((Readback { name, buffer, bytes: bytes as usize }, item))
                }
                _ => {}
            }
        }
        self.in_flight.push_back(frame);
    }

    fn working_pipelines(&mut self, graph: &Graph, schedule: &Schedule) -> Result<Vec<Bound>> {
        bind_pipelines(&self.device, &mut self.pipelines, graph, schedule).or_else(|error| {
            let Some(good) = self.last_good.take() else { return Err(error) };
            (self.pipelines, self.shader_error) = (good, Some(format!("{error:#}")));
            bind_pipelines(&self.device, &mut self.pipelines, graph, schedule)
        })
    }

    /// The frames that have finished since the last call, oldest first. With `wait`, that is all of them.
    pub fn finished(&mut self, wait: bool) -> Result<Vec<Finished>> {
        while self.in_flight.front().is_some_and(|frame| wait || self.queue.is_done(frame.slot)) {
            self.retire_oldest()?;
        }
        Ok(std::mem::take(&mut self.finished))
    }

    /// Runs a graph and waits for it, declaring it anew until its lists are long enough. Earlier frames
    /// must have been collected.
    pub fn run(&mut self, mut again: bool, mut declare: impl FnMut(&mut Graph)) -> Result<Finished> {
        loop {
            let mut graph = self.graph(again);
            declare(&mut graph);
            self.submit(&graph, None)?;
            let finished = self.finished(true)?.pop().context("the frame was not submitted")?;
            if !finished.overflowed {
                return Ok(finished);
            }
            again = true;
        }
    }

    fn retire_oldest(&mut self) -> Result<()> {
        let Some(frame) = self.in_flight.pop_front() else { return Ok(()) };
        let mut finished = Finished { readbacks: frame.readbacks, ..Finished::default() };
        for (name, milliseconds) in frame.timed.into_iter().zip(self.queue.wait(frame.slot)?) {
            accumulate(&mut finished.passes, name, milliseconds);
        }
        for (counter, item_bytes) in frame.counters {
            let header: ListHeader = bytemuck::pod_read_unaligned(&counter.buffer.bytes()[..counter.bytes]);
            accumulate(&mut finished.counts, counter.name, header.count);
            if header.count > header.capacity {
                finished.overflowed = true;
                self.grow(counter.name, header.count, item_bytes)?;
            }
        }
        self.finished.push(finished);
        Ok(())
    }

    fn grow(&mut self, list: &'static str, needed: u32, item_bytes: u64) -> Result<()> {
        let room = u64::from(self.device.limits().max_storage_buffer_range) - size_of::<ListHeader>() as u64;
        let most = (room / item_bytes).min(u64::from(MOST_GROUPS * GROUP_SIZE)) as u32;
        ensure!(
            needed <= most,
            "this view needs {needed} {list}, and the device holds at most {most}; give its layers fewer \
             graftals, or `thinning`"
        );
        let capacity = self.capacities.entry(list).or_default();
        *capacity = (needed + needed / 2).min(most).max(*capacity);
        Ok(())
    }
}

/// Builds the schedule's pipelines, and matches the names in their shaders to the passes' resources.
fn bind_pipelines(
    device: &Arc<Device>,
    pipelines: &mut Pipelines,
    graph: &Graph,
    schedule: &Schedule,
) -> Result<Vec<Bound>> {
    let (mut keys, mut owners) = (Vec::<&PipelineKey>::new(), Vec::new());
    for pass in schedule.steps.iter().map(|step| &graph.passes[step.pass]) {
        match &pass.work {
            Work::Dispatch { pipeline, .. } => keys.push(pipeline),
            Work::Render { draws, .. } => keys.extend(draws.iter().map(|(pipeline, _)| pipeline)),
            _ => {}
        }
        owners.resize(keys.len(), pass);
    }
    let mut bound = Vec::new();
    for ((pipeline, pass), key) in pipelines.get(device, &keys)?.into_iter().zip(owners).zip(keys) {
        let find = |name: &str| {
            let found = pass.bindings.iter().rfind(|(binding, _)| *binding == name).map(|&(_, id)| id);
            found.with_context(|| {
                format!("the shader `{}` uses `{name}`, which its pass does not declare", key.shader)
            })
        };
        let resources = pipeline.binding_names().map(find).collect::<Result<_>>()?;
        bound.push((pipeline, resources));
    }
    Ok(bound)
}

fn accumulate<T: std::ops::AddAssign>(totals: &mut Vec<(&'static str, T)>, name: &'static str, amount: T) {
    match totals.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += amount,
        None => totals.push((name, amount)),
    }
}
