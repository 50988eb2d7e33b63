//! Bakes into one RGBA texture what a file spreads over several maps and factors.

use image::{Rgba, RgbaImage};

use super::size::Size;
use crate::import::color::{channel, fraction, to_linear, to_srgb};

/// The opacity of the wash that stands for clear glass, and for black or fully saturated glass.
const WASH_OPACITY: [f32; 2] = [0.1, 0.8];

/// An image's place among those of its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageId(pub(super) usize);

/// How a texture is made. Materials with equal recipes share one texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// White if there is none.
    pub image: Option<ImageId>,
    /// It scales the transmission if there is one, and else takes the place of the image's alpha.
    pub mask: Option<Mask>,
    pub edit: Option<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Edit {
    /// Multiplies the linear colour by these percentages.
    Brighten([u16; 3]),
    Transmit(Transmission),
}

/// One channel of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mask {
    pub image: ImageId,
    pub channel: ChannelSource,
    /// What the channel's 0 and 255 become.
    pub range: [u8; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChannelSource {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    /// Alpha, if any texel has some.
    AlphaOrLuminance,
}

/// Light that passes through a surface and takes its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transmission {
    /// The share of light that is transmitted, up to 255.
    pub amount: u8,
    /// Multiplies the image.
    pub tint: [u8; 3],
    /// If there is one, the image's alpha only tells whether the surface is there: from this value up.
    pub cutoff: Option<u8>,
}

impl Transmission {
    /// The opacity of a wash that looks like this glass. Real glass multiplies what is behind it by its
    /// tint, so the wash is as strong as the channel that is absorbed most.
    pub fn opacity(&self, color: [u8; 3], mask: u8) -> f32 {
        let passed = |index: usize| fraction(self.tint[index]) * fraction(color[index]);
        let absorbed = 1.0 - passed(0).min(passed(1)).min(passed(2));
        let wash = WASH_OPACITY[0] + absorbed * (WASH_OPACITY[1] - WASH_OPACITY[0]);
        1.0 - fraction(self.amount) * fraction(mask) * (1.0 - wash)
    }
}

impl Mask {
    pub fn new(image: ImageId, channel: ChannelSource) -> Self {
        Self { image, channel, range: [0, u8::MAX] }
    }

    fn values(&self, image: &RgbaImage) -> Vec<u8> {
        let has_alpha = image.pixels().any(|texel| texel[3] < u8::MAX);
        let [low, high] = self.range.map(i32::from);
        let value = |&Rgba([red, green, blue, alpha]): &Rgba<u8>| {
            let value = match self.channel {
                ChannelSource::Red => red,
                ChannelSource::Green => green,
                ChannelSource::Blue => blue,
                ChannelSource::Alpha => alpha,
                ChannelSource::AlphaOrLuminance if has_alpha => alpha,
                _ => ((u16::from(red) + u16::from(green) + u16::from(blue)) / 3) as u8,
            };
            (low + (high - low) * i32::from(value) / 255) as u8
        };
        image.pixels().map(value).collect()
    }
}

impl Recipe {
    /// Both images are of the given size.
    pub(super) fn apply(&self, image: Option<RgbaImage>, mask: Option<RgbaImage>, size: Size) -> RgbaImage {
        let mut image = image.unwrap_or_else(|| RgbaImage::from_pixel(size[0], size[1], Rgba([u8::MAX; 4])));
        let mask = self.mask.zip(mask).map(|(mask, image)| mask.values(&image)).unwrap_or_default();
        match self.edit {
            None => image.pixels_mut().zip(mask).for_each(|(texel, alpha)| texel[3] = alpha),
            Some(Edit::Brighten(percentages)) => brighten(&mut image, percentages),
            Some(Edit::Transmit(transmission)) => transmit(&mut image, &mask, transmission),
        }
        image
    }
}

fn brighten(image: &mut RgbaImage, percentages: [u16; 3]) {
    let tables: [[u8; 256]; 3] = percentages.map(|percentage| {
        std::array::from_fn(|value| to_srgb(to_linear(value as u8) * f32::from(percentage) / 100.0))
    });
    for texel in image.pixels_mut() {
        for (value, table) in texel.0.iter_mut().zip(&tables) {
            *value = table[usize::from(*value)];
        }
    }
}

fn transmit(image: &mut RgbaImage, mask: &[u8], transmission: Transmission) {
    for (index, texel) in image.pixels_mut().enumerate() {
        let [red, green, blue, alpha] = texel.0;
        let coverage = transmission.cutoff.map_or(fraction(alpha), |cutoff| f32::from(alpha >= cutoff));
        let opacity = transmission.opacity([red, green, blue], mask.get(index).copied().unwrap_or(u8::MAX));
        texel[3] = channel(coverage * opacity);
    }
}
