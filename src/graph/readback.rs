//! Typed handles for what a frame sends back to the host.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::Pod;

use super::Graph;
use super::resource::{Handle, Id, List};
use crate::layout::ListHeader;
use crate::vulkan::Buffer;

/// An array of `T` that is on its way to the host. [`FrameResults::get`](super::FrameResults::get) has it once
/// the frame has finished.
pub struct Readback<T> {
    resource: Id,
    is_list: bool,
    items: PhantomData<T>,
}

/// Names a growing list whose count the host wants.
#[derive(Clone, Copy)]
pub struct Counter(pub &'static str);

/// A readback's buffer, and how many of its bytes count.
pub(super) struct Arrived {
    pub resource: Id,
    pub buffer: Arc<Buffer>,
    pub bytes: usize,
}

impl Graph {
    /// Sends back a buffer or an image as it is now.
    pub fn read_back<T: Pod>(&mut self, resource: &impl Handle) -> Readback<T> {
        Readback { resource: self.copy_to_host(resource.id()), is_list: false, items: PhantomData }
    }

    /// Sends back the items that a list has now.
    pub fn read_back_list<T: Pod>(&mut self, list: &impl Handle) -> Readback<T> {
        Readback { is_list: true, ..self.read_back(list) }
    }

    /// An empty list, like [`Self::list`], whose count is wanted.
    pub fn counted_list<T>(&mut self, counter: Counter, first_capacity: u32) -> List {
        self.list::<T>(counter.0, first_capacity)
    }
}

impl Arrived {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer.bytes()[..self.bytes]
    }
}

impl<T: Pod> Readback<T> {
    pub(super) fn bytes<'a>(&self, arrived: &'a [Arrived]) -> &'a [u8] {
        let found = arrived.iter().find(|it| it.resource == self.resource);
        let bytes =
            found.expect("a readback is an output, and belongs to the frame that declared it").bytes();
        if !self.is_list {
            return bytes;
        }
        let (header, items) = bytes.split_at(size_of::<ListHeader>());
        let header: ListHeader = bytemuck::pod_read_unaligned(header);
        &items[..items.len().min(header.count.min(header.capacity) as usize * size_of::<T>())]
    }
}
