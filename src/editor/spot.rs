//! A point of a surface that the user has pointed at.

use anyhow::Result;
use glam::{Affine3A, Vec3};

use crate::engine::Engine;
use crate::scene::{Object, Vector};

/// Sizes in pixels are meant at this height of the picture.
pub const REFERENCE_HEIGHT: f32 = 720.0;

/// Points, directions and lengths are in the object's own space.
#[derive(Clone, Debug)]
pub struct Spot {
    pub object: String,
    pub copy: usize,
    /// An index into the object's `patches`, or none where its own style draws.
    pub patch: Option<usize>,
    pub position: Vec3,
    pub normal: Vec3,
    /// The length of one pixel there, at the reference height.
    pub pixel: f32,
    pub gauge: f32,
    pub from_world: Affine3A,
}

impl Spot {
    /// What lies under a pixel of the picture, by the ID image.
    pub fn under(engine: &mut Engine, pixel: [f32; 2]) -> Result<Option<Self>> {
        let Some(pick) = engine.pick(pixel)? else { return Ok(None) };
        let camera = engine.scene().camera;
        let depth = (Vec3::from(camera.eye) - pick.position).dot(camera.axes()[2]);
        let pixel = camera.height_at_target() * depth / camera.distance() / REFERENCE_HEIGHT;
        let space = engine.transform_of(&pick.object, pick.copy).zip(engine.gauge_of(&pick.object));
        Ok(space.map(|(to_world, gauge)| Self {
            position: pick.object_position,
            normal: to_world.inverse().transform_vector3(pick.normal).normalize_or(Vec3::Y),
            pixel: pixel / to_world.x_axis.length(),
            gauge,
            from_world: to_world.inverse(),
            object: pick.object,
            copy: pick.copy,
            patch: pick.patch,
        }))
    }

    /// The name of the style that draws here.
    pub fn style<'a>(&self, object: &'a Object) -> &'a String {
        self.patch.map_or(&object.style, |patch| &object.patches[patch].style)
    }

    /// A point with no more digits than a tenth of a pixel needs, so that files stay short.
    pub fn tidy(&self, point: Vec3) -> Vector {
        point.to_array().map(|coordinate| rounded(coordinate, 0.1 * self.pixel))
    }

    /// A ball `(x, y, z, radius)` about the spot, whose radius is in pixels.
    pub fn ball(&self, radius: f32) -> [f32; 4] {
        let [x, y, z] = self.tidy(self.position);
        [x, y, z, to_three_digits(radius * self.pixel)]
    }
}

/// To the power of ten at or below `precision`.
pub fn rounded(number: f32, precision: f32) -> f32 {
    let unit = 10f64.powf(f64::from(precision).log10().floor());
    ((f64::from(number) / unit).round() * unit) as f32
}

pub fn to_three_digits(number: f32) -> f32 {
    if number == 0.0 { 0.0 } else { rounded(number, 0.01 * number.abs()) }
}
