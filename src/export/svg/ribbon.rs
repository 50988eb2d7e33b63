//! Segments as `strip.vert` and `strip.frag` draw them, cut into straight-edged steps.

use glam::{Vec2, Vec4, Vec4Swizzles};

use crate::layout::{
    SEGMENT_FAN, SEGMENT_FIRST, SEGMENT_LAYER_SHIFT, SEGMENT_LINE, SEGMENT_STAND_IN, Segment,
};

/// The distance between ribs, in pixels, and the most that one segment gets.
const STEP: f32 = 1.5;
const MAX_STEPS: f32 = 200.0;
/// The share of its paint that a stroke loses, on average, to the paper's full grain.
const GRAIN_LOSS: f32 = 0.43;

/// A cut across a ribbon.
#[derive(Clone, Copy, Debug)]
pub struct Rib {
    /// Left, then right.
    pub edges: [Vec2; 2],
    /// Where the ink of each edge ends.
    pub core: [Vec2; 2],
    /// Greater is nearer.
    pub depth: f32,
    /// Its segment's place in the drawing order.
    pub order: u32,
}

impl Rib {
    pub fn middle(&self) -> Vec2 {
        self.edges[0].midpoint(self.edges[1])
    }

    pub fn width(&self) -> f32 {
        self.edges[0].distance(self.edges[1])
    }
}

/// One primitive of a graftal, or one ink line.
#[derive(Clone)]
pub struct Ribbon {
    /// Two at least.
    pub ribs: Vec<Rib>,
    pub fill: [u8; 3],
    pub ink: [u8; 3],
    pub opacity: f32,
    pub is_brushed: bool,
    pub layer: usize,
}

impl Ribbon {
    pub fn of(segment: &Segment, ribs: Vec<Rib>) -> Self {
        let ([fill @ .., alpha], [ink @ .., _]) = (segment.fill.to_le_bytes(), segment.ink.to_le_bytes());
        let [bristles, grain, ..] = segment.brush.to_le_bytes();
        let opacity = f32::from(alpha) / 255.0 * (1.0 - GRAIN_LOSS * f32::from(grain) / 255.0);
        Self { ribs, fill, ink, opacity, is_brushed: bristles > 0 || grain > 0, layer: layer_of(segment) }
    }

    /// The polygon between two points of each rib.
    pub fn between(&self, sides: impl Fn(&Rib) -> [Vec2; 2]) -> Vec<Vec2> {
        self.ribs
            .iter()
            .map(|rib| sides(rib)[0])
            .chain(self.ribs.iter().rev().map(|rib| sides(rib)[1]))
            .collect()
    }

    pub fn has_ink(&self, side: usize) -> bool {
        self.ribs.iter().any(|rib| rib.edges[side] != rib.core[side])
    }
}

pub fn layer_of(segment: &Segment) -> usize {
    (segment.flags >> SEGMENT_LAYER_SHIFT) as usize
}

/// Whether a segment draws anything.
pub fn is_drawn(segment: &Segment) -> bool {
    let is_sound = |numbers: [f32; 4]| Vec4::from(numbers).abs().cmplt(Vec4::splat(1e6)).all();
    segment.fill >> 24 != 0
        && is_sound(segment.start)
        && is_sound(segment.end)
        && halves(segment.bows).iter().all(|bow| bow.is_finite())
}

/// The primitives of all graftals, back to front.
pub fn marks(segments: &[Segment]) -> Vec<Ribbon> {
    let mut ribbons: Vec<Ribbon> = Vec::new();
    let mut last_end = None;
    for (segment, order) in segments.iter().zip(1..) {
        if segment.flags & (SEGMENT_LINE | SEGMENT_STAND_IN) != 0 || !is_drawn(segment) {
            continue;
        }
        let goes_on = segment.flags & SEGMENT_FIRST == 0 && last_end == Some(segment.start);
        match ribbons.last_mut().filter(|_| goes_on) {
            Some(ribbon) => ribbon.ribs.extend(ribs(segment, order).skip(1)),
            None => ribbons.push(Ribbon::of(segment, ribs(segment, order).collect())),
        }
        last_end = Some(segment.end);
    }
    ribbons
}

/// A segment's ribs, both ends included.
pub fn ribs(segment: &Segment, order: u32) -> impl Iterator<Item = Rib> {
    let (start, end, depths) = (Vec4::from(segment.start), Vec4::from(segment.end), segment.depths);
    let chords = [-1.0, 1.0].map(|side| [start.xy() + side * start.zw(), end.xy() + side * end.zw()]);
    let across = (start.zw().normalize_or_zero() + end.zw().normalize_or_zero()).normalize_or_zero();
    let inward = [0, 1].map(|side| {
        let (toward, normal) = (across * [1.0, -1.0][side], (chords[side][1] - chords[side][0]).perp());
        (normal * normal.dot(toward).signum()).normalize_or(toward)
    });
    // A fan's right edge is its hub, which neither bows nor takes ink.
    let is_fan = segment.flags & SEGMENT_FAN != 0;
    let counts = [1.0, f32::from(!is_fan)];
    let [bows, inks] =
        [segment.bows, segment.edges].map(|word| [0, 1].map(|side| counts[side] * halves(word)[side]));
    let [open, run] = [segment.open, segment.along].map(shares);
    let longest = chords.map(|[from, to]| from.distance(to)).into_iter().fold(0.0, f32::max);
    let steps = (longest / STEP).ceil().clamp(1.0, MAX_STEPS);

    (0..=steps as u32).map(move |step| {
        let t = step as f32 / steps;
        let edges = [0, 1].map(|side| {
            chords[side][0].lerp(chords[side][1], t) + inward[side] * 4.0 * bows[side] * t * (1.0 - t)
        });
        let along = run[0] + (run[1] - run[0]) * t;
        let widths = [0, 1].map(|side| {
            let swell = if open[side] > 0.0 { (along / open[side]).clamp(0.0, 1.0) } else { 1.0 };
            inks[side] * swell * swell * (3.0 - 2.0 * swell)
        });
        // A fan's rim may run along its ribs, so its ink cannot be measured off on them.
        let core =
            if is_fan { [edges[0] + inward[0] * widths[0], edges[1]] } else { core(edges, inward, widths) };
        Rib { edges, core, depth: depths.x + (depths.y - depths.x) * t, order }
    })
}

pub fn halves(word: u32) -> [f32; 2] {
    [word as u16, (word >> 16) as u16].map(meshopt::dequantize_half)
}

fn shares(word: u32) -> [f32; 2] {
    [word as u16, (word >> 16) as u16].map(|bits| f32::from(bits) / 65535.0)
}

/// Where on a rib the ink of each edge ends. If the two would overlap, they meet.
fn core(edges: [Vec2; 2], inward: [Vec2; 2], inks: [f32; 2]) -> [Vec2; 2] {
    let shares = [0, 1].map(|side| inks[side] / (edges[1] - edges[0]).dot(inward[side]).abs().max(1e-4));
    [0, 1].map(|side| {
        edges[side] + (edges[1 - side] - edges[side]) * shares[side] / (shares[0] + shares[1]).max(1.0)
    })
}
