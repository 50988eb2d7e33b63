//! The drawing pad: strokes of a pen become the primitives of a graftal.

use anyhow::{Result, ensure};
use glam::{Vec2, Vec3, Vec3Swizzles, vec2};

use super::hit::rounded;
use crate::knots::even_steps;
use crate::scene::{Color, FilePath, Graftal, Primitive, PrimitiveKind};

/// The pad is a square of the graftal's canonical space: its bottom left corner, and its side.
pub const CORNER: Vec2 = vec2(-0.7, -0.2);
pub const SIDE: f32 = 1.4;
/// The distance between the vertices that a path keeps, in lengths.
const VERTEX_SPACING: f32 = 0.1;
const MAX_VERTICES: usize = 40;
/// In pixels.
const RIM_WIDTH: f32 = 1.6;

pub struct Pad {
    /// The graftal that is being drawn. It lives in the scene, so that drawing can be undone.
    pub graftal: String,
    /// Without one, strokes are in ink and fills have the colour of the surface.
    pub color: Option<Color>,
    /// Whether the left button draws fills rather than strokes.
    pub fills: bool,
}

/// Adds a line of ink through points `(x, y, width in pixels)`.
pub fn add_stroke(graftal: &mut Graftal, points: &[Vec3], color: Option<Color>) -> Result<()> {
    let points = evenly_spaced(points)?;
    let widths = points.iter().map(|point| rounded(point.z, 0.1)).collect();
    let path = add_vertices(graftal, points.iter().map(|point| point.xy()));
    graftal.primitives.push(Primitive {
        kind: PrimitiveKind::Stroke,
        path,
        widths,
        color,
        ..Primitive::default()
    });
    Ok(())
}

/// Adds the area inside a loop, with a rim of ink, behind every open stroke.
pub fn add_fill(graftal: &mut Graftal, points: &[Vec3], color: Option<Color>) -> Result<()> {
    ensure!(points.len() >= 3, "a fill needs at least three points");
    let rim = evenly_spaced(&[points, &points[..1]].concat())?;
    let rim = &rim[1..];
    let hub = rim.iter().map(|point| point.xy()).sum::<Vec2>() / rim.len() as f32;
    let mut path = add_vertices(graftal, [hub].into_iter().chain(rim.iter().map(|point| point.xy())));
    path.push(path[1]);
    // A stroke stays even where the rim runs toward the hub, which a fan's own ink does not.
    let ink = Primitive {
        kind: PrimitiveKind::Stroke,
        path: path[1..].into(),
        widths: vec![RIM_WIDTH],
        ..Primitive::default()
    };
    let fill = Primitive { kind: PrimitiveKind::Fan, path, color, ..Primitive::default() };
    let is_line = |it: &Primitive| it.kind == PrimitiveKind::Stroke && it.path.first() != it.path.last();
    let index = graftal.primitives.iter().position(is_line).unwrap_or(graftal.primitives.len());
    graftal.primitives.splice(index..index, [fill, ink]);
    Ok(())
}

/// A graftal that is one image, from `bottom` to `top` of canonical space and `width` across.
pub fn image_graftal(file: FilePath, [bottom, top]: [f32; 2], width: f32) -> Graftal {
    let image = Primitive {
        kind: PrimitiveKind::Image(file),
        widths: vec![rounded(width, 0.002)],
        // An image is multiplied by its colour, so white leaves it as it was painted.
        color: Some(Color::WHITE),
        ..Primitive::default()
    };
    Graftal { vertices: vec![[0.0, bottom], [0.0, top]], primitives: vec![image], ..Graftal::default() }
}

fn add_vertices(graftal: &mut Graftal, points: impl Iterator<Item = Vec2>) -> Vec<u32> {
    let first = graftal.vertices.len() as u32;
    // An empty path means every vertex, which is about to mean more.
    for primitive in graftal.primitives.iter_mut().filter(|primitive| primitive.path.is_empty()) {
        primitive.path = (0..first).collect();
    }
    for vertex in points.map(|point| point.to_array().map(|coordinate| rounded(coordinate, 0.002))) {
        graftal.vertices.push(vertex);
        graftal.morph.extend((!graftal.morph.is_empty()).then_some(vertex));
        graftal.depths.extend((!graftal.depths.is_empty()).then_some(0.0));
    }
    (first..graftal.vertices.len() as u32).collect()
}

/// A few points at even steps along a path of many. Their z is carried along and adds no length.
fn evenly_spaced(points: &[Vec3]) -> Result<Vec<Vec3>> {
    let distance = |from: Vec3, to: Vec3| from.xy().distance(to.xy());
    let total: f32 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
    ensure!(total > 0.0 && total.is_finite(), "the points must not all be in one place");
    Ok(even_steps(points, ((total / VERTEX_SPACING).round() as usize).clamp(3, MAX_VERTICES), distance))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stroke_keeps_its_ends_and_widths_however_unevenly_it_was_sampled() {
        let points = [0.0, 0.01, 0.02, 0.9, 1.0].map(|y| Vec3::new(0.0, y, 1.0 + 2.0 * y));
        let mut graftal = Graftal::default();
        add_stroke(&mut graftal, &points, None).unwrap();
        assert_eq!(graftal.vertices.len(), 11);
        assert_eq!([0, 5, 10].map(|index| graftal.vertices[index][1]), [0.0, 0.5, 1.0]);
        assert_eq!([0, 5, 10].map(|index| graftal.primitives[0].widths[index]), [1.0, 2.0, 3.0]);
    }
}
