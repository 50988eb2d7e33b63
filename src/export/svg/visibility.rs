//! What can be seen of each ribbon, from a fine grid of samples that holds the surfaces' depth and the
//! topmost graftal.

use glam::{IVec2, Vec2};

use super::ribbon::{Rib, Ribbon};
use crate::engine::VectorCapture;

/// A ribbon is tested this many pixels beyond its edges, so that a clipping path stays clear of them.
const MARGIN: f32 = 0.7;
/// A less opaque ribbon hides nothing.
const OPAQUE: f32 = 0.97;
/// Halvings of a step in which a line goes out of sight.
const BISECTIONS: u32 = 3;

pub struct Visibility<'a> {
    capture: &'a VectorCapture,
    size: IVec2,
    /// Per sample, the drawing order and the SVG layer of the last opaque ribbon over it.
    covers: Vec<(u32, u16)>,
    /// By style layer, its place among the SVG's layers.
    ranks: Vec<u16>,
}

pub enum Seen {
    Nothing,
    /// Whatever covers a part of it is painted later in the SVG too.
    Whole,
    /// The samples to keep, in rows of the given width, from the given sample on.
    Part {
        kept: Vec<u64>,
        width: usize,
        corner: IVec2,
    },
}

impl<'a> Visibility<'a> {
    pub fn new(capture: &'a VectorCapture, marks: &[Ribbon], layers: &[usize]) -> Self {
        let size = glam::UVec2::from(capture.surfaces.dimensions()).as_ivec2();
        let mut ranks = vec![0; capture.layer_names.len()];
        layers.iter().zip(0..).for_each(|(&layer, rank)| ranks[layer] = rank);
        let mut visibility = Self { capture, size, covers: Vec::new(), ranks };
        let mut covers = vec![(0, 0); capture.depths.len()];
        for mark in marks.iter().filter(|mark| mark.opacity > OPAQUE) {
            let cover = (mark.ribs[0].order, visibility.ranks[mark.layer]);
            visibility.rasterise(mark, 0.0, |sample, depth| {
                if depth >= capture.depths[visibility.index(sample)] {
                    covers[visibility.index(sample)] = cover;
                }
            });
        }
        visibility.covers = covers;
        visibility
    }

    fn index(&self, sample: IVec2) -> usize {
        (sample.y * self.size.x + sample.x) as usize
    }

    fn to_samples(&self, point: Vec2) -> Vec2 {
        (point - self.capture.target.viewport.origin) * self.capture.scale
    }

    pub fn to_pixels(&self, samples: Vec2) -> Vec2 {
        samples / self.capture.scale + self.capture.target.viewport.origin
    }

    pub fn look_at(&self, mark: &Ribbon) -> Seen {
        let (order, rank) = (mark.ribs[0].order, self.ranks[mark.layer]);
        let (mut kept, mut shows, mut is_cut) = (Vec::new(), false, false);
        self.rasterise(mark, MARGIN, |sample, depth| {
            let (cover, cover_rank) = self.covers[self.index(sample)];
            let is_hidden = depth < self.capture.depths[self.index(sample)];
            shows |= !is_hidden && cover <= order;
            match cover > order {
                true if cover_rank >= rank => kept.push(sample),
                false if !is_hidden => kept.push(sample),
                _ => is_cut = true,
            }
        });
        if !shows || !is_cut {
            return if shows { Seen::Whole } else { Seen::Nothing };
        }
        let (corner, far) = kept
            .iter()
            .fold((IVec2::MAX, IVec2::MIN), |(low, high), &sample| (low.min(sample), high.max(sample)));
        let size = far - corner + 1;
        let mut mask = vec![0; size.element_product() as usize];
        kept.into_iter()
            .for_each(|sample| mask[((sample.y - corner.y) * size.x + sample.x - corner.x) as usize] = 1);
        Seen::Part { kept: mask, width: size.x as usize, corner }
    }

    /// The runs of ribs in which the given point of each rib can be seen.
    pub fn visible_runs(&self, ribs: &[Rib], point: impl Fn(&Rib) -> Vec2) -> Vec<Vec<Rib>> {
        let shows = |rib: &Rib| {
            let sample = self.to_samples(point(rib)).floor().as_ivec2();
            let is_inside = sample.cmpge(IVec2::ZERO).all() && sample.cmplt(self.size).all();
            is_inside
                && rib.depth >= self.capture.depths[self.index(sample)]
                && self.covers[self.index(sample)].0 <= rib.order
        };
        let last_shown = |mut shown: Rib, mut hidden: Rib| {
            for _ in 0..BISECTIONS {
                let halfway = |a: [Vec2; 2], b: [Vec2; 2]| [a[0].midpoint(b[0]), a[1].midpoint(b[1])];
                let middle = Rib {
                    edges: halfway(shown.edges, hidden.edges),
                    core: halfway(shown.core, hidden.core),
                    ..shown
                };
                *if shows(&middle) { &mut shown } else { &mut hidden } = middle;
            }
            shown
        };
        let mut runs = Vec::new();
        let mut first = 0;
        for run in ribs.chunk_by(|a, b| shows(a) == shows(b)) {
            let end = first + run.len();
            if shows(&run[0]) {
                let before = first.checked_sub(1).map(|index| last_shown(run[0], ribs[index]));
                let after = ribs.get(end).map(|&hidden| last_shown(ribs[end - 1], hidden));
                runs.push(before.into_iter().chain(run.iter().copied()).chain(after).collect());
            }
            first = end;
        }
        runs
    }

    /// Visits the samples of a ribbon that has been widened and lengthened by `margin`, with its depth there.
    fn rasterise(&self, ribbon: &Ribbon, margin: f32, mut visit: impl FnMut(IVec2, f32)) {
        let (ribs, last) = (&ribbon.ribs, ribbon.ribs.len() - 1);
        let corners = |index: usize| {
            let heading = (ribs[(index + 1).min(last)].middle() - ribs[index.saturating_sub(1)].middle())
                .normalize_or_zero();
            let ahead = heading * margin * (f32::from(index == last) - f32::from(index == 0));
            let [left, right] = ribs[index].edges;
            let aside = (right - left).normalize_or_zero() * margin;
            [left - aside, right + aside].map(|corner| self.to_samples(corner + ahead))
        };
        let mut before = corners(0);
        for index in 1..=last {
            let (after, depth) = (corners(index), ribs[index - 1].depth.midpoint(ribs[index].depth));
            self.fill([before[0], before[1], after[1], after[0]], |sample| visit(sample, depth));
            before = after;
        }
    }

    /// Visits the samples whose centres lie between a quad's sides.
    fn fill(&self, quad: [Vec2; 4], mut visit: impl FnMut(IVec2)) {
        let span =
            |low: f32, high: f32, size: i32| ((low + 0.5).max(0.0) as i32)..((high + 0.5) as i32).min(size);
        let [low, high] = [Vec2::min, Vec2::max].map(|pick| quad.into_iter().fold(quad[0], pick));
        for y in span(low.y, high.y, self.size.y) {
            let (level, mut left, mut right) = (y as f32 + 0.5, f32::MAX, f32::MIN);
            for side in 0..4 {
                let (from, to) = (quad[side], quad[(side + 1) % 4]);
                if (from.y < level) != (to.y < level) {
                    let x = from.x + (to.x - from.x) * (level - from.y) / (to.y - from.y);
                    (left, right) = (left.min(x), right.max(x));
                }
            }
            span(left, right, self.size.x).for_each(|x| visit(IVec2::new(x, y)));
        }
    }
}
