//! A model's materials as shaders read them: one colour and at most one texture, which hold the emissive
//! colour too.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use image::RgbaImage;
use rayon::prelude::*;

use super::mipmaps::{AlphaUse, mip_chain};
use super::packing;
use crate::mesh::{AlphaMode, Material, Part, TextureMap};
use crate::scene::Color;
use crate::srgb;
use crate::tables::Texture;

#[derive(Clone, Default)]
pub struct BakedMaterial {
    pub color: Option<Color>,
    pub texture: Option<Arc<Texture>>,
    /// The share of its colour that is its own light, which no shadow darkens.
    pub glow: f32,
    /// Whether the texture's alpha multiplies `glow`.
    pub has_glow_map: bool,
}

/// For each part.
pub fn bake(parts: &[Part]) -> Vec<BakedMaterial> {
    let mut distinct: Vec<&Material> = Vec::new();
    let mut numbers = Vec::new();
    for Part { material, .. } in parts {
        let is_textured = material.texture.is_some() || material.emissive_texture.is_some();
        numbers.push(is_textured.then(|| {
            distinct.iter().position(|known| share_a_texture(known, material)).unwrap_or_else(|| {
                distinct.push(material);
                distinct.len() - 1
            })
        }));
    }
    let textures: Vec<_> = distinct.into_par_iter().map(|material| Arc::new(texture(material))).collect();
    let bake = |(part, number): (&Part, Option<usize>)| {
        with_texture(&part.material, number.map(|it| textures[it].clone()))
    };
    parts.iter().zip(numbers).map(bake).collect()
}

fn share_a_texture(a: &Material, b: &Material) -> bool {
    a == b || (!a.is_emissive() && !b.is_emissive() && a.texture == b.texture && alpha_use(a) == alpha_use(b))
}

fn with_texture(material: &Material, texture: Option<Arc<Texture>>) -> BakedMaterial {
    let plain = BakedMaterial { color: material.color.map(Color), texture, ..BakedMaterial::default() };
    match (material.is_emissive(), &plain.texture) {
        (false, _) => plain,
        (true, None) => {
            let [red, green, blue, glow] = emissive_texel(material, Vec2::ZERO);
            BakedMaterial { color: Some(Color([red, green, blue])), glow: f32::from(glow) / 255.0, ..plain }
        }
        (true, Some(_)) => {
            let has_glow_map = material.alpha_mode == AlphaMode::Opaque;
            BakedMaterial { color: None, glow: f32::from(has_glow_map), has_glow_map, ..plain }
        }
    }
}

fn alpha_use(material: &Material) -> AlphaUse {
    match material.alpha_mode {
        AlphaMode::Opaque => AlphaUse::Independent,
        AlphaMode::Cutout(cutoff) => AlphaUse::Tested(cutoff / material.opacity.max(1e-3)),
        AlphaMode::Glass => AlphaUse::Blended,
    }
}

/// Base and emissive colour together, and in place of alpha the emissive share.
fn emissive_texel(material: &Material, uv: Vec2) -> [u8; 4] {
    let [base, emissive] = material.linear_colors_at(uv);
    let color: Vec3 = (base + emissive).map(srgb::from_linear);
    let glow = srgb::from_linear(emissive.max_element()) / color.max_element().max(1e-6);
    packing::unorm4(color.extend(glow)).to_le_bytes()
}

fn texture(material: &Material) -> Texture {
    let maps = || material.texture.iter().chain(&material.emissive_texture);
    let TextureMap { image, sampler } = maps().max_by_key(|map| map.image.len()).expect("it has a texture");
    let image = match material.is_emissive() {
        false => RgbaImage::clone(image),
        true => with_emission(material, image.width(), image.height()),
    };
    let size = image.dimensions().into();
    let levels = mip_chain(image, alpha_use(material)).into_iter().map(RgbaImage::into_raw).collect();
    Texture { size, layers: 1, levels, sampler: *sampler }
}

fn with_emission(material: &Material, width: u32, height: u32) -> RgbaImage {
    let mut image = RgbaImage::new(width, height);
    image.par_chunks_mut(4 * width as usize).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let uv = (Vec2::new(x as f32, y as f32) + 0.5) / Vec2::new(width as f32, height as f32);
            *texel = emissive_texel(material, uv);
            if material.alpha_mode != AlphaMode::Opaque {
                texel[3] =
                    material.texture.as_ref().map_or(255, |map| (map.sample(uv).w * 255.0).round() as u8);
            }
        }
    });
    image
}
