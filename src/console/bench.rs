//! A benchmark's report as a table.

use super::output::{Line, TextStyle};
use crate::engine::benchmark::{Report, Spread};

pub fn table(report: &Report) -> Vec<Line> {
    let Spread { median, p95, p99, noise } = report.frame_ms;
    let frame = format!(
        "median ±{noise:.2}; p95 {p95:.2}, p99 {p99:.2}; {:.1} frames a second, 1% low {:.1}",
        1e3 / median,
        report.low_fps
    );
    let mut rows = vec![["frame".into(), format!("{median:8.2} ms"), frame]];
    // A device without timestamps still has the CPU's times.
    for (name, cpu_time) in &report.cpu_passes {
        let time = report.time_of(name);
        let note = format!("{:3.0}%; CPU {:3.0} µs", 100.0 * time / median, 1e3 * cpu_time);
        rows.push([format!("  {name}"), format!("{time:8.2} ms"), note]);
        for (shader, time) in &report.shaders {
            let within = shader.strip_prefix(name).and_then(|rest| rest.strip_prefix('/'));
            rows.extend(
                within.map(|shader| [format!("    {shader}"), format!("{time:8.2} ms"), String::new()]),
            );
        }
    }
    let count = |name: &str, count: u64, note: String| [name.into(), format!("{count:8}"), note];
    rows.push(["CPU".into(), format!("{:8.2} ms", report.cpu_ms), "to declare, compile and record".into()]);
    let (graftals, visited, triangles) = (report.graftals, report.visited, report.triangles);
    rows.push(count(
        "graftals",
        report.marks,
        format!("drawn; {visited} visited, {graftals} static ones held"),
    ));
    rows.push(match report.triangles_drawn {
        Some(drawn) => count("triangles", drawn, format!("drawn; {triangles} held")),
        None => count("triangles", triangles, "held; the device does not count those drawn".into()),
    });
    rows.push(count("mesh triangles", report.mesh_triangles_drawn, "drawn in the picture".into()));
    rows.push(count("late pipelines", report.late_pipelines as u64, "built after the first frame".into()));
    rows.push(count("overflows", report.overflows as u64, "frames in which a list was too short".into()));
    rows.push(["GPU memory".into(), format!("{:8.1} MB", report.gpu_memory_mb), String::new()]);
    let title = Line::new(
        TextStyle::Plain,
        format!("{} frames on {}, {}", report.frames, report.device, report.driver),
    );
    [title]
        .into_iter()
        .chain(Line::table([TextStyle::Name, TextStyle::Value, TextStyle::Faint], rows))
        .collect()
}
