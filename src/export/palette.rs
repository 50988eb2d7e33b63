//! A few colours that stand for many. Drawings are mostly flat, so their commonest colours are kept exactly.

use std::collections::HashMap;

/// A colour that covers this share of the pixels is flat paint, not part of an edge or a gradient.
const FLAT_SHARE: f64 = 5e-4;
/// About this many pixels train the rest of the palette.
const TRAINING: f64 = 100_000.0;
/// The network does not work with fewer colours.
const MIN_LEARNT_COLORS: usize = 32;

/// How often each colour occurs.
#[derive(Default)]
pub struct Histogram(HashMap<[u8; 3], u64>);

/// Whether a pixel counts as there, in a format that has no partial opacity.
pub fn is_solid(pixel: [u8; 4]) -> bool {
    pixel[3] >= 128
}

fn rgb([red, green, blue, _]: [u8; 4]) -> [u8; 3] {
    [red, green, blue]
}

impl Histogram {
    pub fn add(&mut self, pixels: &[[u8; 4]]) {
        for run in pixels.chunk_by(|a, b| a == b).filter(|run| is_solid(run[0])) {
            *self.0.entry(rgb(run[0])).or_default() += run.len() as u64;
        }
    }

    /// At most `size` colours, the commonest first. Those that are not flat paint share what is left,
    /// unless together they cover less than `negligible` of the pixels.
    pub fn palette(self, size: usize, negligible: f64) -> Palette {
        let mut counts: Vec<_> = self.0.into_iter().map(|(color, count)| (color, count as f64)).collect();
        counts.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        let total: f64 = counts.iter().map(|entry| entry.1).sum();
        let flat = counts.iter().take(size / 2).take_while(|entry| entry.1 >= FLAT_SHARE * total).count();
        let (flat, rest) = counts.split_at(if counts.len() <= size { counts.len() } else { flat });
        let mut colors: Vec<_> = flat.iter().map(|entry| entry.0).collect();
        let remainder: f64 = rest.iter().map(|entry| entry.1).sum();
        if remainder > negligible * total {
            let (mut training, mut owed) = (Vec::new(), 0.0);
            for &([red, green, blue], count) in rest {
                owed += count / remainder * TRAINING;
                training.resize(owed as usize, [red, green, blue, u8::MAX]);
            }
            let learnt = color_quant::NeuQuant::new(
                1,
                (size - colors.len()).max(MIN_LEARNT_COLORS),
                training.as_flattened(),
            );
            colors.extend(learnt.color_map_rgb().as_chunks::<3>().0.iter().take(size - colors.len()));
        }
        Palette { colors, nearest: HashMap::new() }
    }
}

pub struct Palette {
    pub colors: Vec<[u8; 3]>,
    nearest: HashMap<[u8; 3], u8>,
}

impl Palette {
    /// The number of each pixel's nearest colour; where a pixel is not solid, the number after the last.
    pub fn index(&mut self, pixels: &[[u8; 4]]) -> Vec<u8> {
        let mut indices = Vec::with_capacity(pixels.len());
        for run in pixels.chunk_by(|a, b| a == b) {
            let index = if is_solid(run[0]) { self.nearest(rgb(run[0])) } else { self.colors.len() as u8 };
            indices.resize(indices.len() + run.len(), index);
        }
        indices
    }

    fn nearest(&mut self, color: [u8; 3]) -> u8 {
        let distance = |other: &[u8; 3]| {
            (0..3).map(|channel| u32::from(color[channel].abs_diff(other[channel])).pow(2)).sum::<u32>()
        };
        let search = || {
            (0..=u8::MAX)
                .zip(&self.colors)
                .min_by_key(|(_, other)| distance(other))
                .map_or(0, |(index, _)| index)
        };
        *self.nearest.entry(color).or_insert_with(search)
    }
}
