//! What comes back from a frame.

use std::sync::Arc;

use bytemuck::Pod;

use crate::layout::ListHeader;
use crate::vulkan::Buffer;

pub(super) struct Readback {
    pub name: &'static str,
    pub buffer: Arc<Buffer>,
    pub bytes: usize,
}

/// What comes back from a frame once the GPU has finished it.
#[derive(Default)]
pub struct FrameResults {
    /// GPU milliseconds by pass name, in order of first appearance.
    pub passes: Vec<(&'static str, f32)>,
    /// CPU milliseconds to declare, compile and record the frame, and what each pass's name took of them.
    pub cpu_ms: f32,
    pub cpu_passes: Vec<(&'static str, f32)>,
    /// Those of all its draws, if the device counts them.
    pub triangles: Option<u64>,
    /// The items appended to the growing lists, by name.
    pub counts: Vec<(&'static str, u32)>,
    /// Whether a list was too short, so that the frame lacks something. The list has been grown.
    pub overflowed: bool,
    pub(super) readbacks: Vec<Readback>,
}

impl FrameResults {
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

pub(super) fn accumulate<T: std::ops::AddAssign>(
    totals: &mut Vec<(&'static str, T)>,
    name: &'static str,
    amount: T,
) {
    match totals.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += amount,
        None => totals.push((name, amount)),
    }
}
