//! Running a script, command by command.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use super::state::Console;
use super::syntax;
use crate::engine::StillBaking;
use crate::files;
use crate::scene::text::excerpt;

/// Scripts and aliases may call each other this deep.
const MAX_CALL_DEPTH: usize = 16;

impl Console {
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
        let command = self.commands.named(&words).ok_or_else(|| self.commands.unknown(&words, aliases))?;
        let (name, most) = (command.name().len(), command.usage.split(' ').count());
        if command.is_greedy() && words.len() > most {
            words.splice(most - 1.., [rest(most - 1)]);
        }
        (command.run)(self, &command.accept(words.split_off(name))?)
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
