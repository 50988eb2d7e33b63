//! Polylines as the text of SVG paths.

use std::fmt::Write;

use glam::Vec2;

/// How far a path may stray from the curve that it stands for, in pixels.
pub const TOLERANCE: f32 = 0.06;

/// Drops the points that stray by less than `tolerance` from the line through those that are kept
/// (Douglas and Peucker 1973).
pub fn simplified(points: &[Vec2], tolerance: f32) -> Vec<Vec2> {
    let mut kept = Vec::from_iter(points.first().copied());
    let mut spans = Vec::from_iter((points.len() > 1).then(|| (0, points.len() - 1)));
    while let Some((first, last)) = spans.pop() {
        let chord = points[last] - points[first];
        let stray = |index: usize| {
            let offset = points[index] - points[first];
            offset.distance_squared(
                chord * (offset.dot(chord) / chord.length_squared().max(1e-12)).clamp(0.0, 1.0),
            )
        };
        match (first + 1..last).map(|index| (stray(index), index)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((squared, farthest)) if squared > tolerance * tolerance => {
                spans.extend([(farthest, last), (first, farthest)])
            }
            _ => kept.push(points[last]),
        }
    }
    kept
}

/// A path's data for one open line. Steps are relative, which is shorter, and in hundredths of a pixel.
pub fn open(points: &[Vec2]) -> String {
    let (mut text, mut pen) = (String::new(), Vec2::ZERO);
    for (index, point) in points.iter().enumerate() {
        let next = (*point * 100.0).round();
        let step = (next - pen) / 100.0 + 0.0;
        let _ = write!(text, "{}{},{}", ["M", "l", " "][index.min(2)], step.x, step.y);
        pen = next;
    }
    text
}

/// A path's data for a polygon; nothing if it is too thin to have an area.
pub fn closed(points: &[Vec2], tolerance: f32) -> String {
    let points = simplified(points, tolerance);
    if points.len() < 3 { String::new() } else { open(&points) + "z" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_corners_of_a_sampled_ell_are_written() {
        let points: Vec<_> = (0..=20)
            .map(|step| Vec2::new(step.min(10) as f32, (step - 10).max(0) as f32) / 4.0 + 1.0)
            .collect();
        assert_eq!(closed(&points, TOLERANCE), "M1,1l2.5,0 0,2.5z");
    }
}
