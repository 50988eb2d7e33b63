//! The drawing pad, and the stroke that the pen is making on it.

use std::time::Instant;

use glam::{Vec2, vec2};

use super::canvas::{HitTarget, Painter, Rect};
use super::sidebar::{Column, action};
use super::theme;
use crate::cache::fingerprint;
use crate::console::Console;
use crate::editor::pad::{CORNER, Pad, SIDE};
use crate::editor::preview;
use crate::scene::{Color, NewLayer};
use crate::window::pointer::{DragKind, Pointer};

/// In a low window and in any other, in logical pixels.
const PAPER_SIDES: [f32; 2] = [160.0, 280.0];
/// The widths of ink in pixels, from a quick or light stroke to a slow or heavy one.
const WIDTHS: [f32; 2] = [0.8, 3.4];
/// The speed at which a stroke is halfway between them, in lengths a second.
const MIDDLING_SPEED: f32 = 2.0;
/// The distance over which the width follows a change of speed, in lengths.
const EASING: f32 = 0.15;

pub struct PenStroke {
    paper: Rect,
    /// In the graftal's space, with the ink's width.
    points: Vec<(Vec2, f32)>,
    last_time: Instant,
    fills: bool,
}

impl PenStroke {
    pub fn new(paper: Rect, at: Vec2, pressure: Option<f32>, fills: bool) -> Self {
        let mut stroke = Self { paper, points: Vec::new(), last_time: Instant::now(), fills };
        stroke.points.push((stroke.to_graftal(at), ink_width(pressure, MIDDLING_SPEED)));
        stroke
    }

    pub fn extend(&mut self, to: Vec2, pressure: Option<f32>) {
        let (point, (last, width)) = (self.to_graftal(to), self.points[self.points.len() - 1]);
        let seconds = std::mem::replace(&mut self.last_time, Instant::now()).elapsed().as_secs_f32();
        let distance = point.distance(last);
        // Events that waited for a frame arrive together, and tell nothing of the speed.
        let wanted = if seconds < 1e-3 && pressure.is_none() {
            width
        } else {
            ink_width(pressure, distance / seconds)
        };
        let share = if pressure.is_some() { 1.0 } else { (distance / EASING).min(1.0) };
        self.points.push((point, width + (wanted - width) * share));
    }

    /// None for a mere click.
    pub fn command(&self) -> Option<String> {
        let has_length = self.points.iter().any(|(point, _)| point.distance(self.points[0].0) > 0.01);
        let points =
            self.points.iter().map(|(Vec2 { x, y }, width)| format!(" ({x:.3}, {y:.3}, {width:.1})"));
        has_length.then(|| {
            format!("pad {}{}", if self.fills { "fill" } else { "stroke" }, points.collect::<String>())
        })
    }

    fn to_graftal(&self, pixel: Vec2) -> Vec2 {
        let share = ((pixel - self.paper.corner) / self.paper.size).clamp(Vec2::ZERO, Vec2::ONE);
        CORNER + vec2(share.x, 1.0 - share.y) * SIDE
    }
}

/// From the pen's pressure where there is one, and otherwise from its speed.
fn ink_width(pressure: Option<f32>, speed: f32) -> f32 {
    WIDTHS[0] + (WIDTHS[1] - WIDTHS[0]) * pressure.unwrap_or(MIDDLING_SPEED / (MIDDLING_SPEED + speed))
}

fn to_pixel(paper: Rect, point: Vec2) -> Vec2 {
    let share = (point - CORNER) / SIDE;
    paper.corner + vec2(share.x, 1.0 - share.y) * paper.size
}

/// In the bottom right corner, if the pad is open.
pub fn draw(canvas: &mut Painter, console: &Console, pointer: &Pointer, hovered: Option<&HitTarget>) {
    let Some(pad) = &console.editor.pad else { return };
    let controls = canvas.px(66.0) + 3.0 * canvas.cell.y;
    let side = (canvas.size.y - controls - canvas.px(44.0))
        .clamp(canvas.px(PAPER_SIDES[0]), canvas.px(PAPER_SIDES[1]));
    let size = vec2(side, side + controls);
    let room = Rect { corner: canvas.size - size - canvas.px(22.0), size };
    canvas.card(room.grown(canvas.px(10.0)), theme::RAISED);
    canvas.targets.push((room.grown(canvas.px(10.0)), HitTarget::Nothing));
    let mut column = Column { canvas, hovered, room: Rect { corner: room.corner - vec2(0.0, 6.0), size } };
    column.heading("drawing", &pad.graftal);
    let paper = column.take(size.x);
    draw_paper(column.canvas, console, pad, paper);
    column.take(column.canvas.px(8.0));
    column.colors("pad color", pad.color);
    let pen = |name: &str, fills: bool| (name.into(), format!("pad pen {name}"), pad.fills == fills);
    column.buttons(3, &[pen("stroke", false), pen("fill", true), action("clear", "pad clear")]);
    column.buttons(
        3,
        &[action("to PNG", "pad image"), action("store", "store graftal"), action("done", "pad close")],
    );
    if let Some(DragKind::Pen(stroke)) = pointer.drag.as_ref().map(|drag| &drag.kind) {
        draw_stroke(canvas, stroke, pad.color.unwrap_or(Color::INK));
    }
}

fn draw_paper(canvas: &mut Painter, console: &Console, pad: &Pad, paper: Rect) {
    const GUIDE: theme::Paint = [0x6f, 0x60, 0x90, 0x40];
    canvas.card(paper, theme::PAPER);
    canvas.targets.push((paper, HitTarget::Pad(paper)));
    let [root, tip] = [Vec2::ZERO, Vec2::Y].map(|point| to_pixel(paper, point).round());
    canvas.fill(Rect::new(paper.corner.x, root.y, paper.size.x, canvas.px(1.0)), GUIDE);
    canvas.fill(Rect::new(root.x, tip.y, canvas.px(1.0), root.y - tip.y), GUIDE);
    canvas.disc(root + 0.5, canvas.px(4.0), theme::ACCENT);
    canvas.text(root + canvas.px(6.0), [0x6f, 0x60, 0x90, 0xa0], "root");
    let lookup = |name: &str| console.editor.library.find(console.scene(), name);
    let graftal = lookup(&pad.graftal).unwrap_or_default();
    let key = fingerprint((&graftal, paper.size, console.editor.library.revision));
    canvas.picture(paper, key, || preview::on_pad(&graftal, &lookup, paper.size.x as u32));
}

fn draw_stroke(canvas: &mut Painter, stroke: &PenStroke, Color([red, green, blue]): Color) {
    for pair in stroke.points.windows(2) {
        let [from, to] = [pair[0].0, pair[1].0].map(|point| to_pixel(stroke.paper, point));
        let radius = 0.5 * pair[1].1 / NewLayer::PIXELS * stroke.paper.size.x / SIDE;
        let dots = (2.0 * from.distance(to) / radius).ceil();
        (0..dots as u32)
            .for_each(|dot| canvas.disc(from.lerp(to, dot as f32 / dots), radius, [red, green, blue, 255]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ink_is_heavier_under_pressure_and_else_where_the_pen_is_slow() {
        assert_eq!([0.0, 1.0].map(|pressure| ink_width(Some(pressure), 9.0)), WIDTHS);
        assert!(ink_width(None, 0.1) > 2.0 * ink_width(None, 20.0));
    }
}
