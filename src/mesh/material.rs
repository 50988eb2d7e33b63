//! What a model file says of how its faces look.

use std::sync::Arc;

use glam::{Vec2, Vec4};
use image::RgbaImage;

use crate::tables::{Sampler, Wrap};

/// The colours, transparency and sides of some faces. Colours are sRGB.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub color: Option<[u8; 3]>,
    /// Multiplies `color`, and its alpha multiplies `opacity`.
    pub texture: Option<TextureMap>,
    /// Light of its own, which is added to the shaded colour.
    pub emissive: [u8; 3],
    /// Multiplies `emissive`.
    pub emissive_texture: Option<TextureMap>,
    /// From 0 to 1. The vertex colours' alpha multiplies it too.
    pub opacity: f32,
    pub alpha_mode: AlphaMode,
    /// Whether its back faces are culled, so that its winding must be kept.
    pub is_one_sided: bool,
}

/// What a material's alpha does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaMode {
    /// Nothing.
    Opaque,
    /// Where it is below this cutoff, the face has a hole.
    Cutout(f32),
    /// It blends the face over what is behind.
    Glass,
}

/// An image on a mesh's texture coordinates. Its alpha is straight, not premultiplied.
#[derive(Clone, Debug)]
pub struct TextureMap {
    pub image: Arc<RgbaImage>,
    pub sampler: Sampler,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            color: None,
            texture: None,
            emissive: [0; 3],
            emissive_texture: None,
            opacity: 1.0,
            alpha_mode: AlphaMode::Opaque,
            is_one_sided: false,
        }
    }
}

impl TextureMap {
    /// Filtered, and repeated in both directions.
    pub fn repeating(image: Arc<RgbaImage>) -> Self {
        Self { image, sampler: Sampler::default() }
    }

    /// The nearest texel, with each channel from 0 to 1.
    pub fn sample(&self, uv: Vec2) -> Vec4 {
        let texel = |coordinate: f32, wrap: Wrap, side: u32| {
            let wrapped = match wrap {
                Wrap::Repeat => coordinate - coordinate.floor(),
                Wrap::Clamp => coordinate,
                Wrap::Mirror => 1.0 - (coordinate.rem_euclid(2.0) - 1.0).abs(),
            };
            ((wrapped * side as f32) as u32).min(side - 1)
        };
        let [across, down] = self.sampler.wrap;
        let (x, y) = (texel(uv.x, across, self.image.width()), texel(uv.y, down, self.image.height()));
        Vec4::from(self.image.get_pixel(x, y).0.map(f32::from)) / 255.0
    }
}

/// Images are compared by address, since materials that use one share it.
impl PartialEq for TextureMap {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.image, &other.image) && self.sampler == other.sampler
    }
}
