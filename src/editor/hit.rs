//! A point of a surface that the user has pointed at.

use anyhow::{Context, Result};
use glam::{Affine3A, Vec3};

use super::names::unused_name;
use crate::engine::{Engine, REFERENCE_HEIGHT};
use crate::scene::{BuiltIns, Object, Scene, Style, Vector};

/// Points, directions and lengths are in the object's own space.
#[derive(Clone, Debug)]
pub struct Hit {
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

impl Hit {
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

    pub fn object_in<'a>(&self, scene: &'a mut Scene) -> Result<&'a mut Object> {
        scene.objects.get_mut(&self.object).with_context(|| format!("there is no object `{}`", self.object))
    }

    /// The style that draws here, to be changed. One that other faces share is copied first, so that they stay as they are.
    pub fn own_style<'a>(&self, scene: &'a mut Scene) -> Result<&'a mut Style> {
        let mut name = self.style(self.object_in(scene)?).clone();
        let users = scene
            .objects
            .values()
            .flat_map(|object| object.patches.iter().map(|patch| &patch.style).chain([&object.style]));
        if users.filter(|&used| *used == name).count() > 1 {
            let copy = scene.styles[&name].clone();
            name = unused_name(&format!("{name}-{}", self.object), |name| {
                scene.styles.contains_key(name) || BuiltIns::Styles.text(name).is_some()
            });
            scene.styles.insert(name.clone(), copy);
            let object = self.object_in(scene)?;
            *self.patch.map_or(&mut object.style, |patch| &mut object.patches[patch].style) = name.clone();
        }
        scene.styles.get_mut(&name).with_context(|| format!("there is no style `{name}`"))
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
