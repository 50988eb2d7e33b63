//! The images that any shader can sample, as one texture array: image graftals, desire maps, and a thumbnail of
//! each material's texture, from which graftals take their colours.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::{Vec2, Vec4};
use image::imageops::{FilterType, resize};
use image::{Rgba32FImage, RgbaImage};
use rayon::prelude::*;

use super::memo::{Memo, Memoized, version_of};
use super::mipmaps::{self, AlphaUse};
use crate::scene::FilePath;
use crate::tables::{Sampler, Texture};

/// The layers that every device grants; an image graftal's number also has to fit a byte.
const MAX_IMAGES: usize = 256;
const MAX_SIDE: u32 = 1024;
const THUMBNAIL_SIDE: u32 = 512;

#[derive(Default)]
pub struct Images {
    /// Each with the stage that it came from, as an input of the array.
    layers: Vec<(String, ArrayLayer)>,
}

enum ArrayLayer {
    /// Stored premultiplied.
    File(Arc<RgbaImage>),
    Thumbnail(Arc<Texture>),
}

impl Images {
    /// The layer that holds an image file.
    pub fn add_file(&mut self, memo: &mut Memo, file: &FilePath) -> Result<u32> {
        let image = load(memo, file)?;
        let layer = self.add(format!("{image:?}"), ArrayLayer::File(Arc::clone(&image)));
        ensure!(layer.is_some(), "a scene can use at most {MAX_IMAGES} images");
        Ok(layer.unwrap_or_default())
    }

    /// The layer that holds a thumbnail of `texture`, which is part of the result `source`, if there is room.
    pub fn add_thumbnail<T>(&mut self, source: &Memoized<T>, texture: &Arc<Texture>) -> Option<u32> {
        self.add(format!("{source:?} {:p}", Arc::as_ptr(texture)), ArrayLayer::Thumbnail(texture.clone()))
    }

    fn add(&mut self, source: String, layer: ArrayLayer) -> Option<u32> {
        let index = self.layers.iter().position(|(known, _)| *known == source).unwrap_or(self.layers.len());
        if index == self.layers.len() && index < MAX_IMAGES {
            self.layers.push((source, layer));
        }
        (index < MAX_IMAGES).then_some(index as u32)
    }

    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// All are stretched to one size, which costs nothing since coordinates run from 0 to 1.
    pub fn texture(&self, memo: &mut Memo) -> Result<Arc<Texture>> {
        let sources: Vec<&String> = self.layers.iter().map(|(source, _)| source).collect();
        let texture = memo.get(("images", sources), || {
            let side =
                self.layers.iter().map(|(_, layer)| layer.side()).max().unwrap_or(1).next_power_of_two();
            let mut chains: Vec<_> = self.layers.par_iter().map(|(_, layer)| layer.mip_chain(side)).collect();
            chains.resize(chains.len().max(1), vec![vec![255; 4]]);
            let level =
                |level: usize| chains.iter().map(|chain| &chain[level][..]).collect::<Vec<_>>().concat();
            let levels = (0..chains[0].len()).map(level).collect();
            Ok(Arc::new(Texture {
                size: [side; 2],
                layers: chains.len() as u32,
                levels,
                sampler: Sampler::default(),
            }))
        })?;
        Ok(Arc::clone(&texture))
    }
}

impl ArrayLayer {
    /// The side that it would like.
    fn side(&self) -> u32 {
        match self {
            Self::File(image) => image.width().max(image.height()).min(MAX_SIDE),
            Self::Thumbnail(texture) => texture.size[0].max(texture.size[1]).min(THUMBNAIL_SIDE),
        }
    }

    fn mip_chain(&self, side: u32) -> Vec<Vec<u8>> {
        match self {
            Self::File(image) => mip_chain(image, side),
            Self::Thumbnail(texture) => {
                let level = (texture.size[0].max(texture.size[1]) / side).max(1).ilog2();
                let [width, height] = texture.size.map(|length| (length >> level).max(1));
                let source = RgbaImage::from_raw(width, height, texture.levels[level as usize].clone());
                let filter =
                    if texture.sampler.is_nearest { FilterType::Nearest } else { FilterType::Triangle };
                let thumbnail = resize(&source.expect("a level has its size"), side, side, filter);
                mipmaps::mip_chain(thumbnail, AlphaUse::Independent)
                    .into_iter()
                    .map(RgbaImage::into_raw)
                    .collect()
            }
        }
    }
}

pub fn load(memo: &mut Memo, file: &FilePath) -> Result<Memoized<Arc<RgbaImage>>> {
    memo.get(("image", version_of(file)), || {
        let image = image::load_from_memory(&file.read()?);
        Ok(Arc::new(
            image.with_context(|| format!("`{}` is not a PNG or JPEG image", file.0.display()))?.into_rgba8(),
        ))
    })
}

/// The nearest texel over white paper, wrapping around.
pub fn sample(image: &RgbaImage, uv: Vec2) -> Vec4 {
    let size = Vec2::new(image.width() as f32, image.height() as f32);
    let texel = (uv.fract_gl() * size).min(size - 1.0).as_uvec2();
    let color = Vec4::from(image.get_pixel(texel.x, texel.y).0.map(f32::from)) / 255.0;
    Vec4::ONE.lerp(color, color.w).with_w(1.0)
}

/// Premultiplied before any filtering, so that the colour of clear texels cannot bleed into fringes.
fn mip_chain(image: &RgbaImage, side: u32) -> Vec<Vec<u8>> {
    let mut level = Rgba32FImage::from_fn(image.width(), image.height(), |x, y| {
        let color = Vec4::from(image.get_pixel(x, y).0.map(f32::from)) / 255.0;
        (color.with_w(1.0) * color.w).to_array().into()
    });
    let halvings = (0..=side.ilog2()).map(|halving| {
        level = resize(&level, side >> halving, side >> halving, FilterType::Triangle);
        level.iter().map(|value| (value * 255.0).round() as u8).collect()
    });
    halvings.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_texels_do_not_darken_coarser_levels() {
        let image = RgbaImage::from_fn(8, 8, |x, _| if x < 3 { [255; 4] } else { [0; 4] }.into());
        let chain = mip_chain(&image, 8);
        assert_eq!(chain.len(), 4);
        for texel in chain.iter().flat_map(|level| level.chunks(4)) {
            assert_eq!(texel[0], texel[3], "white stays white once alpha is divided out");
        }
    }
}
