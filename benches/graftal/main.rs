//! Benchmarks of single stages, with a module for each topic. Whole frames are timed by `graftal bench`.

mod hatching;

use std::path::Path;
use std::time::Duration;

use criterion::Criterion;
use graftal::internals::{Mesh, Shape, built_in, load};

/// `bunny.obj` from the folder that `GRAFTAL_MODELS` names, or else a sphere.
fn model() -> (&'static str, Mesh) {
    match std::env::var_os("GRAFTAL_MODELS") {
        Some(folder) => ("bunny", load(&Path::new(&folder).join("bunny.obj")).expect("the bunny loads").mesh),
        None => ("sphere", built_in(&Shape::Sphere).expect("a sphere can be built")),
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(3))
        .configure_from_args();
    hatching::maps(&mut criterion);
    hatching::patches(&mut criterion);
    criterion.final_summary();
}
