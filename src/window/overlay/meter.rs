//! The frame rate, a plot of frame times, and the time of each pass.

use std::collections::VecDeque;

use glam::vec2;

use super::canvas::{Painter, Rect};
use super::theme;
use crate::console::MeterDetail;
use crate::console::output::{Line, TextStyle, clipped};
use crate::engine::Stats;

const PLOTTED_FRAMES: usize = 120;
const AVERAGED_FRAMES: usize = 15;
/// In letters.
const WIDTH: usize = 30;

#[derive(Default)]
pub struct Meter {
    /// In milliseconds, newest first.
    times: VecDeque<f32>,
    stats: Option<Stats>,
}

impl Meter {
    /// A frame after a rest has no `interval`, and counts as long as its work took.
    pub fn record(&mut self, interval: Option<f32>, stats: Stats) {
        let work = stats.passes.iter().map(|(_, time)| time).sum::<f32>().max(stats.cpu_ms);
        self.times.push_front(interval.map_or(work, |seconds| seconds * 1e3));
        self.times.truncate(PLOTTED_FRAMES);
        self.stats = Some(stats);
    }

    /// In the top right corner, below `top`.
    pub fn draw(&self, canvas: &mut Painter, detail: MeterDetail, top: f32) {
        let Some(stats) = self.stats.as_ref().filter(|_| detail != MeterDetail::Off) else { return };
        let mut recent: Vec<f32> = self.times.iter().take(AVERAGED_FRAMES).copied().collect();
        recent.sort_by(f32::total_cmp);
        let time = recent[recent.len() / 2].max(0.1);
        let rate = Line::new(TextStyle::Plain, format!("{:.0} fps", 1e3 / time))
            .and(TextStyle::Faint, format!("  {time:.1} ms"));
        let (columns, rows) = if detail == MeterDetail::Rate {
            (rate.text().len(), 1)
        } else {
            (WIDTH, 6 + stats.passes.len())
        };
        let size = canvas.cell * vec2(columns as f32, rows as f32);
        let corner = vec2(canvas.size.x - size.x - canvas.px(20.0), top + canvas.px(16.0));
        let padding = vec2(canvas.px(10.0), canvas.px(6.0));
        canvas.card(Rect { corner: corner - padding, size: size + 2.0 * padding }, theme::PANEL);
        canvas.line(corner, &rate, columns);
        if detail == MeterDetail::Passes {
            let row = canvas.cell.y;
            self.draw_plot(
                canvas,
                Rect::new(corner.x, corner.y + (1.3 * row).round(), size.x, (2.4 * row).round()),
            );
            draw_passes(canvas, Rect::new(corner.x, corner.y + 4.0 * row, size.x, row), stats);
        }
    }

    fn draw_plot(&self, canvas: &mut Painter, area: Rect) {
        let longest = self.times.iter().copied().fold(1e3 / 50.0, f32::max);
        let width = area.size.x / PLOTTED_FRAMES as f32;
        canvas.fill(area, theme::HOVER);
        for (age, time) in self.times.iter().enumerate() {
            let size = vec2(width, (area.size.y * time / longest).ceil());
            canvas.fill(
                Rect { corner: area.end() - size - vec2(age as f32 * width, 0.0), size },
                theme::ACCENT,
            );
        }
        let label = format!("max {longest:.0}");
        canvas.text(
            vec2(area.end().x - canvas.width_of(&label), area.corner.y - (1.3 * canvas.cell.y).round()),
            theme::FAINT,
            &label,
        );
    }
}

fn draw_passes(canvas: &mut Painter, mut row: Rect, stats: &Stats) {
    let total: f32 = stats.passes.iter().map(|(_, time)| time).sum();
    let passes = stats
        .passes
        .iter()
        .map(|(name, time)| (name.as_str(), format!("{time:.2} ms"), time / total.max(1e-6)));
    let totals = [
        ("marks", stats.marks.to_string(), 0.0),
        ("GPU memory", format!("{:.0} MB", stats.gpu_memory_mb), 0.0),
    ];
    for (name, value, share) in passes.chain(totals) {
        canvas.fill(Rect { size: row.size * vec2(share, 1.0), ..row }.grown(-1.0), theme::CHOSEN);
        canvas.text(row.corner, theme::of(TextStyle::Name), &clipped(name, WIDTH - 10));
        canvas.text(vec2(row.end().x - canvas.width_of(&value), row.corner.y), theme::TEXT, &value);
        row.corner.y += row.size.y;
    }
}
