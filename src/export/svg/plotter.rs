//! A drawing for a pen plotter: strokes with no fills, joined, and in an order that spares the pen's travel.

use std::collections::HashMap;

use glam::{IVec2, Vec2};

use super::path::{TOLERANCE, open, simplified};
use super::ribbon::{Rib, Ribbon};
use super::visibility::Visibility;
use super::{OUTLINES, hex, layer};
use crate::engine::VectorCapture;

/// The pen stays down across a gap of this many pixels.
const JOIN: f32 = 0.8;
/// Shorter strokes would only be dots.
const MIN_LENGTH: f32 = 1.0;
/// Fainter ink and fainter ribbons are left out.
const THINNEST_INK: f32 = 0.15;
const FAINTEST: f32 = 0.15;
/// A ribbon with no inked edge is one stroke if it is narrower than this, and else is drawn around.
const MAX_STROKE_WIDTH: f32 = 8.0;
/// The side of the squares in which strokes are looked for.
const CELL: f32 = 12.0;

type Polyline = Vec<Vec2>;

/// One layer, and so one pen, for each style layer and for the outlines.
pub fn plot(
    capture: &VectorCapture,
    visibility: &Visibility,
    marks: &[Ribbon],
    layers: &[usize],
    lines: &[Ribbon],
) -> String {
    let mut text = String::new();
    for &number in layers {
        let own: Vec<_> =
            marks.iter().filter(|mark| mark.layer == number && mark.opacity > FAINTEST).collect();
        let color = |mark: &&Ribbon| if mark.has_ink(0) || mark.has_ink(1) { mark.ink } else { mark.fill };
        text += &pen(
            &capture.layer_names[number],
            own.iter().map(color),
            own.iter().flat_map(|mark| strokes(mark, visibility)).collect(),
        );
    }
    let middles = lines.iter().map(|line| line.ribs.iter().map(Rib::middle).collect());
    text + &pen(OUTLINES, lines.iter().map(|line| line.fill), middles.collect())
}

/// What a pen draws of one primitive.
fn strokes(mark: &Ribbon, visibility: &Visibility) -> Vec<Polyline> {
    let follow = |ribs: &[Rib], point: &dyn Fn(&Rib) -> Vec2| -> Vec<Polyline> {
        visibility.visible_runs(ribs, point).iter().map(|run| run.iter().map(point).collect()).collect()
    };
    if mark.has_ink(0) || mark.has_ink(1) {
        let edge = |side: usize| {
            let is_bare = move |rib: &Rib| {
                rib.edges[side].distance(rib.core[side]) < THINNEST_INK.min(rib.width() / 4.0)
            };
            mark.ribs
                .split(is_bare)
                .flat_map(move |ribs| follow(ribs, &|rib| rib.edges[side].midpoint(rib.core[side])))
        };
        (0..2).flat_map(edge).collect()
    } else if mark.ribs.iter().all(|rib| rib.width() < MAX_STROKE_WIDTH) {
        follow(&mark.ribs, &Rib::middle)
    } else {
        (0..2).flat_map(|side| follow(&mark.ribs, &|rib| rib.edges[side])).collect()
    }
}

/// A layer in the darkest of some colours.
fn pen(name: &str, colors: impl Iterator<Item = [u8; 3]>, strokes: Vec<Polyline>) -> String {
    let color = hex(colors.min_by_key(|color| color.map(u32::from).iter().sum::<u32>()).unwrap_or_default());
    let is_long = |stroke: &&Polyline| {
        stroke.windows(2).map(|step| step[0].distance(step[1])).sum::<f32>() >= MIN_LENGTH
    };
    let path =
        |stroke: &Polyline| format!("<path fill=\"none\" d=\"{}\"/>\n", open(&simplified(stroke, TOLERANCE)));
    let attributes =
        format!(r#" stroke="{color}" stroke-width="1" stroke-linecap="round" stroke-linejoin="round""#);
    layer(name, &attributes, &route(strokes).iter().filter(is_long).map(path).collect::<String>())
}

/// Always goes on to the nearest end of any stroke that is left, and joins strokes that touch.
fn route(strokes: Vec<Polyline>) -> Vec<Polyline> {
    let mut waiting = Waiting::new(strokes);
    let mut route = Vec::new();
    let mut pen = Vec2::ZERO;
    while let Some(mut stroke) = waiting.take_nearest(pen, f32::MAX) {
        // The stroke that was nearest may be the middle of a longer one, so both its ends are followed.
        for _ in 0..2 {
            stroke.reverse();
            while let Some(next) = waiting.take_nearest(stroke[stroke.len() - 1], JOIN) {
                stroke.extend(next);
            }
        }
        if pen.distance(stroke[stroke.len() - 1]) < pen.distance(stroke[0]) {
            stroke.reverse();
        }
        pen = stroke[stroke.len() - 1];
        route.push(stroke);
    }
    route
}

/// Strokes that are still to be drawn, by the squares that their ends lie in.
struct Waiting {
    strokes: Vec<Polyline>,
    ends: HashMap<IVec2, Vec<(usize, Vec2)>>,
}

fn cell_of(point: Vec2) -> IVec2 {
    (point / CELL).floor().as_ivec2()
}

fn ends_of(stroke: &Polyline) -> [Vec2; 2] {
    [stroke[0], stroke[stroke.len() - 1]]
}

impl Waiting {
    fn new(strokes: Vec<Polyline>) -> Self {
        let mut ends: HashMap<_, Vec<_>> = HashMap::new();
        for (index, stroke) in strokes.iter().enumerate() {
            ends_of(stroke)
                .into_iter()
                .for_each(|end| ends.entry(cell_of(end)).or_default().push((index, end)));
        }
        Self { strokes, ends }
    }

    /// The stroke with the nearest end within `reach`, turned to start there.
    fn take_nearest(&mut self, point: Vec2, reach: f32) -> Option<Polyline> {
        let mut best = (reach, None);
        let mut ring = 0;
        while !self.ends.is_empty() && (ring - 1) as f32 * CELL < best.0 {
            let row = |y: i32| {
                (-ring..=ring)
                    .step_by(if y.abs() == ring { 1 } else { 2 * ring as usize })
                    .map(move |x| IVec2::new(x, y))
            };
            for &(index, end) in (-ring..=ring)
                .flat_map(row)
                .filter_map(|step| self.ends.get(&(cell_of(point) + step)))
                .flatten()
            {
                if end.distance(point) < best.0 {
                    best = (end.distance(point), Some((index, end)));
                }
            }
            ring += 1;
        }
        let (index, nearest) = best.1?;
        let mut stroke = std::mem::take(&mut self.strokes[index]);
        for cell in ends_of(&stroke).map(cell_of) {
            let others: Vec<_> =
                self.ends.remove(&cell).into_iter().flatten().filter(|end| end.0 != index).collect();
            self.ends.extend((!others.is_empty()).then_some((cell, others)));
        }
        if stroke[0] != nearest {
            stroke.reverse();
        }
        Some(stroke)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shuffled_and_reversed_pieces_become_whole_lines_in_order() {
        let piece = |row: f32, from: f32, to: f32| vec![Vec2::new(from, row), Vec2::new(to, row)];
        let pieces = vec![
            piece(90.0, 0.0, 50.0),
            piece(5.0, 30.0, 10.0),
            piece(40.0, 0.0, 50.0),
            piece(5.0, 30.0, 50.0),
            piece(5.0, 0.0, 10.0),
        ];
        let ends: Vec<_> = route(pieces).iter().map(|stroke| ends_of(stroke).to_vec()).collect();
        assert_eq!(ends, [piece(5.0, 0.0, 50.0), piece(40.0, 50.0, 0.0), piece(90.0, 0.0, 50.0)]);
    }
}
