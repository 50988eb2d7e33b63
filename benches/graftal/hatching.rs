//! Generating tonal art maps and laying patches, without the disk cache.

use criterion::{Criterion, SamplingMode};
use graftal::Scene;
use graftal::internals::{Lapping, Mesh, built_in, generate_map, lap, prepare};

pub fn maps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("map");
    group.sampling_mode(SamplingMode::Flat);
    let mut scene = Scene::open("sphere").expect("a built-in scene");
    for style in ["hatch", "pencil", "charcoal", "stipple"] {
        scene.set_style(style).expect("a built-in style");
        let settings = &scene.styles[style].surface.hatching.map;
        group.bench_function(style, |bencher| bencher.iter(|| generate_map(settings, 0).expect("a map")));
    }
}

/// The field and the patches of a model, and of one figure with ten times the triangles of another.
pub fn patches(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("patches");
    group.sampling_mode(SamplingMode::Flat);
    for (name, mesh) in [("model", crate::model()), ("figure", figure(126)), ("figure", figure(400))] {
        let geometry = prepare(&mesh, &vec![0; mesh.triangles.len()]);
        group.bench_function(format!("{name}, {} triangles", mesh.triangles.len()), |bencher| {
            bencher.iter(|| lap(&geometry, &[], &Lapping::default()))
        });
    }
}

/// The figure of the `hatching` scene, on a grid of so many cells.
fn figure(cells: u32) -> Mesh {
    let mut shape = Scene::open("hatching").expect("a built-in scene").objects["figure"].shape.clone();
    if let graftal::internals::Shape::Blobs(blobs) = &mut shape {
        blobs.cells = cells;
    }
    built_in(&shape).expect("the figure can be built")
}
