//! A benchmark's results as an SVG plot: a bar for each run, split by pass, with its median and p99.

use super::results::{Run, pass_names};

const BAR_LENGTH: f64 = 640.0;
const ROW: f64 = 30.0;
const MARGIN: f64 = 20.0;
/// Generous for a character of the plot's font.
const LETTER: f64 = 7.5;
const LEGEND_COLUMNS: usize = 4;

/// The passes that take the longest get a colour each, and the rest share the last.
const COLORS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#b0b0b0"];

pub fn svg(runs: &[Run]) -> String {
    let mut passes = pass_names(runs);
    let total = |pass: &str| runs.iter().map(|run| run.report.time_of(pass)).sum::<f64>();
    passes.sort_by(|a, b| total(b).total_cmp(&total(a)));
    let end_of =
        |run: &Run| run.report.frame_ms.p99.max(passes.iter().map(|pass| run.report.time_of(pass)).sum());
    let scale = BAR_LENGTH / runs.iter().map(end_of).fold(1e-3, f64::max);
    let left = MARGIN + LETTER * runs.iter().map(|run| run.name.chars().count()).max().unwrap_or(0) as f64;

    let device = runs.first().map_or("", |run| &run.report.device);
    let mut body = text(
        MARGIN,
        MARGIN,
        "start",
        &format!("Frame time on {device}; the line runs from the median to p99"),
    );
    let mut y = MARGIN + ROW;
    for run in runs {
        body += &text(left - 8.0, y, "end", &run.name);
        let mut x = left;
        for (rank, pass) in passes.iter().enumerate() {
            let length = scale * run.report.time_of(pass);
            body += &block(x, y, [length, 0.7 * ROW], rank);
            x += length;
        }
        let times = &run.report.frame_ms;
        let [median, p99] = [times.median, times.p99].map(|time| left + scale * time);
        body +=
            &format!("<path d='M{median:.1} {:.1}v12m0-6H{p99:.1}' stroke='black' fill='none'/>\n", y - 6.0);
        body += &text(left + scale * end_of(run) + 8.0, y, "start", &format!("{:.1} ms", times.median));
        y += ROW;
    }
    for (rank, pass) in passes.iter().enumerate().take(COLORS.len()) {
        let x = left + (rank % LEGEND_COLUMNS) as f64 * BAR_LENGTH / LEGEND_COLUMNS as f64;
        let row = y + (rank / LEGEND_COLUMNS) as f64 * 0.7 * ROW;
        body += &block(x, row, [12.0; 2], rank);
        body += &text(x + 18.0, row, "start", if rank + 1 < COLORS.len() { pass } else { "others" });
    }
    let (width, height) = (left + BAR_LENGTH + 12.0 * LETTER, y + ROW + MARGIN);
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' \
         font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n{body}</svg>\n"
    )
}

/// `y` is its middle.
fn block(x: f64, y: f64, [width, height]: [f64; 2], rank: usize) -> String {
    let (top, color) = (y - 0.5 * height, COLORS[rank.min(COLORS.len() - 1)]);
    format!("<rect x='{x:.1}' y='{top:.1}' width='{width:.1}' height='{height:.1}' fill='{color}'/>\n")
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x='{x:.1}' y='{:.1}' text-anchor='{anchor}'>{words}</text>\n", y + 4.5)
}
