//! How to blend a map's images to get each darkness.
//!
//! Once strokes are thresholded, ink no longer adds up, and a drawn map may have any tones. So nothing is
//! assumed: the blends of `shaders/hatching/art_map.glsl` are tried on samples of the map, and their darkness measured.

use glam::{FloatExt, Vec2, Vec3};
use image::RgbImage;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::TonalArtMap;
use super::stroke::bilinear;
use crate::layout::{BOOST_POWER, FINEST_WEIGHT, LEVEL_BLEND, MAX_WEIGHT};

const SAMPLES: usize = 2048;

/// Blends that are measured on each stretch of the way from paper to solid ink.
const STEPS: usize = 4;

/// The weight of the strokes in the tones before the one at which they swell.
const HAIRLINE: f32 = 0.3;

/// How strokes are drawn.
#[derive(Clone, Copy, Debug)]
pub struct Inking {
    pub solid: bool,
    pub swell: u32,
    /// In pixels.
    pub width: f32,
}

/// One blend of a map's images.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mix {
    /// 0 is white, and 1.5 lies halfway between the first and the second tone.
    pub tone: f32,
    /// The strokes' width, as a share of that in the map.
    pub weight: f32,
    /// The share of weight to add at three points on the way from one level to the next.
    pub level_boosts: Vec3,
    /// The same between two repeats of the finest level.
    pub octave_boosts: Vec3,
    /// The same halfway between two patches.
    pub patch_boost: f32,
}

/// The blends that give `count` evenly spaced darknesses from 0 to 1.
pub fn mixes(map: &TonalArtMap, inking: Inking, count: usize) -> Vec<Mix> {
    let samples = Probes::new(map, inking);
    let measured: Vec<(f32, Mix)> =
        way(map, inking).into_par_iter().map(|mix| samples.measure(mix)).collect();
    let mix_for = |darkness: f32| {
        let next = measured.iter().position(|(reached, _)| *reached > darkness).unwrap_or(measured.len() - 1);
        let ((light, lighter), (dark, darker)) = (measured[next.max(1) - 1], measured[next]);
        lighter.toward(darker, ((darkness - light) / (dark - light).max(1e-6)).clamp(0.0, 1.0))
    };
    (0..count).map(|index| mix_for(index as f32 / (count - 1) as f32)).collect()
}

/// Blends from bare paper through every tone to solid ink.
fn way(map: &TonalArtMap, inking: Inking) -> Vec<Mix> {
    let mix = |tone: usize, weight| Mix { tone: tone as f32, weight, ..Mix::default() };
    let tones = map.tones.len();
    let swell = if inking.solid { tones.min(inking.swell as usize) } else { 0 };
    let hairlines = (0..=swell).filter(|_| swell > 0).map(|tone| mix(tone, HAIRLINE));
    let full = (swell..=tones).map(|tone| mix(tone, 1.0));
    let stations: Vec<Mix> = hairlines.chain(full).chain([mix(tones, 1.6), mix(tones, MAX_WEIGHT)]).collect();
    let stretch = |ends: &[Mix]| {
        let (from, to) = (ends[0], ends[1]);
        (1..=STEPS).map(move |step| from.toward(to, step as f32 / STEPS as f32))
    };
    [stations[0]].into_iter().chain(stations.windows(2).flat_map(stretch)).collect()
}

impl Mix {
    fn toward(self, other: Self, share: f32) -> Self {
        Self {
            tone: self.tone.lerp(other.tone, share),
            weight: self.weight.lerp(other.weight, share),
            level_boosts: self.level_boosts.lerp(other.level_boosts, share),
            octave_boosts: self.octave_boosts.lerp(other.octave_boosts, share),
            patch_boost: self.patch_boost.lerp(other.patch_boost, share),
        }
    }
}

/// The darkness of the images that may be blended at one point.
#[derive(Clone, Copy, Default)]
struct Probe {
    finest: f32,
    coarser_level: f32,
    finer_octave: f32,
    other_patch: f32,
}

struct Probes {
    /// The same points in white and in every tone.
    tones: Vec<Vec<Probe>>,
    inking: Inking,
}

impl Probes {
    fn new(map: &TonalArtMap, inking: Inking) -> Self {
        /// Multiples of this spread evenly over the unit square, and never fall in step with ruled lines.
        const STRIDE: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);
        let sample_tone = |levels: &Vec<RgbImage>| {
            let (finest, coarser) = (&levels[levels.len() - 1], &levels[levels.len().saturating_sub(2)]);
            let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
            let sample = |point: Vec2| Probe {
                finest: darkness_at(finest, point),
                coarser_level: darkness_at(coarser, point),
                finer_octave: darkness_at(finest, 2.0 * point),
                other_patch: darkness_at(finest, Vec2::from(random.random::<[f32; 2]>())),
            };
            (0..SAMPLES).map(|index| (STRIDE * index as f32).fract()).map(sample).collect()
        };
        let white = vec![Probe::default(); SAMPLES];
        Self { tones: [white].into_iter().chain(map.tones.iter().map(sample_tone)).collect(), inking }
    }

    /// A blend's darkness, and the blend with its boosts.
    fn measure(&self, mix: Mix) -> (f32, Mix) {
        let tone = (mix.tone as usize).min(self.tones.len() - 2);
        let blend = OctaveBlend {
            tones: [&self.tones[tone], &self.tones[tone + 1]],
            arrival: mix.tone - tone as f32,
            weight: mix.weight,
            half_width: 0.5 * self.inking.width,
        };
        if !self.inking.solid {
            let blended = blend.mean(|[lighter, darker]| lighter.finest.lerp(darker.finest, blend.arrival));
            return (blended.lerp(1.0, (mix.weight - 1.0) / (MAX_WEIGHT - 1.0)), mix);
        }
        let darkness = blend.mean(|pair| blend.ink(pair.map(|tone| tone.finest), 1.0, 1.0));
        let rung_boosts = |nested| {
            Vec3::new(0.25, 0.5, 0.75)
                .powf(1.0 / BOOST_POWER)
                .map(|finer| boost_for(darkness, |gain| blend.between_rungs(nested, finer, gain)))
        };
        let patch_boost = boost_for(darkness, |gain| blend.between_patches(gain));
        (
            darkness,
            Mix { level_boosts: rung_boosts(true), octave_boosts: rung_boosts(false), patch_boost, ..mix },
        )
    }
}

/// Two neighbouring tones, blended as the shader blends solid strokes. `gain` multiplies their weight.
struct OctaveBlend<'a> {
    tones: [&'a [Probe]; 2],
    arrival: f32,
    weight: f32,
    half_width: f32,
}

impl OctaveBlend<'_> {
    fn mean(&self, ink: impl Fn([&Probe; 2]) -> f32) -> f32 {
        let pairs = self.tones[0].iter().zip(self.tones[1]);
        pairs.map(|(lighter, darker)| ink([lighter, darker])).sum::<f32>() / SAMPLES as f32
    }

    #[inline]
    fn ink(&self, [lighter, darker]: [f32; 2], gain: f32, zoom: f32) -> f32 {
        let (weight, half_width) = (self.weight * gain, self.half_width * zoom);
        thinned(lighter, weight, half_width).max(thinned(darker, weight * self.arrival, half_width))
    }

    fn between_rungs(&self, nested: bool, finer: f32, gain: f32) -> f32 {
        let zoom = (0.5 + (finer - 0.5) * LEVEL_BLEND).exp2();
        let kept = if nested { 1.0 - 0.5 * finer } else { 1.0 - finer };
        self.mean(|[a, b]| {
            let (coarse, fine) = match nested {
                true => ([a.coarser_level, b.coarser_level], [a.finest, b.finest]),
                false => ([a.finest, b.finest], [a.finer_octave, b.finer_octave]),
            };
            self.ink(coarse, kept * gain, zoom).max(self.ink(fine, finer * gain, 0.5 * zoom))
        })
    }

    fn between_patches(&self, gain: f32) -> f32 {
        let bare = |values| 1.0 - self.ink(values, 0.5 * gain, 1.0);
        1.0 - self.mean(|[a, b]| bare([a.finest, b.finest]) * bare([a.other_patch, b.other_patch]))
    }
}

/// By bisection, the boost at which a blend has the wanted darkness. `darkness` is given 1 + boost.
fn boost_for(wanted: f32, darkness: impl Fn(f32) -> f32) -> f32 {
    let (mut boost, mut step) = (0.25, 0.375);
    for _ in 0..6 {
        boost += if darkness(1.0 + boost) < wanted { step } else { -step };
        step /= 2.0;
    }
    boost
}

/// The shader's function of the same name.
#[inline]
fn thinned(value: f32, weight: f32, half_width: f32) -> f32 {
    let drawn = weight.max(FINEST_WEIGHT);
    let cover = |edge: f32| ((edge - 2.0 * (1.0 - value)) * half_width.max(0.5) + 0.5).clamp(0.0, 1.0);
    (cover(drawn) - cover(-drawn)) * weight / drawn
}

fn darkness_at(image: &RgbImage, point: Vec2) -> f32 {
    bilinear(point * image.width() as f32, |texel| {
        let wrapped = texel.as_uvec2() & (image.width() - 1);
        1.0 - image.get_pixel(wrapped.x, wrapped.y).0.map(f32::from).iter().sum::<f32>() / (3.0 * 255.0)
    })
}
