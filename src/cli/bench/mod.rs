//! `graftal bench`: how long frames and their passes take.

mod compare;
mod flicker;
mod plot;
mod results;
mod sweep;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ValueHint;

use self::results::Run;
use self::sweep::{Case, Sweep};
use super::options::SceneOptions;
use super::{print_json, progress_bar};
use crate::console::bench::table;
use crate::console::output::{Line, TextStyle, print_results};
use crate::engine::benchmark::TimingBenchmark;
use crate::files;
use crate::scene::BuiltIns;

const EXAMPLES: &str = "\
Examples:
  graftal bench forest
  graftal bench bunny.obj --style flat --frames 60 --json
  graftal bench bunny.obj --sweep style=flat,fur,hatch --sweep size=1280x720,1920x1080 --plot times.svg
  graftal bench --suite --json > after.json && graftal bench --compare before.json after.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct BenchArguments {
    #[command(flatten)]
    options: SceneOptions,
    /// More scenes or models to time
    #[arg(value_name = "MORE", value_hint = ValueHint::FilePath)]
    more: Vec<String>,
    /// Time every built-in scene
    #[arg(long, conflicts_with = "input")]
    suite: bool,
    /// How many frames to time [default: the whole path, or one turn of a turntable]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Time each of these values of a setting, of `size` or of `style`; several sweeps multiply
    #[arg(long, value_name = "PATH=A,B,C")]
    sweep: Vec<Sweep>,
    /// Wait for each frame and read its picture back, as an offline renderer does
    #[arg(long)]
    read_back: bool,
    /// Time each shader too, by stage and round
    #[arg(long)]
    by_shader: bool,
    /// Print JSON in place of a table: one object, or an array if there are several runs
    #[arg(long)]
    json: bool,
    /// Write a row for each run
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Draw a bar for each run, split by pass
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write every frame's passes for Perfetto
    #[arg(long, value_name = "FILE.json")]
    trace: Option<PathBuf>,
    /// Time nothing, and compare two files of `--json` results
    #[arg(long, num_args = 2, value_names = ["BEFORE", "AFTER"], exclusive = true)]
    compare: Vec<PathBuf>,
    /// Measure flicker in place of time, in an orbit and a dolly in and out, of 120 frames by default
    #[arg(long, conflicts_with_all = ["more", "suite", "sweep", "read_back", "csv", "plot", "trace"])]
    flicker: bool,
}

pub fn run(arguments: BenchArguments) -> Result<()> {
    if let [before, after] = &arguments.compare[..] {
        return print_results(&compare::compare(before, after)?);
    }
    if arguments.flicker {
        let mut console = arguments.options.console()?;
        return flicker::run(&mut console.engine, arguments.frames, arguments.json);
    }
    type Writer = fn(&[Run]) -> String;
    let outputs: [(_, Writer); 3] =
        [(&arguments.csv, results::csv), (&arguments.plot, plot::svg), (&arguments.trace, results::trace)];
    let outputs = || outputs.iter().filter_map(|(path, write)| Some((path.as_ref()?, write)));
    outputs().try_for_each(|(path, _)| files::check_writable(path))?;
    let cases = sweep::cases(&arguments.options, &arguments.inputs(), &arguments.sweep)?;
    let mut runs = Vec::new();
    for case in &cases {
        let run = arguments.time(case);
        let run =
            if cases.len() > 1 { run.with_context(|| format!("cannot time `{}`", case.name))? } else { run? };
        if !arguments.json {
            let title = Line::new(TextStyle::Name, &run.name)
                .and(TextStyle::Faint, format!(", started in {:.0} ms", run.startup_ms));
            print_results(&[vec![title], table(&run.report)].concat())?;
        }
        runs.push(run);
        // After every run, so that a failure late in a long sweep loses nothing.
        outputs().try_for_each(|(path, write)| files::write_with_folder(path, write(&runs).as_bytes()))?;
    }
    match (arguments.json, &runs[..]) {
        (true, [only]) => print_json(only),
        (true, _) => print_json(&runs),
        (false, [_]) => Ok(()),
        (false, _) => print_results(&results::summary(&runs)),
    }
}

impl BenchArguments {
    fn inputs(&self) -> Vec<String> {
        match self.suite {
            true => BuiltIns::Scenes.names().into_iter().map(str::to_owned).collect(),
            false => [&self.options.input].into_iter().chain(&self.more).cloned().collect(),
        }
    }

    /// Each case gets an engine of its own, so that none inherits another's memory or pipelines.
    fn time(&self, case: &Case) -> Result<Run> {
        let started = Instant::now();
        let mut console = case.options.console()?;
        case.commands.iter().try_for_each(|command| console.run(command))?;
        console.engine.step(0.0)?;
        console.engine.finish()?;
        let startup_ms = started.elapsed().as_millis() as f64;
        let frames = self.frames.unwrap_or_else(|| console.scene().path_frames());
        let benchmark = TimingBenchmark { frames, reads_back: self.read_back, by_shader: self.by_shader };
        let bar = progress_bar(frames);
        let report = benchmark.run(&mut console.engine, || bar.inc(1))?;
        drop(bar);
        console.report_warnings();
        Ok(Run { version: results::FORMAT_VERSION, name: case.name.clone(), report, startup_ms })
    }
}
