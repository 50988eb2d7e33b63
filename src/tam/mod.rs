//! Tonal art maps (Praun et al. 2001, §3): a grid of wrapping images, by tone and by mip level, in which a
//! stroke is also in every darker and every finer image.

mod canvas;
mod folder;
mod generate;
mod mixing;
mod stroke;
#[cfg(test)]
mod tests;

use anyhow::Result;
use image::RgbImage;

pub use self::folder::image_paths;
pub use self::generate::generate;
pub use self::mixing::{Inking, Mix, mixes};
use crate::cache;
use crate::scene::{ArtMap, Profile};

/// The side of the coarsest level, in texels.
pub const COARSEST: u32 = 32;

/// Changes whenever the same settings give other images.
const GENERATOR_VERSION: u8 = 1;

/// Images of strokes on white paper.
#[derive(Clone, Debug, PartialEq)]
pub struct TonalArtMap {
    /// From light to dark, and in each tone from coarse to fine.
    pub tones: Vec<Vec<RgbImage>>,
}

impl TonalArtMap {
    /// The map that the settings describe: read from its folder, from the cache, or generated.
    pub fn load(settings: &ArtMap, seed: u32) -> Result<Self> {
        if let Some(folder) = &settings.drawn {
            return folder::read(&folder.0);
        }
        let stroke_image = match &settings.profile {
            Profile::Image(path) => path.read()?,
            _ => Vec::new(),
        };
        let inputs = [&[GENERATOR_VERSION][..], &serde_json::to_vec(&(settings, seed))?, &stroke_image];
        let bytes = cache::cached("tam", &inputs, || generate(settings, seed).map(|map| map.to_bytes()))?;
        Ok(Self::from_bytes(&bytes, settings))
    }

    pub fn levels(&self) -> usize {
        self.tones[0].len()
    }

    /// Whether any stroke has a colour of its own.
    pub fn is_colored(&self) -> bool {
        let mut texels = self.tones.iter().flatten().flat_map(|image| image.pixels());
        texels.any(|texel| texel[0] != texel[1] || texel[1] != texel[2])
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.tones.iter().flatten().map(|image| &image.as_raw()[..]).collect::<Vec<_>>().concat()
    }

    fn from_bytes(mut bytes: &[u8], settings: &ArtMap) -> Self {
        let mut next_image = |level: u32| {
            let mut image = RgbImage::new(COARSEST << level, COARSEST << level);
            let (texels, rest) = bytes.split_at(image.len());
            image.copy_from_slice(texels);
            bytes = rest;
            image
        };
        let tones = settings.tones.iter().map(|_| (0..settings.levels).map(&mut next_image).collect());
        Self { tones: tones.collect() }
    }
}

/// An image's mean darkness, from 0 to 1.
pub fn darkness(image: &RgbImage) -> f32 {
    let sum: u64 = image.iter().map(|&value| u64::from(255 - value)).sum();
    sum as f32 / (255 * image.len()) as f32
}
