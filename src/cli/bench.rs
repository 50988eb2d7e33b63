//! `graftal bench`: how long frames and their passes take.

use anyhow::Result;

use super::options::Options;
use super::{print_json, progress_bar};
use crate::console::bench::measure;
use crate::console::output::print_results;

const EXAMPLES: &str = "\
Examples:
  graftal bench forest
  graftal bench bunny.obj --style flat --frames 60 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    /// How many frames to time [default: the whole path, or one turn of a turntable]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    /// Measure flicker in place of time, in an orbit and a dolly in and out, of 120 frames by default
    #[arg(long)]
    flicker: bool,
}

pub fn run(Arguments { options, frames, json, flicker }: Arguments) -> Result<()> {
    let mut console = options.console()?;
    if flicker {
        return super::flicker::run(&mut console.engine, frames, json);
    }
    let frames = frames.unwrap_or_else(|| console.scene().path_frames());
    let bar = progress_bar(frames);
    let report = measure(&mut console.engine, frames, || bar.inc(1))?;
    drop(bar);
    console.report_warnings();
    if json { print_json(&report) } else { print_results(&report.table()) }
}
