//! From a file to the tables that a frame reads.

use criterion::{Criterion, SamplingMode};
use graftal::Scene;
use graftal::internals::{Memo, bake};

pub fn loading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("load");
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("truffula", |bencher| {
        bencher.iter(|| Scene::open("truffula").expect("a built-in scene"))
    });
    group.bench_function("model", |bencher| bencher.iter(crate::model));
}

pub fn baking(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("bake");
    group.sampling_mode(SamplingMode::Flat);
    for (name, input) in [("truffula", "truffula"), ("model", &crate::input())] {
        let scene = Scene::open(input).expect("the input opens");
        group.bench_function(name, |bencher| {
            bencher.iter(|| bake(&scene, &mut Memo::default()).expect("it bakes"))
        });
    }
}
