//! Everything that is drawn over the picture. It is laid out anew in each frame.

mod laboratory;
mod meter;
mod pad;
mod scrollback;
mod sidebar;
mod terminal;
mod tweaks;

use std::time::{Duration, Instant};

use glam::{Vec2, vec2};

pub use self::canvas::HitTarget;
use self::canvas::{Painter, Rect};
use self::meter::Meter;
pub use self::pad::PenStroke;
use self::sidebar::Sidebar;
use self::terminal::Terminal;
use self::tweaks::TweakPanel;
use super::pointer::Pointer;
use crate::console::caption::Caption;
use crate::console::output::{Line, TextStyle, clipped};
use crate::console::painting::{canvas, theme};
use crate::console::{Console, Film};
use crate::{engine, progress};

/// How long a message shows while the console is closed. A warning or an error stays thrice as long.
const NOTICE_TIME: Duration = Duration::from_secs(4);
const MAX_NOTICE_LINES: usize = 6;

pub struct Overlay {
    pub terminal: Terminal,
    pub sidebar: Sidebar,
    pub meter: Meter,
    pub tweaks: TweakPanel,
    /// Of the last frame, if that was a view of the laboratory.
    pub caption: Option<Caption>,
    had_tweaks: bool,
    canvas: Painter,
    /// The console's last words, and when they go.
    notice: Option<(Vec<Line>, Instant)>,
}

impl Overlay {
    pub fn new(console: &Console, scale: f32) -> Self {
        let keys = [
            ("` or F1", "console"),
            ("F2", "tweak"),
            ("Tab", "editor"),
            ("F3", "timings"),
            ("drag", "orbit"),
            ("Space", "play"),
        ];
        let hint = keys.iter().fold(Line::default(), |line, (key, does)| {
            line.and(TextStyle::Name, key).and(TextStyle::Faint, format!(" {does}   "))
        });
        Self {
            terminal: Terminal::new(console),
            sidebar: Sidebar::default(),
            meter: Meter::default(),
            tweaks: TweakPanel::default(),
            caption: None,
            had_tweaks: console.display.has_tweaks,
            canvas: Painter::new(scale),
            notice: Some((vec![hint], Instant::now() + 2 * NOTICE_TIME)),
        }
    }

    pub fn rescale(&mut self, scale: f32) {
        self.canvas = Painter::new(scale);
    }

    /// Takes in what the console has said; true if that or the time has changed what is shown.
    pub fn listen(&mut self, console: &mut Console, now: Instant) -> bool {
        let mut lines = self.terminal.listen(console);
        // The panel shows its own rows.
        if std::mem::replace(&mut self.had_tweaks, console.display.has_tweaks) != self.had_tweaks {
            self.notice = None;
            return true;
        }
        // The answer to `why` has a card of its own.
        if console.explanation().is_some_and(|it| lines.last().map(Line::text).as_ref() == it.lines.last()) {
            self.notice = None;
            return true;
        }
        if lines.is_empty() {
            return self.notice.take_if(|(_, end)| *end <= now || console.display.has_console).is_some();
        }
        let is_urgent = lines
            .iter()
            .flat_map(|line| &line.0)
            .any(|(style, _)| matches!(style, TextStyle::Warning | TextStyle::Error));
        lines.truncate(MAX_NOTICE_LINES);
        let end = now + NOTICE_TIME * if is_urgent { 3 } else { 1 };
        self.notice = (!console.display.has_console).then_some((lines, end));
        true
    }

    pub fn next_change(&self) -> Option<Instant> {
        self.notice.as_ref().map(|(_, end)| *end)
    }

    pub fn is_moving(&self, console: &Console) -> bool {
        self.terminal.openness != f32::from(console.display.has_console)
    }

    /// The part of the overlay at a point; none where the picture shows.
    pub fn target(&self, at: Vec2) -> Option<HitTarget> {
        self.canvas.targets.iter().rfind(|(rect, _)| rect.contains(at)).map(|(_, target)| target.clone())
    }

    pub fn draw(
        &mut self,
        console: &Console,
        pointer: &Pointer,
        size: [f32; 2],
        seconds: f32,
    ) -> engine::DrawList {
        let top = self.terminal.slide(&self.canvas, console.display.has_console, seconds);
        self.lay_out(console, pointer, size.into(), top);
        if self.canvas.atlas.is_full {
            self.lay_out(console, pointer, size.into(), top);
        }
        self.canvas.finish()
    }

    fn lay_out(&mut self, console: &Console, pointer: &Pointer, size: Vec2, top: f32) {
        let hovered = self.target(pointer.at);
        let canvas = &mut self.canvas;
        canvas.begin(size);
        sidebar::draw_markers(canvas, console, hovered.is_none().then_some(pointer.at));
        if let Some(label) = pointer.label.as_ref().filter(|_| hovered.is_none()) {
            draw_label(canvas, label, pointer.at + canvas.px(22.0));
        }
        self.meter.draw(canvas, console.display.meter, top);
        let left = if console.editor.is_shown {
            self.sidebar.draw(canvas, console, hovered.as_ref(), top)
        } else {
            0.0
        };
        laboratory::draw(canvas, self.caption.as_ref(), console.explanation(), vec2(left, top));
        if console.display.has_tweaks {
            self.tweaks.draw(canvas, console, top);
        }
        pad::draw(canvas, console, pointer, hovered.as_ref());
        if let Some((lines, _)) = &self.notice {
            draw_notice(canvas, lines, left);
        }
        activity(console, pointer)
            .into_iter()
            .for_each(|(label, share)| draw_banner(canvas, &label, share, top));
        if top > 0.0 {
            self.terminal.draw(canvas, console, top);
        }
    }
}

/// What goes on that the user should not forget, or is waiting for, and how far it has got.
fn activity(console: &Console, pointer: &Pointer) -> Option<(String, Option<f32>)> {
    let awaited =
        if console.engine.shows_draft() { Some("opening the scene") } else { console.waiting_command() };
    match (awaited, progress::current(), &console.film) {
        (Some(_), Some(stage), _) => {
            Some((format!("{} {:.0}%", stage.name, 100.0 * stage.share), Some(stage.share)))
        }
        (Some(command), None, _) => Some((format!("working: {}", clipped(command, 40)), None)),
        (None, _, Film::Recording { seconds, .. }) => Some((format!("● recording {seconds:.0} s"), None)),
        _ => pointer.is_preparing().then(|| ("preparing the tool…".into(), None)),
    }
}

/// In the middle, below `top`, with a progress bar along its foot.
fn draw_banner(canvas: &mut Painter, label: &str, share: Option<f32>, top: f32) {
    let width = canvas.width_of(label);
    let corner = vec2((canvas.size.x - width) / 2.0, top + canvas.px(16.0)).round();
    draw_label(canvas, label, corner);
    if let Some(share) = share {
        let bar = Rect {
            corner: corner + vec2(0.0, canvas.cell.y + canvas.px(1.0)),
            size: vec2(width, canvas.px(3.0)),
        };
        canvas.fill(bar, theme::CHOSEN);
        canvas.fill(Rect { size: bar.size * vec2(share, 1.0), ..bar }, theme::ACCENT);
    }
}

fn draw_label(canvas: &mut Painter, label: &str, corner: Vec2) {
    let (corner, size) = (corner.round(), vec2(canvas.width_of(label), canvas.cell.y));
    canvas.card(Rect { corner, size }.grown(canvas.px(7.0)), theme::PANEL);
    canvas.text(corner, theme::ACCENT, label);
}

/// In the bottom left corner, to the right of `left`.
fn draw_notice(canvas: &mut Painter, lines: &[Line], left: f32) {
    let margin = canvas.px(20.0);
    let widest = lines.iter().map(|line| line.text().trim_end().chars().count()).max().unwrap_or(0);
    let columns = widest.min(((canvas.size.x - left - 2.0 * margin) / canvas.cell.x) as usize);
    let size = canvas.cell * vec2(columns as f32, lines.len() as f32);
    let corner = vec2(left + margin, canvas.size.y - margin - size.y);
    canvas.card(Rect { corner, size }.grown(canvas.px(9.0)), theme::PANEL);
    for (row, line) in lines.iter().enumerate() {
        canvas.line(corner + vec2(0.0, row as f32 * canvas.cell.y), line, columns);
    }
}
