//! What users wrote and stored with a release still works. `tests/released/` has a folder for each release, with
//! the pictures that it drew.

use std::path::PathBuf;

use image::imageops::blur;

use crate::support::*;

fn releases() -> Vec<PathBuf> {
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released")).unwrap();
    let folders: Vec<_> = folders.map(|entry| entry.unwrap().path()).collect();
    assert!(!folders.is_empty());
    folders
}

#[test]
fn stored_scenes_keep_their_look() {
    let bench = Bench::new();
    let files = releases().into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let scenes = files
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == "ron"));
    for scene in scenes {
        let now = bench.render(scene.to_str().unwrap(), &["--size", "480x270"]);
        let then = image::open(scene.with_extension("png")).unwrap().into_rgba8();
        // Blurred, since single marks may fall elsewhere.
        let (now, then) = (blur(&now, 4.0), blur(&then, 4.0));
        let unlike =
            now.pixels().zip(then.pixels()).filter(|(a, b)| (0..3).any(|it| a[it].abs_diff(b[it]) > 32));
        assert!(unlike.count() < 480 * 270 / 50, "{}", scene.display());
    }
}

#[test]
fn scripts_libraries_and_benchmark_results_still_work() {
    for release in releases() {
        let (bench, path) = (Bench::new(), |name: &str| release.join(name).display().to_string());
        for _ in 0..2 {
            bench.run(&["run", "sphere", "--size", "640x360", "--exec", &path("script.txt")]);
        }
        bench.script("sphere", &format!("library graftals \"{}\"; brush graftal hook", path("library")));
        let now = bench.json(&["bench", "sphere", "--size", "320x180", "--frames", "12"]);
        let then: serde_json::Value =
            serde_json::from_str(&std::fs::read_to_string(path("bench.json")).unwrap()).unwrap();
        assert!(then.as_object().unwrap().keys().all(|field| now.get(field).is_some()));
        bench.write("now.json", now.to_string());
        succeeded(bench.command(&["bench", "--compare", &path("bench.json"), "now.json"]).output().unwrap());
    }
}

/// It is only compiled, which is the test.
#[expect(dead_code)]
mod program {
    include!("../released/c68aa15/program.rs");
}
