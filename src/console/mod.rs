//! The one door to the engine: typing, keys, mouse tools, scripts and `-c` all come through here as
//! commands. Knows no window.
//!
//! Imports point one way: from `commands/`, through the files that give [`Console`] its methods, to `state`,
//! which holds its fields, and on to plain data such as `document`, `film` and `settings`.

mod animation;
mod assign;
mod autosave;
pub mod bench;
pub mod caption;
mod caveats;
mod command;
mod commands;
mod complete;
mod describe;
mod display;
mod document;
mod edits;
mod film;
mod history;
mod interpreter;
mod keys;
mod library;
pub mod output;
pub mod painting;
mod parts;
mod phrases;
mod playback;
mod prompt;
mod queue;
mod recovery;
pub mod reference;
mod replacing;
mod scene_file;
mod settings;
mod short_names;
mod stamps;
mod state;
pub mod syntax;
mod target;
#[cfg(test)]
mod tests;
mod tweaks;
mod undo;
mod values;
mod vocabulary;
mod watch;

use std::collections::BTreeMap;

use anyhow::Result;

use self::command::Registry;
pub use self::complete::Completion;
use self::display::Display;
pub use self::display::MeterDetail;
pub use self::document::{Document, SceneSource};
pub use self::film::Film;
use self::output::Output;
pub use self::prompt::Prompt;
use self::recovery::Recovery;
use self::stamps::Stamps;
pub use self::state::Console;
pub use self::tweaks::Tweak;
use crate::editor::Editor;
use crate::engine::Engine;
use crate::folders::Folders;
use crate::scene::Scene;

impl Console {
    /// Shows a scene that was read by [`SceneSource::read`].
    pub fn new(
        mut engine: Engine,
        (mut document, scene): (Document, Scene),
        folders: Folders,
    ) -> Result<Self> {
        engine.start_opening(scene)?;
        document.saved = engine.scene().clone();
        Ok(Self {
            engine,
            output: Output::default(),
            document,
            display: Display::default(),
            film: Film::Stopped,
            bindings: keys::default_bindings(),
            has_quit: false,
            commands: Registry(commands::TOPICS),
            aliases: BTreeMap::new(),
            tweens: Vec::new(),
            last_numbers: None,
            consent: Default::default(),
            failed_lines: Vec::new(),
            recovery: Recovery::new(folders.unsaved()),
            editor: Editor::new(&folders.data),
            folders,
            shaders: None,
            queue: Default::default(),
            library_stamps: Stamps::new(),
            calls: Vec::new(),
            is_navigating: false,
        })
    }
}
