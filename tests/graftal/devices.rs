//! Devices other than lavapipe, as `mock_driver.c` plays them.

use std::process::Command;

use serde_json::Value;

use crate::support::{Bench, difference, failure, succeeded};

fn report(command: &mut Command) -> Value {
    serde_json::from_str(&succeeded(command.args(["--validate", "--json"]).output().unwrap())).unwrap()
}

const BRIEF_BENCH: [&str; 8] = ["bench", "sphere", "--style", "flat", "--size", "64x36", "--frames", "3"];

#[test]
fn the_least_device_draws_the_same_pictures_whatever_its_new_memory_holds() {
    let bench = Bench::new();
    let styles = ["fur", "leaves", "hatch", "oil", "dither", "wireframe"];
    let shots = styles.map(|style| format!("style {style}; camera orbit 9; step 2; screenshot {style}.png"));
    let arguments = ["run", "sphere", "--size", "320x180", "--validate", "-c", &shots.join("; ")];
    let pictures = |command: &mut Command| {
        succeeded(command.output().unwrap());
        styles.map(|style| bench.image(&format!("{style}.png")))
    };
    let usual = pictures(&mut bench.command(&arguments));
    // As floats, these bytes are NaN and a plausible 0.75.
    let [first, second] =
        ["255", "63"].map(|byte| pictures(bench.mocked("", &arguments).env("MOCK_POISON", byte)));
    for (index, style) in styles.iter().enumerate() {
        assert!(first[index] == second[index], "{style}");
        assert!(difference(&first[index], &usual[index]) < 0.5, "{style}");
    }
}

#[test]
fn a_device_with_less_is_refused_with_every_reason() {
    let bench = Bench::new();
    let listing = bench.mocked("limits", &["devices"]).output().unwrap();
    assert_eq!(listing.status.code(), Some(1));
    let refusal = failure(&mut bench.mocked("limits", &["render", "sphere", "-o", "a.png"]));
    for text in [String::from_utf8(listing.stdout).unwrap(), refusal] {
        for words in
            ["mock card", "24 storage buffers", "in a fragment shader", "texel buffers", "D32_SFLOAT"]
        {
            assert!(text.contains(words), "{text}");
        }
    }
}

#[test]
fn the_fastest_usable_device_is_chosen_unless_another_is_asked_for() {
    let bench = Bench::new();
    let on_both = |fault: &str, arguments: &[&str]| bench.mocked_beside_lavapipe(fault, arguments);
    let chosen = |fault, more: &[&str]| report(on_both(fault, &BRIEF_BENCH).args(more))["device"].to_string();
    assert!(chosen("", &[]).contains("mock card"));
    assert!(chosen("limits", &[]).contains("llvmpipe"));

    let listing = succeeded(on_both("", &["devices"]).output().unwrap());
    let software = listing.lines().position(|line| line.contains("software")).unwrap();
    assert!(chosen("", &["--device", &software.to_string()]).contains("llvmpipe"));
    assert!(failure(on_both("", &BRIEF_BENCH).args(["--device", "2"])).contains("there is no device 2"));
}

#[test]
fn a_clock_that_wraps_or_is_missing_spoils_no_benchmark() {
    let bench = Bench::new();
    let wrapped = report(&mut bench.mocked("", &BRIEF_BENCH));
    // The clock's whole round is 68 seconds.
    let passes = wrapped["passes"].as_object().unwrap();
    assert!(passes.len() > 1 && passes.values().all(|time| time.as_f64().unwrap() < 68e3), "{wrapped}");

    let blind = report(&mut bench.mocked("queries", &BRIEF_BENCH));
    assert!(blind["passes"].as_object().unwrap().is_empty() && blind["triangles_drawn"].is_null());
    assert!(blind["frame_ms"]["median"].as_f64().unwrap() > 0.0);
}
