//! Commands from the window wait their turn, so that it goes on drawing while one of them bakes.

use std::time::Duration;

use super::state::Console;
use super::syntax;
use crate::engine::StillBaking;

/// A bake that is over this soon shows in the very next frame.
const PATIENCE: Duration = Duration::from_millis(150);
/// These make one edit and nothing else, so they can be tried again until it is baked.
const REPEATABLE: [&str; 7] = ["open", "style", "set", "reset", "toggle", "add", "remove"];

impl Console {
    /// Like [`Self::attempt`], but whatever is slow is finished by later calls of [`Self::work`].
    pub fn submit(&mut self, text: &str) {
        self.finish_draft();
        let commands = syntax::split(text).commands.into_iter();
        self.queue.push_back(
            commands.filter_map(|words| Some(text[words.first()?.start..words.last()?.end].into())).collect(),
        );
        self.work();
    }

    pub fn work(&mut self) {
        while let Some(mut line) = self.queue.pop_front() {
            let Some(command) = line.front() else { continue };
            let is_repeatable =
                command.split_whitespace().next().is_some_and(|word| REPEATABLE.contains(&word));
            self.engine.set_patience(is_repeatable.then_some(PATIENCE));
            let outcome = self.run(command);
            self.engine.set_patience(None);
            match outcome {
                Ok(()) => drop(line.pop_front()),
                Err(error) if error.is::<StillBaking>() => return self.queue.push_front(line),
                Err(error) => {
                    self.output.error(&error);
                    line.clear();
                }
            }
            self.queue.push_front(line);
        }
    }

    /// The command that is baking.
    pub fn waiting_command(&self) -> Option<&str> {
        Some(self.queue.front()?.front()?)
    }
}
