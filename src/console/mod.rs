//! The one door to the engine: typing, keys, mouse tools, scripts and `-c` all come through here as
//! commands. Knows no window.

mod animation;
pub mod bench;
mod command;
mod commands;
mod complete;
mod describe;
mod document;
mod film;
mod history;
mod keys;
pub mod output;
mod prompt;
mod queue;
mod recovery;
pub mod reference;
mod settings;
pub mod syntax;
#[cfg(test)]
mod tests;
mod undo;
mod watch;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};

use self::animation::Tween;
use self::command::Command;
pub use self::complete::Completion;
pub use self::document::{Document, Source};
pub use self::film::Film;
use self::output::{Output, clipped};
pub use self::prompt::Prompt;
use self::recovery::Recovery;
use self::settings::Settings;
use crate::editor::Editor;
use crate::engine::{Engine, StillBaking};
use crate::files;
use crate::folders::Folders;
use crate::scene::text::{Address, excerpt};
use crate::scene::{Camera, Scene};

/// Scripts and aliases may call each other this deep.
const MAX_CALL_DEPTH: usize = 16;

/// An engine, the scene file that it shows, and the commands that change them.
pub struct Console {
    pub engine: Engine,
    pub output: Output,
    pub document: Document,
    pub editor: Editor,
    pub folders: Folders,
    pub display: Display,
    pub film: Film,
    pub bindings: BTreeMap<String, String>,
    pub has_quit: bool,
    aliases: BTreeMap<String, String>,
    tweens: Vec<Tween>,
    /// The numbers that `nudge` moves.
    last_numbers: Vec<Address>,
    recovery: Recovery,
    queue: queue::CommandQueue,
    library_stamps: watch::Stamps,
    /// The folder that shaders are taken from, and the state of its files then.
    shaders: Option<(PathBuf, watch::Stamps)>,
    /// The commands that are running, outermost first.
    calls: Vec<String>,
    is_navigating: bool,
}

/// What commands ask of a window, if there is one.
pub struct Display {
    pub has_console: bool,
    pub meter: Meter,
    pub has_vsync: bool,
    pub wants_clearing: bool,
}

/// How much the overlay tells of the frame's time.
#[derive(Clone, Copy, PartialEq)]
pub enum Meter {
    Off,
    Rate,
    Passes,
}

impl Console {
    /// Shows a scene that was read by [`Source::read`].
    pub fn new(
        mut engine: Engine,
        (mut document, scene): (Document, Scene),
        folders: Folders,
    ) -> Result<Self> {
        engine.open(scene)?;
        document.saved = engine.scene().clone();
        Ok(Self {
            engine,
            output: Output::default(),
            document,
            display: Display {
                has_console: false,
                meter: Meter::Rate,
                has_vsync: true,
                wants_clearing: false,
            },
            film: Film::Stopped,
            bindings: keys::default_bindings(),
            has_quit: false,
            aliases: BTreeMap::new(),
            tweens: Vec::new(),
            last_numbers: Vec::new(),
            recovery: Recovery::new(folders.unsaved()),
            editor: Editor::new(&folders.data),
            folders,
            shaders: None,
            queue: queue::CommandQueue::new(),
            library_stamps: watch::Stamps::new(),
            calls: Vec::new(),
            is_navigating: false,
        })
    }

    /// Runs commands up to the first that fails.
    pub fn run(&mut self, text: &str) -> Result<()> {
        self.run_script(text, None)
    }

    /// Runs commands for someone who is watching, and will go on after an error.
    pub fn attempt(&mut self, text: &str) {
        if let Err(error) = self.run(text) {
            self.output.error(&error);
        }
    }

    /// Runs camera commands for the mouse. Looking around is no edit, so `undo` passes over it.
    pub fn navigate(&mut self, text: &str) {
        self.is_navigating = true;
        // The only failure is a camera at the limit of its numbers, which then stays there.
        let _ = self.run(text);
        self.is_navigating = false;
    }

    pub fn run_file(&mut self, path: &Path) -> Result<()> {
        self.run_script(&files::read_text(path)?, Some(&path.display().to_string()))
    }

    fn run_script(&mut self, text: &str, file: Option<&str>) -> Result<()> {
        for words in syntax::split(text).commands {
            let (Some(first), Some(last), false) = (words.first(), words.last(), self.has_quit) else {
                break;
            };
            let command = &text[first.start..last.end];
            ensure!(
                self.calls.len() < MAX_CALL_DEPTH,
                "`{command}` never ends: a script or an alias calls itself"
            );
            self.calls.push(command.into());
            let outcome = self.run_command(text, &words);
            self.calls.pop();
            self.report_warnings();
            if self.calls.is_empty() {
                self.protect_edits();
            }
            outcome.map_err(|error| point_out(error, text, first.start..last.end, file))?;
        }
        Ok(())
    }

    fn run_command(&mut self, text: &str, places: &syntax::Words) -> Result<()> {
        let mut words: Vec<&str> = places.iter().map(|place| &text[place.clone()]).collect();
        let rest = |from: usize| {
            places.get(from).map_or("", |place| &text[place.start..places[places.len() - 1].end])
        };
        if let Some(meaning) = self.aliases.get(words[0]) {
            return self.run(&format!("{meaning} {}", rest(1)));
        }
        let aliases = self.aliases.keys().map(String::as_str);
        let command = Command::named(&words).ok_or_else(|| Command::unknown(&words, aliases))?;
        let (name, most) = (command.name().len(), command.usage.split(' ').count());
        if command.is_greedy() && words.len() > most {
            words.splice(most - 1.., [rest(most - 1)]);
        }
        (command.run)(self, &command.accept(words.split_off(name))?)
    }

    pub fn scene(&self) -> &Scene {
        self.engine.scene()
    }

    /// Changes the scene as one step that can be undone. After an error nothing has changed.
    pub fn edit(&mut self, change: impl FnOnce(&mut Scene) -> Result<()>) -> Result<()> {
        let before = self.scene().clone();
        let mut after = before.clone();
        change(&mut after)?;
        self.engine.set_scene(after)?;
        let label = self.calls.last().map_or("reload".into(), |command| clipped(command, 60));
        self.document.undo.record(label, before, self.engine.scene());
        Ok(())
    }

    fn replace_scene(&mut self, new: Scene) -> Result<()> {
        self.edit(|scene| {
            *scene = new;
            Ok(())
        })
    }

    fn edit_settings(&mut self, change: impl FnOnce(&mut Settings) -> Result<()>) -> Result<()> {
        self.edit(|scene| {
            let mut settings = Settings::of(scene)?;
            change(&mut settings)?;
            settings.to_scene().map(|changed| *scene = changed)
        })
    }

    fn move_camera(&mut self, change: impl FnOnce(&mut Camera)) -> Result<()> {
        let mut camera = self.scene().camera;
        change(&mut camera);
        self.film.stop_playing();
        if self.is_navigating {
            Scene { camera, ..Scene::default() }.check().map(|()| self.engine.set_camera(camera))
        } else {
            self.replace_scene(Scene { camera, ..self.scene().clone() })
        }
    }

    /// All edits until [`Self::end_gesture`] are undone as one.
    pub fn begin_gesture(&mut self) {
        self.document.undo.begin_gesture();
    }

    pub fn end_gesture(&mut self) {
        self.finish_draft();
        self.document.undo.end_gesture();
        self.protect_edits();
    }

    fn finish_draft(&mut self) {
        if let Some(draft) = self.editor.draft.take() {
            let outcome = self.replace_scene(Scene { camera: self.scene().camera, ..draft.scene });
            outcome.unwrap_or_else(|error| self.output.error(&error));
        }
    }

    /// Moves time on and draws a frame.
    pub fn frame(&mut self, seconds: f32) -> Result<()> {
        if let Err(error) = self.advance_tweens(seconds) {
            self.tweens.clear();
            self.output.warn(&format!("the animation has stopped: {error:#}"));
        }
        self.advance_film(seconds);
        self.engine.set_highlight(self.editor.selection.regions());
        self.engine.step(seconds)?;
        self.report_warnings();
        Ok(())
    }

    /// Whether another frame would look the same as the last.
    pub fn is_at_rest(&self) -> bool {
        self.engine.is_at_rest()
            && self.tweens.is_empty()
            && self.queue.is_empty()
            && matches!(self.film, Film::Stopped)
    }

    fn advance_tweens(&mut self, seconds: f32) -> Result<()> {
        // While a command bakes, another edit would have to wait for it.
        if self.tweens.is_empty() || !self.queue.is_empty() {
            return Ok(());
        }
        let mut settings = Settings::of(self.scene())?;
        // Whoever has changed a setting meanwhile has taken it over.
        self.tweens.retain(|tween| settings.value(&tween.address) == tween.value());
        for tween in &mut self.tweens {
            tween.elapsed += seconds;
            tween.value().map(|value| settings.set(&tween.address, value)).transpose()?;
        }
        self.tweens.retain(|tween| !tween.is_over());
        self.engine.set_scene(settings.to_scene()?)?;
        self.protect_edits();
        Ok(())
    }

    pub fn report_warnings(&mut self) {
        for warning in self.engine.take_warnings() {
            self.output.warn(&warning);
        }
    }
}

/// Adds the failed command to an error, with a mark under the word that the message is about.
fn point_out(
    error: anyhow::Error,
    text: &str,
    place: std::ops::Range<usize>,
    file: Option<&str>,
) -> anyhow::Error {
    let message = format!("{error:#}");
    if message.contains('\n') || error.is::<StillBaking>() {
        return error;
    }
    let command = &text[place.clone()];
    let last_word = syntax::split(command).commands.concat().pop();
    let about_value = last_word.filter(|_| command.starts_with("set "));
    let Some(word) = error
        .chain()
        .rev()
        .find_map(|cause| syntax::culprit(command, &cause.to_string()))
        .or(about_value)
        .or(file.map(|_| 0..command.len()))
    else {
        return error;
    };
    match file {
        Some(file) => {
            anyhow!("{message}\n{}", excerpt(file, text, place.start + word.start..place.start + word.end))
        }
        None => anyhow!("{message}\n{}", crate::scene::text::underlined(command, word, ["  ", "  "])),
    }
}
