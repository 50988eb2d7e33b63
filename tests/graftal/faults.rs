//! A driver, a disk or a pipe that fails.

use std::process::Command;

use crate::support::{Bench, failure, succeeded};

#[track_caller]
fn assert_fails(command: &mut Command, cause: &str) {
    let message = failure(command);
    assert!(message.contains(cause), "{message}");
}

#[test]
fn a_lost_device_or_exhausted_memory_is_named_and_leaves_the_old_file() {
    let bench = Bench::new();
    bench.write("a.gif", "the old film");
    for (fault, calls, cause) in [
        ("submit", "0", "the GPU stopped answering"),
        ("submit", "9", "the GPU stopped answering"),
        ("allocate", "0", "the GPU has no room"),
        ("allocate", "1", "the GPU has no room"),
    ] {
        let arguments = ["render", "sphere", "--size", "320x180", "--frames", "12", "-o", "a.gif"];
        assert_fails(bench.mocked(fault, &arguments).env("MOCK_FAULT_AFTER", calls), cause);
        assert_eq!(bench.read("a.gif"), "the old film");
    }
}

#[test]
fn a_damaged_cache_changes_nothing() {
    let bench = Bench::new();
    let render = |output: &str| {
        let mut command =
            bench.command(&["render", "sphere", "--style", "smooth", "--size", "160x90", "-o", output]);
        succeeded(command.env("GRAFTAL_CACHE", bench.path("cache")).output().unwrap());
        bench.image(output)
    };
    let first = render("a.png");
    let kinds = bench.path("cache").read_dir().unwrap().flatten();
    let entries: Vec<_> =
        kinds.flat_map(|kind| kind.path().read_dir().unwrap().flatten()).map(|entry| entry.path()).collect();
    assert!(entries.len() > 1);
    for (index, entry) in entries.iter().enumerate() {
        let mut bytes = std::fs::read(entry).unwrap();
        if index % 2 == 0 {
            bytes[40] ^= 1
        } else {
            bytes.truncate(index)
        }
        std::fs::write(entry, bytes).unwrap();
    }
    assert!(render("b.png") == first);
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let bench = Bench::new();
    bench.write("file", "");
    std::fs::create_dir(bench.path("folder.gif")).unwrap();
    let attempt = |output: &str| bench.command(&["render", "sphere", "--style", "flat", "-o", output]);
    assert_fails(&mut attempt("file/a.png"), "`file`");
    assert_fails(&mut attempt("folder.gif"), "`folder.gif`");
    assert_fails(&mut attempt("/dev/full"), "No space left");
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let bench = Bench::new();
    let into_closed_pipe = |arguments: &[&str]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = bench.command(arguments);
        command.stdout(writer);
        command
    };
    succeeded(into_closed_pipe(&["list"]).output().unwrap());
    assert_fails(
        &mut into_closed_pipe(&["render", "sphere", "--style", "flat", "-o", "/dev/stdout"]),
        "Broken pipe",
    );
}
