//! Mip chains for the textures of materials.

use glam::{DVec2, UVec2, Vec2};
use image::RgbaImage;
use rayon::prelude::*;

/// What a texture's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AlphaUse {
    /// It is a channel like the others, and says nothing of them.
    Independent,
    /// Clear texels have no colour.
    Blended,
    /// The same, and texels under this alpha are holes.
    Tested(f32),
}

/// From the image itself down to one texel.
pub fn mip_chain(image: RgbaImage, alpha: AlphaUse) -> Vec<RgbaImage> {
    let mut levels = vec![image];
    while let Some(last) = levels.last().filter(|last| last.dimensions() != (1, 1)) {
        levels.push(halved(last, alpha != AlphaUse::Independent));
    }
    if alpha != AlphaUse::Independent {
        fill_clear_texels(&mut levels);
    }
    if let AlphaUse::Tested(cutoff) = alpha {
        let cutoff = (cutoff * 255.0).clamp(1.0, 255.0);
        let solid = levels[0].pixels().filter(|texel| f32::from(texel[3]) >= cutoff).count();
        let coverage = solid as f64 / (levels[0].len() / 4) as f64;
        for level in 1..levels.len() {
            let scale = scale_for_coverage(&levels[level..], cutoff, coverage);
            levels[level]
                .pixels_mut()
                .for_each(|texel| texel[3] = (f32::from(texel[3]) * scale).round() as u8);
        }
    }
    levels
}

/// A box filter. With `by_alpha`, a texel's colour counts as much as it is opaque.
fn halved(image: &RgbaImage, by_alpha: bool) -> RgbaImage {
    let [width, height] = [image.width(), image.height()].map(|side| side as usize);
    let (new_width, new_height) = ((width / 2).max(1), (height / 2).max(1));
    let mut half = RgbaImage::new(new_width as u32, new_height as u32);
    let texels: &[[u8; 4]] = image.as_chunks().0;
    half.par_chunks_mut(4 * new_width).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let (mut sums, mut weights, mut count) = ([0u32; 4], 0, 0);
            for source_row in y * height / new_height..(y + 1) * height / new_height {
                for source in
                    &texels[source_row * width..][x * width / new_width..(x + 1) * width / new_width]
                {
                    let weight = if by_alpha { u32::from(source[3]) } else { 1 };
                    (0..3).for_each(|channel| sums[channel] += weight * u32::from(source[channel]));
                    (sums[3], weights, count) = (sums[3] + u32::from(source[3]), weights + weight, count + 1);
                }
            }
            let mean = |sum: u32, total: u32| ((sum + total / 2) / total.max(1)) as u8;
            *texel = [
                mean(sums[0], weights),
                mean(sums[1], weights),
                mean(sums[2], weights),
                mean(sums[3], count),
            ];
        }
    });
    half
}

/// Gives each clear texel the colour of the solid ones nearby, or filtering would draw a dark fringe.
fn fill_clear_texels(levels: &mut [RgbaImage]) {
    for finer in (0..levels.len() - 1).rev() {
        let [level, coarser, ..] = &mut levels[finer..] else { continue };
        for (x, y, texel) in level.enumerate_pixels_mut().filter(|(.., texel)| texel[3] == 0) {
            let [red, green, blue, _] =
                coarser[((x / 2).min(coarser.width() - 1), (y / 2).min(coarser.height() - 1))].0;
            texel.0 = [red, green, blue, 0];
        }
    }
}

/// What to multiply the first level's alpha by, so that `coverage` of it passes the test (Castaño 2010).
/// Averaged alpha falls under the cutoff, and foliage would thin out with distance.
fn scale_for_coverage(levels: &[RgbaImage], cutoff: f32, coverage: f64) -> f32 {
    const SAMPLES: u32 = 8192;
    /// Trilinear filtering mixes in this much of another level, on average.
    const OTHER_LEVEL: f32 = 0.25;
    /// Steps of the R2 sequence, which covers a square evenly.
    const STEP: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let alpha = |number: u32| {
        let uv = (STEP * f64::from(number)).fract().as_vec2();
        let [own, coarser] = [0, 1].map(|level| filtered_alpha(&levels[level.min(levels.len() - 1)], uv));
        own + OTHER_LEVEL * (coarser - own)
    };
    let mut alphas: Vec<f32> = (0..SAMPLES).map(alpha).filter(|&alpha| alpha > 0.0).collect();
    alphas.sort_by(|a, b| b.total_cmp(a));
    let last_to_pass = alphas.get((coverage * f64::from(SAMPLES)) as usize).or(alphas.last());
    last_to_pass.filter(|_| coverage > 0.0).map_or(1.0, |alpha| (cutoff + 0.5) / alpha)
}

fn filtered_alpha(level: &RgbaImage, uv: Vec2) -> f32 {
    let size = UVec2::from(level.dimensions());
    let point = uv * size.as_vec2() + (size.as_vec2() - 0.5);
    let alpha = |step: UVec2| f32::from(level[<(u32, u32)>::from((point.as_uvec2() + step) % size)][3]);
    let rows = Vec2::new(alpha(UVec2::ZERO), alpha(UVec2::Y))
        .lerp(Vec2::new(alpha(UVec2::X), alpha(UVec2::ONE)), point.x.fract());
    rows.x + (rows.y - rows.x) * point.y.fract()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;

    #[test]
    fn sparse_needles_keep_their_coverage_and_their_colour_at_every_level() {
        let mut random = StdRng::seed_from_u64(1);
        let needle = |_, _| if random.random_bool(0.2) { [20, 160, 40, 255] } else { [0; 4] }.into();
        let levels = mip_chain(RgbaImage::from_fn(256, 200, needle), AlphaUse::Tested(0.5));
        assert_eq!(
            levels.iter().map(RgbaImage::height).collect::<Vec<_>>(),
            [200, 100, 50, 25, 12, 6, 3, 1, 1]
        );
        for level in &levels[..5] {
            let coverage =
                level.pixels().filter(|texel| texel[3] >= 128).count() as f32 / (level.len() / 4) as f32;
            assert!((0.15..0.5).contains(&coverage), "{coverage} at {}", level.width());
            assert!(level.pixels().all(|texel| texel.0[..3] == [20, 160, 40]));
        }
    }
}
