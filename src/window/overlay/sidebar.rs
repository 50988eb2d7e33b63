//! The editor's tools and the graftal library, and what the tools draw on the picture.

use glam::{Vec2, vec2};

use super::canvas::{HitTarget, Painter, Rect};
use super::theme;
use crate::cache::fingerprint;
use crate::console::Console;
use crate::console::output::clipped;
use crate::console::syntax::quoted;
use crate::editor::names::unused_name;
use crate::editor::selection::Granularity;
use crate::editor::{Tool, preview};
use crate::scene::Color;
use crate::scene::text::Meaning;

/// In logical pixels.
const WIDTH: f32 = 232.0;
const MARGIN: f32 = 10.0;
const THUMBNAIL_COLUMNS: usize = 4;
const COLORS: [u32; 7] = [0xffffff, 0xf4a6c0, 0xe8543b, 0xf9a03f, 0xf7d94c, 0x7cb85c, 0x6fb3e0];

#[derive(Default)]
pub struct Sidebar {
    /// The rows of the library that have scrolled away.
    scrolled: f32,
}

/// Lays rows of buttons out from the top down.
pub struct Column<'a> {
    pub canvas: &'a mut Painter,
    pub hovered: Option<&'a HitTarget>,
    /// What is left.
    pub room: Rect,
}

/// A label, the commands that it runs, and whether it is the chosen one.
pub type Button = (String, String, bool);

impl Column<'_> {
    pub fn take(&mut self, height: f32) -> Rect {
        let row = Rect { size: vec2(self.room.size.x, height), ..self.room };
        self.room =
            Rect { corner: self.room.corner + vec2(0.0, height), size: self.room.size - vec2(0.0, height) };
        row
    }

    pub fn heading(&mut self, title: &str, detail: &str) {
        let row = self.take(self.canvas.cell.y + self.canvas.px(12.0));
        let at = self.canvas.text(
            row.corner + vec2(self.canvas.px(4.0), self.canvas.px(8.0)),
            theme::FAINT,
            title,
        );
        let room = ((row.end().x - at.x) / self.canvas.cell.x) as usize;
        self.canvas.text(at, theme::ACCENT, &clipped(&format!(" {detail}"), room));
    }

    pub fn buttons(&mut self, columns: usize, buttons: &[Button]) {
        for buttons in buttons.chunks(columns) {
            let row = self.take(self.canvas.cell.y + self.canvas.px(8.0));
            for (index, (label, commands, is_chosen)) in buttons.iter().enumerate() {
                let rect = cell(row, index, columns).grown(-self.canvas.px(1.0));
                self.button(rect, commands, *is_chosen);
                let label = clipped(label, (rect.size.x / self.canvas.cell.x) as usize - 1);
                self.canvas.text(
                    rect.corner + vec2(self.canvas.px(7.0), self.canvas.px(3.0)),
                    theme::TEXT,
                    &label,
                );
            }
        }
    }

    /// Swatches that run `command` with their colour; the first runs it with none.
    pub fn colors(&mut self, command: &str, chosen: Option<Color>) {
        let row = self.take(self.canvas.px(32.0));
        let colors = COLORS.map(|rgb| Some(Color([16, 8, 0].map(|shift| (rgb >> shift) as u8))));
        for (index, color) in [None].into_iter().chain(colors).enumerate() {
            let rect = cell(row, index, COLORS.len() + 1).grown(-self.canvas.px(1.0));
            self.button(
                rect,
                &format!("{command} {}", color.map(String::from).unwrap_or_default()),
                color == chosen,
            );
            let Color([red, green, blue]) = color.unwrap_or(Color::INK);
            self.canvas.disc(rect.corner + rect.size / 2.0, self.canvas.px(8.0), [red, green, blue, 255]);
        }
    }

    fn button(&mut self, rect: Rect, commands: &str, is_chosen: bool) {
        let target = HitTarget::Button(commands.into());
        let layers = if self.hovered == Some(&target) { 2 } else { 1 };
        (0..layers)
            .for_each(|_| self.canvas.card(rect, if is_chosen { theme::CHOSEN } else { theme::HOVER }));
        self.canvas.targets.push((rect, target));
    }
}

/// One of the equal parts of a row.
fn cell(row: Rect, index: usize, columns: usize) -> Rect {
    let width = (row.size.x / columns as f32).floor();
    Rect::new(row.corner.x + index as f32 * width, row.corner.y, width, row.size.y)
}

pub fn action(label: &str, commands: &str) -> Button {
    (label.into(), commands.into(), false)
}

impl Sidebar {
    pub fn scroll(&mut self, notches: f32) {
        self.scrolled = (self.scrolled - notches).max(0.0);
    }

    /// Below `top`. Returns its width.
    pub fn draw(
        &mut self,
        canvas: &mut Painter,
        console: &Console,
        hovered: Option<&HitTarget>,
        top: f32,
    ) -> f32 {
        let (panel, editor) = (Rect::new(0.0, top, canvas.px(WIDTH), canvas.size.y - top), &console.editor);
        canvas.fill(panel, theme::PANEL);
        canvas.targets.push((panel, HitTarget::Nothing));
        let mut column = Column { room: panel.grown(-canvas.px(MARGIN)), canvas, hovered };
        let tool = |(index, &(tool, name, _)): (usize, &(Tool, &str, &str))| {
            (format!("{} {name}", (index + 1) % 10), format!("tool {name}"), tool == editor.tool)
        };
        column.buttons(2, &Tool::ALL.iter().enumerate().map(tool).collect::<Vec<_>>());
        column.heading("scene", &console.document.source.title());
        let stem = console.document.source.title().split('.').next().unwrap_or_default().to_owned();
        let save = console
            .document
            .source
            .scene_file()
            .map_or(format!("save {}", quoted(&free_file(&stem))), |_| "save".into());
        column.buttons(3, &[action("undo", "undo"), action("redo", "redo"), action("save", &save)]);
        match editor.tool {
            Tool::Select => {
                column.heading("select by", "");
                let granularity = |(granularity, name): (Granularity, &str)| {
                    (name.into(), format!("select by {name}"), granularity == editor.selection.granularity)
                };
                column.buttons(2, &Granularity::ALL.map(granularity));
                column.heading("selection", &editor.selection.items.len().to_string());
                column.buttons(
                    2,
                    &[action("settings", "console on; ls selection"), action("frame", "camera frame")],
                );
            }
            Tool::Patch => self.draw_styles(&mut column, console),
            _ => self.draw_library(&mut column, console),
        }
        panel.size.x
    }

    /// Those of `names` that are in view, in `rows` rows of `columns`.
    fn in_view<'a>(&mut self, names: &'a [String], columns: usize, rows: usize) -> &'a [String] {
        self.scrolled = self.scrolled.min(names.len().div_ceil(columns).saturating_sub(rows) as f32);
        let names = &names[(self.scrolled as usize * columns).min(names.len())..];
        &names[..names.len().min(rows * columns)]
    }

    fn draw_styles(&mut self, column: &mut Column, console: &Console) {
        column.heading("style", &console.editor.brush.style);
        let rows = (column.room.size.y / (column.canvas.cell.y + column.canvas.px(8.0))) as usize;
        let button = |name: &String| {
            (name.clone(), format!("brush style {}", quoted(name)), *name == console.editor.brush.style)
        };
        column.buttons(
            2,
            &self
                .in_view(&console.scene().names_of(Meaning::Style), 2, rows)
                .iter()
                .map(button)
                .collect::<Vec<_>>(),
        );
    }

    fn draw_library(&mut self, column: &mut Column, console: &Console) {
        let (library, scene, brush) = (&console.editor.library, console.scene(), &console.editor.brush);
        let pointed_at = match column.hovered {
            Some(HitTarget::Button(commands)) => commands.strip_prefix("brush graftal "),
            _ => None,
        };
        column.heading("graftal", pointed_at.unwrap_or(brush.graftal()));
        column.buttons(
            3,
            &[action("new", "pad new"), action("edit", "pad edit"), action("store", "store graftal")],
        );
        column.colors("brush color", brush.color);
        column.take(column.canvas.px(4.0));
        let side = (column.room.size.x / THUMBNAIL_COLUMNS as f32).floor();
        let names = library.graftal_names(scene);
        for names in self
            .in_view(&names, THUMBNAIL_COLUMNS, (column.room.size.y / side) as usize)
            .chunks(THUMBNAIL_COLUMNS)
        {
            let row = column.take(side);
            for (index, name) in names.iter().enumerate() {
                let rect = cell(row, index, THUMBNAIL_COLUMNS);
                column.button(rect, &format!("brush graftal {}", quoted(name)), false);
                if brush.graftal() == name {
                    column.canvas.card(rect, theme::ACCENT);
                }
                let rect = rect.grown(-column.canvas.px(3.0));
                column.canvas.card(rect, theme::PAPER);
                // Built-in graftals never change, so they need not be read to know their picture.
                let own = scene.graftals.get(name).or(library.graftals.get(name));
                let lookup = |name: &str| library.find(scene, name);
                column.canvas.picture(
                    rect,
                    fingerprint((name, own, library.graftals.contains_key(name).then_some(library.revision))),
                    || preview::thumbnail(&lookup(name).unwrap_or_default(), &lookup, rect.size.x as u32),
                );
            }
        }
    }
}

/// The name of a scene file that would replace none.
fn free_file(stem: &str) -> String {
    unused_name(stem, |name| std::path::Path::new(&format!("{name}.ron")).exists()) + ".ron"
}

/// A ring on each selected graftal, the dabs that wait to be baked, and the brush's circle.
pub fn draw_markers(canvas: &mut Painter, console: &Console, pointer: Option<Vec2>) {
    let roots = console.editor.selection.items.iter().filter_map(|item| item.root(&console.engine));
    for root in roots.filter_map(|root| console.scene().camera.project(root, canvas.size)).collect::<Vec<_>>()
    {
        canvas.ring(root, canvas.px(16.0), theme::ACCENT);
        canvas.disc(root, canvas.px(3.0), theme::ACCENT);
    }
    let radius = console.editor.brush.pixels(canvas.size.y as u32);
    for &dab in console.editor.draft.iter().flat_map(|draft| &draft.trail) {
        canvas.disc(dab.into(), radius, theme::CHOSEN);
    }
    if let Some(at) = pointer.filter(|_| console.editor.tool.is_brush()) {
        canvas.ring(at, radius, theme::PAPER);
    }
}
