//! Passes that run no shader: clears, copies, readbacks and the frame's outputs.

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use bytemuck::Pod;

use super::Graph;
use super::pass::{Use, Work};
use super::resource::{Buffer, Handle, Id, Image, Lifetime, List, Shape};

impl Graph {
    /// Writes a small value at the start of a buffer, and perhaps zeros after it.
    pub fn fill(&mut self, buffer: &mut Buffer, head: &impl Pod, zeros_the_rest: bool) {
        let work = Work::Fill { buffer: buffer.0, head: bytemuck::bytes_of(head).to_vec(), zeros_the_rest };
        self.transfer("clear", None, buffer.0, work);
    }

    /// A copy of a buffer, for passes to change.
    pub fn copy_of(&mut self, name: &'static str, buffer: &Buffer) -> Buffer {
        let (from, to) = (buffer.0, self.add(name, self.resources[buffer.0].shape, Lifetime::Transient));
        self.transfer("clear", Some(from), to, Work::Copy { from, to });
        Buffer(to)
    }

    /// Moves a part of a depth image to another place in it. The two may overlap.
    pub fn move_rect(
        &mut self,
        name: &'static str,
        image: &mut Image,
        rect: vk::Rect2D,
        offset: vk::Offset2D,
    ) {
        let held = self.buffer::<f32>("moved texels", rect.extent.width * rect.extent.height).0;
        for (from, to, rect) in [(image.id, held, rect), (held, image.id, rect.offset(offset))] {
            self.transfer(name, Some(from), to, Work::CopyRect { from, to, rect });
        }
    }

    /// Gives the buffer that will hold the copy.
    pub(super) fn copy_to_host(&mut self, from: Id) -> Id {
        let bytes = match self.resources[from].shape {
            Shape::Buffer(bytes) => bytes,
            Shape::Image(info, _) => u64::from(info.size[0]) * u64::from(info.size[1]) * info.texel_bytes(),
        };
        let to = self.add(self.resources[from].name, Shape::Buffer(bytes), Lifetime::Readback);
        self.transfer("read_back", Some(from), to, Work::ReadBack { from, to });
        to
    }

    pub(super) fn count(&mut self, list: &List, to: Id) {
        self.transfer("read_back", Some(list.id()), to, Work::Count { list: list.id(), to });
    }

    /// Hands the window's image back to the swapchain.
    pub fn present(&mut self, window: &Image) {
        self.output("present", window, Layout::PRESENT_SRC_KHR);
    }

    /// Has an image drawn although nothing reads it, as a benchmark wants.
    pub fn demand(&mut self, image: &Image) {
        self.output("read_back", image, Layout::READ_ONLY_OPTIMAL);
    }

    fn output(&mut self, name: &'static str, image: &Image, layout: Layout) {
        let uses = vec![Use {
            resource: image.id,
            stages: Stage::ALL_COMMANDS,
            access: Access::NONE,
            layout,
            writes: false,
        }];
        self.add_pass(name, uses, Vec::new(), Work::Demand);
    }

    fn transfer(&mut self, name: &'static str, from: Option<Id>, to: Id, work: Work) {
        let stages = Stage::ALL_TRANSFER;
        let write = Use {
            resource: to,
            stages,
            access: Access::TRANSFER_WRITE,
            layout: self.layout_if_image(to, Layout::TRANSFER_DST_OPTIMAL),
            writes: true,
        };
        let read = from.map(|resource| {
            let layout = self.layout_if_image(resource, Layout::TRANSFER_SRC_OPTIMAL);
            Use { resource, stages, access: Access::TRANSFER_READ, layout, writes: false }
        });
        self.add_pass(name, read.into_iter().chain([write]).collect(), Vec::new(), work);
    }
}
