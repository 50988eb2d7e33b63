//! How few segments draw a primitive's path truly at each size.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::layout::{Knot, Tessellation};

/// The farthest that a drawn edge may stray from the path, in pixels.
const TOLERANCE: f32 = 0.45;
/// In pixels. Bands fade in between this and twice this.
const MIN_BAND_SPACING: f32 = 2.0;
const SEGMENT_COUNTS: [u32; 12] = [1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 40, 64];

/// The cuts worth having for some shapes of one primitive, coarsest first. `width_scale` turns the knots'
/// widths into lengths. With a `hub` the path is the rim of a fan.
pub fn tessellations(shapes: &[Vec<Knot>], width_scale: f32, hub: Option<Vec2>) -> Vec<Tessellation> {
    let mut cuts: Vec<Tessellation> = Vec::new();
    for segments in SEGMENT_COUNTS {
        let (mut error, mut bow) = (0.0f32, 0.0f32);
        for (knots, segment, side) in
            shapes.iter().flat_map(|knots| (0..2 * segments).map(move |n| (knots, n / 2, n % 2)))
        {
            let offset = if side == 0 { -0.5 * width_scale } else { 0.5 * width_scale };
            let edge = |share: f32| edge_at(knots, (segment as f32 + share) / segments as f32, offset);
            let (own_error, own_bow) = fit(edge, hub);
            (error, bow) = (error.max(own_error), bow.max(own_bow));
        }
        let longest = TOLERANCE / error.max(1e-9);
        if cuts.last().is_none_or(|last| longest > 1.2 * last.longest) {
            cuts.push(Tessellation { longest, segments, bow });
        }
    }
    if let Some(finest) = cuts.last_mut() {
        finest.longest = f32::INFINITY;
    }
    cuts
}

/// A path with corners is a segment for each straight stretch, at any size.
pub fn stretches(knots: &[Knot]) -> Vec<Tessellation> {
    vec![Tessellation { longest: f32::INFINITY, segments: knots.len() as u32 - 1, bow: 0.0 }]
}

/// Bands are a segment each, once they are far enough apart to be told from each other.
pub fn bands(knots: &[Knot], count: u32) -> Vec<Tessellation> {
    let length: f32 = knots.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum();
    let longest = MIN_BAND_SPACING * count as f32 / length.max(1e-6);
    vec![
        Tessellation { longest, segments: 0, bow: 0.0 },
        Tessellation { longest: f32::INFINITY, segments: count, bow: 0.0 },
    ]
}

/// The point of an edge that lies `offset` widths beside the path.
fn edge_at(knots: &[Knot], along: f32, offset: f32) -> Vec3 {
    let place = along * (knots.len() - 1) as f32;
    let index = (place as usize).min(knots.len() - 2);
    let (before, after, share) = (knots[index], knots[index + 1], place - index as f32);
    let across = (after.position - before.position).xy().perp().normalize_or(Vec2::X).extend(0.0);
    before.position.lerp(after.position, share)
        + across * offset * (before.width + (after.width - before.width) * share)
}

/// How far an edge strays from the parabola that `strip.frag` draws for it, and how far that bows.
fn fit(edge: impl Fn(f32) -> Vec3, hub: Option<Vec2>) -> (f32, f32) {
    let (from, to) = (edge(0.0), edge(1.0));
    let along = |point: Vec3| (point - from).dot(to - from) / from.distance_squared(to).max(1e-12);
    let off_chord = |point: Vec3| point - from.lerp(to, along(point));
    let arch = |along: f32| 4.0 * along * (1.0 - along);
    let bow = off_chord(edge(0.5)) / arch(along(edge(0.5)).clamp(0.25, 0.75));
    let miss = |share: f32| (off_chord(edge(share)) - bow * arch(along(edge(share)))).length();
    let error = [0.1, 0.25, 0.4, 0.6, 0.75, 0.9].map(miss).into_iter().fold(0.0, f32::max);
    // Room for the bow is made along the ribs, which is not enough where they fan out widely.
    let turn = hub.map_or(0.0, |hub| (from.xy() - hub).angle_to(to.xy() - hub).abs());
    let is_too_wide = turn > 1.3 || bow.length() > 0.4 * from.distance(to);
    (if is_too_wide { error.max(0.25 * bow.length()) } else { error }, bow.length() * (1.0 + 0.5 * turn))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::knots::knots;

    #[test]
    fn a_straight_leaf_with_parabolic_edges_needs_one_segment_and_an_s_curve_more() {
        let leaf = tessellations(&[knots(&[Vec3::ZERO, Vec3::Y], &[0.0, 0.4, 0.0], true)], 1.0, None);
        assert!(leaf[0].segments == 1 && leaf[0].longest > 1000.0 && (leaf[0].bow - 0.2).abs() < 1e-3);
        let wave = [[0.0, 0.0], [0.2, 0.3], [-0.2, 0.7], [0.0, 1.0]].map(|[x, y]| Vec3::new(x, y, 0.0));
        let cuts = tessellations(&[knots(&wave, &[0.1], true)], 1.0, None);
        assert!(
            cuts[0].longest < 5.0
                && cuts.is_sorted_by(|a, b| a.longest < b.longest && a.segments < b.segments)
        );
    }
}
