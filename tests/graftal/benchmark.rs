//! What `graftal bench` writes. No test depends on how long anything takes.

use serde_json::{Value, json};

use crate::support::{Bench, failure, succeeded};

#[test]
fn sweeps_multiply_and_every_output_has_every_run() {
    let bench = Bench::new();
    let sweeps = ["--sweep", "size=64x36,128x72", "--sweep", "objects.sphere.copies=[()],[(),(at:(3,0,0))]"];
    let outputs = ["--csv", "runs.csv", "--plot", "runs.svg", "--trace", "trace.json"];
    let runs = bench
        .json(&[&["bench", "sphere", "--style", "flat", "--frames", "3"][..], &sweeps, &outputs].concat());
    let runs = runs.as_array().unwrap();
    assert_eq!(runs.iter().map(|run| &run["size"][0]).collect::<Vec<_>>(), [64, 64, 128, 128]);
    assert_eq!(runs[1]["triangles"], 2 * runs[0]["triangles"].as_u64().unwrap());

    let (csv, plot) = (bench.read("runs.csv"), bench.read("runs.svg"));
    assert_eq!(csv.lines().count(), 5);
    for (run, row) in runs.iter().zip(csv.lines().skip(1)) {
        let name = run["name"].as_str().unwrap();
        let median = run["frame_ms"]["median"].as_f64().unwrap();
        assert!(row.starts_with(&format!("\"{name}\",")) && row.contains(&format!(",3,{median},")), "{row}");
        assert!(plot.contains(name));
    }
    let trace: Value = serde_json::from_str(&bench.read("trace.json")).unwrap();
    let spans =
        |name: &str| trace["traceEvents"].as_array().unwrap().iter().filter(|it| it["name"] == name).count();
    assert_eq!([spans("frame 2"), spans("cull")], [4, 2 * 12]);
}

#[test]
fn a_comparison_tells_a_change_from_noise() {
    let bench = Bench::new();
    let saved = |times: &[(&str, f64)]| {
        let run = |&(name, median): &(&str, f64)| {
            let frame_ms = json!({"median": median, "p95": 20, "p99": 20, "noise": 0.5});
            json!({"version": 1, "name": name, "device": "any", "size": [8, 8], "frame_ms": frame_ms})
        };
        Value::from_iter(times.iter().map(run)).to_string()
    };
    bench.write("before.json", saved(&[("a", 10.0), ("b", 10.0), ("c", 10.0), ("d", 10.0)]));
    bench.write("after.json", saved(&[("a", 10.6), ("b", 12.0), ("c", 5.0)]));
    let compare = |after| bench.command(&["bench", "--compare", "before.json", after]);
    let table = succeeded(compare("after.json").output().unwrap());
    let expected =
        ["+6.0% ±7.1%, within the noise", "+20.0% ±7.1%, slower", "-50.0% ±7.1%, faster", "only before"];
    assert!(
        table.lines().count() == 4 && table.lines().zip(expected).all(|(row, end)| row.ends_with(end)),
        "{table}"
    );
    bench.write("other.json", "{}");
    assert!(failure(&mut compare("other.json")).contains("other.json"));
}

#[test]
fn no_built_in_scene_builds_a_pipeline_after_its_first_frame() {
    let runs = Bench::new().json(&["bench", "--suite", "--size", "90x160", "--frames", "2"]);
    let runs = runs.as_array().unwrap();
    assert!(runs.len() >= 12);
    for run in runs {
        assert_eq!(run["late_pipelines"], 0, "{}", run["name"]);
    }
}

#[test]
fn a_flight_into_a_mesh_builds_no_pipeline_but_another_view_does() {
    let late_after = |commands: &str| {
        let commands = format!("style outline; {commands}; bench 4");
        let table = Bench::new().run(&["run", "sphere", "--size", "64x36", "-c", &commands]);
        let row = table.lines().find(|row| row.starts_with("late pipelines")).unwrap();
        row.split_whitespace().nth(2).unwrap().parse::<u32>().unwrap()
    };
    let key = |time, z| format!("(time: {time}, eye: (0, 0, {z}), target: (0, 0, 0))");
    assert_eq!(late_after(&format!("set path [{}, {}]; step", key(0.0, 5.0), key(0.05, 0.5))), 0);
    assert!(late_after("step; show depth") > 0);
}

#[test]
fn triangles_drawn_are_those_in_view_and_every_pass_has_both_its_times() {
    let bench = Bench::new();
    let copies = "set objects.sphere.copies [(), (at: (0.1, 0, 0)), (at: (0, 900, 0))]";
    let run = bench.json(&["bench", "sphere", "--style", "flat", "--frames", "1", "-c", copies]);
    assert_eq!(3 * run["triangles_drawn"].as_u64().unwrap(), 2 * run["triangles"].as_u64().unwrap());
    let (gpu, cpu) = (run["passes"].as_object().unwrap(), run["cpu_passes"].as_object().unwrap());
    assert!(gpu.keys().eq(cpu.keys()));
    let in_passes: f64 = cpu.values().map(|time| time.as_f64().unwrap()).sum();
    assert!(0.0 < in_passes && in_passes <= run["cpu_ms"].as_f64().unwrap(), "{run}");
}
