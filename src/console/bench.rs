//! Timing frames along the camera's path.

use std::time::Instant;

use anyhow::{Result, ensure};
use serde::{Serialize, Serializer};

use super::output::{Line, Tone};
use crate::camera::FRAMES_PER_SECOND;
use crate::engine::{Engine, Stats};
use crate::scene::Scene;

/// So many frames build pipelines and grow lists, and as many again fill the queue, before any is timed.
const WARM_UP_FRAMES: u32 = 4;

#[derive(Serialize)]
pub struct Report {
    device: String,
    frames: u32,
    /// Wall time from one finished frame to the next.
    frame_ms: Spread,
    /// The median GPU time of each pass, in the frame's order.
    #[serde(serialize_with = "as_map")]
    passes: Vec<(String, f64)>,
    marks: u64,
    gpu_memory_mb: f64,
}

#[derive(Serialize)]
struct Spread {
    median: f64,
    p95: f64,
    p99: f64,
}

/// Plays `frames` frames of the path or the turntable, and then puts the camera back.
pub fn measure(engine: &mut Engine, frames: u32, progress: impl FnMut()) -> Result<Report> {
    ensure!(frames > 0, "there must be at least one frame to time");
    let scene = engine.scene().clone();
    let timed = time_frames(engine, &scene, frames, progress);
    engine.set_pipelined(false);
    engine.set_camera(scene.camera);
    engine.finish()?;
    let (mut times, mut marks) = (Vec::new(), Vec::new());
    let mut passes: Vec<(String, Vec<f64>)> = Vec::new();
    for (frame, (time, stats)) in (0..).zip(timed?) {
        times.push(time);
        marks.push(stats.marks as f64);
        stats.passes.into_iter().for_each(|(name, time)| add_time(&mut passes, name, frame, time.into()));
    }
    let stats = engine.stats();
    let [median, p95, p99] = [0.5, 0.95, 0.99].map(|share| percentile(&mut times, share));
    let median_of = |(name, mut times): (String, Vec<f64>)| {
        times.resize(frames as usize, 0.0);
        (name, percentile(&mut times, 0.5))
    };
    Ok(Report {
        device: stats.device,
        frames,
        frame_ms: Spread { median, p95, p99 },
        passes: passes.into_iter().map(median_of).collect(),
        marks: percentile(&mut marks, 0.5) as u64,
        gpu_memory_mb: rounded(stats.gpu_memory_mb.into()),
    })
}

/// Frames stay in flight, as in the window. Once the queue is full, each step waits for one to finish.
fn time_frames(
    engine: &mut Engine,
    scene: &Scene,
    frames: u32,
    mut progress: impl FnMut(),
) -> Result<Vec<(f64, Stats)>> {
    engine.set_camera(scene.camera_at(0));
    for is_pipelined in [false, true] {
        engine.set_pipelined(is_pipelined);
        (0..WARM_UP_FRAMES).try_for_each(|_| engine.step(1.0 / FRAMES_PER_SECOND))?;
    }
    let mut last = Instant::now();
    let time_frame = |frame: u32| {
        engine.set_camera(scene.camera_at(frame));
        engine.step(1.0 / FRAMES_PER_SECOND)?;
        progress();
        let before = std::mem::replace(&mut last, Instant::now());
        Ok(((last - before).as_secs_f64() * 1e3, engine.stats()))
    };
    (0..frames).map(time_frame).collect()
}

/// A pass may run several times in a frame, or not at all.
fn add_time(passes: &mut Vec<(String, Vec<f64>)>, name: String, frame: u32, time: f64) {
    let index = passes.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
        passes.push((name, Vec::new()));
        passes.len() - 1
    });
    passes[index].1.resize(frame as usize + 1, 0.0);
    passes[index].1[frame as usize] += time;
}

/// The smallest sample that `share` of them do not exceed.
fn percentile(samples: &mut [f64], share: f64) -> f64 {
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
    pub fn table(&self) -> Vec<Line> {
        let Spread { median, p95, p99 } = self.frame_ms;
        let frame = format!("median; p95 {p95:.2}, p99 {p99:.2}; {:.1} frames a second", 1e3 / median);
        let mut rows = vec![["frame".into(), format!("{median:8.2} ms"), frame]];
        for (name, time) in &self.passes {
            rows.push([
                format!("  {name}"),
                format!("{time:8.2} ms"),
                format!("{:3.0}%", 100.0 * time / median),
            ]);
        }
        rows.push(["marks".into(), format!("{:8}", self.marks), String::new()]);
        rows.push(["GPU memory".into(), format!("{:8.1} MB", self.gpu_memory_mb), String::new()]);
        let title = Line::new(Tone::Plain, format!("{} frames on {}", self.frames, self.device));
        [title].into_iter().chain(Line::table([Tone::Name, Tone::Value, Tone::Faint], rows)).collect()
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
}
