//! The user's libraries of graftals and scenes.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::console::Console;
use crate::console::command::{Arguments, Command};
use crate::console::output::{Line, Tone};

pub const COMMANDS: &[Command] = &[
    Command {
        usage: "library graftals [FOLDER]",
        help: "Lists the graftal library, after switching to another folder if one is named.",
        example: "library graftals",
        run: |console, arguments| {
            switch(&mut console.editor.library.graftal_folder, arguments)?;
            console.editor.library.graftals.retain(|_, _| !arguments.has(0));
            console.read_library()?;
            let library = &console.editor.library;
            console
                .output
                .results(listing(&library.graftal_folder, library.graftals.keys().cloned().collect()))
        },
    },
    Command {
        usage: "library scenes [FOLDER]",
        help: "Lists the scene library, after switching to another folder if one is named.",
        example: "library scenes",
        run: |console, arguments| {
            switch(&mut console.editor.library.scene_folder, arguments)?;
            let library = &console.editor.library;
            console.output.results(listing(&library.scene_folder, library.scene_names()))
        },
    },
    Command {
        usage: "store graftal [GRAFTAL]",
        help: "Puts a graftal, or else the brush's, in the library.",
        example: "store graftal flame",
        run: |console, arguments| {
            let name =
                if arguments.has(0) { arguments.text(0) } else { console.editor.brush.graftal().into() };
            let file = console.editor.library.store_graftal(console.scene(), &name)?;
            console.output.note(format!("stored {}", file.display()));
            console.read_library()
        },
    },
    Command {
        usage: "store scene NAME",
        help: "Saves the scene in the library with copies of its models and images; `open NAME` finds it.",
        example: "store scene garden; open garden",
        run: store_scene,
    },
];

impl Console {
    /// Reads the graftal library. The scene's unchanged copies follow what has changed there.
    pub(in crate::console) fn read_library(&mut self) -> Result<()> {
        let old = self.editor.library.graftals.clone();
        self.editor.library.read().iter().for_each(|error| self.output.error(error));
        let mut scene = self.scene().clone();
        for (name, new) in self.editor.library.graftals.iter().filter(|(name, _)| old.contains_key(*name)) {
            if scene.graftals.get(name) == old.get(name) {
                scene.graftals.insert(name.clone(), new.clone());
                new.member_names().for_each(|member| self.editor.library.lend(&mut scene, member));
            }
        }
        if scene == *self.scene() { Ok(()) } else { self.replace_scene(scene) }
    }

    /// As a person leaves a scene, stores the graftals that they drew for it. It replaces no file.
    pub(in crate::console) fn store_drawings(&mut self) {
        for name in std::mem::take(&mut self.editor.drawn) {
            let (library, scene) = (&self.editor.library, self.engine.scene());
            let is_drawn = scene.graftals.get(&name).is_some_and(|graftal| !graftal.primitives.is_empty());
            if self.recovery.is_on && is_drawn && !library.has_file_for(&name) {
                match library.write_graftal(&name, scene.graftals[&name].clone()) {
                    Ok(file) => self.output.note(format!("stored {}", file.display())),
                    Err(error) => self.output.error(&error),
                }
            }
        }
    }
}

fn switch(folder: &mut PathBuf, arguments: &Arguments) -> Result<()> {
    if arguments.has(0) {
        ensure!(!arguments.file(0).is_file(), "`{}` is a file, not a folder", arguments.text(0));
        *folder = arguments.file(0);
    }
    Ok(())
}

fn listing(folder: &std::path::Path, names: Vec<String>) -> Vec<Line> {
    let title = Line::new(Tone::Faint, format!("{} holds {}", folder.display(), names.len()));
    [title].into_iter().chain(names.iter().map(|name| Line::new(Tone::Name, format!("  {name}")))).collect()
}

fn store_scene(console: &mut Console, arguments: &Arguments) -> Result<()> {
    let (name, mut scene) = (arguments.text(0), console.scene().clone());
    let file = console.editor.library.scene_file(&name);
    let is_own = console
        .document
        .source
        .scene_file()
        .is_some_and(|own| own.canonicalize().ok() == file.canonicalize().ok());
    ensure!(is_own || !file.exists(), "`{name}` is another scene in the library; choose a new name");
    ensure!(
        crate::scene::BuiltIns::Scenes.text(&name).is_none(),
        "`{name}` is a built-in scene; choose a new name"
    );
    console.editor.library.gather_files(&mut scene, &name)?;
    if scene != *console.scene() {
        console.replace_scene(scene)?;
    }
    console.save(Some(file), false)
}
