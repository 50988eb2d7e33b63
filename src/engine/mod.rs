//! The engine owns a scene and the renderer: it applies edits, steps frames, and lends the last one to
//! whatever inspects or captures it.

mod background;
pub mod benchmark;
mod capture;
mod cascades;
mod describe;
mod display;
mod dither;
mod draft;
mod framing;
mod inspector;
mod laboratory;
mod last_frame;
mod picking;
pub mod place;
mod pointing;
mod replay;
mod seam;
mod serial;
mod stats;
mod step;
#[cfg(test)]
mod tuft_tests;
mod view;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use self::background::Baker;
pub use self::background::StillBaking;
pub use self::capture::{
    MAX_PICTURE_SIDE, RasterCapture, RasterOptions, VectorCapture, check_image_name, image_names,
};
pub use self::describe::describe;
pub use self::display::DrawList;
pub use self::inspector::{Explanation, MarkRecord, Marker, RoundCounts};
pub use self::laboratory::LabFacts;
pub use self::picking::Pick;
pub use self::pointing::{Region, StaticRoot};
pub use self::seam::Seam;
pub use self::stats::Stats;
pub use self::view::REFERENCE_HEIGHT;
use crate::bake::Baked;
use crate::frame::FrameInputs;
use crate::graph::{Executor, FrameResults};
pub use crate::passes::present::Quad;
pub use crate::passes::show::{Isolation, SPLIT, STAGES};
use crate::scene::{Camera, Scene};
use crate::tables::Texture;
use crate::vulkan::{Device, Sources, Swapchain};
pub use crate::vulkan::{Window, devices};

/// How an [`Engine`] starts.
#[derive(Clone, Debug)]
pub struct Options {
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// A device by its number in `graftal devices`, in place of the fastest.
    pub device: Option<usize>,
    /// Whether to run under the validation layer, with synchronisation checks.
    pub validate: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { size: [1280, 720], device: None, validate: false }
    }
}

/// A scene and the renderer that draws it.
pub struct Engine {
    // Fields drop in order: the executor waits for the GPU before the swapchain goes.
    executor: Executor,
    swapchain: Option<Swapchain>,
    scene: Scene,
    baked: Arc<Baked>,
    baker: Baker,
    opening: Option<draft::Opening>,
    size: [u32; 2],
    warnings: Vec<String>,
    clock: step::Clock,
    /// The last frame submitted, which can be done again to look into it.
    inputs: Option<FrameInputs>,
    /// The last frame to have finished.
    finished: FrameResults,
    /// Its readbacks, and those of the frames after it.
    readbacks: step::Readbacks,
    in_flight: VecDeque<step::Readbacks>,
    /// How many pipelines had been built by the end of the first frame since the scene last changed.
    first_pipelines: Option<usize>,
    /// Whether frames are left in flight, as in the window. Otherwise each is checked before the next.
    pipelined: bool,
    /// Whether every frame reads its picture back, because one has been asked for.
    captures: bool,
    /// While `lab.freeze_culling` is on.
    frozen_view: Option<crate::layout::View>,
    shown: Option<String>,
    laboratory: laboratory::Laboratory,
    shown_graftals: Option<Arc<Vec<crate::layout::GraftalState>>>,
    highlighted: Vec<Region>,
    overlay: Option<(DrawList, Arc<Texture>)>,
    pick_request: Option<[f32; 2]>,
    pick_answer: Option<Option<Pick>>,
}

impl Engine {
    /// An engine with no window and an empty scene.
    pub fn new(options: &Options) -> Result<Self> {
        Self::start(options, Device::new(options.device, options.validate, None)?, None)
    }

    fn start(options: &Options, device: Arc<Device>, swapchain: Option<Swapchain>) -> Result<Self> {
        let [width, height] = options.size;
        ensure!(
            options.size.iter().all(|side| (1..=MAX_PICTURE_SIDE).contains(side)),
            "a picture cannot be {width}x{height}; each side must be from 1 to {MAX_PICTURE_SIDE}"
        );
        let (scene, mut baker) = (Scene::default(), Baker::default());
        Ok(Self {
            executor: Executor::new(device)?,
            pipelined: swapchain.is_some(),
            swapchain,
            baked: Arc::new(baker.bake(&scene)?),
            scene,
            baker,
            opening: None,
            size: options.size,
            warnings: Vec::new(),
            clock: step::Clock::default(),
            inputs: None,
            finished: FrameResults::default(),
            readbacks: step::Readbacks::default(),
            in_flight: VecDeque::new(),
            first_pipelines: None,
            captures: false,
            shown: None,
            laboratory: Default::default(),
            shown_graftals: None,
            frozen_view: None,
            highlighted: Vec::new(),
            overlay: None,
            pick_request: None,
            pick_answer: None,
        })
    }

    /// The scene as it is now.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Starts on another scene at time 0. Its first frame is settled: every transition has finished.
    pub fn open(&mut self, scene: Scene) -> Result<()> {
        self.set_scene(scene)?;
        self.clock.restart();
        Ok(())
    }

    /// Changes the scene. Only what the change touches is baked again, and graftals live on where they can.
    /// On an error the scene stays as it was.
    pub fn set_scene(&mut self, mut scene: Scene) -> Result<()> {
        scene.complete()?;
        scene.check()?;
        let mut baked = self.baker.bake(&scene)?;
        // A move of the camera alone leaves the shadow maps as they are.
        if scene.camera != self.scene.camera
            && (Scene { camera: self.scene.camera, ..scene.clone() }) == self.scene
        {
            baked.serial = self.baked.serial;
        }
        if scene.camera.fit {
            scene.camera = framing::frame_all(&baked, scene.camera, self.size);
        }
        self.warnings.extend(baked.warnings.iter().filter(|it| !self.baked.warnings.contains(it)).cloned());
        let rule_of = |scene: &Scene| (scene.placement, scene.lab.rounds);
        if baked.lineage != self.baked.lineage || rule_of(&scene) != rule_of(&self.scene) {
            self.clock.cut();
        }
        self.clock.invalidate();
        (self.scene, self.baked, self.first_pipelines, self.opening) = (scene, Arc::new(baked), None, None);
        Ok(())
    }

    /// Bakes another scene from the stages that it shares with this one, and changes nothing.
    pub(crate) fn bake(&mut self, scene: &Scene) -> Result<Baked> {
        self.baker.bake(scene)
    }

    pub(crate) fn is_software(&self) -> bool {
        self.executor.device.is_software()
    }

    pub(crate) fn has_dynamic_layers(&self) -> bool {
        self.baked.dynamic_layers().next().is_some()
    }

    /// Has an edit that takes longer than this to bake fail with [`StillBaking`], while a thread goes on with it.
    pub(crate) fn set_patience(&mut self, patience: Option<std::time::Duration>) {
        self.baker.patience = patience;
    }

    /// Moves the camera, which is all that most frames change.
    pub fn set_camera(&mut self, camera: Camera) {
        let is_sound = camera.distance().is_normal() && (1.0..=150.0).contains(&camera.fov);
        if is_sound && camera != self.scene.camera {
            self.scene.camera =
                if camera.fit { framing::frame_all(&self.baked, camera, self.size) } else { camera };
            self.clock.invalidate();
        }
    }

    /// A camera after an orbit, which climbs at the same distance where it would go into a terrain or a ground.
    /// One that starts below the ground is there on purpose, and goes where it is told.
    pub(crate) fn orbited(&self, from: Camera, around: f32, up: f32) -> Camera {
        /// As a share of the distance to the target.
        const CLEARANCE: f32 = 0.03;
        const MAX_CLIMBS: usize = 32;
        let height_of = |camera: &Camera| {
            let [x, y, z] = camera.eye;
            self.baked.ground_height(x, z).map_or(f32::MAX, |ground| (y - ground) / camera.distance())
        };
        let (mut camera, least) = (from, height_of(&from).min(CLEARANCE));
        camera.orbit(around, up);
        for _ in 0..MAX_CLIMBS {
            match least - height_of(&camera) {
                lack if least >= 0.0 && lack > 1e-5 => camera.orbit(0.0, lack.to_degrees()),
                _ => break,
            }
        }
        camera
    }

    /// The camera of a film's frame, as [`Scene::camera_at`] has it but for a turntable's keeping above the ground.
    pub(crate) fn film_camera(&self, scene: &Scene, frame: u32) -> Camera {
        match scene.turntable_degrees(frame) {
            Some(degrees) => self.orbited(scene.camera, degrees, 0.0),
            None => scene.camera_at(frame),
        }
    }

    /// What was worth a word but did not stop anything, since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.extend(
            self.executor.shader_error.take().map(|error| format!("{error}\nthe last good shaders stay")),
        );
        std::mem::take(&mut self.warnings)
    }

    /// The picture's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Sets the picture's size. A window's picture follows the window instead.
    pub fn resize(&mut self, size: [u32; 2]) {
        if !size.contains(&0) {
            self.size = size.map(|side| side.min(MAX_PICTURE_SIDE));
            self.clock.invalidate();
        }
    }

    /// Leaves frames in flight, as the window does. One that overflows a list is then not done again.
    pub(crate) fn set_pipelined(&mut self, pipelined: bool) {
        // lavapipe waits for every frame in flight whenever timestamps are read, which would skew their times.
        self.pipelined = (pipelined && !self.executor.device.is_software()) || self.swapchain.is_some();
    }

    /// Takes shaders from a folder in place of the embedded ones. If they turn out not to compile, the next
    /// frame goes back to the last good ones, with a warning.
    pub(crate) fn load_shaders(&mut self, folder: &Path) -> Result<()> {
        self.executor.set_shaders(Sources::from_folder(folder)?);
        self.first_pipelines = None;
        self.clock.invalidate();
        Ok(())
    }
}
