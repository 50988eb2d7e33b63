//! Two files of results side by side.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::results::FORMAT_VERSION;
use crate::console::output::{Line, TextStyle};
use crate::engine::benchmark::Spread;
use crate::files;

/// What a comparison needs of a run.
#[derive(Deserialize)]
struct Saved {
    name: String,
    device: String,
    size: [u32; 2],
    frame_ms: Spread,
}

/// Runs are paired by name, and two lone runs with each other.
pub fn compare(before: &Path, after: &Path) -> Result<Vec<Line>> {
    let read = |path: &Path| {
        parse(&files::read_text(path)?)
            .with_context(|| format!("`{}` does not hold results of `graftal bench --json`", path.display()))
    };
    let (before, after) = (read(before)?, read(after)?);
    let are_lone = before.len() == 1 && after.len() == 1;
    let are_paired = |old: &Saved, new: &Saved| are_lone || old.name == new.name;
    let lone = |run: &Saved, side: &str| [run.name.clone(), String::new(), format!("only {side}")];
    let row = |new: &Saved| match before.iter().find(|old| are_paired(old, new)) {
        Some(old) => change(old, new),
        None => lone(new, "after"),
    };
    let dropped = before.iter().filter(|old| !after.iter().any(|new| are_paired(old, new)));
    let rows = after.iter().map(row).chain(dropped.map(|old| lone(old, "before")));
    Ok(Line::table([TextStyle::Name, TextStyle::Value, TextStyle::Plain], rows))
}

fn parse(text: &str) -> Result<Vec<Saved>> {
    let runs = match serde_json::from_str(text)? {
        Value::Array(runs) => runs,
        run => vec![run],
    };
    ensure!(!runs.is_empty(), "it has no runs");
    ensure!(runs.iter().all(|run| run["version"] == FORMAT_VERSION), "its `version` is not {FORMAT_VERSION}");
    Ok(serde_json::from_value(runs.into())?)
}

fn change(old: &Saved, new: &Saved) -> [String; 3] {
    let (before, after) = (&old.frame_ms, &new.frame_ms);
    let (difference, noise) = (after.median - before.median, before.noise.hypot(after.noise));
    let verdict = match difference {
        _ if difference.abs() <= noise => "within the noise",
        0.0.. => "slower",
        _ => "faster",
    };
    let caveat =
        if (&old.device, old.size) == (&new.device, new.size) { "" } else { "; another device or size" };
    let [difference, noise] = [difference, noise].map(|time| 100.0 * time / before.median);
    [
        new.name.clone(),
        format!("{:.2} -> {:.2} ms", before.median, after.median),
        format!("{difference:+.1}% ±{noise:.1}%, {verdict}{caveat}"),
    ]
}
