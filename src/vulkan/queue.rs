//! The one queue, and the frames in flight on it.

use std::any::Any;
use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;

use super::{Commands, Device};

pub const FRAMES_IN_FLIGHT: usize = 2;
pub(super) const MOST_TIMESTAMPS: u32 = 1024;

const LOST: &str = "the GPU stopped answering, or ran out of memory";

pub struct Queue {
    pub(super) raw: vk::Queue,
    frames: Vec<Frame>,
    device: Arc<Device>,
}

#[derive(Default)]
struct Frame {
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    done: vk::Fence,
    pending: bool,
    queries: vk::QueryPool,
    timestamps: u32,
    kept: Vec<Arc<dyn Any + Send + Sync>>,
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
            .query_count(MOST_TIMESTAMPS);
        // SAFETY: the device was made with one queue of this family; `drop` frees what is made here.
        unsafe {
            let mut queue =
                Self { raw: raw.get_device_queue(family, 0), frames: Vec::new(), device: device.clone() };
            queue.frames.resize_with(FRAMES_IN_FLIGHT, Frame::default);
            for frame in &mut queue.frames {
                frame.pool = raw.create_command_pool(&pool, None)?;
                let one =
                    vk::CommandBufferAllocateInfo::default().command_pool(frame.pool).command_buffer_count(1);
                frame.commands = raw.allocate_command_buffers(&one)?[0];
                frame.done = raw.create_fence(&vk::FenceCreateInfo::default(), None)?;
                frame.queries = raw.create_query_pool(&queries, None)?;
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

    /// Waits for the frame in `slot`, lets go of its resources, and returns the milliseconds from each
    /// of its timestamps to the next.
    pub fn wait(&mut self, slot: usize) -> Result<Vec<f32>> {
        let (device, frame) = (&self.device, &mut self.frames[slot]);
        let mut ticks = Vec::new();
        if frame.pending {
            ticks.resize(frame.timestamps as usize, 0u64);
            // SAFETY: the fence was submitted, and once it has fired every timestamp is written.
            unsafe {
                device.raw.wait_for_fences(&[frame.done], true, u64::MAX).context(LOST)?;
                frame.pending = false;
                if !ticks.is_empty() {
                    let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
                    device.raw.get_query_pool_results(frame.queries, 0, &mut ticks, flags).context(LOST)?;
                }
            }
        }
        frame.kept.clear();
        let valid = u64::MAX >> (64 - device.adapter.timestamp_bits.clamp(1, 64));
        let tick_ms = device.limits().timestamp_period / 1e6;
        Ok(ticks.windows(2).map(|pair| (pair[1].wrapping_sub(pair[0]) & valid) as f32 * tick_ms).collect())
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
            device.raw.cmd_reset_query_pool(frame.commands, frame.queries, 0, MOST_TIMESTAMPS);
        }
        frame.timestamps = 0;
        let Frame { commands, queries, timestamps, kept, .. } = frame;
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
            }
        }
    }
}
