//! Running graphs: frames in flight, the readback ring, history, and lists that outgrow their buffers.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use bytemuck::Pod;

use super::compile::Schedule;
use super::plan::{Plan, Planner};
use super::readback::Arrived;
use super::record::{Recorder, Timed};
use super::resource::{Capacities, Lifetime, ListName};
use super::results::{FrameResults, accumulate};
use super::store::{Physical, Store, full_barrier};
use super::{Graph, Readback};
use crate::layout::ListHeader;
use crate::vulkan::{Buffer, Device, FRAMES_IN_FLIGHT, Queue, Sources, Swapchain};

pub struct Executor {
    // The queue comes first: dropping it waits for the GPU.
    queue: Queue,
    in_flight: VecDeque<InFlight>,
    finished: Vec<FrameResults>,
    submitted: usize,
    store: Store,
    capacities: Capacities,
    planner: Planner,
    /// What to fall back on if reloaded shaders turn out to be broken.
    last_good: Option<Planner>,
    /// Why reloaded shaders were put aside.
    pub shader_error: Option<String>,
    /// The frames so far in which a list was too short.
    pub overflows: usize,
    /// Whether to time every shader, and not only every stage.
    pub times_shaders: bool,
    pub device: Arc<Device>,
}

struct InFlight {
    slot: usize,
    /// The name of the work that follows each timestamp.
    timed: Vec<Timed>,
    /// Each with its list's name, and the size of that list's items.
    counters: Vec<(Arrived, ListName, u64)>,
    /// As much of it as is known before the GPU has finished.
    report: FrameResults,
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
            planner: Planner::new(Sources::embedded()),
            last_good: None,
            shader_error: None,
            overflows: 0,
            times_shaders: false,
            device,
        })
    }

    /// An empty graph, whose lists will be as long as earlier frames needed.
    pub fn graph(&self, again: bool) -> Graph {
        let mut graph = Graph {
            again,
            capacities: self.capacities.clone(),
            kept_images: self.store.kept_images(again),
            cached_images: self.store.cached_images(),
            has_draw_counts: self.device.has_draw_counts,
            ..Graph::default()
        };
        graph.define("SOFTWARE", self.device.is_software());
        graph
    }

    /// Uses other shaders from the next frame on, for as long as they work.
    pub fn set_shaders(&mut self, sources: Sources) {
        if sources != self.planner.pipelines.sources {
            self.store.invalidate_cached_images();
            self.last_good = Some(std::mem::replace(&mut self.planner, Planner::new(sources)));
        }
    }

    pub fn shaders(&self) -> &Sources {
        &self.planner.pipelines.sources
    }

    /// The pipelines built so far from the present shaders.
    pub fn pipelines(&self) -> usize {
        self.planner.pipelines.count()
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
    /// needs its swapchain. If that has just gone out of date, the frame is dropped and this returns false.
    pub fn submit(&mut self, graph: &Graph, swapchain: Option<&mut Swapchain>) -> Result<bool> {
        let plan = self.planner.plan(&self.device, graph).or_else(|error| {
            let Some(good) = self.last_good.take() else { return Err(error) };
            (self.planner, self.shader_error) = (good, Some(format!("{error:#}")));
            self.planner.plan(&self.device, graph)
        })?;
        self.submit_plan(graph, plan, swapchain)
    }

    pub(super) fn submit_plan(
        &mut self,
        graph: &Graph,
        plan: Arc<Plan>,
        mut swapchain: Option<&mut Swapchain>,
    ) -> Result<bool> {
        self.make_room()?;
        let slot = self.submitted % FRAMES_IN_FLIGHT;
        let mut commands = self.queue.begin(slot)?;
        let physicals = self.store.begin_frame(graph, &plan, &mut commands)?;
        // Acquired last, since an image cannot be given back if something else fails. It may wait for vsync.
        let (before_acquiring, acquired) = (
            graph.begun.elapsed(),
            swapchain.as_mut().map(|swapchain| swapchain.acquire(slot)).transpose()?.flatten(),
        );
        let resumed = Instant::now();
        let window = acquired.as_ref().map(|(image, _)| Physical::Image(image.clone()));
        let Some(physicals) = physicals
            .into_iter()
            .map(|physical| physical.or(window.clone()))
            .collect::<Option<Arc<[Physical]>>>()
        else {
            return Ok(false);
        };
        commands.keep(Arc::new((plan.clone(), physicals.clone())));
        // One barrier after the uploads, and one that ends the frame for the host and the next frame.
        commands.barrier(full_barrier(), &[]);
        let is_software = self.device.is_software();
        let recorder = Recorder {
            graph,
            plan: &plan,
            store: &self.store,
            physicals: &physicals,
            is_software,
            times_shaders: self.times_shaders,
        };
        let (timed, cpu_passes) = recorder.record(&mut commands);
        commands.barrier(full_barrier(), &[]);

        // Submitting does not count, because a software driver may do the frame's work there.
        let cpu_ms = (before_acquiring + resumed.elapsed()).as_secs_f32() * 1e3;
        let presentation = acquired.map(|(_, presentation)| presentation);
        self.queue.submit(slot, presentation)?;
        self.submitted += 1;
        let report = FrameResults { cpu_ms, cpu_passes, ..FrameResults::default() };
        self.remember(
            graph,
            &plan.schedule,
            &physicals,
            InFlight { slot, timed, counters: Vec::new(), report },
        );
        if let (Some(swapchain), Some(presentation)) = (swapchain, presentation) {
            swapchain.present(&self.queue, presentation)?;
        }
        Ok(true)
    }

    /// Notes what a submitted frame leaves behind: its history and its readbacks.
    fn remember(&mut self, graph: &Graph, schedule: &Schedule, physicals: &[Physical], mut frame: InFlight) {
        self.store.end_frame();
        for (held, physical) in schedule.slots.iter().zip(physicals) {
            let resource = &graph.resources[held.resource];
            let (name, bytes) = (resource.name, self.store.visible_bytes(resource));
            let arrived = |buffer: &Arc<Buffer>| Arrived {
                resource: held.resource,
                buffer: buffer.clone(),
                bytes: bytes as usize,
            };
            match (&resource.lifetime, physical) {
                (Lifetime::Next, _) => drop(self.store.history.insert(name, (physical.clone(), bytes))),
                (Lifetime::Readback, Physical::Buffer(buffer)) => {
                    frame.report.readbacks.push(arrived(buffer))
                }
                (Lifetime::Cached(stamps), Physical::Image(image)) => self.store.cache(name, image, stamps),
                (&Lifetime::Counter(item_bytes, stage), Physical::Buffer(buffer)) => {
                    frame.counters.push((arrived(buffer), (stage, name), item_bytes))
                }
                _ => {}
            }
        }
        self.in_flight.push_back(frame);
    }

    /// The frames that have finished since the last call, oldest first. With `wait`, that is all of them.
    pub fn finished(&mut self, wait: bool) -> Result<Vec<FrameResults>> {
        while self.in_flight.front().is_some_and(|frame| wait || self.queue.is_done(frame.slot)) {
            self.retire_oldest()?;
        }
        Ok(std::mem::take(&mut self.finished))
    }

    /// Runs a graph and waits for it, declaring it anew until its lists are long enough. Earlier frames
    /// must have been collected. What `declare` returns, such as its readbacks, comes with the results.
    pub fn run<T>(
        &mut self,
        mut again: bool,
        mut declare: impl FnMut(&mut Graph) -> T,
    ) -> Result<(FrameResults, T)> {
        loop {
            let mut graph = self.graph(again);
            let readbacks = declare(&mut graph);
            self.submit(&graph, None)?;
            let finished = self.finished(true)?.pop().context("the frame was not submitted")?;
            if !finished.overflowed {
                return Ok((finished, readbacks));
            }
            again = true;
        }
    }

    /// Like [`Self::run`], for the sake of one readback.
    pub fn fetch<T: Pod>(
        &mut self,
        again: bool,
        declare: impl FnMut(&mut Graph) -> Readback<T>,
    ) -> Result<Vec<T>> {
        self.run(again, declare).map(|(results, readback)| results.get(&readback))
    }

    fn retire_oldest(&mut self) -> Result<()> {
        let Some(frame) = self.in_flight.pop_front() else { return Ok(()) };
        let measures = self.queue.wait(frame.slot)?;
        let mut finished = FrameResults { triangles: measures.triangles, ..frame.report };
        for ((stage, shader), milliseconds) in frame.timed.into_iter().zip(measures.intervals) {
            accumulate(&mut finished.passes, stage, milliseconds);
            shader.into_iter().for_each(|shader| accumulate(&mut finished.shaders, shader, milliseconds));
        }
        for (counter, name, item_bytes) in frame.counters {
            let header: ListHeader = bytemuck::pod_read_unaligned(counter.bytes());
            match name {
                (None, name) => accumulate(&mut finished.counts, name, header.count),
                (Some(_), _) if header.count > header.capacity => self.store.invalidate_cached_images(),
                (Some(_), _) => {}
            }
            finished.overflowed |= header.count > header.capacity;
            // Growing ahead of need spares a moving camera the frame that overflows.
            if header.count > header.capacity - header.capacity / 4 {
                self.grow(name, header.count, item_bytes)?;
            }
        }
        if finished.overflowed {
            self.store.release_buffers();
        }
        self.overflows += usize::from(finished.overflowed);
        self.finished.push(finished);
        Ok(())
    }

    fn grow(&mut self, name @ (_, list): ListName, needed: u32, item_bytes: u64) -> Result<()> {
        let most = ((self.device.largest_buffer() - size_of::<ListHeader>() as u64) / item_bytes) as u32;
        ensure!(
            needed <= most,
            "this view needs {needed} {list}, and the device holds at most {most}; give its layers fewer \
             graftals, or `thinning`"
        );
        let capacity = self.capacities.entry(name).or_default();
        *capacity = (2 * needed).min(most).max(*capacity);
        Ok(())
    }
}
