//! Data that is uploaded once. The GPU's copy lives for as long as a clone of the value does.

use std::sync::Arc;

use bytemuck::Pod;

/// An array for shaders to read.
#[derive(Clone)]
pub struct Table(pub Arc<Vec<u8>>);

impl Table {
    pub fn new<T: Pod>(items: &[T]) -> Self {
        // A buffer cannot be empty, and a driver may load its first item ahead of a branch.
        let bytes =
            if items.is_empty() { vec![0; size_of::<T>()] } else { bytemuck::cast_slice(items).to_vec() };
        Self(Arc::new(bytes))
    }

    /// With zeros after the items, up to so many rows.
    pub fn padded<T: Pod>(items: &[T], rows: u32) -> Self {
        let mut bytes: Vec<u8> = bytemuck::cast_slice(items).to_vec();
        bytes.resize(bytes.len().max(rows as usize * size_of::<T>()), 0);
        Self(Arc::new(bytes))
    }
}

/// An array of RGBA images that shaders sample as a `sampler2DArray`.
pub struct Texture {
    pub size: [u32; 2],
    pub layers: u32,
    /// From the finest mip level down, each with its layers one after another.
    pub levels: Vec<Vec<u8>>,
    pub sampler: Sampler,
}

/// How a texture is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampler {
    /// Along u and v.
    pub wrap: [Wrap; 2],
    /// Whether a magnified texel is a hard square, as in pixel art.
    pub is_nearest: bool,
}

/// What a texture holds beyond its coordinates 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}
