//! Baking on a thread of its own, so that a window goes on drawing the scene that it has.

use std::fmt;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::{Result, bail};

use crate::bake::{self, Baked, Memo};
use crate::scene::Scene;

/// The error of an edit that is not baked yet. Nothing has changed; make the same edit again later.
#[derive(Debug)]
pub struct StillBaking;

impl fmt::Display for StillBaking {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the scene is still being baked")
    }
}

impl std::error::Error for StillBaking {}

/// Bakes scenes, and remembers their stages from one to the next.
#[derive(Default)]
pub(super) struct Baker {
    /// How long a caller waits for a bake; with none, for as long as it takes.
    pub patience: Option<Duration>,
    memo: Memo,
    /// Has the memo while it runs.
    job: Option<Receiver<(Memo, Scene, Result<Baked>)>>,
}

impl Baker {
    /// Fails with [`StillBaking`] if patience runs out.
    pub fn bake(&mut self, scene: &Scene) -> Result<Baked> {
        if self.job.is_some() {
            let (its_scene, baked) = self.wait(self.patience.map_or(Duration::MAX, |_| Duration::ZERO))?;
            if its_scene == *scene {
                return baked;
            }
            // The camera may have moved since. What the job has made is in the memo, so this is quick.
        }
        let Some(patience) = self.patience else { return bake::bake(scene, &mut self.memo) };
        let (sender, receiver) = channel();
        let (scene, mut memo) = (scene.clone(), std::mem::take(&mut self.memo));
        std::thread::Builder::new().name("bake".into()).spawn(move || {
            let baked = bake::bake(&scene, &mut memo);
            let _ = sender.send((memo, scene, baked));
        })?;
        self.job = Some(receiver);
        self.wait(patience)?.1
    }

    fn wait(&mut self, patience: Duration) -> Result<(Scene, Result<Baked>)> {
        let Some(job) = self.job.take() else { bail!("nothing is being baked") };
        match job.recv_timeout(patience) {
            Ok((memo, scene, baked)) => {
                self.memo = memo;
                Ok((scene, baked))
            }
            Err(RecvTimeoutError::Timeout) => {
                self.job = Some(job);
                Err(StillBaking.into())
            }
            Err(RecvTimeoutError::Disconnected) => bail!("baking stopped without a result"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{FilePath, Shape};

    fn bake_when_ready(baker: &mut Baker, scene: &Scene) -> Result<Baked> {
        loop {
            match baker.bake(scene) {
                Err(error) if error.is::<StillBaking>() => std::thread::sleep(Duration::from_millis(5)),
                outcome => return outcome,
            }
        }
    }

    #[test]
    fn an_impatient_caller_gets_the_scene_or_its_error_by_asking_again() {
        let mut baker = Baker { patience: Some(Duration::ZERO), ..Baker::default() };
        let mut scene = Scene::open("sphere").unwrap();
        assert_eq!(bake_when_ready(&mut baker, &scene).unwrap().objects.len(), 1);
        scene.objects.get_mut("sphere").unwrap().shape = Shape::File(FilePath("missing.obj".into()));
        let error = bake_when_ready(&mut baker, &scene).err().unwrap();
        assert!(format!("{error:#}").contains("missing.obj"));
    }

    #[test]
    fn a_caller_is_told_to_wait_and_never_gets_another_scene() {
        let (sender, receiver) = channel();
        let mut baker = Baker { patience: Some(Duration::ZERO), job: Some(receiver), ..Baker::default() };
        let sphere = Scene::open("sphere").unwrap();
        assert!(baker.bake(&sphere).is_err_and(|error| error.is::<StillBaking>()));
        let empty = bake::bake(&Scene::default(), &mut Memo::default());
        sender.send((Memo::default(), Scene::default(), empty)).unwrap();
        assert_eq!(bake_when_ready(&mut baker, &sphere).unwrap().objects.len(), 1);
    }
}
