//! Buffers and images, with their memory.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, ensure};
use ash::vk;
pub use gpu_allocator::MemoryLocation as Memory;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::Device;
use super::adapter::TEXEL_BYTES;
use super::sampler::Filtering;
use crate::tables::Sampler;

pub struct Buffer {
    pub(super) raw: vk::Buffer,
    pub size: u64,
    pub memory: Memory,
    pub(super) texels: OnceLock<vk::BufferView>,
    allocation: Allocation,
    device: Arc<Device>,
}

impl Buffer {
    /// A buffer for any use. Its contents are undefined.
    pub fn new(device: &Arc<Device>, name: &str, size: u64, memory: Memory) -> Result<Self> {
        use vk::BufferUsageFlags as Usage;
        let usage = Usage::STORAGE_BUFFER
            | Usage::UNIFORM_BUFFER
            | Usage::UNIFORM_TEXEL_BUFFER
            | Usage::VERTEX_BUFFER
            | Usage::INDEX_BUFFER
            | Usage::INDIRECT_BUFFER
            | Usage::TRANSFER_SRC
            | Usage::TRANSFER_DST;
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        // SAFETY: the memory is allocated to the buffer's own requirements, and bound once.
        unsafe {
            let raw = device.raw.create_buffer(&info, None).with_context(|| out_of_memory(name, size))?;
            let mut buffer = Self {
                raw,
                size,
                memory,
                texels: OnceLock::new(),
                allocation: Allocation::default(),
                device: device.clone(),
            };
            buffer.allocation =
                allocate(device, name, device.raw.get_buffer_memory_requirements(raw), memory, true)?;
            device.raw.bind_buffer_memory(raw, buffer.allocation.memory(), buffer.allocation.offset())?;
            Ok(buffer)
        }
    }

    /// Lets shaders fetch the buffer as texels of four words.
    pub fn view_as_texels(&self, name: &str) -> Result<()> {
        if self.texels.get().is_none() {
            let info = vk::BufferViewCreateInfo::default()
                .buffer(self.raw)
                .range(self.size.min(self.device.largest_buffer()) / TEXEL_BYTES * TEXEL_BYTES)
                .format(vk::Format::R32G32B32A32_UINT);
            // SAFETY: the range lies within the buffer and the device's limit, and every device has the format.
            let view = unsafe { self.device.raw.create_buffer_view(&info, None) };
            let _ = self.texels.set(view.with_context(|| out_of_memory(name, self.size))?);
        }
        Ok(())
    }

    /// The contents of a buffer that the host can see, and nothing for any other.
    pub fn bytes(&self) -> &[u8] {
        self.allocation.mapped_slice().unwrap_or_default()
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.allocation.mapped_slice_mut().unwrap_or_default()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: a frame that uses the buffer keeps it alive until that frame has finished.
        unsafe {
            self.device.raw.destroy_buffer_view(self.texels.take().unwrap_or_default(), None);
            self.device.raw.destroy_buffer(self.raw, None);
        }
        free(&self.device, std::mem::take(&mut self.allocation));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageInfo {
    pub size: [u32; 2],
    pub format: vk::Format,
    pub mip_levels: u32,
    pub kind: ImageKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageKind {
    Attachment,
    /// An attachment that compute shaders can write as well.
    Storage,
    /// An array that the host fills.
    Texture {
        layers: u32,
        sampler: Sampler,
    },
}

impl ImageInfo {
    pub fn attachment(size: [u32; 2], format: vk::Format) -> Self {
        Self { size, format, mip_levels: 1, kind: ImageKind::Attachment }
    }

    fn filtering(&self) -> Filtering {
        match self.kind {
            ImageKind::Texture { sampler, .. } => Filtering::Trilinear(sampler),
            _ if self.format == vk::Format::R8G8B8A8_UNORM => Filtering::Bilinear,
            _ => Filtering::Nearest,
        }
    }

    pub fn is_depth(&self) -> bool {
        self.format == vk::Format::D32_SFLOAT
    }

    pub fn texel_bytes(&self) -> u64 {
        if self.format == vk::Format::R32G32_UINT { 8 } else { 4 }
    }

    pub(super) fn whole(&self) -> vk::ImageSubresourceRange {
        let layers = if let ImageKind::Texture { layers, .. } = self.kind { layers } else { 1 };
        let aspect = if self.is_depth() { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR };
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspect)
            .layer_count(layers)
            .level_count(self.mip_levels)
    }
}

pub struct Image {
    pub(super) raw: vk::Image,
    pub(super) view: vk::ImageView,
    /// Of each mip level, if it is a storage image with several.
    pub(super) level_views: Vec<vk::ImageView>,
    pub(super) sampler: vk::Sampler,
    pub(super) comparison: vk::Sampler,
    pub info: ImageInfo,
    /// `None` for an image of the swapchain, which owns it.
    allocation: Option<Allocation>,
    device: Arc<Device>,
}

impl Image {
    pub fn new(device: &Arc<Device>, name: &str, info: ImageInfo) -> Result<Self> {
        use vk::ImageUsageFlags as Usage;
        let ([width, height], limit) = (info.size, device.limits().max_image_dimension2_d);
        ensure!(
            (1..=limit).contains(&width) && (1..=limit).contains(&height),
            "the image `{name}` would be {width}x{height}, but this device's sides are 1 to {limit} pixels"
        );
        let (layers, most) = (info.whole().layer_count, device.limits().max_image_array_layers);
        ensure!(layers <= most, "the image `{name}` would have {layers} layers, but this device has {most}");
        let role = match info.kind {
            ImageKind::Texture { .. } => Usage::TRANSFER_DST,
            _ if info.is_depth() => {
                Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST
            }
            ImageKind::Attachment => Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC,
            ImageKind::Storage => Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::STORAGE,
        };
        let create = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(info.format)
            .extent(vk::Extent3D { width, height, depth: 1 })
            .mip_levels(info.whole().level_count)
            .array_layers(info.whole().layer_count)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(Usage::SAMPLED | role);
        // SAFETY: the memory is allocated to the image's own requirements, and bound once.
        unsafe {
            let raw = device.raw.create_image(&create, None)?;
            let allocation = Some(Allocation::default());
            let mut image = Self::bare(device, raw, info, allocation);
            let requirements = device.raw.get_image_memory_requirements(raw);
            let allocation =
                image.allocation.insert(allocate(device, name, requirements, Memory::GpuOnly, false)?);
            device.raw.bind_image_memory(raw, allocation.memory(), allocation.offset())?;
            image.with_view()
        }
    }

    pub(super) fn of_swapchain(device: &Arc<Device>, raw: vk::Image, info: ImageInfo) -> Result<Self> {
        Self::bare(device, raw, info, None).with_view()
    }

    fn bare(device: &Arc<Device>, raw: vk::Image, info: ImageInfo, allocation: Option<Allocation>) -> Self {
        let (view, level_views, sampler, comparison) = Default::default();
        Self { raw, view, level_views, sampler, comparison, info, allocation, device: device.clone() }
    }

    fn with_view(mut self) -> Result<Self> {
        let kind = if matches!(self.info.kind, ImageKind::Texture { .. }) {
            vk::ImageViewType::TYPE_2D_ARRAY
        } else {
            vk::ImageViewType::TYPE_2D
        };
        let info = vk::ImageViewCreateInfo::default()
            .image(self.raw)
            .view_type(kind)
            .format(self.info.format)
            .subresource_range(self.info.whole());
        // SAFETY: the image has its memory, and the view covers exactly the image.
        self.view = unsafe { self.device.raw.create_image_view(&info, None) }?;
        for level in (0..self.info.mip_levels)
            .filter(|_| self.info.kind == ImageKind::Storage && self.info.mip_levels > 1)
        {
            let info = info.subresource_range(self.info.whole().base_mip_level(level).level_count(1));
            // SAFETY: the same, for one of its levels.
            self.level_views.push(unsafe { self.device.raw.create_image_view(&info, None) }?);
        }
        self.comparison = self.device.samplers.get(&self.device.raw, Filtering::Comparison)?;
        self.sampler = self.device.samplers.get(&self.device.raw, self.info.filtering())?;
        Ok(self)
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: a frame that uses the image keeps it alive until that frame has finished.
        unsafe {
            self.level_views
                .iter()
                .chain([&self.view])
                .for_each(|&view| self.device.raw.destroy_image_view(view, None));
            if let Some(allocation) = self.allocation.take() {
                self.device.raw.destroy_image(self.raw, None);
                free(&self.device, allocation);
            }
        }
    }
}

fn allocate(
    device: &Device,
    name: &str,
    requirements: vk::MemoryRequirements,
    location: Memory,
    linear: bool,
) -> Result<Allocation> {
    let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
    let request = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
    let allocation =
        device.allocator().allocate(&request).with_context(|| out_of_memory(name, requirements.size))?;
    device.bytes_in_use.fetch_add(allocation.size(), Ordering::Relaxed);
    Ok(allocation)
}

fn free(device: &Device, allocation: Allocation) {
    device.bytes_in_use.fetch_sub(allocation.size(), Ordering::Relaxed);
    let _ = device.allocator().free(allocation);
}

fn out_of_memory(name: &str, bytes: u64) -> String {
    format!(
        "the GPU has no room for `{name}` ({} MiB); try a smaller picture or scene",
        bytes.div_ceil(1 << 20)
    )
}
