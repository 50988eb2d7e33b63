//! The one queue, and the frames in flight on it.

use std::any::Any;
use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;

use super::{Commands, Device};

pub const FRAMES_IN_FLIGHT: usize = 2;
pub(super) const MAX_TIMESTAMPS: u32 = 1024;

const LOST: &str = "the GPU stopped answering, or ran out of memory";

pub struct Queue {
    pub(super) raw: vk::Queue,
    frames: Vec<FrameSlot>,
    device: Arc<Device>,
}

#[derive(Default)]
struct FrameSlot {
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    done: vk::Fence,
    pending: bool,
    queries: vk::QueryPool,
    timestamps: u32,
    /// Counts the frame's triangles, if the device can.
    statistics: Option<vk::QueryPool>,
    kept: Vec<Arc<dyn Any + Send + Sync>>,
}

/// What the GPU measured of a frame.
#[derive(Default)]
pub struct Measures {
    /// The milliseconds from each of its timestamps to the next.
    pub intervals: Vec<f32>,
    /// Those that its draws put in, before any was clipped or culled for its facing.
    pub triangles: Option<u64>,
}

/// How a frame is ordered against the swapchain.
#[derive(Clone, Copy)]
pub struct Presentation {
    pub(super) acquired: vk::Semaphore,
    pub(super) drawn: vk::Semaphore,
    pub(super) image: u32,
}

impl Queue {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let (raw, family) = (&device.raw, device.adapter.queue_family);
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(family);
        let queries = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(MAX_TIMESTAMPS);
        let statistics = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::PIPELINE_STATISTICS)
            .pipeline_statistics(vk::QueryPipelineStatisticFlags::INPUT_ASSEMBLY_PRIMITIVES)
            .query_count(1);
        let counts = device.adapter.features.pipeline_statistics_query == vk::TRUE;
        // SAFETY: the device was made with one queue of this family; `drop` frees what is made here.
        unsafe {
            let mut queue =
                Self { raw: raw.get_device_queue(family, 0), frames: Vec::new(), device: device.clone() };
            queue.frames.resize_with(FRAMES_IN_FLIGHT, FrameSlot::default);
            for frame in &mut queue.frames {
                frame.pool = raw.create_command_pool(&pool, None)?;
                let one =
                    vk::CommandBufferAllocateInfo::default().command_pool(frame.pool).command_buffer_count(1);
                frame.commands = raw.allocate_command_buffers(&one)?[0];
                frame.done = raw.create_fence(&vk::FenceCreateInfo::default(), None)?;
                frame.queries = raw.create_query_pool(&queries, None)?;
                frame.statistics = counts.then(|| raw.create_query_pool(&statistics, None)).transpose()?;
            }
            Ok(queue)
        }
    }

    /// Whether the frame last submitted in `slot` has finished.
    pub fn is_done(&self, slot: usize) -> bool {
        let frame = &self.frames[slot];
        // SAFETY: the fence is alive.
        !frame.pending || unsafe { self.device.raw.get_fence_status(frame.done) } != Ok(false)
    }

    /// Waits for the frame in `slot`, and lets go of its resources.
    pub fn wait(&mut self, slot: usize) -> Result<Measures> {
        let (device, frame) = (&self.device, &mut self.frames[slot]);
        if !frame.pending {
            frame.kept.clear();
            return Ok(Measures::default());
        }
        // SAFETY: the fence was submitted.
        unsafe { device.raw.wait_for_fences(&[frame.done], true, u64::MAX) }.context(LOST)?;
        frame.pending = false;
        frame.kept.clear();
        let results = |pool, count: u32| {
            let mut values = vec![0u64; count as usize];
            if count > 0 {
                let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
                // SAFETY: the fence has fired, so every query of the frame is written.
                unsafe { device.raw.get_query_pool_results(pool, 0, &mut values, flags) }.context(LOST)?;
            }
            anyhow::Ok(values)
        };
        let valid = u64::MAX >> (64 - device.adapter.timestamp_bits.clamp(1, 64));
        let tick_ms = device.limits().timestamp_period / 1e6;
        let interval = |pair: &[u64]| (pair[1].wrapping_sub(pair[0]) & valid) as f32 * tick_ms;
        Ok(Measures {
            intervals: results(frame.queries, frame.timestamps)?.windows(2).map(interval).collect(),
            triangles: frame.statistics.map(|pool| results(pool, 1)).transpose()?.map(|values| values[0]),
        })
    }

    /// Starts to record the frame in `slot`.
    pub fn begin(&mut self, slot: usize) -> Result<Commands<'_>> {
        self.wait(slot)?;
        let (device, frame) = (&*self.device, &mut self.frames[slot]);
        let once = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the slot's last frame has finished.
        unsafe {
            device.raw.reset_command_pool(frame.pool, vk::CommandPoolResetFlags::empty())?;
            device.raw.begin_command_buffer(frame.commands, &once)?;
            device.raw.cmd_reset_query_pool(frame.commands, frame.queries, 0, MAX_TIMESTAMPS);
            if let Some(pool) = frame.statistics {
                device.raw.cmd_reset_query_pool(frame.commands, pool, 0, 1);
                device.raw.cmd_begin_query(frame.commands, pool, 0, vk::QueryControlFlags::empty());
            }
        }
        frame.timestamps = 0;
        let FrameSlot { commands, queries, timestamps, kept, .. } = frame;
        Ok(Commands { device, raw: *commands, queries: *queries, timestamps, kept })
    }

    pub fn submit(&mut self, slot: usize, presentation: Option<Presentation>) -> Result<()> {
        use vk::PipelineStageFlags2 as Stage;
        let (device, frame) = (&self.device.raw, &mut self.frames[slot]);
        let at = |semaphore, stage| vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stage);
        let wait = presentation.map(|order| at(order.acquired, Stage::COLOR_ATTACHMENT_OUTPUT));
        let signal = presentation.map(|order| at(order.drawn, Stage::ALL_COMMANDS));
        let commands = [vk::CommandBufferSubmitInfo::default().command_buffer(frame.commands)];
        let info = vk::SubmitInfo2::default()
            .command_buffer_infos(&commands)
            .wait_semaphore_infos(wait.as_slice())
            .signal_semaphore_infos(signal.as_slice());
        // SAFETY: `begin` opened the command buffer, and the fence is not in use.
        unsafe {
            frame.statistics.into_iter().for_each(|pool| device.cmd_end_query(frame.commands, pool, 0));
            device.end_command_buffer(frame.commands)?;
            device.reset_fences(&[frame.done])?;
            device.queue_submit2(self.raw, &[info], frame.done).context(LOST)?;
        }
        frame.pending = true;
        Ok(())
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        self.device.wait_idle();
        for frame in &self.frames {
            // SAFETY: the device is idle; null handles may be destroyed.
            unsafe {
                self.device.raw.destroy_command_pool(frame.pool, None);
                self.device.raw.destroy_fence(frame.done, None);
                self.device.raw.destroy_query_pool(frame.queries, None);
                self.device.raw.destroy_query_pool(frame.statistics.unwrap_or_default(), None);
            }
        }
    }
}
