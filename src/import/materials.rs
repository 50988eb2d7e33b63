//! Materials as the readers define them, and how they become each part's [`Material`].

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use image::RgbaImage;

use super::color::{channel, to_linear, to_srgb};
use super::text::quoted;
use super::textures::{Edit, ImageCatalog, ImageId, Mask, Recipe, Transmission};
use super::warnings::Warnings;
use crate::mesh::{AlphaMode, Material, Part, TextureMap};
use crate::tables::Sampler;

const WHITE: [u8; 3] = [u8::MAX; 3];
/// The opacity of a surface that an OBJ or 3DS file calls wholly transparent: it means clear glass.
const CLEAR_OPACITY: f32 = 0.1;

/// Where an image lies on the faces.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mapping {
    /// Which of a glTF primitive's sets of texture coordinates.
    pub uv_set: u32,
    pub transform: Affine2,
}

/// An image, or one channel of it, with its place on the faces.
#[derive(Clone, Copy, Debug)]
pub struct Map<T = ImageId> {
    pub source: T,
    pub sampler: Sampler,
    pub mapping: Mapping,
}

/// What a file says of a material, before any image is decoded.
#[derive(Clone, Debug, Default)]
pub struct Definition {
    /// With no textures or emission yet, and with the alpha mode that the file declares.
    pub material: Material,
    pub base_map: Option<Map>,
    /// Whether `material.color` only stands in for a base map that cannot be read.
    pub is_color_a_fallback: bool,
    /// In linear light, and it may pass 1.
    pub emission: Vec3,
    pub emissive_map: Option<Map>,
    /// The share of the base colour that is emitted instead of shaded.
    pub self_illumination: f32,
    /// The share of light that passes through the surface.
    pub transmission: f32,
    /// Scales the transmission if there is any, and else gives the alpha.
    pub mask: Option<Map<Mask>>,
    /// Whether the file does not say that the base map's alpha is an opacity. It then only cuts holes.
    pub is_alpha_a_guess: bool,
}

impl Mapping {
    /// From a transform of coordinates whose v points up, as in OBJ and 3DS.
    pub fn upward(transform: Affine2) -> Self {
        let flip = Affine2::from_scale_angle_translation(Vec2::new(1.0, -1.0), 0.0, Vec2::Y);
        Self { uv_set: 0, transform: flip * transform * flip }
    }
}

impl<T> Map<T> {
    pub fn repeating(source: T) -> Self {
        Self { source, sampler: Sampler::default(), mapping: Mapping::default() }
    }

    pub fn with<U>(self, source: impl FnOnce(T) -> U) -> Map<U> {
        Map { source: source(self.source), sampler: self.sampler, mapping: self.mapping }
    }
}

impl Definition {
    /// For formats with no alpha mode, where a base map takes the place of the colour.
    pub fn classic(color: Option<[u8; 3]>, base_map: Option<Map>, mask: Option<Map<Mask>>) -> Self {
        Self {
            material: Material { color, alpha_mode: AlphaMode::Glass, ..Material::default() },
            base_map,
            is_color_a_fallback: true,
            mask,
            is_alpha_a_guess: mask.is_none(),
            ..Self::default()
        }
    }

    /// For OBJ and 3DS. Exporters write an opacity of 0 beside a mask, which is then meant to rule alone.
    pub fn set_classic_opacity(&mut self, opacity: f32) {
        self.material.opacity = match opacity {
            ..=0.0 if !self.is_alpha_a_guess => 1.0,
            ..=0.0 => CLEAR_OPACITY,
            _ => opacity.min(1.0),
        };
        self.is_alpha_a_guess &= self.material.opacity == 1.0;
    }

    /// The one mapping that the vertices get, if there is any map.
    pub fn mapping(&self) -> Option<Mapping> {
        self.base_map.or(self.emissive_map).map(|map| map.mapping).or(self.mask.map(|map| map.mapping))
    }

    /// Drops the maps that would need a second set of texture coordinates.
    pub fn keep_one_mapping(&mut self, name: &str, warnings: &mut Warnings) {
        let kept = self.mapping();
        let mut warn = |kind: &str| {
            warnings.warn(format!(
                "the {kind} map of the material {} is left out: its texture coordinates differ from the other maps'",
                quoted(name)
            ));
        };
        if self.emissive_map.take_if(|map| Some(map.mapping) != kept).is_some() {
            self.emission = Vec3::ZERO;
            warn("emissive");
        }
        if self.mask.take_if(|map| Some(map.mapping) != kept).is_some() {
            warn("transparency");
        }
    }

    fn glass(&self) -> Option<Transmission> {
        let cutoff = match self.material.alpha_mode {
            AlphaMode::Opaque => Some(0),
            AlphaMode::Cutout(cutoff) => Some(channel(cutoff / self.material.opacity)),
            AlphaMode::Glass => None,
        };
        let tint = self.material.color.unwrap_or(WHITE);
        (self.transmission > 0.0).then_some(Transmission { amount: channel(self.transmission), tint, cutoff })
    }

    fn base_recipe(&self) -> Option<Map<Recipe>> {
        let recipe = Recipe {
            image: self.base_map.map(|map| map.source),
            mask: self.mask.map(|map| map.source),
            edit: self.glass().map(Edit::Transmit),
        };
        self.base_map.map(|map| map.with(|_| recipe)).or(self.mask.map(|map| map.with(|_| recipe)))
    }

    /// A material's emissive colour ends at 1, so any more goes into its texture.
    fn emissive_recipe(&self) -> Option<Map<Recipe>> {
        let percentages = self.emission.to_array().map(|gain| (100.0 * gain.max(1.0)).round() as u16);
        let edit = (percentages != [100; 3]).then_some(Edit::Brighten(percentages));
        Some(self.emissive_map?.with(|image| Recipe { image: Some(image), mask: None, edit }))
    }

    /// `textures` is none for faces that have no texture coordinates.
    fn material(&self, textures: Option<&Textures>) -> Material {
        let find = |map: Option<Map<Recipe>>| {
            let Map { source, sampler, .. } = map?;
            Some(TextureMap { image: textures?.get(&source)?.clone()?, sampler })
        };
        let mut material = Material {
            texture: find(self.base_recipe()),
            emissive_texture: find(self.emissive_recipe()),
            ..self.material.clone()
        };
        // Beside a map the colour is mostly an exporter's default grey or black.
        let is_damaged = textures.is_some() && material.texture.is_none();
        if self.is_color_a_fallback && self.base_map.is_some() && !is_damaged {
            material.color = None;
        }
        // Without its map, the usual factor of 1 would turn the whole surface white.
        if self.emissive_map.is_none() || material.emissive_texture.is_some() {
            material.emissive = self.emission.to_array().map(to_srgb);
        }
        if self.self_illumination > 0.0 {
            let linear = material.color.unwrap_or(WHITE).map(to_linear);
            let share = |share: f32| linear.map(|value| to_srgb(value * share));
            material.color = Some(share(1.0 - self.self_illumination));
            material.emissive = share(self.self_illumination);
            material.emissive_texture = material.texture.clone();
        }
        if let Some(glass) = self.glass() {
            let coverage = match material.alpha_mode {
                AlphaMode::Opaque => 1.0,
                AlphaMode::Cutout(cutoff) => f32::from(material.opacity >= cutoff),
                AlphaMode::Glass => material.opacity,
            };
            let wash = if material.texture.is_some() { 1.0 } else { glass.opacity(WHITE, u8::MAX) };
            (material.opacity, material.alpha_mode) = (coverage * wash, AlphaMode::Glass);
        }
        material
    }
}

type Textures = HashMap<Recipe, Option<Arc<RgbaImage>>>;

/// Gives each part its material, and decodes only the images that show. Per part, `definitions` has
/// what the file says, and `has_uvs` whether its faces have texture coordinates.
pub fn resolve(
    parts: &mut [Part],
    definitions: &[&Definition],
    has_uvs: &[bool],
    images: &ImageCatalog,
    warnings: &mut Warnings,
) {
    let textured = definitions.iter().zip(has_uvs).filter(|(_, has_uvs)| **has_uvs);
    let maps = textured.flat_map(|(definition, _)| [definition.base_recipe(), definition.emissive_recipe()]);
    let mut seen = HashSet::new();
    let recipes: Vec<_> =
        maps.flatten().map(|map| map.source).filter(|&recipe| seen.insert(recipe)).collect();
    let textures: Textures = recipes.iter().copied().zip(images.make(&recipes, warnings)).collect();
    for ((part, definition), &has_uvs) in parts.iter_mut().zip(definitions).zip(has_uvs) {
        part.material = definition.material(has_uvs.then_some(&textures));
    }
}
