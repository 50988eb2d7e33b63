//! Declaring buffers, lists and images.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

use super::Graph;
use super::pass::groups_for;
use crate::layout::ListHeader;
use crate::tables::{Table, Texture};
use crate::vulkan::{ImageInfo, ImageKind};

pub(super) type Id = usize;

/// How far each growing list has had to grow, by its side stage if it is in one, and its name.
pub type Capacities = HashMap<ListName, u32>;

pub(super) type ListName = (Option<&'static str>, &'static str);

/// What each part of a cached image holds; `None` if nothing whole.
pub(super) type Stamps = Vec<Option<u64>>;

pub(super) struct Resource {
    pub name: &'static str,
    pub shape: Shape,
    pub lifetime: Lifetime,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Buffer(u64),
    /// With the value that its first pass clears it to, if any.
    Image(ImageInfo, Option<[f32; 4]>),
}

pub(super) enum Lifetime {
    /// Lasts from its first pass to its last; others may have its memory before and after.
    Transient,
    /// Written in this frame for the next.
    Next,
    /// What the last frame wrote to the given `Next` resource; all zeros if there was none.
    Previous(Id),
    /// An image that stays from frame to frame and is changed in place, with what it holds after this one.
    Cached(Stamps),
    Table(Table),
    Texture(Arc<Texture>),
    /// Written by the host for this frame alone.
    Upload(Vec<u8>),
    /// Read by the host once the frame has finished.
    Readback,
    /// A readback of the header of a growing list, whose items have the given size, and its side stage.
    Counter(u64, Option<&'static str>),
    Window,
}

impl Lifetime {
    /// Whether no pass writes it, so that reading it needs no barrier.
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Table(_) | Self::Texture(_) | Self::Upload(_))
    }
}

/// A handle to a buffer or an image.
pub trait Handle {
    fn id(&self) -> Id;

    /// The one mip level that it stands for, if not all.
    fn level(&self) -> Option<u32> {
        None
    }
}

#[derive(Clone, PartialEq)]
pub struct Buffer(pub(super) Id);

#[derive(Clone)]
pub struct Image {
    pub(super) id: Id,
    level: Option<u32>,
}

impl Image {
    /// One of its mip levels, as a storage image.
    pub fn mip(&self, level: u32) -> Self {
        Self { id: self.id, level: Some(level) }
    }
}

/// A buffer that shaders append to. It starts with a `ListHeader`, which counts the items and holds
/// the arguments of a dispatch over them.
#[derive(Clone)]
pub struct List {
    pub buffer: Buffer,
    pub capacity: u32,
}

impl Handle for Buffer {
    fn id(&self) -> Id {
        self.0
    }
}

impl Handle for Image {
    fn id(&self) -> Id {
        self.id
    }

    fn level(&self) -> Option<u32> {
        self.level
    }
}

impl Handle for List {
    fn id(&self) -> Id {
        self.buffer.0
    }
}

impl ListHeader {
    fn new([groups_x, groups_y, groups_z]: [u32; 3], count: u32, capacity: u32) -> Self {
        Self { groups_x, groups_y, groups_z, count, capacity, padding: [0; 3] }
    }
}

impl Graph {
    pub(super) fn add(&mut self, name: &'static str, shape: Shape, lifetime: Lifetime) -> Id {
        self.resources.push(Resource { name, shape, lifetime });
        self.resources.len() - 1
    }

    /// An array for this frame, with undefined contents.
    pub fn buffer<T>(&mut self, name: &'static str, length: u32) -> Buffer {
        Buffer(self.add(
            name,
            Shape::Buffer(u64::from(length.max(1)) * size_of::<T>() as u64),
            Lifetime::Transient,
        ))
    }

    /// An array for this frame, of zeros.
    pub fn zeros<T>(&mut self, name: &'static str, length: u32) -> Buffer {
        let mut buffer = self.buffer::<T>(name, length);
        self.fill(&mut buffer, &[0u32; 0], true);
        buffer
    }

    /// An empty list that is known never to need more than `capacity` items.
    pub fn bounded_list<T>(&mut self, name: &'static str, capacity: u32) -> List {
        self.new_list::<T>(name, capacity, false)
    }

    /// The same, with zeros in place of its items: for a hash table.
    pub fn zeroed_list<T>(&mut self, name: &'static str, capacity: u32) -> List {
        self.new_list::<T>(name, capacity, true)
    }

    fn new_list<T>(&mut self, name: &'static str, capacity: u32, is_zeroed: bool) -> List {
        let bytes = size_of::<ListHeader>() as u64 + u64::from(capacity.max(1)) * size_of::<T>() as u64;
        let mut buffer = Buffer(self.add(name, Shape::Buffer(bytes), Lifetime::Transient));
        self.fill(&mut buffer, &ListHeader::new([0, 1, 1], 0, capacity), is_zeroed);
        List { buffer, capacity }
    }

    /// An empty list whose count is read back, and which grows when a frame overflows it.
    pub fn list<T>(&mut self, name: &'static str, first_capacity: u32) -> List {
        let capacity = self
            .capacities
            .get(&(self.side_stage, name))
            .map_or(first_capacity, |&grown| grown.max(first_capacity));
        let list = self.bounded_list::<T>(name, capacity);
        let header = Shape::Buffer(size_of::<ListHeader>() as u64);
        let counter = self.add(name, header, Lifetime::Counter(size_of::<T>() as u64, self.side_stage));
        self.count(&list, counter);
        list
    }

    /// Keeps a buffer for the next frame, and returns the one that the last frame kept under its name.
    /// That one has the length that it had then; before the first frame it is a few zeros.
    pub fn history(&mut self, buffer: &Buffer) -> Buffer {
        let next = &mut self.resources[buffer.0];
        next.lifetime = Lifetime::Next;
        let (name, shape) = (next.name, next.shape);
        Buffer(self.add(name, shape, Lifetime::Previous(buffer.0)))
    }

    /// What [`Self::history`] would return, but this frame leaves that history as it is.
    pub fn kept(&mut self, buffer: &Buffer) -> Buffer {
        let Resource { name, shape, .. } = self.resources[buffer.0];
        Buffer(self.add(name, shape, Lifetime::Previous(self.resources.len())))
    }

    pub fn table(&mut self, name: &'static str, table: &Table) -> Buffer {
        Buffer(self.add(name, Shape::Buffer(table.0.len() as u64), Lifetime::Table(table.clone())))
    }

    /// Values that the host has for this frame.
    pub fn upload<T: Pod>(&mut self, name: &'static str, items: &[T]) -> Buffer {
        let mut bytes = bytemuck::cast_slice(items).to_vec();
        bytes.resize(bytes.len().max(size_of::<T>()), 0);
        Buffer(self.add(name, Shape::Buffer(bytes.len() as u64), Lifetime::Upload(bytes)))
    }

    /// A list that the host has made for this frame.
    pub fn upload_list<T: Pod>(&mut self, name: &'static str, items: &[T]) -> List {
        let count = items.len() as u32;
        let header = ListHeader::new(groups_for(count), count, count);
        let bytes = [bytemuck::bytes_of(&header), bytemuck::cast_slice(items)].concat();
        List { buffer: self.upload(name, &bytes), capacity: count }
    }

    /// An image for this frame, which its first pass clears to `clear` or else overwrites.
    pub fn image(
        &mut self,
        name: &'static str,
        size: [u32; 2],
        format: vk::Format,
        clear: Option<[f32; 4]>,
    ) -> Image {
        let shape = Shape::Image(ImageInfo::attachment(size, format), clear);
        Image { id: self.add(name, shape, Lifetime::Transient), level: None }
    }

    /// An image with mip levels down to one texel, which compute passes write level by level.
    pub fn mipmapped_image(&mut self, name: &'static str, size: [u32; 2], format: vk::Format) -> Image {
        let info = ImageInfo {
            size,
            format,
            mip_levels: size[0].max(size[1]).ilog2() + 1,
            kind: ImageKind::Storage,
        };
        Image { id: self.add(name, Shape::Image(info, None), Lifetime::Transient), level: None }
    }

    /// Keeps an image, as it is at the end of this frame, until another is kept under its name.
    pub fn keep_image(&mut self, image: &Image) {
        self.resources[image.id].lifetime = Lifetime::Next;
        self.demand(image);
    }

    /// The image that an earlier frame kept under a name, if there is one of this size.
    pub fn kept_image(&mut self, name: &'static str, size: [u32; 2]) -> Option<Image> {
        let shape = Shape::Image(*self.kept_images.get(name).filter(|info| info.size == size)?, None);
        Some(Image { id: self.add(name, shape, Lifetime::Previous(self.resources.len())), level: None })
    }

    /// An image that outlives the frame, in parts. `stamps` name what each part should hold, and the result says
    /// what each does hold, so that this frame can draw the rest. Some pass must then sample the image.
    pub fn cached_image(
        &mut self,
        name: &'static str,
        size: [u32; 2],
        format: vk::Format,
        stamps: &[u64],
    ) -> (Image, Vec<Option<u64>>) {
        let info = ImageInfo::attachment(size, format);
        let held = self.cached_images.get(name).filter(|(known, _)| *known == info).map(|(_, held)| held);
        let stamps: Stamps = stamps.iter().copied().map(Some).collect();
        let contents = (0..stamps.len()).map(|part| *held?.get(part)?).collect();
        let shape = Shape::Image(info, held.is_none().then_some([0.0; 4]));
        (Image { id: self.add(name, shape, Lifetime::Cached(stamps)), level: None }, contents)
    }

    pub fn texture(&mut self, name: &'static str, texture: &Arc<Texture>) -> Image {
        let info = ImageInfo {
            size: texture.size,
            format: vk::Format::R8G8B8A8_UNORM,
            mip_levels: texture.levels.len() as u32,
            kind: ImageKind::Texture { layers: texture.layers, sampler: texture.sampler },
        };
        Image {
            id: self.add(name, Shape::Image(info, None), Lifetime::Texture(texture.clone())),
            level: None,
        }
    }

    /// The swapchain's next image.
    pub fn window(&mut self, info: ImageInfo) -> Image {
        Image { id: self.add("window", Shape::Image(info, None), Lifetime::Window), level: None }
    }

    /// Lets every later pass read a resource without naming it: for the scene's tables and the view.
    pub fn share(&mut self, binding: &'static str, resource: &impl Handle) {
        self.shared.push((binding, resource.id()));
    }

    /// The buffer that is shared under a name.
    pub fn shared_buffer(&self, binding: &str) -> Buffer {
        let found = self.shared.iter().rfind(|(name, _)| *name == binding);
        Buffer(found.expect("the scene is shared before its passes are declared").1)
    }
}
