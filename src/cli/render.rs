//! `graftal render`: a still, or the frames of a film.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::options::Options;
use super::{progress_bar, wrong_usage};
use crate::camera::FRAMES_PER_SECOND;
use crate::console::Console;
use crate::files;

const EXAMPLES: &str = "\
Examples:
  graftal render bunny.obj --style outline --size 3840x2160 -o bunny.png
  graftal render sphere -c 'set paper \"#fdf6e3\"; camera orbit 30' -o sphere.png
  graftal render night --frames 90 -o night_%04d.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    /// The picture to write; for frames, a name with a number in it, like f_%04d.png
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Frames of the camera's path or else a turntable: the first N, or from A up to but without B
    #[arg(long, value_name = "N|A..B", value_parser = parse_frames)]
    frames: Option<Range<u32>>,
}

pub fn run(Arguments { options, output, frames }: Arguments) -> Result<()> {
    if output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("png")) {
        return Err(wrong_usage(format!("`{}` must end in .png", output.display())));
    }
    match frames {
        None => still(&options, &output),
        Some(frames) if frames.len() > 1 && numbered(&output, 0).is_none() => {
            Err(wrong_usage("with --frames, the output needs a place for the number, as in f_%04d.png"))
        }
        Some(frames) => film(&options, frames, &output),
    }
}

pub fn still(options: &Options, output: &Path) -> Result<()> {
    let mut console = options.console()?;
    cut(&mut console)?;
    write_picture(&mut console, output)
}

/// Frames before the range are drawn too, since graftals live on from each frame to the next.
fn film(options: &Options, frames: Range<u32>, pattern: &Path) -> Result<()> {
    let mut console = options.console()?;
    let scene = console.scene().clone();
    console.engine.set_camera(scene.camera_at(0));
    cut(&mut console)?;
    let bar = progress_bar(frames.end);
    for frame in 0..frames.end {
        if frame > 0 {
            console.engine.set_camera(scene.camera_at(frame));
            console.frame(1.0 / FRAMES_PER_SECOND)?;
        }
        if frames.contains(&frame) {
            write_picture(&mut console, &numbered(pattern, frame).unwrap_or_else(|| pattern.into()))?;
        }
        bar.inc(1);
    }
    Ok(())
}

/// Draws frame 0, settled, as if the scene had been opened as it now is.
fn cut(console: &mut Console) -> Result<()> {
    console.engine.open(console.scene().clone())?;
    console.frame(0.0)
}

fn write_picture(console: &mut Console, file: &Path) -> Result<()> {
    let picture = console.engine.picture()?;
    console.engine.finish()?;
    console.report_warnings();
    files::write_with_folder(file, &files::encode_png(&picture)?)
}

/// Puts a frame's number in place of `%d` or `%04d`.
fn numbered(pattern: &Path, frame: u32) -> Option<PathBuf> {
    let (before, rest) = pattern.to_str()?.rsplit_once('%')?;
    let (digits, after) = rest.split_once('d')?;
    let width = if digits.is_empty() { 0 } else { digits.parse::<u8>().ok()?.into() };
    Some(format!("{before}{frame:0width$}{after}").into())
}

fn parse_frames(text: &str) -> Result<Range<u32>, &'static str> {
    let (start, end) = text.split_once("..").unwrap_or(("0", text));
    let range = start.parse().ok().zip(end.parse().ok()).map(|(start, end)| start..end);
    range
        .filter(|range| !range.is_empty())
        .ok_or("write a count above 0 such as 90, or a rising range such as 30..60")
}
