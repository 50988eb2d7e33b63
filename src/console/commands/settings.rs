//! Commands that read and change settings by path.

use anyhow::{Context, Result, bail, ensure};

use crate::console::animation::{Tween, nudged};
use crate::console::command::{Arguments, Command};
use crate::console::describe;
use crate::console::output::{Line, TextStyle, clipped};
use crate::console::settings::{Difference, Found, Settings, read_value};
use crate::console::state::Console;
use crate::scene::text::{Address, Kind, Node, ROUND};

pub const COMMANDS: &[Command<Console>] = &[
    Command {
        usage: "ls [PATH]",
        help: "Lists the settings under a path, with their values and ranges.",
        example: "ls camera",
        run: list,
    },
    Command {
        usage: "get PATH",
        help: "Prints a value as RON. With `*` in the path, prints every match.",
        example: "get objects.*.style",
        run: get,
    },
    Command {
        usage: "set PATH VALUE",
        help: "Changes a setting, or all that match a path with `*`.",
        example: "set paper \"#fdf6e3\"",
        run: set,
    },
    Command {
        usage: "reset PATH",
        help: "Gives a setting its saved value again, or else its default.",
        example: "reset paper",
        run: reset,
    },
    Command {
        usage: "toggle PATH",
        help: "Flips a switch, turns an optional part on or off, or takes the next choice.",
        example: "toggle haze",
        run: toggle,
    },
    Command {
        usage: "add PATH [VALUE]",
        help: "Adds an item to a list, or an object, style, graftal or view under a new name.",
        example: "add objects.ball (shape: Sphere, position: (2, 0, 0))",
        run: add,
    },
    Command {
        usage: "remove PATH",
        help: "Removes an item from a list, or an object, style, graftal or view.",
        example: "remove lights.0",
        run: remove,
    },
    Command {
        usage: "nudge STEPS",
        help: "Moves the number that was last set by steps of its second digit.",
        example: "set ambient 0.2; nudge -3",
        run: nudge,
    },
    Command {
        usage: "animate PATH TO SECONDS",
        help: "Glides a number, a point or a colour to a new value.",
        example: "animate paper \"#14213d\" 2",
        run: animate,
    },
    Command {
        usage: "diff",
        help: "Shows how the scene differs from the saved one.",
        example: "diff",
        run: diff,
    },
];

impl Console {
    /// Gives everything that a path names a new value.
    fn assign(
        &mut self,
        path: &str,
        mut value_for: impl FnMut(&Found) -> Result<Node>,
    ) -> Result<Vec<Found>> {
        let (patterns, mut found) = (self.patterns(path)?, Vec::new());
        self.edit_settings(|settings| {
            found = settings.select_all(&patterns)?;
            found.iter().try_for_each(|found| settings.set(&found.address, value_for(found)?))
        })?;
        Ok(found)
    }
}

fn list(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let mut found = console.find(arguments.raw(0))?;
    let mut shared_steps = 0;
    if let [only] = &found[..]
        && !only.value.children.is_empty()
    {
        shared_steps = only.address.0.len();
        found = console.find(&only.address.join("*").to_string())?;
    }
    let row = |found: &Found| {
        let name = Address(found.address.0[shared_steps..].to_vec()).to_string();
        [name, found.brief(), clipped(&describe::kind(found.setting), 22), found.setting.help.clone()]
    };
    console.output.results(Line::table(
        [TextStyle::Name, TextStyle::Value, TextStyle::Plain, TextStyle::Faint],
        found.iter().map(row),
    ))
}

fn get(console: &mut Console, arguments: &Arguments) -> Result<()> {
    match &console.find(arguments.raw(0))?[..] {
        [only] if !arguments.raw(0).contains('*') => console.output.value(&only.value),
        all => {
            let rows = all.iter().map(|found| [found.address.to_string(), found.value.to_string()]);
            console.output.results(Line::table([TextStyle::Name, TextStyle::Value], rows))
        }
    }
}

fn set(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let found = console.assign(arguments.raw(0), |found| read_value(found.setting, arguments.raw(1)))?;
    if found.iter().all(|found| matches!(found.setting.kind, Kind::Number { .. })) {
        console.last_numbers = found.into_iter().map(|found| found.address).collect();
    }
    Ok(())
}

fn reset(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let mut saved = Settings::of(&console.document.saved)?;
    let original = |found: &Found| {
        let fresh = matches!(found.setting.kind, Kind::Fields(_)).then(|| Node::group(ROUND, Vec::new()));
        let value = saved.value(&found.address).or_else(|| found.setting.default.clone()).or(fresh);
        value.with_context(|| format!("`{}` has neither a saved value nor a default", found.address))
    };
    console.assign(arguments.raw(0), original).map(drop)
}

fn toggle(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let mut saved = Settings::of(&console.document.saved)?;
    let other = |Found { address, setting, value }: &Found| match &setting.kind {
        _ if setting.optional && !value.is_none() => Ok(Node::word("None")),
        _ if setting.optional => match saved.value(address).filter(|value| !value.is_none()) {
            Some(value) => Ok(value),
            None => read_value(setting, &describe::example(setting)),
        },
        Kind::Switch => Ok(Node::word(value.word != "true")),
        Kind::Choice(variants) => {
            let later = variants.iter().skip_while(|variant| variant.name != value.word).skip(1);
            let next = later.chain(variants).find(|variant| matches!(variant.kind, Kind::Unit));
            next.map(|variant| Node::word(&variant.name))
                .with_context(|| format!("`{address}` needs a value; use set"))
        }
        _ => bail!("`{address}` is no switch, choice or optional part; use set"),
    };
    console.assign(arguments.raw(0), other)?;
    tell_values(console, arguments.raw(0))
}

fn tell_values(console: &mut Console, path: &str) -> Result<()> {
    let rows = console.find(path)?.into_iter().map(|found| [found.address.to_string(), found.brief()]);
    console.output.remarks(Line::table([TextStyle::Name, TextStyle::Value], rows.take(8)));
    Ok(())
}

fn add(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let (patterns, mut added) = (console.patterns(arguments.raw(0))?, Vec::new());
    console.edit_settings(|settings| {
        patterns
            .iter()
            .try_for_each(|pattern| settings.add(pattern, arguments.raw(1)).map(|new| added.extend(new)))
    })?;
    added.iter().for_each(|address| console.output.note(format!("added {address}")));
    Ok(())
}

fn remove(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let patterns = console.patterns(arguments.raw(0))?;
    console
        .edit_settings(|settings| settings.select_all(&patterns).and_then(|found| settings.remove(found)))?;
    // What was selected may be gone, or have another index.
    console.editor.selection.items.clear();
    Ok(())
}

fn nudge(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let (steps, addresses) = (arguments.number(0)?.into(), console.last_numbers.clone());
    let first = addresses.first().context("no number has been set yet")?.to_string();
    console.edit_settings(|settings| {
        settings.select_all(&addresses)?.iter().try_for_each(|Found { address, setting, value }| {
            settings
                .set(address, nudged(setting, value, steps).with_context(|| format!("{address} is {value}"))?)
        })
    })?;
    tell_values(console, &first)
}

fn animate(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let seconds = arguments.number_in(2, 0.001..=86400.0)?;
    let mut target = Settings::of(console.scene())?;
    let found = target.select_all(&console.patterns(arguments.raw(0))?)?;
    for Found { address, setting, .. } in &found {
        target.set(address, read_value(setting, arguments.raw(1))?)?;
    }
    let mut scene = target.to_scene()?;
    scene.complete()?;
    scene.check()?;
    let (mut target, mut tweens) = (Settings::of(&scene)?, Vec::new());
    for Found { address, setting, value: from } in found {
        let to = target.value(&address).unwrap_or_default();
        let tween = Tween { address, setting, from, to, seconds, elapsed: 0.0 };
        ensure!(
            tween.value().is_some(),
            "nothing lies between {} and `{}`; use set",
            tween.from,
            arguments.raw(1)
        );
        tweens.push(tween);
    }
    // The step to undo is the whole glide.
    let before = console.scene().clone();
    console.document.undo.record(format!("animate {}", arguments.raw(0)), before, &scene);
    console.tweens.retain(|old| tweens.iter().all(|new| new.address != old.address));
    console.tweens.extend(tweens);
    Ok(())
}

fn diff(console: &mut Console, _: &Arguments) -> Result<()> {
    let differences = Settings::of(&console.document.saved)?.differences(Settings::of(console.scene())?)?;
    if differences.is_empty() {
        console.output.note("the scene is as it was saved");
    }
    let row = |Difference { address, values }: Difference| {
        let [old, new] =
            values.map(|value| value.map_or("nothing".into(), |value| clipped(&value.to_string(), 44)));
        [address.to_string(), old, format!("→ {new}")]
    };
    console.output.results(Line::table(
        [TextStyle::Name, TextStyle::Faint, TextStyle::Value],
        differences.into_iter().map(row),
    ))
}
