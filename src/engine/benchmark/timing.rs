//! Timing frames along the camera's path.

use std::time::Instant;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize, Serializer};

use crate::engine::{Engine, Stats};
use crate::scene::{FRAMES_PER_SECOND, Scene};

/// So many frames grow lists and warm the driver, and as many again fill the queue, before any is timed.
const WARM_UP_FRAMES: u32 = 4;

#[derive(Clone, Serialize)]
pub struct Report {
    pub device: String,
    pub driver: String,
    pub size: [u32; 2],
    pub frames: u32,
    /// Wall time from one finished frame to the next.
    pub frame_ms: Spread,
    /// The "1% low": frames a second over the slowest hundredth of the frames.
    pub low_fps: f64,
    /// The median time to declare, compile and record a frame.
    pub cpu_ms: f64,
    /// The median GPU time of each pass, in the frame's order.
    #[serde(serialize_with = "as_map")]
    pub passes: Vec<(String, f64)>,
    /// The same for each shader, as `stage/round 1/shader`, if each was timed.
    #[serde(serialize_with = "as_map", skip_serializing_if = "Vec::is_empty")]
    pub shaders: Vec<(String, f64)>,
    /// The median CPU time to declare and record each pass.
    #[serde(serialize_with = "as_map")]
    pub cpu_passes: Vec<(String, f64)>,
    /// Those that the scene holds at full detail.
    pub triangles: u64,
    pub graftals: u64,
    /// The median number of graftals that culling leaves to be looked at, and of those drawn.
    pub visited: u64,
    pub marks: u64,
    /// The median of all draws together, if the device counts them.
    pub triangles_drawn: Option<u64>,
    /// The median of the meshes in the picture alone.
    pub mesh_triangles_drawn: u64,
    /// What makes a frame stall: pipelines built after the first frame, and timed frames that overflowed.
    pub late_pipelines: usize,
    pub overflows: usize,
    pub gpu_memory_mb: f64,
    /// Each frame's wall time, and what the engine said after it.
    #[serde(skip)]
    pub samples: Vec<(f64, Stats)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Spread {
    pub median: f64,
    pub p95: f64,
    pub p99: f64,
    /// Half the width of the median's 95% confidence interval.
    pub noise: f64,
}

impl Spread {
    fn of(times: &mut [f64]) -> Self {
        // The number of samples below the true median is binomial, with a standard deviation of √n / 2.
        let reach = 0.98 / (times.len() as f64).sqrt();
        let [median, p95, p99, low, high] =
            [0.5, 0.95, 0.99, 0.5 - reach, 0.5 + reach].map(|share| percentile(times, share));
        Self { median, p95, p99, noise: rounded(0.5 * (high - low)) }
    }
}

/// Times frames along the camera's path, or its turntable.
pub struct TimingBenchmark {
    pub frames: u32,
    /// Whether to wait for each frame and read its picture back.
    pub reads_back: bool,
    /// Whether to time every shader, and not only every stage.
    pub by_shader: bool,
}

impl TimingBenchmark {
    /// Plays the frames, and then puts the camera back.
    pub fn run(&self, engine: &mut Engine, progress: impl FnMut()) -> Result<Report> {
        ensure!(self.frames > 0, "there must be at least one frame to time");
        let scene = engine.scene().clone();
        engine.time_shaders(self.by_shader);
        let samples = self.time_frames(engine, &scene, progress);
        engine.time_shaders(false);
        engine.set_pipelined(false);
        engine.set_camera(scene.camera);
        engine.finish()?;
        Ok(summarize(samples?, engine.stats(), engine.size()))
    }

    /// Frames stay in flight, as in the window. Once the queue is full, each step waits for one to finish.
    fn time_frames(
        &self,
        engine: &mut Engine,
        scene: &Scene,
        mut progress: impl FnMut(),
    ) -> Result<Vec<(f64, Stats)>> {
        let &Self { frames, reads_back, .. } = self;
        engine.set_camera(scene.camera_at(0));
        for is_pipelined in [false, !reads_back] {
            engine.set_pipelined(is_pipelined);
            (0..WARM_UP_FRAMES).try_for_each(|_| engine.step(1.0 / FRAMES_PER_SECOND))?;
        }
        if reads_back {
            // The first picture is drawn anew; from then on every frame keeps its own.
            engine.picture()?;
        }
        let mut last = Instant::now();
        let time_frame = |frame: u32| {
            engine.set_camera(scene.camera_at(frame));
            engine.step(1.0 / FRAMES_PER_SECOND)?;
            if reads_back {
                engine.picture()?;
            }
            progress();
            let before = std::mem::replace(&mut last, Instant::now());
            Ok(((last - before).as_secs_f64() * 1e3, engine.stats()))
        };
        (0..frames).map(time_frame).collect()
    }
}

/// `last` is what the engine said once every frame had finished.
fn summarize(samples: Vec<(f64, Stats)>, last: Stats, size: [u32; 2]) -> Report {
    let mut times: Vec<f64> = samples.iter().map(|&(time, _)| time).collect();
    let median = |value: fn(&Stats) -> f64| {
        percentile(&mut samples.iter().map(|(_, stats)| value(stats)).collect::<Vec<_>>(), 0.5)
    };
    let drawn = median(|stats| stats.triangles_drawn.unwrap_or(0) as f64) as u64;
    Report {
        device: last.device,
        driver: last.driver,
        size,
        frames: samples.len() as u32,
        frame_ms: Spread::of(&mut times),
        low_fps: one_percent_low(&mut times),
        cpu_ms: median(|stats| stats.cpu_ms.into()),
        passes: pass_medians(&samples, |stats| &stats.passes),
        shaders: pass_medians(&samples, |stats| &stats.shaders),
        cpu_passes: pass_medians(&samples, |stats| &stats.cpu_passes),
        triangles: last.triangles,
        graftals: last.graftals,
        visited: median(|stats| stats.visited as f64) as u64,
        marks: median(|stats| stats.marks as f64) as u64,
        triangles_drawn: last.triangles_drawn.and(Some(drawn)),
        mesh_triangles_drawn: median(|stats| stats.mesh_triangles_drawn as f64) as u64,
        late_pipelines: last.late_pipelines,
        overflows: last.overflows - samples[0].1.overflows,
        gpu_memory_mb: rounded(
            samples.iter().map(|(_, stats)| stats.gpu_memory_mb).fold(0.0, f32::max).into(),
        ),
        samples,
    }
}

/// A pass counts as 0 in a frame that lacks it.
fn pass_medians(samples: &[(f64, Stats)], passes: fn(&Stats) -> &[(String, f32)]) -> Vec<(String, f64)> {
    let mut medians: Vec<(String, f64)> = Vec::new();
    for (name, _) in samples.iter().flat_map(|(_, stats)| passes(stats)) {
        if medians.iter().all(|(known, _)| known != name) {
            let mut times: Vec<f64> = samples.iter().map(|(_, stats)| time_of(passes(stats), name)).collect();
            medians.push((name.clone(), percentile(&mut times, 0.5)));
        }
    }
    medians
}

pub fn time_of<T: Copy + Into<f64>>(passes: &[(String, T)], pass: &str) -> f64 {
    passes.iter().find(|(name, _)| name == pass).map_or(0.0, |&(_, time)| time.into())
}

fn one_percent_low(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    let slowest = &times[times.len() - times.len().div_ceil(100)..];
    rounded(1e3 * slowest.len() as f64 / slowest.iter().sum::<f64>())
}

/// The smallest sample that `share` of them do not exceed.
pub fn percentile(samples: &mut [f64], share: f64) -> f64 {
    samples.sort_by(f64::total_cmp);
    rounded(samples[((share * samples.len() as f64).ceil() as usize).clamp(1, samples.len()) - 1])
}

fn rounded(number: f64) -> f64 {
    (number * 1e3).round() / 1e3
}

fn as_map<S: Serializer>(entries: &[(String, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(name, value)| (name, value)))
}

impl Report {
    pub fn time_of(&self, pass: &str) -> f64 {
        time_of(&self.passes, pass)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let mut samples: Vec<f64> = (1..=200).rev().map(f64::from).collect();
        assert_eq!([0.5, 0.95, 0.99].map(|share| percentile(&mut samples, share)), [100.0, 190.0, 198.0]);
        assert_eq!(percentile(&mut [7.0], 0.99), 7.0);
    }

    #[test]
    fn the_noise_and_the_low_follow_their_definitions() {
        let mut times: Vec<f64> = (1..=400).map(f64::from).collect();
        // The 95% interval of the median of 400 lies between the samples of rank 181 and 220.
        assert_eq!(Spread::of(&mut times).noise, 19.5);
        assert_eq!(one_percent_low(&mut times), rounded(1e3 / 398.5));
    }
}
