//! The editor's tools. X and Y are pixels of the picture, from its top left.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use glam::{Vec2, Vec3};

use crate::console::Console;
use crate::console::command::{Arguments, Command};
use crate::console::output::{Line, Tone};
use crate::editor::brush::Brush;
use crate::editor::selection::{Grain, Selected, pin, root_near};
use crate::editor::{Draft, Spot, Tool};
use crate::scene::Scene;
use crate::scene::text::Meaning;
use crate::suggest;

/// In pixels at the reference height.
const BRUSH_RADII: [f32; 2] = [2.0, 400.0];
/// Cutting a patch or combing hatching into a large mesh takes longer, and would make the brush lag.
const SLOW_DAB: Duration = Duration::from_millis(100);
/// `camera frame` shows this share of its object's gauge around a single graftal.
const CLOSE_UP: f32 = 0.3;

pub const COMMANDS: &[Command] = &[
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
            console.brush_at(arguments, |brush, scene, spot| brush.paint_desire(scene, spot, desire))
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
            console.brush_at(arguments, |brush, scene, spot| {
                brush.change_density(scene, spot, factor).map(|words| result = Some(words))
            })?;
            result.into_iter().for_each(|words| console.output.note(words));
            Ok(())
        },
    },
    Command {
        usage: "pick X Y",
        help: "Prints the object, style, triangle and point under a pixel.",
        example: "pick 640 360",
        run: print_pick,
    },
    Command {
        usage: "select by object|patch|layer|graftal",
        help: "Chooses what a click selects.",
        example: "select by layer",
        run: |console, arguments| {
            let grain = Grain::ALL.into_iter().find(|(_, name)| *name == arguments.raw(0));
            console.editor.selection.grain = grain.context("no such choice")?.0;
            Ok(())
        },
    },
    Command {
        usage: "select at X Y",
        help: "Selects what lies under a pixel. The path `selection` then stands for it.",
        example: "select by object; select at 640 360; set selection.color \"#f4a6c0\"",
        run: |console, arguments| select(console, arguments, false),
    },
    Command {
        usage: "select more X Y",
        help: "Adds what lies under a pixel to the selection, or takes it out.",
        example: "select more 640 360",
        run: |console, arguments| select(console, arguments, true),
    },
    Command {
        usage: "select none",
        help: "Empties the selection.",
        example: "select none",
        run: |console, _| {
            console.editor.selection.items.clear();
            Ok(())
        },
    },
];

impl Console {
    /// The surface under the first two arguments. A miss is an error in a script, but a drag may well
    /// stray off the edge.
    fn spot(&mut self, arguments: &Arguments) -> Result<Option<Spot>> {
        let [x, y] = arguments.point(0)?;
        let spot = Spot::under(&mut self.engine, [x, y])?;
        ensure!(spot.is_some() || self.document.undo.is_in_gesture(), "there is no surface at {x}, {y}");
        Ok(spot)
    }

    fn brush_at(
        &mut self,
        arguments: &Arguments,
        touch: impl FnOnce(&Brush, &mut Scene, &Spot) -> Result<()>,
    ) -> Result<()> {
        let Some(spot) = self.spot(arguments)? else { return Ok(()) };
        let mut scene = self.editor.draft.as_ref().map_or(self.scene(), |draft| &draft.scene).clone();
        self.editor.library.lend(&mut scene, self.editor.brush.graftal());
        touch(&self.editor.brush, &mut scene, &spot)?;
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

    pub(super) fn frame_selection(&mut self) -> Result<()> {
        let items = &self.editor.selection.items;
        let Some(first) = items.first() else { return self.move_camera(|camera| camera.fit = true) };
        let copies: Vec<_> = items.iter().map(|item| (item.region.object.as_str(), item.copy)).collect();
        let mut framed = self.engine.camera_framing(&copies);
        if let (Some(root), 1) = (first.root(&self.engine), items.len()) {
            framed.shift(root - Vec3::from(framed.target));
            framed.dolly(CLOSE_UP);
        }
        self.move_camera(|camera| *camera = framed)
    }
}

fn comb(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let stroke = Vec2::from(arguments.point(2)?) - Vec2::from(arguments.point(0)?);
    let [right, up, _] = console.scene().camera.axes();
    console
        .brush_at(arguments, |brush, scene, spot| brush.comb(scene, spot, right * stroke.x - up * stroke.y))
}

fn print_pick(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let Some(pick) = console.engine.pick(arguments.point(0)?)? else {
        return console.output.value("nothing");
    };
    let object = &console.scene().objects[&pick.object];
    let point = |point: Vec3| format!("({}, {}, {})", point.x, point.y, point.z);
    let rows = [
        ["object".into(), pick.object.clone()],
        ["style".into(), pick.patch.map_or(&object.style, |patch| &object.patches[patch].style).clone()],
        ["triangle".into(), pick.triangle.to_string()],
        ["position".into(), point(pick.position)],
        ["normal".into(), point(pick.normal)],
    ];
    console.output.results(Line::table([Tone::Name, Tone::Value], rows))
}

fn select(console: &mut Console, arguments: &Arguments, adds: bool) -> Result<()> {
    let spot = console.spot(arguments)?;
    let is_static = spot.as_ref().is_some_and(|spot| root_near(&console.engine, spot).is_some());
    if console.editor.selection.grain == Grain::Graftal && !is_static && console.engine.has_dynamic_layers() {
        // A dynamic graftal has no settings of its own to select, but it has a story.
        let story = console.engine.explain(arguments.point(0)?)?;
        return console.output.results(Line::all(Tone::Plain, &story));
    }
    let item = spot.map(|spot| item_at(console, &spot)).transpose()?;
    let selection = &mut console.editor.selection;
    selection.items.retain(|_| adds);
    item.into_iter().for_each(|item| selection.toggle(item));
    let addresses: Vec<String> = selection.items.iter().map(|item| item.address.to_string()).collect();
    console.output.note(format!(
        "selection: {}",
        if addresses.is_empty() { "nothing".into() } else { addresses.join(", ") }
    ));
    Ok(())
}

fn item_at(console: &mut Console, spot: &Spot) -> Result<Selected> {
    let (scene, root) = (console.scene(), root_near(&console.engine, spot));
    let style = spot.style(&scene.objects[&spot.object]);
    match (console.editor.selection.grain, root) {
        (Grain::Layer, _) if scene.styles[style].layers.is_empty() => {
            bail!("the style {style} has no layers")
        }
        (Grain::Layer, root) => Ok(Selected::layer(scene, spot, root.map_or(0, |root| root.layer))),
        (Grain::Graftal, None) => {
            bail!("no graftal stands near there")
        }
        (Grain::Graftal, Some(root)) => {
            let mut index = root.placed.unwrap_or_default();
            if root.placed.is_none() {
                console.edit(|scene| pin(scene, spot, root).map(|new| index = new))?;
            }
            Ok(Selected::graftal(console.scene(), spot, root.layer, index))
        }
        (grain, _) => Ok(Selected::surface(scene, spot, grain)),
    }
}
