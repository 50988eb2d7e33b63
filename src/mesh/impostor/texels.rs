//! From a view's samples to the texels of its mip levels.

use glam::Vec4;

use crate::layout::{IMPOSTOR_CELL, IMPOSTOR_DISTANCES, IMPOSTOR_LEVELS};

/// Finest first.
pub type Mipmaps = Vec<Vec<[u8; 4]>>;

/// The samples are premultiplied colours.
pub fn of_paint(samples: Vec<Vec4>, side: usize) -> Mipmaps {
    mipmaps(samples, side, |values, _| values.iter().map(|&value| bytes(value)).collect())
}

/// The samples are the normal's x and y and the colour's mix, premultiplied by the coverage that follows them. Each
/// level gets its distances from its own coverage. Averaging distances would erase whatever is thin.
pub fn of_form(samples: Vec<Vec4>, side: usize) -> Mipmaps {
    mipmaps(samples, side, |values, side| {
        let outside = spread(side, values.iter().map(|it| if it.w > 0.0 { 0.5 - it.w } else { f32::MAX }));
        let inside = spread(side, values.iter().map(|it| if it.w < 1.0 { it.w - 0.5 } else { f32::MAX }));
        let unit = IMPOSTOR_CELL as f32 / side as f32 / IMPOSTOR_DISTANCES;
        let texel = |(own, (outside, inside)): (&Vec4, (&Nearest, &Nearest))| {
            let (distance, value) = match own.w > 0.0 {
                true => (inside.0.max(own.w - 0.5), *own),
                false => (-outside.0.max(0.5), values[outside.1 as usize]),
            };
            let value = value / value.w.max(1e-6);
            bytes(Vec4::new(0.5 + distance * unit, 0.5 + 0.5 * value.x, 0.5 + 0.5 * value.y, value.z))
        };
        values.iter().zip(outside.iter().zip(&inside)).map(texel).collect()
    })
}

fn mipmaps(
    mut values: Vec<Vec4>,
    mut side: usize,
    encode: impl Fn(&[Vec4], usize) -> Vec<[u8; 4]>,
) -> Mipmaps {
    let level = |_| {
        let mut halved = Vec::with_capacity(values.len() / 4);
        for rows in values.chunks(2 * side) {
            let [lower, upper] = [&rows[..side], &rows[side..]].map(|row| row.as_chunks::<2>().0);
            halved.extend(lower.iter().zip(upper).map(|([a, b], [c, d])| 0.25 * (a + b + c + d)));
        }
        (values, side) = (halved, side / 2);
        encode(&values, side)
    };
    (0..IMPOSTOR_LEVELS).map(level).collect()
}

fn bytes(value: Vec4) -> [u8; 4] {
    (value * 255.0 + 0.5).to_array().map(|channel| channel as u8)
}

/// The distance to a texel, and which that is.
type Nearest = (f32, u32);

/// A chamfer distance transform. Each texel without a distance finds the nearest that has one.
fn spread(side: usize, seeds: impl Iterator<Item = f32>) -> Vec<Nearest> {
    let mut texels: Vec<Nearest> = seeds.zip(0..).collect();
    for _ in 0..2 {
        for here in (1..side).flat_map(|y| y * side + 1..(y + 1) * side - 1) {
            for (there, step) in
                [(here - side, 1.0), (here - side - 1, 1.4), (here - side + 1, 1.4), (here - 1, 1.0)]
            {
                if texels[there].0 + step < texels[here].0 {
                    texels[here] = (texels[there].0 + step, texels[there].1);
                }
            }
        }
        texels.reverse();
    }
    texels
}
