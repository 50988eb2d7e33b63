//! `graftal place`: the placement passes alone, on any grey image.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use glam::Vec2;
use image::{GrayImage, RgbaImage};

use super::{print_json, print_text, wrong_usage};
use crate::engine::place::Request;
use crate::files;

const EXAMPLES: &str = "\
Examples:
  graftal place portrait.png --volume 24 -o stipple.svg
  graftal place ramp.png --volume 256 -o points.csv --json --serial";

/// Placements that `--json` takes the median time of.
const REPEATS: usize = 7;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct PlaceArguments {
    /// A PNG or JPEG image. Desire is 1 − grey, and clear pixels have none
    desire: PathBuf,
    /// The desire that each point takes, in square pixels; less is denser
    #[arg(long, value_name = "V", value_parser = within(1.0, 1e5))]
    volume: f32,
    /// The points as .csv, or as a stippling in .png or .svg
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Desire under this places nothing [default: 32/255]
    #[arg(long, value_name = "F", value_parser = within(1.0 / 255.0, 1.0))]
    floor: Option<f32>,
    /// Use the paper's serial algorithm, on the CPU
    #[arg(long)]
    serial: bool,
    /// Print the count, the rounds and the median time as JSON
    #[arg(long)]
    json: bool,
    /// The Vulkan device, as `graftal devices` numbers them [default: the fastest kind]
    #[arg(long, value_name = "N")]
    device: Option<usize>,
    /// Turn on Vulkan's validation layer; any message from it is a failure
    #[arg(long)]
    validate: bool,
}

/// Parses a number, or a fraction such as `32/255`.
fn within(least: f32, most: f32) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let number = above.trim().parse::<f32>().and_then(|above| Ok(above / below.trim().parse::<f32>()?));
        number
            .ok()
            .filter(|number| (least..=most).contains(number))
            .ok_or(format!("write a number from {least:.4} to {most}"))
    }
}

pub fn run(arguments: PlaceArguments) -> Result<()> {
    let extension =
        arguments.output.as_ref().map(|path| path.extension().unwrap_or_default().to_ascii_lowercase());
    let format = extension.as_ref().map(|extension| extension.to_str().unwrap_or_default());
    ensure!(
        matches!(format, None | Some("csv" | "png" | "svg")),
        wrong_usage("the output must end in .csv, .png or .svg")
    );
    let image = read_grey(&arguments.desire)?;
    let request = Request { image: &image, volume: arguments.volume, floor: arguments.floor };
    let repeats = if arguments.json { REPEATS } else { 1 };
    let placed = match arguments.serial {
        true => request.serially(repeats)?,
        false => request.by_elections(arguments.device, arguments.validate, repeats)?,
    };
    // Dots of this size about match the tone; in full desire they would just run together.
    let radius = (0.7 * arguments.volume / std::f32::consts::PI).sqrt();
    if let Some(output) = &arguments.output {
        let bytes = match format {
            Some("png") => files::encode_png(&stipple(&placed.points, radius, image.dimensions()))?,
            Some("svg") => svg(&placed.points, radius, image.dimensions()).into_bytes(),
            _ => csv(&placed.points).into_bytes(),
        };
        files::write_with_folder(output, &bytes)?;
    }
    match arguments.json {
        true => print_json(
            &serde_json::json!({ "count": placed.points.len(), "rounds": placed.rounds, "ms": placed.milliseconds }),
        ),
        false => print_text(&format!("{} points in {} rounds", placed.points.len(), placed.rounds)),
    }
}

fn read_grey(path: &std::path::Path) -> Result<GrayImage> {
    let image = image::load_from_memory(&files::read(path)?);
    let image =
        image.with_context(|| format!("`{}` is not a PNG or JPEG image", path.display()))?.into_luma_alpha8();
    Ok(GrayImage::from_fn(image.width(), image.height(), |x, y| {
        let [grey, alpha] = image.get_pixel(x, y).0.map(u32::from);
        [(255 - (255 - grey) * alpha / 255) as u8].into()
    }))
}

fn csv(points: &[Vec2]) -> String {
    points.iter().fold(String::from("x,y\n"), |mut text, point| {
        let _ = writeln!(text, "{},{}", point.x, point.y);
        text
    })
}

fn svg(points: &[Vec2], radius: f32, (width, height): (u32, u32)) -> String {
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    for point in points {
        let _ = writeln!(text, "<circle cx=\"{}\" cy=\"{}\" r=\"{radius:.2}\"/>", point.x, point.y);
    }
    text + "</svg>\n"
}

fn stipple(points: &[Vec2], radius: f32, (width, height): (u32, u32)) -> RgbaImage {
    let mut picture = RgbaImage::from_pixel(width, height, [255; 4].into());
    for point in points {
        let (first, end) = ((*point - radius - 1.0).as_uvec2(), (*point + radius + 2.0).as_uvec2());
        for (x, y) in
            (first.y..end.y.min(height)).flat_map(|y| (first.x..end.x.min(width)).map(move |x| (x, y)))
        {
            let paper = (point.distance(Vec2::new(x as f32, y as f32) + 0.5) - radius + 0.5).clamp(0.0, 1.0);
            let grey = (f32::from(picture.get_pixel(x, y)[0]) * paper) as u8;
            picture.put_pixel(x, y, [grey, grey, grey, 255].into());
        }
    }
    picture
}
