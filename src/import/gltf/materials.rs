//! Materials, with their textures and samplers.

use std::collections::{BTreeSet, HashMap, HashSet};

use anyhow::Context;
use glam::{Affine2, Vec2, Vec3};

use super::data::Data;
use super::document::{TextureUse, item};
use super::fields::Fields;
use super::omissions;
use crate::import::builder::Builder;
use crate::import::color::{channel, to_srgb};
use crate::import::materials::{Definition, Map, Mapping};
use crate::import::text::quoted;
use crate::import::textures::{ChannelSource, ImageId, Mask};
use crate::mesh::{AlphaMode, Material};
use crate::tables::{Sampler, Wrap};

const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

const GLOSSY: &str = "/extensions/KHR_materials_pbrSpecularGlossiness";
const TRANSMISSION: &str = "/extensions/KHR_materials_transmission";

/// Where a texture may name its image, best first.
const SOURCES: [&str; 3] =
    ["/extensions/EXT_texture_webp/source", "/extensions/KHR_texture_basisu/source", "/source"];

/// What a primitive needs to know of its material.
#[derive(Clone, Default)]
pub struct MaterialBinding {
    /// Distinct, and empty for the default material.
    pub name: String,
    pub uv_set: u32,
    pub has_vertex_alpha: bool,
}

/// Defines the default material and the `used` ones, and gives a binding for each of the file's.
pub fn read_materials(data: &Data, used: &BTreeSet<usize>, builder: &mut Builder) -> Vec<MaterialBinding> {
    let material = Material { is_one_sided: true, ..Material::default() };
    builder.define("", Definition { material, ..Definition::default() });
    let mut reader = MaterialReader { data, builder, images: HashMap::new() };
    let (mut bindings, mut names) = (Vec::new(), HashSet::new());
    for (index, json) in data.document.materials.iter().enumerate() {
        let given = json["name"].as_str().filter(|name| !name.is_empty());
        let mut binding = MaterialBinding {
            name: given.map_or(format!("material {index}"), String::from),
            ..MaterialBinding::default()
        };
        while !names.insert(binding.name.clone()) {
            binding.name += &format!(" {index}");
        }
        if used.contains(&index) {
            let fields = Fields { json, place: format!("the material {}", quoted(&binding.name)) };
            let definition = reader.material(&fields);
            omissions::of_material(json, &mut reader.builder.warnings);
            binding.uv_set = definition.mapping().unwrap_or_default().uv_set;
            binding.has_vertex_alpha = definition.material.alpha_mode != AlphaMode::Opaque;
            reader.builder.define(&binding.name, definition);
        }
        bindings.push(binding);
    }
    bindings
}

struct MaterialReader<'a> {
    data: &'a Data<'a>,
    builder: &'a mut Builder,
    /// By the file's index; none for an image that cannot be used.
    images: HashMap<usize, Option<ImageId>>,
}

impl MaterialReader<'_> {
    fn material(&mut self, fields: &Fields) -> Definition {
        let warnings = &mut self.builder.warnings;
        let base =
            if fields.has(GLOSSY) { &format!("{GLOSSY}/diffuse") } else { "/pbrMetallicRoughness/baseColor" };
        let factor: Vec<f32> = fields.get(&format!("{base}Factor"), warnings).unwrap_or_default();
        let alpha_mode = match fields.get("/alphaMode", warnings).unwrap_or("OPAQUE") {
            "OPAQUE" => AlphaMode::Opaque,
            "MASK" => {
                AlphaMode::Cutout(fields.get("/alphaCutoff", warnings).unwrap_or(0.5f32).clamp(0.0, 2.0))
            }
            "BLEND" => AlphaMode::Glass,
            other => {
                warnings.warn(format!("in {}: there is no alpha mode {}", fields.place, quoted(other)));
                AlphaMode::Opaque
            }
        };
        let alpha = factor.get(3).filter(|_| alpha_mode != AlphaMode::Opaque);
        let material = Material {
            color: factor.first_chunk().map(|rgb| rgb.map(to_srgb)),
            opacity: alpha.map_or(1.0, |alpha| alpha.clamp(0.0, 1.0)),
            alpha_mode,
            is_one_sided: !fields.get("/doubleSided", warnings).unwrap_or(false),
            ..Material::default()
        };
        let base_map = self.map(fields, &format!("{base}Texture"));
        let mut definition = Definition { material, base_map, ..Definition::default() };
        // In an unlit material, all else is a fallback for viewers that lack the extension.
        if !fields.has("/extensions/KHR_materials_unlit") {
            self.read_emission(fields, &mut definition);
            self.read_transmission(fields, &mut definition);
        }
        definition
    }

    fn read_emission(&mut self, fields: &Fields, definition: &mut Definition) {
        let warnings = &mut self.builder.warnings;
        let factor: Vec<f32> = fields.get("/emissiveFactor", warnings).unwrap_or_default();
        let strength = fields.get("/extensions/KHR_materials_emissive_strength/emissiveStrength", warnings);
        let emission = Vec3::from(*factor.first_chunk().unwrap_or(&[0.0; 3])) * strength.unwrap_or(1f32);
        if emission.is_finite() && emission.max_element() > 0.0 {
            definition.emissive_map = self.map(fields, "/emissiveTexture");
            if definition.emissive_map.is_some() || !fields.has("/emissiveTexture") {
                definition.emission = emission;
            }
        }
    }

    fn read_transmission(&mut self, fields: &Fields, definition: &mut Definition) {
        let warnings = &mut self.builder.warnings;
        let factor: f32 = fields.get(&format!("{TRANSMISSION}/transmissionFactor"), warnings).unwrap_or(0.0);
        if factor <= 0.0 {
            return;
        }
        // Metal transmits nothing, and some files tell glass from metal by that alone.
        const METAL_MAP: &str = "/pbrMetallicRoughness/metallicRoughnessTexture";
        let metallic: Option<f32> = fields.get("/pbrMetallicRoughness/metallicFactor", warnings);
        definition.transmission = factor.min(1.0);
        if !fields.has(METAL_MAP) {
            definition.transmission *= 1.0 - metallic.unwrap_or(0.0).clamp(0.0, 1.0);
        }
        if definition.transmission == 0.0 {
            return;
        }
        let own = self.map(fields, &format!("{TRANSMISSION}/transmissionTexture"));
        definition.mask = own.map(|map| map.with(|image| Mask::new(image, ChannelSource::Red)));
        if definition.mask.is_none() && metallic != Some(0.0) {
            let range = [u8::MAX, channel(1.0 - metallic.unwrap_or(1.0))];
            let mask = |image| Mask { image, channel: ChannelSource::Blue, range };
            definition.mask = self.map(fields, METAL_MAP).map(|map| map.with(mask));
        }
    }

    fn map(&mut self, fields: &Fields, pointer: &str) -> Option<Map> {
        let TextureUse { index, tex_coord, extensions } = fields.get(pointer, &mut self.builder.warnings)?;
        let json = item(&self.data.document.textures, "texture", index);
        let json = self.builder.warnings.or_warn(json.with_context(|| format!("in {}", fields.place)))?;
        let texture = Fields { json, place: format!("texture {index}") };
        let transform = extensions.transform;
        let scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
        let mapping = Mapping {
            uv_set: transform.tex_coord.unwrap_or(tex_coord),
            transform: Affine2::from_scale_angle_translation(
                scale,
                -transform.rotation,
                transform.offset.into(),
            ),
        };
        Some(Map {
            source: self.source(&texture)?,
            sampler: self.sampler(&texture).unwrap_or_default(),
            mapping,
        })
    }

    /// The first of a texture's images that can be used.
    fn source(&mut self, texture: &Fields) -> Option<ImageId> {
        let warnings = &mut self.builder.warnings;
        let sources: Vec<usize> = SOURCES.iter().filter_map(|source| texture.get(source, warnings)).collect();
        if sources.is_empty() {
            let extension = texture.json["extensions"].as_object().and_then(|all| all.keys().next());
            let cause =
                extension.map_or("it has no image".into(), |name| format!("it needs {}", quoted(name)));
            warnings.warn(format!("{} is left out: {cause}", texture.place));
        }
        sources.into_iter().find_map(|index| {
            *self.images.entry(index).or_insert_with(|| {
                let image = self.data.image(index).and_then(|(name, it)| self.builder.images.add(&name, it));
                self.builder.warnings.or_warn(image)
            })
        })
    }

    fn sampler(&mut self, texture: &Fields) -> Option<Sampler> {
        let warnings = &mut self.builder.warnings;
        let index = texture.get("/sampler", warnings)?;
        let json = item(&self.data.document.samplers, "sampler", index);
        let json = warnings.or_warn(json.with_context(|| format!("in {}", texture.place)))?;
        let sampler = Fields { json, place: format!("sampler {index}") };
        let wrap = ["/wrapS", "/wrapT"].map(|axis| match sampler.get(axis, warnings) {
            Some(CLAMP_TO_EDGE) => Wrap::Clamp,
            Some(MIRRORED_REPEAT) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        Some(Sampler { wrap, is_nearest: sampler.get("/magFilter", warnings) == Some(NEAREST) })
    }
}
