//! What comes back from a frame.

use bytemuck::Pod;

use super::readback::{Arrived, Counter, Readback};

/// What comes back from a frame once the GPU has finished it.
#[derive(Default)]
pub struct FrameResults {
    /// GPU milliseconds by stage, in order of first appearance.
    pub passes: Vec<(&'static str, f32)>,
    /// The same by shader, as `stage/round 1/shader`, if the executor times each.
    pub shaders: Vec<(String, f32)>,
    /// CPU milliseconds to declare, compile and record the frame, and what each pass's name took of them.
    pub cpu_ms: f32,
    pub cpu_passes: Vec<(&'static str, f32)>,
    /// Those of all its draws, if the device counts them.
    pub triangles: Option<u64>,
    /// The items appended to the growing lists, by name.
    pub counts: Vec<(&'static str, u32)>,
    /// Whether a list was too short, so that the frame lacks something. The list has been grown.
    pub overflowed: bool,
    pub(super) readbacks: Vec<Arrived>,
}

impl FrameResults {
    pub fn get<T: Pod>(&self, readback: &Readback<T>) -> Vec<T> {
        bytemuck::pod_collect_to_vec(self.bytes(readback))
    }

    /// The same with no copy.
    pub fn bytes<T: Pod>(&self, readback: &Readback<T>) -> &[u8] {
        readback.bytes(&self.readbacks)
    }

    /// The items that were appended to a list; none if the frame had no use for it.
    pub fn count(&self, Counter(name): Counter) -> u32 {
        self.counts.iter().find(|(list, _)| *list == name).map_or(0, |(_, count)| *count)
    }
}

pub(super) fn accumulate<N: PartialEq, T: std::ops::AddAssign>(totals: &mut Vec<(N, T)>, name: N, amount: T) {
    match totals.iter_mut().find(|(known, _)| *known == name) {
        Some((_, total)) => *total += amount,
        None => totals.push((name, amount)),
    }
}
