//! One stroke: where it lies, and how much of each texel it covers.

use anyhow::{Context, Result, ensure};
use glam::{IVec2, Vec2, Vec3};
use image::imageops::{self, FilterType};
use image::{GrayImage, Luma};
use rand::{Rng, RngExt};

use crate::scene::{ArtMap, Profile};

/// The share of a pen stroke's length over which each end comes to its point.
const TAPER: f32 = 0.22;

/// A stroke on the unit square, which wraps around.
#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub centre: Vec2,
    /// Unit length.
    pub direction: Vec2,
    pub length: f32,
    /// How far its middle lies beside the line between its ends, as a share of its length.
    pub bow: f32,
    pub pressure: f32,
}

impl Stroke {
    /// A random stroke in about that direction, which is shortened toward `longest` as far as is allowed.
    pub fn random(settings: &ArtMap, degrees: f32, longest: f32, random: &mut impl Rng) -> Self {
        let mut between = |low: f32, high: f32| low + (high - low) * random.random::<f32>();
        let [shortest, allowed] = settings.length;
        let length = between(shortest, longest.min(allowed).max(shortest));
        Self {
            centre: Vec2::new(between(0.0, 1.0), between(0.0, 1.0)),
            // An image's y points down.
            direction: Vec2::from_angle(-(degrees + between(-settings.spread, settings.spread)).to_radians()),
            length: if settings.profile == Profile::Dot { 0.0 } else { length },
            bow: between(-settings.bow, settings.bow),
            pressure: between(settings.pressure[0], settings.pressure[1]),
        }
    }

    /// Moves it sideways onto the nearest of the lines that run in that direction and meet an edge of
    /// the square `pitch` apart.
    pub fn ruled(self, degrees: f32, pitch: f32) -> Self {
        let across = Vec2::from_angle(-degrees.to_radians()).perp();
        let (offset, pitch) = (self.centre.dot(across), pitch * across.abs().max_element());
        let shift = if pitch > 0.0 { (offset / pitch).round() * pitch - offset } else { 0.0 };
        Self { centre: self.centre + across * shift, ..self }
    }

    /// The point of its spine at `along`, from −1 at its start to 1 at its end.
    pub fn point(&self, along: f32) -> Vec2 {
        let forward = self.direction * (0.5 * along);
        self.centre + (forward + self.direction.perp() * self.swerve(along)) * self.length
    }

    fn swerve(&self, along: f32) -> f32 {
        self.bow * (1.0 - along * along)
    }
}

/// Draws strokes of one profile and one width.
pub struct Nib {
    shape: StrokeShape,
    /// In texels.
    width: f32,
    grain: f32,
    builds_up: bool,
}

enum StrokeShape {
    Pen,
    Flick,
    Dot,
    /// Coverage, reduced to about the size at which it is drawn.
    Image(GrayImage),
}

impl Nib {
    pub fn new(settings: &ArtMap) -> Result<Self> {
        let shape = match &settings.profile {
            Profile::Pen => StrokeShape::Pen,
            Profile::Flick => StrokeShape::Flick,
            Profile::Dot => StrokeShape::Dot,
            Profile::Image(path) => StrokeShape::Image(
                decode_stroke(&path.read()?, settings.width)
                    .with_context(|| format!("cannot use `{}` as a stroke", path.0.display()))?,
            ),
        };
        Ok(Self { shape, width: settings.width, grain: settings.grain, builds_up: settings.builds_up })
    }

    /// Calls `cover` with every texel that the stroke touches in an image of that side, and how much of it
    /// is covered. Texels are not wrapped.
    pub fn draw(&self, stroke: &Stroke, side: u32, mut cover: impl FnMut(IVec2, f32)) {
        let centre = stroke.centre * side as f32;
        let length = stroke.length * side as f32;
        let half_length = (0.5 * length).max(self.width);
        let reach = self.width + 1.0 + stroke.bow.abs() * length;
        let extent = stroke.direction.abs() * half_length + reach;
        let (low, high) = ((centre - extent).floor().as_ivec2(), (centre + extent).ceil().as_ivec2());
        for y in low.y..high.y {
            for x in low.x..high.x {
                let texel = IVec2::new(x, y);
                let offset = texel.as_vec2() + 0.5 - centre;
                let along = offset.dot(stroke.direction) / half_length;
                let across = offset.dot(stroke.direction.perp()) - stroke.swerve(along) * length;
                if along.abs() < 1.0 && across.abs() < self.width + 1.0 {
                    let tooth = 1.0 - self.grain * paper_hollow(texel & (side as i32 - 1));
                    cover(texel, self.coverage(along, across) * stroke.pressure * tooth);
                }
            }
        }
    }

    /// What a texel reflects once a stroke has put that much ink on it.
    pub fn composite(&self, color: Vec3, ink: Vec3) -> Vec3 {
        if self.builds_up { color * (1.0 - ink) } else { color.min(1.0 - ink) }
    }

    /// Built-in profiles fall evenly from 1 on the spine through ½ at the edge. So they are antialiased as
    /// they stand, and the shader can tell from a value how far the spine is.
    fn coverage(&self, along: f32, across: f32) -> f32 {
        let side = across / self.width;
        let taper = |from_end: f32, share: f32| (1.0 - from_end / (2.0 * share)).max(0.0).powi(2);
        let coverage = match &self.shape {
            StrokeShape::Pen => 1.0 - side.abs() - taper(1.0 - along.abs(), TAPER),
            StrokeShape::Flick => 1.0 - side.abs() - taper(1.0 + along, 0.08) - taper(1.0 - along, 0.7),
            StrokeShape::Dot => 1.0 - side.hypot(along),
            StrokeShape::Image(image) => sample(image, Vec2::new(0.5 + 0.5 * along, 0.5 + side)),
        };
        coverage.max(0.0)
    }
}

fn decode_stroke(bytes: &[u8], width: f32) -> Result<GrayImage> {
    const LENGTH: u32 = 128;
    let image = image::load_from_memory(bytes)?.into_luma_alpha8();
    let coverage = GrayImage::from_fn(image.width(), image.height(), |x, y| {
        let [grey, alpha] = image.get_pixel(x, y).0.map(u32::from);
        Luma([((255 - grey) * alpha / 255) as u8])
    });
    let reduced = imageops::resize(&coverage, LENGTH, width.round() as u32, FilterType::Triangle);
    ensure!(reduced.iter().any(|&value| value > 8), "it is blank; draw the stroke dark on white");
    Ok(reduced)
}

/// A bilinear sample of an image that is 0 outside the unit square.
fn sample(image: &GrayImage, at: Vec2) -> f32 {
    let size = Vec2::new(image.width() as f32, image.height() as f32);
    bilinear(at * size, |texel| {
        let value = image.get_pixel_checked(texel.x as u32, texel.y as u32);
        value.map_or(0.0, |value| f32::from(value[0]) / 255.0)
    })
}

/// Interpolates between the four texels around a position in texels.
#[inline]
pub fn bilinear(at: Vec2, value: impl Fn(IVec2) -> f32) -> f32 {
    // Truncation is much quicker than `floor`, and the same for positive numbers.
    const POSITIVE: i32 = 4096;
    let shifted = at + (POSITIVE as f32 - 0.5);
    let whole = shifted.as_ivec2();
    let (corner, weight) = (whole - POSITIVE, shifted - whole.as_vec2());
    let top = value(corner) * (1.0 - weight.x) + value(corner + IVec2::X) * weight.x;
    let bottom = value(corner + IVec2::Y) * (1.0 - weight.x) + value(corner + IVec2::ONE) * weight.x;
    top * (1.0 - weight.y) + bottom * weight.y
}

/// How deep the paper is at a texel, from 0 to 1. Every stroke misses the same hollows.
fn paper_hollow(texel: IVec2) -> f32 {
    let hash = xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&texel));
    (hash >> 40) as f32 / (1 << 24) as f32
}
