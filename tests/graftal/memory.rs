//! Memory stays level through resizes and changes of scene. `GRAFTAL_SOAK_FRAMES` lengthens the run.

use std::process::Command;

use graftal::{Engine, Options, Scene};

use crate::support::succeeded;

const SCENES: [(&str, Option<&str>); 4] =
    [("sphere", Some("fur")), ("bush", None), ("sphere", Some("hatch")), ("ants", None)];
const SIZES_PER_SCENE: u32 = 2;
const SIZES_PER_ROUND: u32 = SCENES.len() as u32 * SIZES_PER_SCENE;

/// Returns the most memory that the device held. Each round has sizes of its own, so that nothing that is kept
/// by size can be found again.
fn play_round(engine: &mut Engine, round: u32, frames_per_size: u32) -> f32 {
    let mut most = 0.0f32;
    for (name, style) in SCENES {
        let mut scene = Scene::open(name).unwrap();
        style.inspect(|style| scene.set_style(style).unwrap());
        engine.open(scene).unwrap();
        for size in 0..SIZES_PER_SCENE {
            let height = 200 + 60 * size + round % 10;
            engine.resize([height + round % 7, height]);
            for _ in 0..frames_per_size {
                let mut camera = engine.scene().camera;
                camera.orbit(3.0, 0.0);
                engine.set_camera(camera);
                engine.step(1.0 / 30.0).unwrap();
                most = most.max(graftal::internals::stats(engine).gpu_memory_mb);
            }
            engine.picture().unwrap();
        }
    }
    most
}

fn resident_mb() -> f32 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with("VmRSS")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<f32>().unwrap() / 1e3
}

#[test]
fn memory_is_level_through_resizes_and_changes_of_scene() {
    // Other tests share this process, so this one runs itself again in a process of its own.
    if std::env::var_os("GRAFTAL_SOAKING").is_none() {
        let mut alone = Command::new(std::env::current_exe().unwrap());
        alone
            .args(["--exact", std::thread::current().name().unwrap(), "--nocapture"])
            .env("GRAFTAL_SOAKING", "1");
        alone.env("GRAFTAL_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"));
        let printed = succeeded(alone.output().unwrap());
        assert!(printed.contains("resident"), "{printed}");
        return print!("{printed}");
    }
    let frames: u32 = std::env::var("GRAFTAL_SOAK_FRAMES").map_or(160, |frames| frames.parse().unwrap());
    let rounds = 4 + frames / 220;
    let frames_per_size = frames.div_ceil(rounds * SIZES_PER_ROUND);
    let mut engine = Engine::new(&Options::default()).unwrap();
    let measure = |round| {
        let [device, resident] = [play_round(&mut engine, round, frames_per_size), resident_mb()];
        let frame = (round + 1) * SIZES_PER_ROUND * frames_per_size;
        println!("frame {frame}: device {device:.1} MB, resident {resident:.1} MB");
        [device, resident]
    };
    let rounds: Vec<[f32; 2]> = (0..rounds).map(measure).collect();
    let (early, late) = rounds.split_at(rounds.len() / 2);
    for (kind, leeway) in [(0, 1.03), (1, 1.05)] {
        let peak = |rounds: &[[f32; 2]]| rounds.iter().map(|round| round[kind]).fold(0.0, f32::max);
        assert!(peak(late) <= leeway * peak(early), "{rounds:?}");
    }
}
