//! The generator of tonal art maps (Praun et al. 2001, §4).

use anyhow::{Result, ensure};
use glam::Vec3;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::canvas::InkImage;
use super::stroke::{Nib, Stroke};
use super::{COARSEST, TonalArtMap};
use crate::progress::Progress;
use crate::scene::{ArtMap, Profile, Tone};

/// How far an image's mean may stay below its tone when no stroke darkens it any more.
const TOLERANCE: f32 = 0.02;

/// No stroke darkens an image any more once so many in a row have added less than `IDLE` of their own area.
const PATIENCE: u32 = 100;
const IDLE: f32 = 0.002;

/// About a minute's work, in samples of the pyramids.
const MAX_SAMPLES: f32 = 1e10;

/// Fewer candidates than this are not worth handing to another thread.
const CANDIDATES_PER_TASK: usize = 32;

/// Adds strokes from light to dark, and in each tone from coarse to fine. Nothing is ever taken away, and
/// a stroke goes into all finer levels at once, so the images are nested.
pub fn generate(settings: &ArtMap, seed: u32) -> Result<TonalArtMap> {
    ensure!(
        settings.tones.is_sorted_by(|lighter, darker| lighter.darkness < darker.darkness),
        "each of a map's `tones` must have a greater `darkness` than the one before"
    );
    ensure!(
        estimated_samples(settings) < MAX_SAMPLES,
        "this map would take minutes to generate; give it fewer `candidates` or `levels`, or larger strokes"
    );
    let mut generator = Generator {
        settings,
        nib: Nib::new(settings)?,
        levels: (0..settings.levels).map(|level| InkImage::white(COARSEST << level)).collect(),
        random: Xoshiro256PlusPlus::seed_from_u64(seed.into()),
    };
    let mut tones = Vec::new();
    let mut progress = Progress::start("generating a tonal art map");
    for (column, tone) in settings.tones.iter().enumerate() {
        for level in 0..generator.levels.len() {
            ensure!(
                generator.fill(level, tone, candidates(settings, column)),
                "the strokes of tone {} cannot reach a darkness of {}: they are too pale, or ruled too far apart",
                column + 1,
                tone.darkness
            );
        }
        progress.reach((column + 1) as f32 / settings.tones.len() as f32);
        tones.push(generator.levels.iter().map(InkImage::image).collect());
    }
    Ok(TonalArtMap { tones })
}

/// Falls by a constant factor from column to column: in a dark image, one place is much like another.
fn candidates(settings: &ArtMap, column: usize) -> usize {
    let [light, dark] = settings.candidates.map(|count| count as f32);
    let progress = column as f32 / (settings.tones.len() - 1).max(1) as f32;
    (light * (dark / light).powf(progress)).round() as usize
}

fn estimated_samples(settings: &ArtMap) -> f32 {
    let side = (COARSEST << (settings.levels - 1)) as f32;
    let length = if settings.profile == Profile::Dot { 0.0 } else { settings.length[0] * side };
    let ink = settings.width * length.max(settings.width) * 0.5 * settings.pressure.iter().sum::<f32>();
    let coats = settings.tones.last().map_or(0.0, |darkest| -(1.0 - darkest.darkness).ln());
    let candidates = candidates(settings, settings.tones.len() / 2) as f32;
    coats * side * side / ink * candidates * (0.5 * length + side.log2())
}

struct Generator<'a> {
    settings: &'a ArtMap,
    nib: Nib,
    /// The column that is being drawn, from coarse to fine.
    levels: Vec<InkImage>,
    random: Xoshiro256PlusPlus,
}

impl Generator<'_> {
    /// Adds strokes until a level has the tone, and says whether it got there.
    fn fill(&mut self, level: usize, tone: &Tone, candidates: usize) -> bool {
        let absorbed = tone.color.map_or(Vec3::ONE, |color| 1.0 - color.rgb());
        let width = self.settings.width / self.levels[level].side() as f32;
        let (mut idle, mut added) = (0, 0);
        loop {
            let darkness = self.levels[level].darkness();
            let missing = tone.darkness - darkness;
            if idle == PATIENCE {
                return missing < TOLERANCE;
            }
            // One long stroke would carry a coarse image far past its tone.
            let longest = missing / (width * (1.0 - darkness));
            let direction = tone.directions[added % tone.directions.len()];
            let stroke = self.best_stroke(level, tone, direction, longest, candidates);
            let gain = self.levels[level].gain(&self.nib, &stroke, absorbed);
            if missing <= 0.5 * gain {
                return true;
            }
            for canvas in &mut self.levels[level..] {
                canvas.draw(&self.nib, &stroke, absorbed);
            }
            idle = if gain < IDLE * width * stroke.length.max(width) { idle + 1 } else { 0 };
            added += 1;
        }
    }

    fn best_stroke(
        &mut self,
        level: usize,
        tone: &Tone,
        direction: f32,
        longest: f32,
        candidates: usize,
    ) -> Stroke {
        let pitch = tone.ruling as f32 / self.levels[level].side() as f32;
        let strokes: Vec<Stroke> = (0..candidates)
            .map(|_| {
                Stroke::random(self.settings, direction, longest, &mut self.random).ruled(direction, pitch)
            })
            .collect();
        let receivers = &self.levels[level..];
        let score = |stroke| receivers.iter().map(|canvas| canvas.score(stroke)).sum::<f32>();
        let scores: Vec<f32> = strokes.par_iter().with_min_len(CANDIDATES_PER_TASK).map(score).collect();
        let best = (0..candidates).max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        strokes[best.expect("there is at least one candidate")]
    }
}
