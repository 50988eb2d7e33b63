//! The real buffers and images behind a graph's resources, kept from frame to frame.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use anyhow::{Result, ensure};
use ash::vk;

use super::Graph;
use super::compile::Slot;
use super::plan::Plan;
use super::resource::{Lifetime, Resource, Shape, Stamps};
use crate::tables::Texture;
use crate::vulkan::{Buffer, Commands, Device, Image, ImageInfo, Memory};

/// Frames after which memory that no frame asks for is given back.
const PATIENCE: u32 = 8;
/// The length of a history buffer that no frame has written yet.
const EMPTY_HISTORY: u64 = 256;
/// The host's own memory. `CpuToGpu` would take from a card's window onto its memory, often just 256 MiB.
const STAGING: Memory = Memory::GpuToCpu;

#[derive(Clone)]
pub(super) enum Physical {
    Buffer(Arc<Buffer>),
    Image(Arc<Image>),
}

impl Physical {
    fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Buffer(one), Self::Buffer(other)) => Arc::ptr_eq(one, other),
            (Self::Image(one), Self::Image(other)) => Arc::ptr_eq(one, other),
            _ => false,
        }
    }
}

/// A piece of history, and for a buffer the bytes of it that count.
pub(super) type Kept = (Physical, u64);

/// An image that frames change in place.
pub(super) struct CachedImage {
    image: Arc<Image>,
    stamps: Stamps,
    /// The frames since one used it.
    idle: u32,
}

pub(super) struct Store {
    device: Arc<Device>,
    /// Each with the frames since it was last taken; 0 means that this frame has it.
    pool: Vec<(Physical, u32)>,
    /// Tables and textures, until their source is dropped.
    constants: Vec<(Weak<dyn Any + Send + Sync>, Physical)>,
    /// Those that this frame uploads, which count as there only once it is submitted.
    arriving: Vec<(Weak<dyn Any + Send + Sync>, Physical)>,
    cached: HashMap<&'static str, CachedImage>,
    /// The history for the next frame.
    pub history: HashMap<&'static str, Kept>,
    /// The history that the present frame reads, kept so that the frame can be done again.
    history_before: HashMap<&'static str, Kept>,
}

impl Store {
    pub fn new(device: &Arc<Device>) -> Self {
        let (history, history_before) = Default::default();
        Self {
            device: device.clone(),
            pool: Vec::new(),
            constants: Vec::new(),
            arriving: Vec::new(),
            cached: HashMap::new(),
            history,
            history_before,
        }
    }

    /// Finds or makes what holds each of a plan's slots, other than the window.
    pub fn begin_frame(
        &mut self,
        graph: &Graph,
        plan: &Plan,
        commands: &mut Commands<'_>,
    ) -> Result<Vec<Option<Physical>>> {
        if !graph.again {
            self.history_before = self.history.clone();
        }
        self.pool.iter_mut().for_each(|(_, idle)| *idle += 1);
        self.pool.retain(|(_, idle)| *idle <= PATIENCE);
        self.cached.values_mut().for_each(|cached| cached.idle += 1);
        self.cached.retain(|_, cached| cached.idle <= PATIENCE);
        self.constants.retain(|(source, _)| source.strong_count() > 0);
        self.arriving.clear();
        let materialise = |slot: &Slot| match &graph.resources[slot.resource] {
            Resource { lifetime: Lifetime::Window, .. } => Ok(None),
            resource => self.materialise(resource, commands).map(Some),
        };
        let physicals: Vec<_> = plan.schedule.slots.iter().map(materialise).collect::<Result<_>>()?;
        for &id in &plan.texel_buffers {
            if let Some(Physical::Buffer(buffer)) =
                plan.schedule.slot_of[id].and_then(|slot| physicals[slot].as_ref())
            {
                buffer.view_as_texels(graph.resources[id].name)?;
            }
        }
        Ok(physicals)
    }

    /// The images that the next frame will find in the history, or with `again` those that the last one found.
    pub fn kept_images(&self, again: bool) -> HashMap<&'static str, ImageInfo> {
        let info = |(&name, (kept, _)): (&&'static str, &Kept)| match kept {
            Physical::Image(image) => Some((name, image.info)),
            Physical::Buffer(_) => None,
        };
        (if again { &self.history_before } else { &self.history }).iter().filter_map(info).collect()
    }

    /// The cached images that the next frame will find.
    pub fn cached_images(&self) -> HashMap<&'static str, (ImageInfo, Stamps)> {
        let lasting = self.cached.iter().filter(|(_, cached)| cached.idle < PATIENCE);
        lasting.map(|(&name, cached)| (name, (cached.image.info, cached.stamps.clone()))).collect()
    }

    /// Notes what a submitted frame leaves in a cached image.
    pub fn cache(&mut self, name: &'static str, image: &Arc<Image>, stamps: &Stamps) {
        self.cached.insert(name, CachedImage { image: image.clone(), stamps: stamps.clone(), idle: 0 });
    }

    /// Has every part of every cached image drawn again.
    pub fn invalidate_cached_images(&mut self) {
        self.cached.values_mut().for_each(|cached| cached.stamps.fill(None));
    }

    /// Gives back the buffers that no frame in flight holds. Those of lists that have grown would only wait out their time.
    pub fn release_buffers(&mut self) {
        self.pool
            .retain(|(physical, _)| !matches!(physical, Physical::Buffer(it) if Arc::strong_count(it) == 1));
    }

    pub fn end_frame(&mut self) {
        self.constants.append(&mut self.arriving);
    }

    /// Also records whatever fills the resource.
    fn materialise(&mut self, resource: &Resource, commands: &mut Commands<'_>) -> Result<Physical> {
        let name = resource.name;
        let bytes = match (resource.shape, &resource.lifetime) {
            (Shape::Image(info, _), Lifetime::Texture(texture)) => {
                return self.texture(name, info, texture, commands);
            }
            (Shape::Image(..), Lifetime::Previous(_)) => return Ok(self.history_before[name].0.clone()),
            (Shape::Image(info, clear), Lifetime::Cached(_)) => {
                return Ok(Physical::Image(match clear {
                    None => self.cached[name].image.clone(),
                    Some(_) => Arc::new(Image::new(&self.device, name, info)?),
                }));
            }
            (Shape::Image(info, _), _) => return self.image(name, info),
            (Shape::Buffer(bytes), _) => bytes,
        };
        let limit = self.device.largest_buffer();
        ensure!(
            bytes <= limit || matches!(resource.lifetime, Lifetime::Readback),
            "`{name}` needs {} MiB, but this device's buffers end at {} MiB",
            bytes >> 20,
            limit >> 20
        );
        let buffer = match &resource.lifetime {
            Lifetime::Table(table) => return self.table(name, &table.0, commands),
            Lifetime::Upload(contents) => self.buffer(name, bytes, Memory::CpuToGpu, contents)?,
            Lifetime::Readback | Lifetime::Counter(..) => self.buffer(name, bytes, Memory::GpuToCpu, &[])?,
            Lifetime::Previous(_) => match self.history_before.get(name) {
                Some((kept, _)) => return Ok(kept.clone()),
                None => {
                    let buffer = self.buffer(name, EMPTY_HISTORY, Memory::GpuOnly, &[])?;
                    commands.zero(&buffer, 0..EMPTY_HISTORY);
                    buffer
                }
            },
            _ => self.buffer(name, bytes, Memory::GpuOnly, &[])?,
        };
        Ok(Physical::Buffer(buffer))
    }

    /// The bytes of a resource that a shader sees.
    pub fn visible_bytes(&self, resource: &Resource) -> u64 {
        match (&resource.lifetime, resource.shape) {
            (Lifetime::Previous(_), _) => {
                self.history_before.get(resource.name).map_or(EMPTY_HISTORY, |(_, bytes)| *bytes)
            }
            (_, Shape::Buffer(bytes)) => bytes,
            (_, Shape::Image(..)) => 0,
        }
    }

    fn buffer(&mut self, name: &str, bytes: u64, memory: Memory, contents: &[u8]) -> Result<Arc<Buffer>> {
        // Sizes come in steps of an eighth, so that a list of changing length finds its buffer again.
        let size = bytes.max(256).next_multiple_of((bytes.next_power_of_two() / 8).max(256));
        let kept = self.history.values().chain(self.history_before.values());
        for (physical, idle) in &mut self.pool {
            let holds_history = *idle > 0 && kept.clone().any(|(held, _)| held.is(physical));
            let Physical::Buffer(buffer) = physical else { continue };
            if *idle == 0 || buffer.size != size || buffer.memory != memory {
                continue;
            }
            if memory == Memory::GpuOnly {
                // The barrier between frames lets frames in flight share these, unless they hold history.
                if holds_history {
                    continue;
                }
            } else {
                let Some(unshared) = Arc::get_mut(buffer) else { continue };
                unshared.bytes_mut()[..contents.len()].copy_from_slice(contents);
            }
            *idle = 0;
            return Ok(buffer.clone());
        }
        let buffer = self.new_buffer(name, size, memory, contents)?;
        self.pool.push((Physical::Buffer(buffer.clone()), 0));
        Ok(buffer)
    }

    fn new_buffer(&self, name: &str, size: u64, memory: Memory, contents: &[u8]) -> Result<Arc<Buffer>> {
        let mut buffer = Buffer::new(&self.device, name, size, memory)?;
        buffer.bytes_mut()[..contents.len()].copy_from_slice(contents);
        Ok(Arc::new(buffer))
    }

    fn image(&mut self, name: &str, info: ImageInfo) -> Result<Physical> {
        let kept = self.history.values().chain(self.history_before.values());
        let suits = |(physical, idle): &&mut (Physical, u32)| {
            *idle > 0
                && matches!(physical, Physical::Image(image) if image.info == info)
                && !kept.clone().any(|(held, _)| held.is(physical))
        };
        if let Some((image, idle)) = self.pool.iter_mut().find(suits) {
            *idle = 0;
            return Ok(image.clone());
        }
        let image = Physical::Image(Arc::new(Image::new(&self.device, name, info)?));
        self.pool.push((image.clone(), 0));
        Ok(image)
    }

    fn constant<T: Any + Send + Sync>(
        &mut self,
        source: &Arc<T>,
        make: impl FnOnce(&Self) -> Result<Physical>,
    ) -> Result<Physical> {
        let mut known = self.constants.iter().chain(&self.arriving);
        if let Some((_, physical)) =
            known.find(|(known, _)| std::ptr::addr_eq(known.as_ptr(), Arc::as_ptr(source)))
        {
            return Ok(physical.clone());
        }
        let physical = make(self)?;
        self.arriving.push((Arc::<T>::downgrade(source), physical.clone()));
        Ok(physical)
    }

    fn table(&mut self, name: &str, bytes: &Arc<Vec<u8>>, commands: &mut Commands<'_>) -> Result<Physical> {
        self.constant(bytes, |store| {
            let size = bytes.len() as u64;
            let staging = store.new_buffer(name, size, STAGING, bytes)?;
            let buffer = store.new_buffer(name, size, Memory::GpuOnly, &[])?;
            commands.copy(&staging, &buffer, size);
            commands.keep(staging);
            Ok(Physical::Buffer(buffer))
        })
    }

    fn texture(
        &mut self,
        name: &str,
        info: ImageInfo,
        texture: &Arc<Texture>,
        commands: &mut Commands<'_>,
    ) -> Result<Physical> {
        use vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
        self.constant(texture, |store| {
            let image = Image::new(&store.device, name, info)?;
            let before = vk::MemoryBarrier2::default()
                .dst_stage_mask(Stage::COPY)
                .dst_access_mask(Access::TRANSFER_WRITE);
            commands.barrier(before, &[(&image, [Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL])]);
            for (level, texels) in (0..).zip(&texture.levels) {
                let staging = store.new_buffer(name, texels.len() as u64, STAGING, texels)?;
                commands.copy_to_image(&staging, &image, level, None);
                commands.keep(staging);
            }
            let after = vk::MemoryBarrier2::default()
                .src_stage_mask(Stage::COPY)
                .src_access_mask(Access::TRANSFER_WRITE)
                .dst_stage_mask(Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER | Stage::COMPUTE_SHADER)
                .dst_access_mask(Access::SHADER_READ);
            commands.barrier(after, &[(&image, [Layout::TRANSFER_DST_OPTIMAL, Layout::READ_ONLY_OPTIMAL])]);
            Ok(Physical::Image(Arc::new(image)))
        })
    }
}

/// Orders everything before it against everything after it.
pub(super) fn full_barrier() -> vk::MemoryBarrier2<'static> {
    vk::MemoryBarrier2::default()
        .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
        .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
        .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS | vk::PipelineStageFlags2::HOST)
        .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)
}
