//! The editor's tools. X and Y are pixels of the picture, from its top left.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use glam::Vec2;

use crate::console::command::{Arguments, Command};
use crate::console::state::Console;
use crate::editor::brush::Brush;
use crate::editor::{Draft, Hit, Tool};
use crate::scene::Scene;
use crate::scene::text::Meaning;
use crate::suggest;

/// In pixels at the reference height.
const BRUSH_RADII: [f32; 2] = [2.0, 400.0];
/// Cutting a patch or combing hatching into a large mesh takes longer, and would make the brush lag.
const SLOW_DAB: Duration = Duration::from_millis(100);

pub const COMMANDS: &[Command<Console>] = &[
    Command {
        usage: "editor [on|off]",
        help: "Shows or hides the tools and the graftal library in the window.",
        example: "editor on",
        run: |console, arguments| {
            console.editor.is_shown = arguments.switch(0, console.editor.is_shown);
            if console.editor.is_shown {
                console.read_library()?;
            } else if !console.editor.tool.is_camera() {
                console.editor.tool = Tool::Orbit;
            }
            Ok(())
        },
    },
    Command {
        usage: "tool orbit|fly|select|place|paint|erase|density|desire|comb|patch",
        help: "Chooses what the left mouse button does.",
        example: "tool paint",
        run: |console, arguments| {
            let (tool, _, hint) = Tool::ALL
                .into_iter()
                .find(|(_, name, _)| *name == arguments.raw(0))
                .context("no such tool")?;
            console.editor.tool = tool;
            console.output.note(hint);
            if tool.is_camera() { Ok(()) } else { console.run("editor on") }
        },
    },
    Command {
        usage: "brush graftal GRAFTAL",
        help: "Chooses the graftal to place and paint: the scene's, the library's or a built-in one.",
        example: "brush graftal leaf",
        run: |console, arguments| {
            console.read_library()?;
            let (name, names) = (arguments.text(0), console.editor.library.graftal_names(console.scene()));
            ensure!(names.contains(&name), suggest::unknown("graftal", &name, names));
            console.editor.brush.graftal = Some(name);
            Ok(())
        },
    },
    Command {
        usage: "brush style STYLE",
        help: "Chooses the style that patches are painted in.",
        example: "brush style leaves",
        run: |console, arguments| {
            let (name, names) = (arguments.text(0), console.scene().names_of(Meaning::Style));
            ensure!(names.contains(&name), suggest::unknown("style", &name, names));
            console.editor.brush.style = name;
            Ok(())
        },
    },
    Command {
        usage: "brush color [COLOR]",
        help: "Colours the graftals and strokes that are placed next; alone, they take the surface's colour.",
        example: "brush color \"#e8543b\"",
        run: |console, arguments| arguments.color(0).map(|color| console.editor.brush.color = color),
    },
    Command {
        usage: "brush threshold DETAIL",
        help: "The graftals that are placed next appear about this λ: at 2, from half as far as a layer's first. 0 is always.",
        example: "brush threshold 2",
        run: |console, arguments| {
            console.editor.brush.threshold = arguments.number_in(0, 0.0..=1e4)?;
            Ok(())
        },
    },
    Command {
        usage: "brush size PIXELS",
        help: "Sets the brush's radius, in pixels at a picture height of 720.",
        example: "brush size 60",
        run: |console, arguments| {
            console.editor.brush.radius = arguments.number_in(0, BRUSH_RADII[0]..=BRUSH_RADII[1])?;
            Ok(())
        },
    },
    Command {
        usage: "brush scale FACTOR",
        help: "Multiplies the brush's radius.",
        example: "brush scale 1.2",
        run: |console, arguments| {
            let radius = &mut console.editor.brush.radius;
            *radius = (*radius * arguments.number(0)?).clamp(BRUSH_RADII[0], BRUSH_RADII[1]);
            Ok(())
        },
    },
    Command {
        usage: "place X Y",
        help: "Places one of the brush's graftal on the surface under a pixel.",
        example: "place 640 200",
        run: |console, arguments| console.brush_at(arguments, Brush::place),
    },
    Command {
        usage: "paint graftals X Y",
        help: "Fills the brush's circle with its graftal, which may be a stroke.",
        example: "paint graftals 640 200",
        run: |console, arguments| console.brush_at(arguments, Brush::paint_graftals),
    },
    Command {
        usage: "paint desire X Y [AMOUNT]",
        help: "Adds desire for dynamic graftals, from -1 to 1; 0.5 unless told.",
        example: "paint desire 640 360 1",
        run: |console, arguments| {
            let desire = if arguments.has(2) { arguments.number_in(2, -1.0..=1.0)? } else { 0.5 };
            console.brush_at(arguments, |brush, scene, hit| brush.paint_desire(scene, hit, desire))
        },
    },
    Command {
        usage: "paint patch X Y",
        help: "Gives the surface in the brush's circle the brush's style.",
        example: "paint patch 640 360",
        run: |console, arguments| console.brush_at(arguments, Brush::paint_patch),
    },
    Command {
        usage: "erase X Y",
        help: "Takes away the graftals in the brush's circle.",
        example: "erase 640 100",
        run: |console, arguments| console.brush_at(arguments, Brush::erase),
    },
    Command {
        usage: "comb X Y TO-X TO-Y",
        help: "Combs fur, strokes and hatching in the brush's circle toward another pixel.",
        example: "comb 640 360 700 360",
        run: comb,
    },
    Command {
        usage: "density X Y FACTOR",
        help: "Multiplies the number of graftals on a mesh, and moves none. Takes the brush's layer, if it has one.",
        example: "density 640 360 2",
        run: |console, arguments| {
            let (factor, mut result) = (arguments.number_in(2, 1e-3..=1e3)?, None);
            console.brush_at(arguments, |brush, scene, hit| {
                brush.change_density(scene, hit, factor).map(|words| result = Some(words))
            })?;
            result.into_iter().for_each(|words| console.output.note(words));
            Ok(())
        },
    },
];

impl Console {
    /// The surface under the first two arguments. A miss is an error in a script, but a drag may well
    /// stray off the edge.
    pub(super) fn hit(&mut self, arguments: &Arguments) -> Result<Option<Hit>> {
        let [x, y] = arguments.point(0)?;
        let hit = Hit::under(&mut self.engine, [x, y])?;
        ensure!(hit.is_some() || self.document.undo.is_in_gesture(), "there is no surface at {x}, {y}");
        Ok(hit)
    }

    fn brush_at(
        &mut self,
        arguments: &Arguments,
        touch: impl FnOnce(&Brush, &mut Scene, &Hit) -> Result<()>,
    ) -> Result<()> {
        let Some(hit) = self.hit(arguments)? else { return Ok(()) };
        let mut scene = self.editor.draft.as_ref().map_or(self.scene(), |draft| &draft.scene).clone();
        self.editor.library.lend(&mut scene, self.editor.brush.graftal());
        touch(&self.editor.brush, &mut scene, &hit)?;
        if let Some(draft) = &mut self.editor.draft {
            draft.scene = scene;
            draft.trail.push(arguments.point(0)?);
            return Ok(());
        }
        let start = Instant::now();
        self.replace_scene(scene)?;
        if self.document.undo.is_in_gesture() && start.elapsed() > SLOW_DAB {
            self.editor.draft = Some(Draft { scene: self.scene().clone(), trail: Vec::new() });
        }
        Ok(())
    }
}

fn comb(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let stroke = Vec2::from(arguments.point(2)?) - Vec2::from(arguments.point(0)?);
    let [right, up, _] = console.scene().camera.axes();
    console.brush_at(arguments, |brush, scene, hit| brush.comb(scene, hit, right * stroke.x - up * stroke.y))
}
