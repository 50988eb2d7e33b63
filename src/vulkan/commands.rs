//! Recording one frame's commands.
//!
//! Every `unsafe` block here records into a command buffer that [`Queue::begin`](super::Queue::begin)
//! has opened and that this value borrows exclusively; the notes say "recording" for that.

use std::any::Any;
use std::ffi::CString;
use std::sync::Arc;

use ash::vk;

use super::pipeline::MAX_BINDINGS;
use super::{Binding, Buffer, Device, Image, Pipeline};

pub struct Commands<'a> {
    pub(super) device: &'a Device,
    pub(super) raw: vk::CommandBuffer,
    pub(super) queries: vk::QueryPool,
    pub(super) timestamps: &'a mut u32,
    pub(super) kept: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
}

/// What a shader's binding is given.
pub enum Descriptor<'a> {
    /// A buffer, and how many of its bytes the shader sees. For texels, see [`Buffer::view_as_texels`].
    Buffer(&'a Buffer, u64),
    /// An image, or one mip level of it.
    Image(&'a Image, Option<u32>),
}

/// A descriptor in each of the forms that a write may point at.
#[derive(Clone, Copy, Default)]
struct DescriptorInfo {
    buffer: [vk::DescriptorBufferInfo; 1],
    texels: [vk::BufferView; 1],
    image: [vk::DescriptorImageInfo; 1],
}

pub struct Attachment<'a> {
    pub image: &'a Image,
    pub layout: vk::ImageLayout,
    pub load: vk::AttachmentLoadOp,
    pub store: vk::AttachmentStoreOp,
    /// All zeros also clear an integer image, and depth to the farthest.
    pub clear: [f32; 4],
}

impl Commands<'_> {
    /// Keeps a resource alive until the GPU has finished this frame.
    pub fn keep(&mut self, resource: Arc<dyn Any + Send + Sync>) {
        self.kept.push(resource);
    }

    /// One barrier for all of memory, with a change of layout for each of the images.
    pub fn barrier(&mut self, memory: vk::MemoryBarrier2<'_>, images: &[(&Image, [vk::ImageLayout; 2])]) {
        let transition = |&(image, [old, new]): &(&Image, [vk::ImageLayout; 2])| {
            vk::ImageMemoryBarrier2::default()
                .src_stage_mask(memory.src_stage_mask)
                .src_access_mask(memory.src_access_mask)
                .dst_stage_mask(memory.dst_stage_mask)
                .dst_access_mask(memory.dst_access_mask)
                .old_layout(old)
                .new_layout(new)
                .image(image.raw)
                .subresource_range(image.info.whole())
        };
        let (memory, images) = ([memory], images.iter().map(transition).collect::<Vec<_>>());
        let info = vk::DependencyInfo::default().memory_barriers(&memory).image_memory_barriers(&images);
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_pipeline_barrier2(self.raw, &info) }
    }

    /// Notes when all earlier commands have finished. Returns false if the device cannot.
    pub fn timestamp(&mut self) -> bool {
        if self.device.adapter.timestamp_bits == 0 || *self.timestamps == super::queue::MAX_TIMESTAMPS {
            return false;
        }
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        // SAFETY: recording; the query is within the pool, and was reset when the frame began.
        unsafe { self.device.raw.cmd_write_timestamp2(self.raw, stage, self.queries, *self.timestamps) };
        *self.timestamps += 1;
        true
    }

    /// Records under a name that debuggers such as RenderDoc show.
    pub fn labelled<T>(&mut self, name: &str, record: impl FnOnce(&mut Self) -> T) -> T {
        let (Some(labels), Ok(name)) = (&self.device.labels, CString::new(name)) else { return record(self) };
        // SAFETY: recording.
        unsafe {
            labels.cmd_begin_debug_utils_label(self.raw, &vk::DebugUtilsLabelEXT::default().label_name(&name))
        };
        let result = record(self);
        // SAFETY: recording; closes the label opened above.
        unsafe { labels.cmd_end_debug_utils_label(self.raw) };
        result
    }

    /// Binds a pipeline with one descriptor for each of its bindings.
    pub fn bind<'r>(&mut self, pipeline: &Pipeline, descriptors: impl Iterator<Item = Descriptor<'r>>) {
        let mut infos = [DescriptorInfo::default(); MAX_BINDINGS];
        let mut writes = [vk::WriteDescriptorSet::default(); MAX_BINDINGS];
        for ((binding, descriptor), (info, write)) in
            pipeline.bindings.iter().zip(descriptors).zip(infos.iter_mut().zip(&mut writes))
        {
            *info = Self::describe(descriptor, binding);
            *write = write.dst_binding(binding.number).descriptor_type(binding.kind());
            *write = match binding.kind() {
                vk::DescriptorType::COMBINED_IMAGE_SAMPLER | vk::DescriptorType::STORAGE_IMAGE => {
                    write.image_info(&info.image)
                }
                vk::DescriptorType::UNIFORM_TEXEL_BUFFER => write.texel_buffer_view(&info.texels),
                _ => write.buffer_info(&info.buffer),
            };
        }
        let (point, layout, writes) =
            (pipeline.bind_point, pipeline.layout, &writes[..pipeline.bindings.len()]);
        // SAFETY: recording; the writes follow the pipeline's own reflected bindings.
        unsafe {
            self.device.raw.cmd_bind_pipeline(self.raw, point, pipeline.raw);
            if !writes.is_empty() {
                self.device.push_descriptors.cmd_push_descriptor_set(self.raw, point, layout, 0, writes);
            }
        }
    }

    fn describe(descriptor: Descriptor<'_>, binding: &Binding) -> DescriptorInfo {
        match descriptor {
            Descriptor::Buffer(buffer, range) => DescriptorInfo {
                buffer: [vk::DescriptorBufferInfo { buffer: buffer.raw, offset: 0, range }],
                texels: [buffer.texels.get().copied().unwrap_or_default()],
                ..DescriptorInfo::default()
            },
            Descriptor::Image(image, level) => {
                let image_layout = match binding.kind() {
                    vk::DescriptorType::STORAGE_IMAGE => vk::ImageLayout::GENERAL,
                    _ => vk::ImageLayout::READ_ONLY_OPTIMAL,
                };
                let sampler = if binding.compares_depth { image.comparison } else { image.sampler };
                let image_view = level.and_then(|level| image.level_views.get(level as usize).copied());
                let image = [vk::DescriptorImageInfo {
                    sampler,
                    image_view: image_view.unwrap_or(image.view),
                    image_layout,
                }];
                DescriptorInfo { image, ..DescriptorInfo::default() }
            }
        }
    }

    /// Sets the push constants of the bound pipeline.
    pub fn push(&mut self, pipeline: &Pipeline, constants: &[u8]) {
        if !constants.is_empty() {
            let stages = vk::ShaderStageFlags::ALL;
            // SAFETY: recording; every layout has one range of all the push constants.
            unsafe { self.device.raw.cmd_push_constants(self.raw, pipeline.layout, stages, 0, constants) }
        }
    }

    pub fn dispatch(&mut self, [x, y, z]: [u32; 3]) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_dispatch(self.raw, x, y, z) }
    }

    pub fn dispatch_indirect(&mut self, arguments: &Buffer) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_dispatch_indirect(self.raw, arguments.raw, 0) }
    }

    /// Draws to attachments of one size, with a viewport that covers them.
    pub fn render<T>(
        &mut self,
        attachments: &[Attachment<'_>],
        record: impl FnOnce(&mut Self, vk::Rect2D) -> T,
    ) -> T {
        let describe = |attachment: &Attachment<'_>| {
            vk::RenderingAttachmentInfo::default()
                .image_view(attachment.image.view)
                .image_layout(attachment.layout)
                .load_op(attachment.load)
                .store_op(attachment.store)
                .clear_value(vk::ClearValue { color: vk::ClearColorValue { float32: attachment.clear } })
        };
        let is_depth = |attachment: &&Attachment<'_>| attachment.image.info.is_depth();
        let colors: Vec<_> =
            attachments.iter().filter(|attachment| !is_depth(attachment)).map(describe).collect();
        let depth = attachments.iter().find(is_depth).map(describe);
        let [width, height] = attachments[0].image.info.size;
        let area = vk::Rect2D::from(vk::Extent2D { width, height });
        let mut info =
            vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&colors);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        let viewport = vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
        // SAFETY: recording.
        unsafe {
            self.device.raw.cmd_begin_rendering(self.raw, &info);
            self.device.raw.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.device.raw.cmd_set_scissor(self.raw, 0, &[area]);
        }
        let result = record(self, area);
        // SAFETY: recording; closes the rendering opened above.
        unsafe { self.device.raw.cmd_end_rendering(self.raw) };
        result
    }

    pub fn scissor(&mut self, area: vk::Rect2D) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_set_scissor(self.raw, 0, &[area]) }
    }

    pub fn bind_stream(&mut self, binding: u32, buffer: &Buffer, offset: u64) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_bind_vertex_buffers(self.raw, binding, &[buffer.raw], &[offset]) }
    }

    pub fn draw(&mut self, vertices: u32, instances: u32) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_draw(self.raw, vertices, instances, 0, 0) }
    }

    pub fn bind_indices(&mut self, indices: &Buffer) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_bind_index_buffer(self.raw, indices.raw, 0, vk::IndexType::UINT32) }
    }

    /// Every call has a count. Once one has had it, Mesa 22's lavapipe goes on reading it in calls that have none.
    pub fn draw_indexed_indirect(
        &mut self,
        arguments: &Buffer,
        draws: std::ops::Range<u32>,
        (counts, word): (&Buffer, u32),
    ) {
        let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        let most = self.device.limits().max_draw_indirect_count;
        if self.device.has_draw_counts {
            let (offset, limit) = (u64::from(draws.start * stride), draws.len() as u32);
            // SAFETY: recording; the feature is on, and such a device takes any count that a buffer can hold.
            return unsafe {
                self.device.raw.cmd_draw_indexed_indirect_count(
                    self.raw,
                    arguments.raw,
                    offset,
                    counts.raw,
                    4 * u64::from(word),
                    limit,
                    stride,
                )
            };
        }
        // SAFETY: recording; no call exceeds the device's count.
        unsafe {
            for first in draws.clone().step_by(most as usize) {
                let (offset, count) = (u64::from(first * stride), most.min(draws.end - first));
                self.device.raw.cmd_draw_indexed_indirect(self.raw, arguments.raw, offset, count, stride);
            }
        }
    }

    /// Sets some bytes of a buffer to zero.
    pub fn zero(&mut self, buffer: &Buffer, bytes: std::ops::Range<u64>) {
        // SAFETY: recording.
        unsafe {
            self.device.raw.cmd_fill_buffer(self.raw, buffer.raw, bytes.start, bytes.end - bytes.start, 0)
        }
    }

    /// Writes a few bytes at the start of a buffer.
    pub fn update(&mut self, buffer: &Buffer, bytes: &[u8]) {
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_update_buffer(self.raw, buffer.raw, 0, bytes) }
    }

    pub fn copy(&mut self, from: &Buffer, to: &Buffer, size: u64) {
        // SAFETY: recording.
        unsafe {
            self.device.raw.cmd_copy_buffer(
                self.raw,
                from.raw,
                to.raw,
                &[vk::BufferCopy::default().size(size)],
            )
        }
    }

    /// With no `rect`, all of it.
    pub fn copy_from_image(&mut self, from: &Image, to: &Buffer, rect: Option<vk::Rect2D>) {
        let (layout, region) = (vk::ImageLayout::TRANSFER_SRC_OPTIMAL, mip_region(from, 0, rect));
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_copy_image_to_buffer(self.raw, from.raw, layout, to.raw, &[region]) }
    }

    /// Fills every layer of one mip level, or a `rect` of them.
    pub fn copy_to_image(&mut self, from: &Buffer, to: &Image, level: u32, rect: Option<vk::Rect2D>) {
        let (layout, region) = (vk::ImageLayout::TRANSFER_DST_OPTIMAL, mip_region(to, level, rect));
        // SAFETY: recording.
        unsafe { self.device.raw.cmd_copy_buffer_to_image(self.raw, from.raw, to.raw, layout, &[region]) }
    }
}

fn mip_region(image: &Image, mip_level: u32, rect: Option<vk::Rect2D>) -> vk::BufferImageCopy {
    let vk::ImageSubresourceRange { aspect_mask, layer_count, .. } = image.info.whole();
    let [width, height] = image.info.size.map(|side| (side >> mip_level).max(1));
    let vk::Rect2D { offset, extent } = rect.unwrap_or(vk::Extent2D { width, height }.into());
    vk::BufferImageCopy::default()
        .image_subresource(vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level,
            base_array_layer: 0,
            layer_count,
        })
        .image_offset(vk::Offset3D { x: offset.x, y: offset.y, z: 0 })
        .image_extent(extent.into())
}
