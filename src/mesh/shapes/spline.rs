//! A smooth curve through points.

use glam::Vec4;

/// Samples a curve through `points`, with `steps` pieces from each to the next. Tangents shrink with
/// their span, so that uneven spacing makes no loops.
pub fn spline(points: &[Vec4], steps: usize) -> Vec<Vec4> {
    let direction = |index: usize| {
        let (before, after) = (points[index.saturating_sub(1)], points[(index + 1).min(points.len() - 1)]);
        let sum = (points[index] - before).normalize_or_zero() + (after - points[index]).normalize_or_zero();
        sum.normalize_or_zero()
    };
    let mut samples = Vec::new();
    for (index, span) in points.windows(2).enumerate() {
        let reach = span[0].distance(span[1]) / 3.0;
        let [a, b, c, d] =
            [span[0], span[0] + direction(index) * reach, span[1] - direction(index + 1) * reach, span[1]];
        samples.extend((0..steps).map(|step| {
            let t = step as f32 / steps as f32;
            let s = 1.0 - t;
            a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
        }));
    }
    samples.extend(points.last());
    samples
}
