//! A plain picture of a scene, which a window shows while the scene itself is being baked.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::{Engine, StillBaking, framing};
use crate::scene::{Camera, Scene, Shading, Style, Surface};

/// If the draft is baked this soon, the scene may be quick too, and is waited for so long.
const QUICK_DRAFT: Duration = Duration::from_millis(300);
const PATIENCE: Duration = Duration::from_millis(700);

/// A scene that is being baked, and the camera that its draft started with.
pub(super) struct Opening {
    scene: Scene,
    camera: Camera,
}

impl Engine {
    /// As [`Self::open`], but a window shows a draft if that would take long. [`Self::finish_opening`] ends that.
    pub(crate) fn start_opening(&mut self, mut scene: Scene) -> Result<()> {
        if self.swapchain.is_none() {
            return self.open(scene);
        }
        scene.complete()?;
        scene.check()?;
        let started = Instant::now();
        // Whatever is wrong with the draft, the scene's own bake will say.
        let Ok(draft) = self.baker.bake(&draft_of(&scene)) else { return self.open(scene) };
        if started.elapsed() < QUICK_DRAFT && self.try_opening(&scene, PATIENCE)? {
            return Ok(());
        }
        let camera =
            if scene.camera.fit { framing::frame_all(&draft, scene.camera, self.size) } else { scene.camera };
        (self.scene, self.baked) = (Scene { camera, ..scene.clone() }, Arc::new(draft));
        self.opening = Some(Opening { scene, camera });
        // Before the bake takes every core.
        self.step(0.0)?;
        self.collect(true)
    }

    pub(crate) fn shows_draft(&self) -> bool {
        self.opening.is_some()
    }

    /// Puts the scene in place of its draft, if it is ready. A camera that has moved meanwhile stays where it is.
    pub(crate) fn finish_opening(&mut self) -> Result<()> {
        let Some(opening) = self.opening.take() else { return Ok(()) };
        let shown = self.scene.camera;
        if !self.try_opening(&opening.scene, Duration::ZERO)? {
            self.opening = Some(opening);
        } else if shown != opening.camera {
            self.set_camera(shown);
        }
        Ok(())
    }

    fn try_opening(&mut self, scene: &Scene, patience: Duration) -> Result<bool> {
        self.set_patience(Some(patience));
        let outcome = self.open(scene.clone());
        self.set_patience(None);
        match outcome {
            Err(error) if error.is::<StillBaking>() => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }
}

/// The same objects, smoothly shaded, with nothing that is slow to bake: no marks, lines, scatters or shortcuts.
fn draft_of(scene: &Scene) -> Scene {
    let mut draft = Scene { shadows: Some(false), crevices: 0.0, sky: None, ..scene.clone() };
    draft.lab.brute_force = true;
    for style in draft.styles.values_mut() {
        let shading = if style.surface.shading == Shading::ShadowsOnly {
            Shading::ShadowsOnly
        } else {
            Shading::Smooth
        };
        let surface = Surface { shading, color: style.surface.color, ..Surface::default() };
        *style = Style { surface, ..Style::default() };
    }
    for object in draft.objects.values_mut() {
        object.hidden |= object.scatter.take().is_some() && object.copies.is_empty();
    }
    draft
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bake::{Memo, bake};

    #[test]
    fn a_draft_has_the_scenes_objects_and_nothing_that_is_slow() {
        for name in ["vista", "hatching", "night", "painting"] {
            let scene = Scene::open(name).unwrap();
            let draft = bake(&draft_of(&scene), &mut Memo::default()).unwrap();
            assert!(draft.own_objects().map(|it| &it.name).eq(scene.objects.keys()), "{name}");
            assert!(!draft.has_lines() && draft.styles.layers.is_empty() && draft.hatches.styles.is_empty());
            assert!(draft.world.instances.len() < 100, "{name}");
            assert!(draft.objects.iter().all(|it| it.baked_mesh.geometry().homes.is_empty()), "{name}");
        }
    }
}
