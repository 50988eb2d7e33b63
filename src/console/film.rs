//! Playing the camera's path, and recording a new one.

use anyhow::Result;

use super::Console;
use crate::scene::{Camera, FRAMES_PER_SECOND, PathKey, Scene};

/// The seconds between recorded keys. The spline through them smooths a hand's jitter.
const KEY_SPACING: f32 = 0.5;

pub enum Film {
    Stopped,
    Playing { seconds: f32 },
    Recording { seconds: f32, keys: Vec<PathKey> },
}

impl Film {
    pub fn stop_playing(&mut self) {
        if matches!(self, Self::Playing { .. }) {
            *self = Self::Stopped;
        }
    }
}

pub fn key_at(time: f32, camera: Camera) -> PathKey {
    PathKey { time, eye: camera.eye, target: camera.target }
}

impl Console {
    pub(super) fn advance_film(&mut self, step: f32) {
        let scene = self.engine.scene();
        match &mut self.film {
            Film::Stopped => {}
            Film::Playing { seconds } => {
                let mut camera = scene.camera;
                match scene.path.last() {
                    Some(_) => camera = scene.camera_on_path(*seconds),
                    None => camera.orbit(step * FRAMES_PER_SECOND, 0.0),
                }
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
