//! Benchmarks of frames and of single stages, with a module for each topic.

mod frames;
mod hatching;
mod scenes;

use std::path::Path;
use std::time::Duration;

use criterion::Criterion;
use graftal::internals::{Mesh, Shape, built_in, load};

/// `bunny.obj` in the folder that `GRAFTAL_MODELS` names, or else the built-in sphere.
fn input() -> String {
    std::env::var("GRAFTAL_MODELS").map_or("sphere".into(), |folder| format!("{folder}/bunny.obj"))
}

fn model() -> Mesh {
    match input().as_str() {
        "sphere" => built_in(&Shape::Sphere).expect("a sphere can be built"),
        path => load(Path::new(path)).expect("the bunny loads").mesh,
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(3))
        .configure_from_args();
    frames::frames(&mut criterion);
    frames::stages(&mut criterion);
    scenes::loading(&mut criterion);
    scenes::baking(&mut criterion);
    hatching::maps(&mut criterion);
    hatching::patches(&mut criterion);
    criterion.final_summary();
}
