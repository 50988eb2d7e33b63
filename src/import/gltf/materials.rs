//! Base colours and base textures.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use image::RgbaImage;

use super::data::Data;
use super::document::item;
use super::to_srgb;
use crate::import::builder::Builder;
use crate::mesh::{Material, TextureMap};

/// Defines every material, and gives their names, which are made distinct.
pub fn read_materials(data: &Data, builder: &mut Builder) -> Vec<String> {
    let mut images = HashMap::new();
    let mut names = Vec::new();
    for (index, material) in data.document.materials.iter().enumerate() {
        let mut name =
            material.name.clone().filter(|name| !name.is_empty()).unwrap_or(format!("material {index}"));
        while builder.materials.contains_key(&name) {
            name = format!("{name} {index}");
        }
        let paint = material.paint();
        let color = paint
            .base_color_factor
            .as_ref()
            .and_then(|factor| factor.first_chunk())
            .map(|rgb| rgb.map(to_srgb));
        let texture = paint.base_color_texture.as_ref().and_then(|texture| {
            let texture = read_texture(data, texture.index, &mut images, builder);
            builder.warnings.or_warn(texture).map(TextureMap::repeating)
        });
        builder.materials.insert(name.clone(), Material { color, texture, ..Material::default() });
        names.push(name);
    }
    names
}

fn read_texture(
    data: &Data,
    index: usize,
    images: &mut HashMap<usize, Arc<RgbaImage>>,
    builder: &mut Builder,
) -> Result<Arc<RgbaImage>> {
    let source = item(&data.document.textures, "texture", index)?.source;
    let source =
        source.with_context(|| format!("texture {index} is left out: it is neither PNG nor JPEG"))?;
    if let Some(image) = images.get(&source) {
        return Ok(image.clone());
    }
    let (name, bytes) = data.image(source)?;
    let image = builder.side_files.decode_texture(&name, &bytes)?;
    images.insert(source, image.clone());
    Ok(image)
}
