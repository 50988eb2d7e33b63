//! The layers of a filled drawing: surfaces, each style layer's graftals, and outlines.

use rayon::prelude::*;

use super::path::{TOLERANCE, closed};
use super::ribbon::Ribbon;
use super::trace::trace;
use super::visibility::{Seen, Visibility};
use super::{OUTLINES, hex, layer};
use crate::engine::VectorCapture;
use crate::export::palette::Histogram;

/// A surface's gradients and textures become areas of at most this many flat colours.
const SURFACE_COLORS: usize = 64;
/// The soft borders between flat colours cover less than this share, and get no colours of their own.
const BORDER_SHARE: f64 = 0.02;
/// An area reaches this many samples under those painted after it, so that no paper shows between them.
const OVERLAP: usize = 2;

pub fn paint(
    capture: &VectorCapture,
    visibility: &Visibility,
    marks: &[Ribbon],
    layers: &[usize],
    lines: &[Ribbon],
) -> String {
    let mut text = layer("surfaces", r#" fill-rule="evenodd""#, &surfaces(capture, visibility));
    for &number in layers {
        let own = marks.par_iter().enumerate().filter(|(_, mark)| mark.layer == number);
        text += &layer(
            &capture.layer_names[number],
            "",
            &own.map(|(id, mark)| seen_part(mark, id, visibility)).collect::<String>(),
        );
    }
    text + &layer(OUTLINES, "", &lines.iter().map(|line| shape(line, "")).collect::<String>())
}

fn surfaces(capture: &VectorCapture, visibility: &Visibility) -> String {
    let (pixels, width) = (capture.surfaces.as_chunks().0, capture.surfaces.width() as usize);
    let mut histogram = Histogram::default();
    histogram.add(pixels);
    let mut palette = histogram.palette(SURFACE_COLORS, BORDER_SHARE);
    let count = palette.colors.len();
    let own = |index: u8| if usize::from(index) < count { 1u64 << index } else { 0 };
    let indices = palette.index(pixels);
    let regions = |(sample, &index): (usize, &u8)| {
        let steps = (1..=OVERLAP).flat_map(|step| [step, step * width]);
        let near = steps
            .flat_map(|step| [sample.wrapping_sub(step), sample + step])
            .filter_map(|other| indices.get(other));
        near.filter(|&&other| other < index && own(index) != 0)
            .fold(own(index), |regions, &other| regions | own(other))
    };
    let samples: Vec<u64> = indices.par_iter().enumerate().map(regions).collect();
    let paths = trace(&samples, width, |point| visibility.to_pixels(point));
    paths.into_iter().map(|(region, data)| filled(&data, palette.colors[region as usize], "")).collect()
}

fn seen_part(mark: &Ribbon, id: usize, visibility: &Visibility) -> String {
    match visibility.look_at(mark) {
        Seen::Nothing => String::new(),
        Seen::Whole => shape(mark, ""),
        Seen::Part { kept, width, corner } => {
            let data: String = trace(&kept, width, |point| visibility.to_pixels(point + corner.as_vec2()))
                .into_values()
                .collect();
            if data.is_empty() {
                return data;
            }
            let clip =
                format!("<clipPath id=\"c{id}\"><path d=\"{data}\" clip-rule=\"evenodd\"/></clipPath>\n");
            clip + &shape(mark, &format!(" clip-path=\"url(#c{id})\""))
        }
    }
}

/// A ribbon's fill, and over it the ink of its edges.
fn shape(ribbon: &Ribbon, attributes: &str) -> String {
    let opacity =
        if ribbon.opacity < 1.0 { format!(" opacity=\"{:.2}\"", ribbon.opacity) } else { String::new() };
    let attributes = opacity + attributes;
    let whole = closed(&ribbon.between(|rib| rib.edges), TOLERANCE);
    let edge = |side: usize| {
        closed(
            &ribbon.between(|rib| [[rib.edges[0], rib.core[0]], [rib.core[1], rib.edges[1]]][side]),
            TOLERANCE,
        )
    };
    let ink: String = (0..2).filter(|&side| ribbon.has_ink(side)).map(edge).collect();
    if ink.is_empty() {
        return filled(&whole, ribbon.fill, &attributes);
    }
    format!("<g{attributes}>\n{}{}</g>\n", filled(&whole, ribbon.fill, ""), filled(&ink, ribbon.ink, ""))
}

fn filled(data: &str, color: [u8; 3], attributes: &str) -> String {
    if data.is_empty() {
        String::new()
    } else {
        format!("<path fill=\"{}\"{attributes} d=\"{data}\"/>\n", hex(color))
    }
}
