//! Commands from the window wait their turn, so that it goes on drawing while one of them bakes.

use std::path::Path;
use std::time::Duration;

use super::state::{Console, QueuedLine};
use super::syntax;
use crate::engine::StillBaking;
use crate::export::is_film;

/// A bake that is over this soon shows in the very next frame.
const PATIENCE: Duration = Duration::from_millis(150);
/// These make one edit and nothing else, so they can be tried again until it is baked.
const REPEATABLE: [&str; 7] = ["open", "style", "set", "reset", "toggle", "add", "remove"];

impl Console {
    /// Like [`Self::attempt`], but whatever is slow is finished by later calls of [`Self::work`].
    pub fn submit(&mut self, text: &str) {
        self.finish_draft();
        let commands = syntax::split(text).commands.into_iter();
        let commands =
            commands.filter_map(|words| Some(text[words.first()?.start..words.last()?.end].into()));
        self.queue.push_back(QueuedLine {
            text: text.into(),
            commands: commands.collect(),
            ..Default::default()
        });
        self.work();
    }

    pub fn work(&mut self) {
        while !self.engine.shows_draft()
            && let Some(mut line) = self.queue.pop_front()
        {
            let Some(first) = line.commands.pop_front() else { continue };
            let plain =
                if line.rephrased == 0 { self.rephrased(&first) } else { None }.unwrap_or(vec![first]);
            line.rephrased = line.rephrased.max(plain.len());
            plain.into_iter().rev().for_each(|command| line.commands.push_front(command));
            let words = syntax::words(&line.commands[0]);
            if holds_the_window(&words) && !line.is_shown {
                return self.queue.push_front(line);
            }
            self.engine.set_patience(REPEATABLE.contains(&words[0]).then_some(PATIENCE));
            let outcome = self.with_person(true, |console| console.run(&line.commands[0]));
            self.engine.set_patience(None);
            match outcome {
                Ok(()) => {
                    line.commands.pop_front();
                    (line.rephrased, line.is_shown) = (line.rephrased - 1, false);
                    self.queue.push_front(line);
                }
                Err(error) if error.is::<StillBaking>() => return self.queue.push_front(line),
                Err(error) => {
                    self.output.error(&error);
                    self.failed_lines.push(line.text);
                }
            }
        }
    }

    /// Whether the first scene is open, and not only its draft.
    pub fn finish_opening(&mut self) -> anyhow::Result<bool> {
        if self.engine.shows_draft() {
            self.engine.finish_opening()?;
            self.document.saved = self.scene().clone();
        }
        Ok(!self.engine.shows_draft())
    }

    /// The command that is baking, or is about to hold the window.
    pub fn waiting_command(&self) -> Option<&str> {
        Some(self.queue.front()?.commands.front()?)
    }
}

/// Such a command waits for one frame that names it, which then stays on screen.
fn holds_the_window(words: &[&str]) -> bool {
    match words {
        ["save", rest @ ..] => rest.iter().any(|word| is_film(Path::new(&syntax::unquoted(word)))),
        _ => words.first() == Some(&"bench"),
    }
}
