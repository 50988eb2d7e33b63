//! One image of a map while it is drawn, with the pyramid of its reductions.

use glam::{IVec2, Vec3};
use image::RgbImage;

use super::stroke::{Nib, Stroke, bilinear};

/// The side of the pyramid's top.
const MIN_SIZE: u32 = 2;

/// Strokes are long and images vary slowly along them, so one texel in so many is enough to score by.
const SCORE_STRIDE: f32 = 4.0;

pub struct InkImage {
    /// The share of red, green and blue that each texel still reflects.
    texels: Vec<Vec3>,
    /// Their lightness, and its reductions by halves.
    pyramid: Vec<Reduction>,
}

struct Reduction {
    side: u32,
    lightness: Vec<f32>,
}

impl Reduction {
    #[inline]
    fn index(&self, texel: IVec2) -> usize {
        let wrapped = texel & (self.side as i32 - 1);
        (wrapped.y * self.side as i32 + wrapped.x) as usize
    }

    /// The mean lightness under a stroke's spine.
    fn under(&self, stroke: &Stroke) -> f32 {
        let side = self.side as f32;
        let count = (stroke.length * side / SCORE_STRIDE) as u32 + 1 + u32::from(stroke.length > 0.0);
        let mut sum = 0.0;
        for step in 0..count {
            let along = (2 * step + 1) as f32 / count as f32 - 1.0;
            sum += bilinear(stroke.point(along) * side, |texel| self.lightness[self.index(texel)]);
        }
        sum / count as f32
    }
}

impl InkImage {
    pub fn white(side: u32) -> Self {
        let sides = std::iter::successors(Some(side), |side| Some(side / 2).filter(|&half| half >= MIN_SIZE));
        Self {
            texels: vec![Vec3::ONE; (side * side) as usize],
            pyramid: sides
                .map(|side| Reduction { side, lightness: vec![1.0; (side * side) as usize] })
                .collect(),
        }
    }

    pub fn side(&self) -> u32 {
        self.pyramid[0].side
    }

    pub fn darkness(&self) -> f32 {
        let top = &self.pyramid[self.pyramid.len() - 1].lightness;
        1.0 - top.iter().sum::<f32>() / top.len() as f32
    }

    /// The darkness that a stroke would add for each unit of its length, summed over the pyramid (§4).
    ///
    /// Composited into a level, a stroke takes away a share of the lightness under it. In the coarse levels
    /// it lies on its neighbours, so it scores best far from them.
    pub fn score(&self, stroke: &Stroke) -> f32 {
        self.pyramid.iter().map(|level| level.under(stroke)).sum()
    }

    /// How much `draw` would raise the mean darkness.
    pub fn gain(&self, nib: &Nib, stroke: &Stroke, absorbed: Vec3) -> f32 {
        let mut lost = Vec3::ZERO;
        nib.draw(stroke, self.side(), |texel, coverage| {
            let color = self.texels[self.pyramid[0].index(texel)];
            lost += color - nib.composite(color, absorbed * coverage);
        });
        lost.element_sum() / (3 * self.texels.len()) as f32
    }

    /// Composites a stroke whose ink absorbs that share of red, green and blue.
    pub fn draw(&mut self, nib: &Nib, stroke: &Stroke, absorbed: Vec3) {
        nib.draw(stroke, self.side(), |texel, coverage| {
            let color = &mut self.texels[self.pyramid[0].index(texel)];
            let before = std::mem::replace(color, nib.composite(*color, absorbed * coverage));
            let lost = before - *color;
            let mut share = lost.element_sum() / 3.0;
            for (halvings, level) in self.pyramid.iter_mut().enumerate() {
                let index = level.index(texel >> halvings as i32);
                level.lightness[index] -= share;
                share /= 4.0;
            }
        });
    }

    pub fn image(&self) -> RgbImage {
        RgbImage::from_fn(self.side(), self.side(), |x, y| {
            let color = self.texels[(y * self.side() + x) as usize];
            image::Rgb(color.to_array().map(|value| (value * 255.0).round() as u8))
        })
    }
}
