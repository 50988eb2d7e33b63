//! The borders of regions in a grid of samples.

use std::collections::BTreeMap;

use glam::{IVec2, Vec2};

use super::path;

/// How far a border may stray from the samples' own, in samples. It is enough to hide their steps.
const TOLERANCE: f32 = 0.7;
/// A loop of no more sides than this is a speck.
const SPECK: usize = 8;

/// Each sample has a bit for every region that it lies in. Gives each region's path, to be filled even-odd;
/// `place` maps from the grid, where a sample is a unit square.
pub fn trace(samples: &[u64], width: usize, place: impl Fn(Vec2) -> Vec2) -> BTreeMap<u32, String> {
    let height = samples.len() / width;
    let at = |x: usize, y: usize| if x < width && y < height { samples[y * width + x] } else { 0 };
    // By region, its sides as a start and a step, with the region on their right.
    let mut sides: BTreeMap<u32, Vec<BorderStep>> = BTreeMap::new();
    let mut add = |mut regions: u64, start: IVec2, step: IVec2| {
        while regions != 0 {
            sides.entry(regions.trailing_zeros()).or_default().push((start.to_array(), step.to_array()));
            regions &= regions - 1;
        }
    };
    for y in 0..=height {
        for x in 0..=width {
            let (here, above, before) = (at(x, y), at(x, y.wrapping_sub(1)), at(x.wrapping_sub(1), y));
            if here != above || here != before {
                let corner = IVec2::new(x as i32, y as i32);
                add(here & !above, corner, IVec2::X);
                add(above & !here, corner + IVec2::X, IVec2::NEG_X);
                add(before & !here, corner, IVec2::Y);
                add(here & !before, corner + IVec2::Y, IVec2::NEG_Y);
            }
        }
    }
    let text = |border: Vec<Vec2>| {
        path::closed(&path::simplified(&border, TOLERANCE).into_iter().map(&place).collect::<Vec<_>>(), 0.0)
    };
    sides.into_iter().map(|(region, sides)| (region, loops(sides).into_iter().map(text).collect())).collect()
}

type BorderStep = ([i32; 2], [i32; 2]);

/// Strings sides into loops through their middles.
fn loops(mut sides: Vec<BorderStep>) -> Vec<Vec<Vec2>> {
    sides.sort_unstable();
    let mut taken = vec![false; sides.len()];
    let mut loops = Vec::new();
    for first in 0..sides.len() {
        let (mut border, mut next) = (Vec::new(), Some(first));
        while let Some(side) = next.filter(|&side| !std::mem::replace(&mut taken[side], true)) {
            let (start, step) = (IVec2::from(sides[side].0), IVec2::from(sides[side].1));
            border.push(start.as_vec2() + step.as_vec2() / 2.0);
            let onward =
                |turn: IVec2| sides.binary_search(&((start + step).to_array(), turn.to_array())).ok();
            next = [step.perp(), step, -step.perp()].into_iter().find_map(onward);
        }
        if border.len() > SPECK {
            loops.push(border);
        }
    }
    loops
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_has_two_borders_and_its_hole_one() {
        let radius =
            |index: usize| Vec2::new((index % 40) as f32, (index / 40) as f32).distance(Vec2::splat(19.5));
        let samples: Vec<u64> = (0..1600)
            .map(|index| {
                u64::from((8.0..18.0).contains(&radius(index))) | u64::from(radius(index) < 8.0) << 5
            })
            .collect();
        let paths = trace(&samples, 40, |point| {
            let radius = point.distance(Vec2::splat(20.0));
            assert!((radius - 8.0).abs() < 0.6 || (radius - 18.0).abs() < 0.6);
            point
        });
        assert_eq!(
            Vec::from_iter(paths.iter().map(|(region, path)| (*region, path.matches('z').count()))),
            [(0, 2), (5, 1)]
        );
    }
}
