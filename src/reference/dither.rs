//! Floyd–Steinberg error diffusion over the pixels of one patch (Kowalski et al. 1999, §3). Each pixel
//! waits for the one before it, so this stays on the CPU.

/// Where a pixel's error goes, as steps in x and y, and in what share.
const NEIGHBOURS: [(isize, usize, f32); 4] =
    [(1, 0, 7.0 / 16.0), (-1, 1, 3.0 / 16.0), (0, 1, 5.0 / 16.0), (1, 1, 1.0 / 16.0)];

/// Sets the bit of `dots` for each pixel that gets ink. `pixels` are indices into rows of `width`, each
/// with its lightness from 0 to 1, in any order.
pub fn dither(mut pixels: Vec<(usize, f32)>, width: usize, dots: &mut [u32]) {
    pixels.sort_unstable_by_key(|&(index, _)| index);
    let Some(&(last, _)) = pixels.last() else { return };
    let mut errors = vec![0.0f32; last + width + 2];
    for (index, lightness) in pixels {
        let wanted = lightness + errors[index];
        let is_ink = wanted < 0.5;
        dots[index / 32] |= u32::from(is_ink) << (index % 32);
        let error = if is_ink { wanted } else { wanted - 1.0 };
        for (right, down, share) in NEIGHBOURS {
            if let Some(x) = (index % width).checked_add_signed(right).filter(|&x| x < width) {
                errors[(index / width + down) * width + x] += error * share;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dots_for(lightness: f32, width: usize, height: usize) -> Vec<u32> {
        let mut dots = vec![0; (width * height).div_ceil(32)];
        dither((0..width * height).rev().map(|index| (index, lightness)).collect(), width, &mut dots);
        dots
    }

    #[test]
    fn the_share_of_dots_is_the_darkness() {
        for lightness in [0.0, 0.1, 0.37, 0.8, 1.0] {
            let ink: u32 = dots_for(lightness, 128, 128).iter().map(|word| word.count_ones()).sum();
            assert!((ink as f32 / 16384.0 - (1.0 - lightness)).abs() < 0.01);
        }
    }

    #[test]
    fn half_grey_becomes_a_checkerboard() {
        assert_eq!(dots_for(0.5, 32, 2), [0xaaaa_aaaa, 0x5555_5555]);
    }
}
