//! Whole frames of a turntable, and single stages of them.

use std::time::Duration;

use criterion::{BenchmarkGroup, Criterion, SamplingMode, measurement::WallTime};
use graftal::internals::{PlacementRule, Stats, stats};
use graftal::{Engine, Options, Scene};

fn styled(style: &str) -> Scene {
    let mut scene = Scene::open(&crate::input()).expect("the model opens");
    scene.set_style(style).expect("a built-in style");
    scene
}

fn opened(scene: Scene) -> Engine {
    let mut engine = Engine::new(&Options::default()).expect("a Vulkan device");
    engine.open(scene).expect("the scene bakes");
    turn(&mut engine);
    engine
}

/// Draws the next frame, and waits for it.
fn turn(engine: &mut Engine) {
    let mut camera = engine.scene().camera;
    camera.orbit(1.0, 0.0);
    engine.set_camera(camera);
    engine.step(1.0 / 30.0).and_then(|()| engine.finish()).expect("a frame");
}

/// The engine starts only if the benchmark is run, so that a filter saves its time.
fn time_frames(group: &mut BenchmarkGroup<'_, WallTime>, name: &str, scene: Scene) {
    let mut engine = None;
    group.bench_function(name, |bencher| {
        let engine = engine.get_or_insert_with(|| opened(scene.clone()));
        bencher.iter(|| turn(engine));
    });
}

pub fn frames(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("frame");
    group.sampling_mode(SamplingMode::Flat);
    for style in ["flat", "outline", "fur", "leaves", "hatch"] {
        time_frames(&mut group, style, styled(style));
    }
    time_frames(
        &mut group,
        "fur, placed serially",
        Scene { placement: PlacementRule::Serial, ..styled("fur") },
    );
}

/// Times that the engine measures itself, within frames of `truffula`.
pub fn stages(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stage");
    // A frame lasts far longer than its stage, which is all that criterion counts toward these.
    group.sampling_mode(SamplingMode::Flat).measurement_time(Duration::from_millis(50));
    let mut engine = None;
    let mut time = |name: &str, milliseconds: fn(Stats) -> f32| {
        group.bench_function(name, |bencher| {
            let engine =
                engine.get_or_insert_with(|| opened(Scene::open("truffula").expect("a built-in scene")));
            let mut next = || {
                turn(engine);
                Duration::from_secs_f32(1e-3 * milliseconds(stats(engine)))
            };
            bencher.iter_custom(|count| (0..count).map(|_| next()).sum());
        });
    };
    time("select tufts", |stats| {
        stats.passes.iter().filter(|pass| pass.0 == "select_tufts").map(|pass| pass.1).sum()
    });
    time("declare, compile and record the graph", |stats| stats.cpu_ms);
}
