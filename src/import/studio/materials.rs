//! The materials of a 3DS file.

use anyhow::{Context, Result};
use glam::{Affine2, Vec2, Vec3};

use super::chunks::{Chunk, chunks, of_kind, string};
use crate::import::builder::Builder;
use crate::import::bytes::Bytes;
use crate::import::color::channel;
use crate::import::materials::{Definition, Map, Mapping};
use crate::import::text::quoted;
use crate::import::textures::{ChannelSource, Mask};
use crate::mesh::AlphaMode;
use crate::tables::{Sampler, Wrap};

const NAME: u16 = 0xa000;
const DIFFUSE: u16 = 0xa020;
const TRANSPARENCY: u16 = 0xa050;
const FULL_SELF_ILLUMINATION: u16 = 0xa080;
const SELF_ILLUMINATION: u16 = 0xa084;
const BASE_MAP: u16 = 0xa200;
const OPACITY_MAP: u16 = 0xa210;
const SELF_ILLUMINATION_MAP: u16 = 0xa33d;
const MAP_FILE: u16 = 0xa300;
const MAP_FLAGS: u16 = 0xa351;
const MAP_SCALES: [u16; 2] = [0xa354, 0xa356];
const MAP_OFFSETS: [u16; 2] = [0xa358, 0xa35a];
const MAP_ANGLE: u16 = 0xa35c;
const FLOAT_COLORS: [u16; 2] = [0x0010, 0x0013];
const BYTE_COLORS: [u16; 2] = [0x0011, 0x0012];
const WHOLE_PERCENTAGE: u16 = 0x0030;
const FLOAT_PERCENTAGE: u16 = 0x0031;

// The bits of `MAP_FLAGS`.
const MIRROR: u16 = 0x02;
const NEGATE: u16 = 0x08;
const NO_TILING: u16 = 0x10;
const IGNORE_ALPHA: u16 = 0x100;

/// Chunks that are not drawn, and what they are called in the warning.
const OMITTED: &[(&[u16], &str)] = &[
    (&[0xa083], "additive transparency"),
    (&[0xa085], "wireframe materials"),
    (&[0xa088], "face mapping"),
    (&[0xa204, 0xa33c], "specular maps"),
    (&[0xa220, 0xa310], "reflection maps"),
    (&[0xa230], "bump maps"),
    (&[0xa33a], "second texture maps"),
    (&[0xa33e, 0xa340, 0xa342, 0xa344, 0xa346, 0xa348, 0xa34a, 0xa34c], "masks of maps"),
];

/// Defines the materials that some of the editor's chunks hold.
pub fn read_materials<'a>(materials: impl Iterator<Item = Bytes<'a>>, builder: &mut Builder) -> Result<()> {
    let materials: Vec<_> = materials.map(chunks).collect::<Result<_>>()?;
    // No model is meant to be invisible, so such an exporter wrote opacities.
    let is_inverted = materials.iter().all(|entries| share(entries, TRANSPARENCY) == Some(1.0));
    for entries in &materials {
        let name = of_kind(entries, NAME).last().map(|mut body| string(&mut body)).transpose()?;
        let name = name.unwrap_or_default();
        let mut definition = read_material(entries, builder).with_context(|| quoted(&name))?;
        let transparency = share(entries, TRANSPARENCY).filter(|_| !is_inverted).unwrap_or(0.0);
        definition.set_classic_opacity(1.0 - transparency);
        if definition.is_alpha_a_guess && flags(entries, BASE_MAP) & IGNORE_ALPHA != 0 {
            definition.material.alpha_mode = AlphaMode::Opaque;
        }
        builder.define(&name, definition);
    }
    Ok(())
}

fn read_material(entries: &[Chunk], builder: &mut Builder) -> Result<Definition> {
    let color = of_kind(entries, DIFFUSE).last().map(color).transpose()?.flatten();
    let base_map = map(entries, BASE_MAP, builder);
    let mask = map(entries, OPACITY_MAP, builder).map(|map| {
        let range = if flags(entries, OPACITY_MAP) & NEGATE == 0 { [0, u8::MAX] } else { [u8::MAX, 0] };
        map.with(|image| Mask { image, channel: ChannelSource::AlphaOrLuminance, range })
    });
    let mut definition = Definition::classic(color, base_map, mask);
    definition.emissive_map = map(entries, SELF_ILLUMINATION_MAP, builder);
    if definition.emissive_map.is_some() {
        definition.emission = Vec3::ONE;
    } else {
        let is_full = of_kind(entries, FULL_SELF_ILLUMINATION).next().is_some();
        definition.self_illumination = share(entries, SELF_ILLUMINATION).unwrap_or(is_full.into());
    }
    if flags(entries, BASE_MAP) & NEGATE != 0 {
        builder.warnings.omit("the inversion of maps");
    }
    for (_, things) in OMITTED.iter().filter(|it| entries.iter().any(|entry| it.0.contains(&entry.0))) {
        builder.warnings.omit(things);
    }
    Ok(definition)
}

fn color(bytes: Bytes) -> Result<Option<[u8; 3]>> {
    Ok(match chunks(bytes)?.first_mut() {
        Some((kind, body)) if FLOAT_COLORS.contains(kind) => Some(body.vec3()?.to_array().map(channel)),
        Some((kind, body)) if BYTE_COLORS.contains(kind) => Some(body.take(3)?.try_into()?),
        _ => None,
    })
}

/// A percentage, from 0 to 1.
fn share(entries: &[Chunk], kind: u16) -> Option<f32> {
    let share = match chunks(of_kind(entries, kind).last()?).ok()?.first_mut()? {
        (WHOLE_PERCENTAGE, body) => f32::from(body.u16().ok()?) / 100.0,
        // Exporters disagree on whether this one ends at 1 or at 100.
        (FLOAT_PERCENTAGE, body) => body.f32().ok().map(|it| if it > 1.0 { it / 100.0 } else { it })?,
        _ => return None,
    };
    share.is_finite().then(|| share.clamp(0.0, 1.0))
}

fn flags(entries: &[Chunk], map: u16) -> u16 {
    let read = || of_kind(&chunks(of_kind(entries, map).last()?).ok()?, MAP_FLAGS).next()?.u16().ok();
    read().unwrap_or(0)
}

fn map(entries: &[Chunk], kind: u16, builder: &mut Builder) -> Option<Map> {
    let settings = chunks(of_kind(entries, kind).last()?).context("a material's map is left out");
    let settings = builder.warnings.or_warn(settings)?;
    let file = string(&mut of_kind(&settings, MAP_FILE).next()?).context("a material's map is left out");
    let file = builder.warnings.or_warn(file).filter(|file| !file.is_empty())?;
    let number = |kind: u16| of_kind(&settings, kind).next()?.f32().ok().filter(|it| it.is_normal());
    if number(MAP_ANGLE).is_some() {
        builder.warnings.omit("the rotation of maps");
    }
    let scale = Vec2::from(MAP_SCALES.map(|kind| number(kind).unwrap_or(1.0)));
    let offset = Vec2::from(MAP_OFFSETS.map(|kind| number(kind).unwrap_or(0.0)));
    // A map is tiled about its centre, and its offset moves the image rather than the coordinates.
    let transform = Affine2::from_scale_angle_translation(scale, 0.0, 0.5 - (0.5 + offset) * scale);
    let wrap = match flags(entries, kind) {
        flags if flags & MIRROR != 0 => Wrap::Mirror,
        flags if flags & NO_TILING != 0 => Wrap::Clamp,
        _ => Wrap::Repeat,
    };
    let sampler = Sampler { wrap: [wrap; 2], is_nearest: false };
    Some(Map { source: builder.image(&file)?, sampler, mapping: Mapping::upward(transform) })
}
