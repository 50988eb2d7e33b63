//! A primitive's path as knots: samples of its position and width, which a strip passes at even times.

use std::ops::{Add, Mul, Sub};

use glam::Vec3;

use crate::layout::Knot;

/// The knots of a path through two or more `points`.
pub fn knots(points: &[Vec3], widths: &[f32], is_smooth: bool) -> Vec<Knot> {
    if is_smooth { along_curve(points, widths) } else { corners(points, widths) }
}

/// The ends of `steps` steps of one length along a polyline, as `distance` measures it.
pub fn even_steps(points: &[Vec3], steps: usize, distance: impl Fn(Vec3, Vec3) -> f32) -> Vec<Vec3> {
    let mut lengths = vec![0.0];
    for pair in points.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + distance(pair[0], pair[1]));
    }
    let point = |step: usize| {
        let length = step as f32 / steps as f32 * lengths[points.len() - 1];
        let after = lengths.partition_point(|&reached| reached < length).clamp(1, points.len() - 1);
        let share = (length - lengths[after - 1]) / (lengths[after] - lengths[after - 1]).max(1e-20);
        points[after - 1].lerp(points[after], share)
    };
    (0..=steps).map(point).collect()
}

/// At even steps of length along the spline through `points`, with `widths` spread over it.
fn along_curve(points: &[Vec3], widths: &[f32]) -> Vec<Knot> {
    let steps = (12 * points.len().max(widths.len())).clamp(48, 384);
    let fine: Vec<Vec3> =
        (0..=4 * steps).map(|step| spline(points, step as f32 / (4 * steps) as f32)).collect();
    let knot =
        |(step, position)| Knot { position, width: spline(widths, step as f32 / steps as f32).max(0.0) };
    even_steps(&fine, steps, Vec3::distance).into_iter().enumerate().map(knot).collect()
}

/// A Catmull–Rom spline through evenly timed values, at `t` from 0 to 1. Its ends go on as parabolas.
fn spline<T>(values: &[T], t: f32) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
{
    let last = values.len() - 1;
    if last < 2 {
        return values[0] + (values[last] - values[0]) * t;
    }
    let index = ((t * last as f32) as usize).min(last - 1);
    let t = t * last as f32 - index as f32;
    let (b, c) = (values[index], values[index + 1]);
    let a = if index > 0 { values[index - 1] } else { (b - c) * 3.0 + values[2] };
    let d = if index + 1 < last { values[index + 2] } else { (c - b) * 3.0 + a };
    let (start, end) = ((c - a) * 0.5, (d - b) * 0.5);
    b + (start + ((c - b) * 3.0 - start * 2.0 - end + ((b - c) * 2.0 + start + end) * t) * t) * t
}

/// Wherever a polyline or its width changes course. Points and widths are both evenly timed.
fn corners(points: &[Vec3], widths: &[f32]) -> Vec<Knot> {
    let times_of = |count: usize| (0..count).map(move |index| index as f32 / (count - 1).max(1) as f32);
    let mut times: Vec<f32> = times_of(points.len()).chain(times_of(widths.len())).collect();
    times.sort_by(f32::total_cmp);
    times.dedup();
    times.into_iter().map(|t| Knot { position: linear(points, t), width: linear(widths, t) }).collect()
}

/// Straight lines through evenly timed values, at `t` from 0 to 1.
fn linear<T>(values: &[T], t: f32) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
{
    let place = t * (values.len() - 1) as f32;
    let (before, after) = (values[place.floor() as usize], values[place.ceil() as usize]);
    before + (after - before) * place.fract()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn knots_are_evenly_spaced_and_pass_through_both_ends() {
        let points = [Vec3::ZERO, Vec3::new(0.05, 0.3, 0.0), Vec3::new(0.6, 1.0, 0.0)];
        let knots = knots(&points, &[0.3, 0.0], true);
        let steps: Vec<f32> =
            knots.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).collect();
        assert!(steps.iter().all(|step| (step / steps[0] - 1.0).abs() < 0.01));
        assert!(knots[0].position == points[0] && knots[knots.len() - 1].position.distance(points[2]) < 1e-5);
        assert!((knots[knots.len() / 2].width - 0.15).abs() < 1e-6);
    }

    #[test]
    fn a_polyline_has_a_knot_at_each_vertex_and_at_each_width() {
        let knots =
            knots(&[Vec3::ZERO, Vec3::Y, Vec3::new(3.0, 1.0, 0.0)], &[0.0, 2.0, 2.0, 2.0, 1.0], false);
        let found: Vec<_> = knots.iter().map(|knot| [knot.position.x, knot.position.y, knot.width]).collect();
        assert_eq!(
            found,
            [[0.0, 0.0, 0.0], [0.0, 0.5, 2.0], [0.0, 1.0, 2.0], [1.5, 1.0, 2.0], [3.0, 1.0, 1.0]]
        );
    }
}
