//! Whether the camera's path is being played or recorded.

use crate::scene::{Camera, PathKey};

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
