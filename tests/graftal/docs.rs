//! The manual says what the program does.

use crate::support::{Bench, succeeded};

fn reference() -> String {
    succeeded(Bench::new().command(&["reference"]).output().unwrap())
}

/// The contents of a page's code blocks in one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

#[test]
fn the_reference_is_what_the_code_generates() {
    let is_current = reference() == include_str!("../../docs/reference.md");
    assert!(is_current, "run: graftal reference > docs/reference.md");
}

#[test]
fn the_tutorial_runs_and_leaves_the_scene_that_it_describes() {
    let bench = Bench::new();
    bench.write("tutorial.txt", blocks(include_str!("../../docs/tutorial.md"), "graftal").concat());
    bench.run(&["run", "sphere", "--exec", "tutorial.txt"]);
    assert_eq!(bench.image("pompom.png").get_pixel(0, 0).0, [0xcf, 0xea, 0xf5, 0xff]);
    let saved =
        bench.run(&["run", "pompom.ron", "-c", "get objects.*.shape; get graftals.petal.primitives.*.kind"]);
    assert!(["Sphere", "Cylinder", "Fan", "Stroke"].iter().all(|word| saved.contains(word)), "{saved}");
}

#[test]
fn the_scene_formats_examples_draw_graftals() {
    let (bench, examples) = (Bench::new(), blocks(include_str!("../../docs/scenes.md"), "ron"));
    assert!(!examples.is_empty());
    for example in examples {
        bench.write("example.ron", example);
        bench.run(&["run", "example.ron", "--size", "160x90", "-c", "step; dump marks marks.csv"]);
        assert!(bench.read("marks.csv").lines().count() > 10);
    }
}

#[test]
fn every_commands_example_runs() {
    // These need what a new folder lacks; other tests have them.
    const NEEDY: [&str; 4] = ["recover", "shaders shaders", "camera file", "quit"];
    let bench = Bench::new();
    let reference = reference();
    let rows = reference.split("\n## Keys").next().unwrap().lines().filter(|line| line.starts_with("| `"));
    let examples =
        rows.filter_map(|row| row.strip_suffix("` |")?.rsplit("| `").next()).filter(|it| !NEEDY.contains(it));
    let script: Vec<String> = examples.map(|example| format!("{example}\nopen sphere\n")).collect();
    assert!(script.len() > 60, "{}", script.len());
    bench.write("looks.txt", "style outline");
    bench.write("examples.txt", script.concat());
    bench.run(&["run", "sphere", "-c", "step", "--exec", "examples.txt"]);
}
