//! The placement passes alone, on a plain image: `graftal place`.

use std::time::Instant;

use anyhow::{Result, ensure};
use glam::Vec2;
use image::GrayImage;

use super::benchmark::percentile;
use crate::graph::{Executor, FrameResults, Readback};
use crate::layout::{Birth, Grid, MAX_ROUNDS, MIN_SHARE, unpack_pixel};
use crate::passes::elections::{DESIRE_FLOOR, ResidualDesire, hold_elections};
use crate::reference::placement::{DifferenceImage, Footprint};
use crate::tables::Table;
use crate::vulkan::Device;

/// A pixel's place is packed in sixteen bits for each axis.
const MAX_SIDE: u32 = 0xffff;
/// Nearly every image is done within these; one that is not is placed again with all there may be.
const USUAL_ROUNDS: u32 = 20;

/// What is asked of a placement. Desire is 1 − grey.
pub struct Request<'a> {
    pub image: &'a GrayImage,
    pub volume: f32,
    /// Desire under this places nothing; by default as in a scene.
    pub floor: Option<f32>,
}

pub struct Stippling {
    /// The middles of their pixels, from the top left, in rows.
    pub points: Vec<Vec2>,
    /// The rounds that had a nominee; the serial algorithm takes one for each graftal.
    pub rounds: u32,
    /// The median of the placements.
    pub milliseconds: f32,
}

impl Request<'_> {
    /// By elections on the GPU, `repeats` times from nothing.
    pub fn by_elections(&self, device: Option<usize>, validate: bool, repeats: usize) -> Result<Stippling> {
        let (width, height) = self.image.dimensions();
        ensure!(
            width.max(height) <= MAX_SIDE,
            "the image is {width}x{height}; the longest side is {MAX_SIDE}"
        );
        let least_side = if self.volume < 16.0 { 1 } else { 2 };
        let grid =
            Grid { desire_floor: self.floor(), ..Grid::new([width, height], self.volume, least_side, 1, 1) };
        let desire = self.by_site(&grid);
        let mut executor = Executor::new(Device::new(device, validate, None)?)?;
        let mut place = |rounds: u32| {
            executor.run(false, |graph| {
                let mut difference = ResidualDesire::of_image(graph, grid, &desire, self.volume);
                let elections = hold_elections(graph, &mut difference, None, rounds);
                (
                    graph.read_back_list::<Birth>(&elections.births),
                    graph.read_back::<u32>(&elections.last_round),
                )
            })
        };
        let last_round =
            |(results, (_, last_round)): &(FrameResults, (_, Readback<u32>))| results.get(last_round)[0];
        // The first run also builds the pipelines, so it is not timed.
        let rounds =
            if last_round(&place(USUAL_ROUNDS)?) < USUAL_ROUNDS { USUAL_ROUNDS } else { MAX_ROUNDS - 1 };
        let (finished, milliseconds) = timed(repeats, || place(rounds))?;
        executor.device.check_validation()?;
        let pixels = finished.0.get(&finished.1.0).into_iter().map(|birth| birth.pixel).collect();
        Ok(Stippling { points: in_rows(pixels), rounds: last_round(&finished), milliseconds })
    }

    /// One by one on the CPU, at every pixel, as the paper does.
    pub fn serially(&self, repeats: usize) -> Result<Stippling> {
        let width = self.image.width() as usize;
        let graftal_at = |index: usize| Footprint {
            at: Vec2::new((index % width) as f32, (index / width) as f32) + 0.5,
            volume: self.volume,
            least_share: MIN_SHARE,
            owner: 0,
        };
        let (mut placed, milliseconds) = timed(repeats, || {
            let desire = self.image.iter().map(|&grey| f32::from(255 - grey) / 255.0).collect();
            Ok(DifferenceImage { width, step: 1.0, desire, owners: Vec::new() }
                .place_new(self.floor(), graftal_at))
        })?;
        placed.sort_unstable_by_key(|&(index, _)| index);
        let points: Vec<Vec2> = placed.iter().map(|&(index, _)| graftal_at(index).at).collect();
        Ok(Stippling { rounds: points.len() as u32, points, milliseconds })
    }

    fn floor(&self) -> f32 {
        self.floor.unwrap_or(DESIRE_FLOOR)
    }

    /// The desire, laid out as `load_desire.comp` reads it.
    fn by_site(&self, grid: &Grid) -> Table {
        let side = grid.site_side;
        let stride = (side * side).next_multiple_of(4) as usize;
        let mut bytes = vec![0u8; grid.site_count() as usize * stride];
        for (x, y, grey) in self.image.enumerate_pixels() {
            let site = (y / side * grid.sites[0] + x / side) as usize;
            bytes[site * stride + (y % side * side + x % side) as usize] = 255 - grey[0];
        }
        Table::new(&bytes)
    }
}

fn in_rows(mut pixels: Vec<u32>) -> Vec<Vec2> {
    pixels.sort_unstable();
    pixels.into_iter().map(|pixel| unpack_pixel(pixel).as_vec2() + 0.5).collect()
}

/// The last result, and the median time.
fn timed<T>(repeats: usize, mut work: impl FnMut() -> Result<T>) -> Result<(T, f32)> {
    let mut times = Vec::new();
    loop {
        let started = Instant::now();
        let result = work()?;
        times.push(started.elapsed().as_secs_f64() * 1e3);
        if times.len() >= repeats {
            return Ok((result, percentile(&mut times, 0.5) as f32));
        }
    }
}
