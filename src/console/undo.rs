//! Undo and redo, by whole scenes: they are small, and no edit then needs an inverse.

use std::collections::VecDeque;

use crate::scene::Scene;

const MAX_STEPS: usize = 1000;

/// The scene on the other side of one edit.
struct UndoStep {
    label: String,
    scene: Scene,
    /// If the edit left the camera alone, so does its undoing.
    moves_camera: bool,
}

#[derive(Default)]
pub struct Undo {
    past: VecDeque<UndoStep>,
    future: VecDeque<UndoStep>,
    /// During a gesture, whether it has made its step yet.
    gesture: Option<bool>,
    /// Rises with every edit, undo and redo.
    pub revision: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Back,
    Forward,
}

impl Undo {
    pub fn record(&mut self, label: String, before: Scene, after: &Scene) {
        self.revision += 1;
        let moves_camera = before.camera != after.camera;
        match (self.gesture, self.past.back_mut()) {
            (Some(false), _) if before == *after => return,
            (Some(true), Some(step)) => step.moves_camera |= moves_camera,
            _ => self.past.push_back(UndoStep { label, scene: before, moves_camera }),
        }
        self.gesture = self.gesture.map(|_| true);
        self.future.clear();
        if self.past.len() > MAX_STEPS {
            self.past.pop_front();
        }
    }

    pub fn begin_gesture(&mut self) {
        self.gesture.get_or_insert(false);
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn is_in_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    /// Hands `apply` the scene one step from `now`, and returns that step's label; none if there is no step.
    pub fn go(
        &mut self,
        direction: Direction,
        now: Scene,
        apply: impl FnOnce(Scene) -> anyhow::Result<()>,
    ) -> anyhow::Result<Option<String>> {
        let (from, to) = match direction {
            Direction::Back => (&mut self.past, &mut self.future),
            Direction::Forward => (&mut self.future, &mut self.past),
        };
        let Some(step) = from.back() else { return Ok(None) };
        let camera = if step.moves_camera { step.scene.camera } else { now.camera };
        apply(Scene { camera, ..step.scene.clone() })?;
        to.extend(from.pop_back().map(|step| UndoStep { scene: now, ..step }));
        self.gesture = self.gesture.map(|_| false);
        self.revision += 1;
        Ok(to.back().map(|step| step.label.clone()))
    }
}
