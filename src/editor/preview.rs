//! Pictures of a graftal made on the CPU: thumbnails, the pad, and a drawing turned into an image.

use ab_glyph_rasterizer::{Rasterizer, point};
use glam::{Affine2, Vec2, Vec3, Vec3Swizzles, vec2};
use image::{Pixel, Rgba, RgbaImage, imageops};

use super::pad;
use crate::knots::knots;
use crate::layout::MITRE_LIMIT;
use crate::scene::{Color, FilePath, Graftal, NewLayer, Primitive, PrimitiveKind};

/// Stands for the colour of the surface below.
const BODY: Color = Color([0xf8, 0xe3, 0xb8]);
const GENERATIONS: u32 = 2;
/// A tuft's picture shows this many of its members at most.
const MAX_MEMBERS: usize = 6;

/// Finds the graftals that a tuft names.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Option<Graftal>;

enum PreviewShape {
    Polygon(Vec<Vec2>, Color),
    /// With its bottom left and top right corners.
    Image(FilePath, Vec<Vec2>),
}

/// The pad's square, with ink as heavy as it is on a graftal of a new layer.
pub fn on_pad(graftal: &Graftal, lookup: Lookup, side: u32) -> RgbaImage {
    let mut shapes = Vec::new();
    collect(graftal, lookup, Affine2::IDENTITY, GENERATIONS, &mut shapes);
    rasterise(&shapes, pad::CORNER, pad::SIDE, side)
}

/// The whole graftal, as large as fits.
pub fn thumbnail(graftal: &Graftal, lookup: Lookup, side: u32) -> RgbaImage {
    let mut shapes = Vec::new();
    collect(graftal, lookup, Affine2::IDENTITY, GENERATIONS, &mut shapes);
    let points =
        shapes.iter().flat_map(|(PreviewShape::Polygon(points, _) | PreviewShape::Image(_, points))| points);
    let [low, high] =
        points.fold([Vec2::MAX, Vec2::MIN], |[low, high], &point| [low.min(point), high.max(point)]);
    let extent = 1.15 * (high - low).max_element().max(1e-3);
    rasterise(&shapes, 0.5 * (low + high - extent), extent, side)
}

fn collect(
    graftal: &Graftal,
    lookup: Lookup,
    place: Affine2,
    generations: u32,
    shapes: &mut Vec<PreviewShape>,
) {
    for primitive in &graftal.primitives {
        let all = 0..if primitive.path.is_empty() { graftal.vertices.len() as u32 } else { 0 };
        let vertices = primitive
            .path
            .iter()
            .copied()
            .chain(all)
            .filter_map(|index| graftal.vertices.get(index as usize));
        let path: Vec<Vec3> =
            vertices.map(|&vertex| place.transform_point2(vertex.into()).extend(0.0)).collect();
        if path.len() >= 2 + usize::from(primitive.kind == PrimitiveKind::Fan) && !primitive.widths.is_empty()
        {
            shapes.extend(shapes_of(primitive, &path, place.y_axis.length()));
        }
    }
    let levels = graftal.tuft.iter().filter(|_| generations > 0).flat_map(|tuft| &tuft.levels);
    for (index, member) in levels.flat_map(|level| &level.members).take(MAX_MEMBERS).enumerate() {
        let pose = member.pose;
        let scale = vec2(if pose.mirror { -pose.size } else { pose.size }, pose.size);
        let strewn = member.spread.min(0.5) * (2.4 * index as f32).sin();
        let pose = Affine2::from_scale_angle_translation(
            scale,
            -pose.turn.to_radians(),
            vec2(pose.at[0] + strewn, pose.at[1]),
        );
        lookup(&member.graftal)
            .inspect(|child| collect(child, lookup, place * pose, generations - 1, shapes));
    }
}

fn shapes_of(primitive: &Primitive, path: &[Vec3], size: f32) -> Vec<PreviewShape> {
    let is_fan = primitive.kind == PrimitiveKind::Fan;
    let (spine, widths): (Vec<Vec2>, Vec<f32>) =
        knots(&path[usize::from(is_fan)..], &primitive.widths, primitive.smooth)
            .iter()
            .map(|knot| (knot.position.xy(), knot.width))
            .unzip();
    let (body, ink) = (primitive.color.unwrap_or(BODY), primitive.color.unwrap_or(Color::INK));
    let edge = |line: &[Vec2], side: usize| {
        let open = primitive.open[side] * (line.len() - 1) as f32;
        let swell = |index: usize| if open > 0.0 { (index as f32 / open).min(1.0) } else { 1.0 };
        PreviewShape::Polygon(
            ribbon(line, |index| primitive.edges[side] * swell(index) / NewLayer::PIXELS),
            Color::INK,
        )
    };
    match &primitive.kind {
        PrimitiveKind::Stroke => {
            vec![PreviewShape::Polygon(ribbon(&spine, |index| widths[index] / NewLayer::PIXELS), ink)]
        }
        PrimitiveKind::Fan => {
            vec![PreviewShape::Polygon([&[path[0].xy()], &spine[..]].concat(), body), edge(&spine, 0)]
        }
        PrimitiveKind::Strip => {
            let [left, right] = [0.5, -0.5].map(|side| beside(&spine, |index| side * size * widths[index]));
            vec![
                PreviewShape::Polygon(ribbon(&spine, |index| size * widths[index]), body),
                edge(&left, 0),
                edge(&right, 1),
            ]
        }
        PrimitiveKind::Image(file) => {
            let half = vec2(0.5 * size * widths[0], 0.0);
            vec![PreviewShape::Image(file.clone(), vec![spine[0] - half, spine[spine.len() - 1] + half])]
        }
        PrimitiveKind::Bands(_) => Vec::new(),
    }
}

/// A line moved to its left, with mitres at its corners.
fn beside(line: &[Vec2], distance: impl Fn(usize) -> f32) -> Vec<Vec2> {
    let left_of = |first: usize| {
        let first = first.min(line.len() - 2);
        (line[first + 1] - line[first]).perp().normalize_or_zero()
    };
    let moved = |index: usize| {
        let left = (left_of(index.saturating_sub(1)) + left_of(index)).normalize_or_zero();
        line[index] + left * distance(index) / left.dot(left_of(index)).max(1.0 / MITRE_LIMIT)
    };
    (0..line.len()).map(moved).collect()
}

fn ribbon(line: &[Vec2], width: impl Fn(usize) -> f32) -> Vec<Vec2> {
    let [left, right] = [0.5, -0.5].map(|side| beside(line, |index| side * width(index)));
    left.into_iter().chain(right.into_iter().rev()).collect()
}

/// Draws the square that starts at `corner` and is `extent` wide.
fn rasterise(shapes: &[PreviewShape], corner: Vec2, extent: f32, side: u32) -> RgbaImage {
    let mut picture = RgbaImage::new(side, side);
    let to_pixel = |at: Vec2| (vec2(0.0, 1.0) + vec2(1.0, -1.0) * (at - corner) / extent) * side as f32;
    for shape in shapes {
        match shape {
            PreviewShape::Polygon(points, color) => {
                fill(&mut picture, &points.iter().map(|&at| to_pixel(at)).collect::<Vec<_>>(), *color)
            }
            PreviewShape::Image(file, corners) => {
                let Some(image) = file.read().ok().and_then(|bytes| image::load_from_memory(&bytes).ok())
                else {
                    continue;
                };
                let (a, b) = (to_pixel(corners[0]), to_pixel(corners[1]));
                let size = (a - b).abs().round().as_uvec2().clamp([1, 1].into(), [2 * side; 2].into());
                let image = imageops::resize(&image, size.x, size.y, imageops::FilterType::Triangle);
                let corner = a.min(b).round().clamp(Vec2::splat(-1e6), Vec2::splat(1e6));
                imageops::overlay(&mut picture, &image, corner.x as i64, corner.y as i64);
            }
        }
    }
    picture
}

fn fill(picture: &mut RgbaImage, corners: &[Vec2], Color([red, green, blue]): Color) {
    let side = picture.width();
    let mut coverage = Rasterizer::new(side as usize, side as usize);
    // The rasteriser takes only points inside its image.
    let inside = |at: Vec2| at.max(Vec2::ZERO).min(Vec2::splat(side as f32 - 1.01));
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (from, to) = (inside(from), inside(to));
        coverage.draw_line(point(from.x, from.y), point(to.x, to.y));
    }
    coverage.for_each_pixel_2d(|x, y, share| {
        picture.get_pixel_mut(x, y).blend(&Rgba([red, green, blue, (share.min(1.0) * 255.0).round() as u8]));
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_covers_its_own_area() {
        let strip = Primitive { widths: vec![0.35], ..Primitive::default() };
        let graftal =
            Graftal { vertices: vec![[0.0, 0.0], [0.0, 0.7]], primitives: vec![strip], ..Graftal::default() };
        let covered: f32 =
            on_pad(&graftal, &|_| None, 100).pixels().map(|pixel| f32::from(pixel[3]) / 255.0).sum();
        assert!((covered - 25.0 * 50.0).abs() < 10.0, "{covered}");
    }

    #[test]
    fn ink_keeps_its_width_from_end_to_end_of_a_rim_with_corners() {
        let edges = [0.14 * NewLayer::PIXELS, 0.0];
        let fan = Primitive { kind: PrimitiveKind::Fan, smooth: false, edges, ..Primitive::default() };
        let vertices = vec![[0.0, 0.0], [-0.35, 0.0], [-0.35, 0.7], [0.35, 0.7]];
        let picture =
            on_pad(&Graftal { vertices, primitives: vec![fan], ..Graftal::default() }, &|_| None, 100);
        let ink = picture.pixels().filter(|pixel| pixel[3] > 127 && pixel[0] < 128).count();
        assert!(ink.abs_diff(2 * 50 * 10) < 30, "{ink}");
    }
}
