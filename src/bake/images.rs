//! The scene's images as one texture array: materials, image graftals and desire maps.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::{Vec2, Vec4};
use image::imageops::{FilterType, resize};
use image::{Rgba32FImage, RgbaImage};
use rayon::prelude::*;

use super::memo::{Made, Memo, version_of};
use crate::scene::FilePath;
use crate::tables::Texture;

/// The layers that every device grants; an image graftal's number also has to fit a byte.
const MOST_IMAGES: usize = 256;
const LARGEST_SIDE: u32 = 1024;

#[derive(Default)]
pub struct Images {
    /// Each with the stage that it came from, as an input of the array.
    layers: Vec<(String, Arc<RgbaImage>)>,
}

impl Images {
    /// The layer that holds `image`, which is part of the result `source`.
    pub fn add<T>(&mut self, source: &Made<T>, image: &Arc<RgbaImage>) -> Result<u32> {
        let known = self.layers.iter().position(|(_, known)| Arc::ptr_eq(known, image));
        if known.is_none() {
            ensure!(self.layers.len() < MOST_IMAGES, "a scene can use at most {MOST_IMAGES} images");
            self.layers.push((format!("{source:?}"), image.clone()));
        }
        Ok(known.unwrap_or(self.layers.len() - 1) as u32)
    }

    pub fn add_file(&mut self, memo: &mut Memo, file: &FilePath) -> Result<u32> {
        let image = load(memo, file)?;
        self.add(&image, &image)
    }

    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// All are stretched to one size, which costs nothing since coordinates run from 0 to 1.
    pub fn texture(&self, memo: &mut Memo) -> Result<Arc<Texture>> {
        let sources: Vec<&String> = self.layers.iter().map(|(source, _)| source).collect();
        let texture = memo.get(("images", sources), || {
            let longest = self.layers.iter().map(|(_, image)| image.width().max(image.height())).max();
            let side = longest.unwrap_or(1).next_power_of_two().min(LARGEST_SIDE);
            let mut chains: Vec<_> =
                self.layers.par_iter().map(|(_, image)| mip_chain(image, side)).collect();
            chains.resize(chains.len().max(1), vec![vec![255; 4]]);
            let level = |level: usize| chains.iter().flat_map(|chain| &chain[level]).copied().collect();
            let levels = (0..chains[0].len()).map(level).collect();
            Ok(Arc::new(Texture { size: [side; 2], layers: chains.len() as u32, levels }))
        })?;
        Ok(Arc::clone(&texture))
    }
}

pub fn load(memo: &mut Memo, file: &FilePath) -> Result<Made<Arc<RgbaImage>>> {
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
