//! Moving time on: settings that glide, and the camera's path as it is played or recorded.

use anyhow::Result;

use super::film::{Film, key_at};
use super::settings::Settings;
use super::state::Console;
use crate::scene::{FRAMES_PER_SECOND, Scene};

/// The seconds between recorded keys. The spline through them smooths a hand's jitter.
const KEY_SPACING: f32 = 0.5;

impl Console {
    /// Moves time on and draws a frame.
    pub fn frame(&mut self, seconds: f32) -> Result<()> {
        if let Err(error) = self.advance_tweens(seconds) {
            self.tweens.clear();
            self.output.warn(&format!("the animation has stopped: {error:#}"));
        }
        self.advance_film(seconds);
        self.engine.set_highlight(self.editor.selection.regions());
        self.engine.mark_graftal(self.explanation().and_then(|it| it.graftal));
        self.engine.step(seconds)?;
        self.queue.iter_mut().take(1).for_each(|line| line.is_shown = true);
        self.report_warnings();
        Ok(())
    }

    /// Whether another frame would look the same as the last.
    pub fn is_at_rest(&self) -> bool {
        self.engine.is_at_rest()
            && self.tweens.is_empty()
            && (self.queue.is_empty() || self.engine.shows_draft())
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

    fn advance_film(&mut self, step: f32) {
        let scene = self.engine.scene();
        match &mut self.film {
            Film::Stopped => {}
            Film::Playing { seconds } => {
                let camera = match scene.path.last() {
                    Some(_) => scene.camera_on_path(*seconds),
                    None => self.engine.orbited(scene.camera, step * FRAMES_PER_SECOND, 0.0),
                };
                let is_over = scene.path.last().is_some_and(|last| *seconds >= last.time);
                *seconds += step;
                self.engine.set_camera(camera);
                if is_over {
                    self.film = Film::Stopped;
                }
            }
            Film::Recording { seconds, keys } => {
                *seconds += step;
                if keys.last().is_none_or(|last| *seconds - last.time >= KEY_SPACING) {
                    keys.push(key_at(*seconds, scene.camera));
                }
            }
        }
    }

    /// Ends playing, or makes what was recorded the scene's path.
    pub(super) fn stop_film(&mut self) -> Result<()> {
        let Film::Recording { seconds, mut keys } = std::mem::replace(&mut self.film, Film::Stopped) else {
            return Ok(());
        };
        keys.retain(|key| key.time < seconds);
        keys.push(key_at(seconds, self.scene().camera));
        self.output.note(format!("recorded a path of {seconds:.1} s; `camera play` shows it"));
        self.replace_scene(Scene { path: keys, ..self.scene().clone() })
    }
}
