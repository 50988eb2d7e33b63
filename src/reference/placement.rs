//! The difference image algorithm as Kowalski et al. 1999 state it (§4.1 and §4.2): take the pixel of
//! greatest desire from a bucket sort, subtract a Gaussian there, and repeat.

use std::f32::consts::PI;

use glam::Vec2;
use rand::seq::SliceRandom;
use rand::{SeedableRng, rngs::StdRng};

/// One for each value of an 8-bit image.
const BUCKETS: usize = 256;

/// The desire that is left, sampled on a grid.
pub struct DifferenceImage {
    pub width: usize,
    /// The side of a sample, in pixels.
    pub step: f32,
    /// From 0 to 1, row after row.
    pub desire: Vec<f32>,
    /// Whose desire each sample holds; a graftal takes only its own layer's. Empty if all is one layer's.
    pub owners: Vec<u32>,
}

/// The desire that a graftal asks for.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub at: Vec2,
    pub volume: f32,
    /// It fails if it finds less than this share of its volume.
    pub least_share: f32,
    pub owner: u32,
}

impl DifferenceImage {
    /// Tries an old graftal where it stands, and returns the share of its volume that it found. It competes
    /// like any other, which is why it may be crowded out in one frame and replaced in the next.
    pub fn place_old(&mut self, graftal: Footprint, floor: f32) -> f32 {
        let (column, row) = (graftal.at / self.step).floor().into();
        if column < 0.0 || row < 0.0 || column as usize >= self.width {
            return 0.0;
        }
        let index = row as usize * self.width + column as usize;
        match self.desire.get(index) {
            Some(&peak) if peak >= floor => self.subtract(graftal, peak),
            _ => 0.0,
        }
    }

    /// Places new graftals until no desire reaches `floor`. `graftal_at` says what would stand at a sample.
    /// Returns the sample and the share of each one that is kept.
    pub fn place_new(&mut self, floor: f32, graftal_at: impl Fn(usize) -> Footprint) -> Vec<(usize, f32)> {
        let bucket_of = |desire: f32| (desire * (BUCKETS - 1) as f32 + 0.5) as usize;
        let mut buckets = vec![Vec::<u32>::new(); BUCKETS];
        for (index, &desire) in self.desire.iter().enumerate().filter(|&(_, &desire)| desire >= floor) {
            buckets[bucket_of(desire)].push(index as u32);
        }
        let (mut placed, mut random) = (Vec::new(), StdRng::seed_from_u64(0));
        while let Some(mut bucket) = buckets.pop() {
            // Desire only falls, so a pixel is filed anew when its turn comes rather than at each change.
            let mut refile = |&index: &u32, desire: &[f32]| {
                let now = desire[index as usize];
                let lower =
                    buckets.get_mut(bucket_of(now)).filter(|_| now >= floor).map(|lower| lower.push(index));
                now >= floor && lower.is_none()
            };
            bucket.retain(|index| refile(index, &self.desire));
            // Equal pixels come in random order; in rows they would pack a lattice.
            bucket.shuffle(&mut random);
            for index in bucket {
                if refile(&index, &self.desire) {
                    let graftal = graftal_at(index as usize);
                    let share = self.subtract(graftal, self.desire[index as usize]);
                    self.desire[index as usize] = 0.0;
                    // A failed graftal is dropped, but what it subtracted stays.
                    placed.extend((share >= graftal.least_share).then_some((index as usize, share)));
                }
            }
        }
        placed
    }

    /// Subtracts g(x) = d0·exp(−π·d0·|x|²/v), and returns the share of the volume v that there was to take.
    fn subtract(&mut self, graftal: Footprint, peak: f32) -> f32 {
        // Beyond this radius the Gaussian is under one step of an 8-bit image.
        let radius = ((peak * 255.0).max(1.0).ln() * graftal.volume / (PI * peak)).sqrt();
        let step = self.step;
        // The Gaussian is the product of one along x and one along y.
        let axis = |middle: f32, count: usize| {
            let first = (((middle - radius) / step).max(0.0) as usize).min(count);
            let end = (((middle + radius) / step + 1.0).max(0.0) as usize).min(count);
            let falloff = |sample: usize| {
                (-PI * peak * ((sample as f32 + 0.5) * step - middle).powi(2) / graftal.volume).exp()
            };
            (first, (first..end).map(falloff).collect::<Vec<f32>>())
        };
        let ((left, columns), (top, rows)) =
            (axis(graftal.at.x, self.width), axis(graftal.at.y, self.desire.len() / self.width));
        // Summed by column, so that the inner loop has no chain of additions and can be vectorised.
        let mut taken = vec![0.0; columns.len()];
        for (row, along_y) in (top..).zip(rows) {
            let start = row * self.width + left;
            let samples = self.desire[start..start + columns.len()].iter_mut().zip(&columns).zip(&mut taken);
            let take = |((desire, along_x), taken): ((&mut f32, &f32), &mut f32)| {
                let amount = desire.min(peak * along_y * along_x);
                *desire -= amount;
                *taken += amount;
            };
            match self.owners.get(start..).filter(|owners| !owners.is_empty()) {
                Some(owners) => samples
                    .zip(owners)
                    .filter(|(_, owner)| **owner == graftal.owner)
                    .map(|(sample, _)| sample)
                    .for_each(take),
                None => samples.for_each(take),
            }
        }
        taken.iter().sum::<f32>() * step * step / graftal.volume
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flat(desire: f32) -> DifferenceImage {
        DifferenceImage { width: 200, step: 1.0, desire: vec![desire; 200 * 200], owners: Vec::new() }
    }

    #[test]
    fn a_gaussian_has_the_desire_as_its_peak_and_the_volume_as_its_integral() {
        let mut image = flat(0.5);
        let share = image
            .place_old(Footprint { at: Vec2::splat(100.5), volume: 300.0, least_share: 0.5, owner: 0 }, 0.1);
        assert!((share - 1.0).abs() < 0.01);
        assert_eq!(image.desire[100 * 200 + 100], 0.0);
        let expected = 0.5 - 0.5 * (-PI * 0.5 * 100.0 / 300.0).exp();
        assert!((image.desire[100 * 200 + 110] - expected).abs() < 1e-5);
    }

    #[test]
    fn a_graftal_in_a_corner_finds_a_quarter_of_its_volume_and_takes_nothing_of_another_layer() {
        let corner = Footprint { at: Vec2::ZERO, volume: 300.0, least_share: 0.5, owner: 1 };
        assert!((flat(1.0).place_old(corner, 0.1) - 0.25).abs() < 0.01);
        let mut others = DifferenceImage { owners: vec![2; 200 * 200], ..flat(1.0) };
        assert_eq!(others.place_old(corner, 0.1), 0.0);
    }
}
