//! The tonal art maps of hatched styles, and the lapped patches of the meshes that they draw.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::{Vec2, Vec3};
use image::RgbImage;

use super::baked_mesh::BakedMesh;
use super::memo::{Memo, Memoized, version_of};
use super::meshes::Meshes;
use super::packing;
use crate::cache;
use crate::layout::{self, Hatch, HatchedTriangle, Lap, TONE_MIXES, TONES_PER_LAYER, ToneMix};
use crate::mesh::{self, Geometry};
use crate::scene::{ArtMap, FilePath, Lapping, Layout, Profile, Scene, Shading, Surface};
use crate::tables::{Sampler, Table, Texture};
use crate::tam::{self, Inking, TonalArtMap};

/// Changes whenever the same mesh gives other patches, or they are stored otherwise.
const LAPS_VERSION: u8 = 4;
/// The laps of more triangles than this outgrow the 128 MiB that every device grants a buffer.
const MAX_HATCHED: usize = 3_500_000;

pub struct Hatches {
    pub styles: Vec<HatchStyle>,
    pub laps: Memoized<LapTables>,
}

pub struct HatchStyle {
    pub settings: Hatch,
    pub art_map: Arc<Texture>,
    pub mixes: Table,
    /// The macros that choose its kind of ink in the shader.
    pub features: Vec<&'static str>,
}

pub struct LapTables {
    /// For each of the scene's triangles. That of a triangle with no hatching is an opaque lap all the same.
    pub triangles: Table,
    pub laps: Table,
}

/// `names` are those of the baked styles, and `patches` go with those of `meshes`.
pub fn bake(
    memo: &mut Memo,
    scene: &Scene,
    names: &[String],
    patches: &[layout::Submesh],
    meshes: &Memoized<Meshes>,
    baked_meshes: &[BakedMesh],
) -> Result<Hatches> {
    let hatched = |style: u32| {
        let surface = &scene.styles[&names[style as usize]].surface;
        (surface.shading == Shading::Hatch).then_some(surface)
    };
    let mut styles = Vec::new();
    for (style, name) in (0..).zip(names) {
        if let Some(surface) = hatched(style) {
            let place = || format!("in `styles.{name}.surface.hatching.map`");
            styles.push(bake_style(memo, surface, style, scene.seed).with_context(place)?);
        }
    }
    let mut sheets = Vec::new();
    for (place, patch) in meshes.submeshes.iter().zip(patches) {
        if let Some(surface) = hatched(patch.style) {
            sheets.push((
                place.object,
                place.class.patch,
                laps_of(memo, &baked_meshes[place.object], surface.hatching.layout)?,
            ));
        }
    }
    sheets.dedup_by_key(|(object, patch, _)| (*object, *patch));
    let laps = memo.get((meshes, &sheets), || Ok(gather_laps(meshes, baked_meshes, &sheets)))?;
    Ok(Hatches { styles, laps })
}

fn bake_style(memo: &mut Memo, surface: &Surface, style: u32, seed: u32) -> Result<HatchStyle> {
    let hatching = &surface.hatching;
    let files = files_of(&hatching.map);
    let versions: Vec<_> = files.iter().map(version_of).collect();
    let map = memo.get((&hatching.map, seed, versions), || TonalArtMap::load(&hatching.map, seed))?;
    let colored = *memo.get(("is colored", &map), || Ok(map.is_colored()))?;
    let inking = Inking { solid: hatching.solid && !colored, swell: hatching.swell, width: hatching.width };
    let features = [
        ("SOLID", inking.solid),
        ("COLORED", colored),
        ("DOTS", hatching.map.profile == Profile::Dot),
        ("MATERIAL", hatching.material > 0.0),
    ];
    let settings = Hatch {
        style,
        ink: surface.ink.rgb(),
        paper: surface.color.rgb(),
        layers: layers_of(&map) as f32,
        finest_level: (map.levels() - 1) as f32,
        copies: match hatching.layout {
            Layout::Lapped(_) => 1.0 / hatching.scale,
            // Anything but a whole number would open the model's seams.
            Layout::Coordinates => (1.0 / hatching.scale).round().max(1.0),
        },
        turn: Vec2::from_angle(hatching.turn.to_radians()),
        width: hatching.width,
        coarse_width: hatching.map.width / tam::COARSEST as f32,
        highlight: hatching.highlight,
        darkest: hatching.darkest,
        gamma: hatching.gamma,
        material: hatching.material,
        ..Hatch::default()
    };
    Ok(HatchStyle {
        settings,
        art_map: Arc::clone(&*memo.get(&map, || Ok(Arc::new(texture(&map, colored))))?),
        mixes: Table::clone(&*memo.get(("mixes", &map, inking), || Ok(mixes(&map, inking)))?),
        features: features.into_iter().filter(|(_, needed)| *needed).map(|(name, _)| name).collect(),
    })
}

/// The files that a map may be read or made from.
fn files_of(map: &ArtMap) -> Vec<FilePath> {
    match (&map.drawn, &map.profile) {
        (Some(folder), _) => tam::image_paths(&folder.0).map(FilePath).collect(),
        (None, Profile::Image(stroke)) => vec![stroke.clone()],
        (None, _) => Vec::new(),
    }
}

fn layers_of(map: &TonalArtMap) -> u32 {
    (map.tones.len() as u32).div_ceil(TONES_PER_LAYER)
}

/// Holds darkness, so that white is zero. Every level has layers of its own, which the coarser ones tile:
/// as mip levels they could not be chosen freely, because some drivers take one for four pixels.
fn texture(map: &TonalArtMap, colored: bool) -> Texture {
    let side = tam::COARSEST << (map.levels() - 1);
    let mut bytes = Vec::new();
    for channel in 0..if colored { 3 } else { 1 } {
        for level in 0..map.levels() {
            for layer in 0..layers_of(map) {
                let tones = [0, 1, 2, 3].map(|offset| (layer * TONES_PER_LAYER + offset).checked_sub(1));
                let images = tones.map(|tone| Some(&map.tones.get(tone? as usize)?[level]));
                bytes.extend(tiled(images, channel, tam::COARSEST << level, side));
            }
        }
    }
    Texture {
        size: [side; 2],
        layers: bytes.len() as u32 / (4 * side * side),
        levels: vec![bytes],
        sampler: Sampler::default(),
    }
}

/// One channel of four images of side `tile`, as RGBA, repeated to fill a square.
fn tiled(images: [Option<&RgbImage>; 4], channel: usize, tile: u32, side: u32) -> Vec<u8> {
    let texel = |x, y| images.map(|image| image.map_or(0, |image| 255 - image.get_pixel(x, y)[channel]));
    let repeats = (side / tile) as usize;
    let row = |y| (0..tile).map(|x| texel(x, y)).collect::<Vec<_>>().as_flattened().repeat(repeats);
    (0..tile).map(row).collect::<Vec<_>>().concat().repeat(repeats)
}

fn mixes(map: &TonalArtMap, inking: Inking) -> Table {
    let pack = |mix: tam::Mix| ToneMix {
        // There is no tone beyond the last to blend with.
        tone: mix.tone.min(map.tones.len() as f32 - 1e-3),
        weight: mix.weight,
        level_boosts: packing::snorm4(mix.level_boosts.extend(mix.patch_boost)),
        octave_boosts: packing::snorm4(mix.octave_boosts.extend(0.0)),
    };
    Table::new(&tam::mixes(map, inking, TONE_MIXES as usize).into_iter().map(pack).collect::<Vec<_>>())
}

/// The laps of every triangle of a body's full mesh, one triangle after another.
fn laps_of(memo: &mut Memo, baked_mesh: &BakedMesh, layout: Layout) -> Result<Memoized<Vec<Lap>>> {
    let geometry = baked_mesh.geometry();
    let count = geometry.full_triangles().len();
    ensure!(count <= MAX_HATCHED, "a mesh of {count} triangles cannot be hatched; the most is {MAX_HATCHED}");
    let lapping = match layout {
        Layout::Lapped(lapping) => lapping,
        Layout::Coordinates if geometry.uvs.is_empty() => Lapping::default(),
        Layout::Coordinates => return memo.get(&baked_mesh.prepared, || Ok(own_coordinates(geometry))),
    };
    let guides = baked_mesh.guides(memo)?;
    memo.get((&baked_mesh.prepared, guides.0, lapping), || lapped(geometry, &guides.1, lapping))
}

fn own_coordinates(geometry: &Geometry) -> Vec<Lap> {
    let lap = |corners: &[u32; 3]| {
        let coordinates = corners.map(|corner| geometry.uvs[corner as usize] * Vec2::new(1.0, -1.0));
        pack_lap(&mesh::Lap { patch: 0, coordinates, opacity: [1.0; 3] })
    };
    geometry.full_triangles().iter().map(lap).collect()
}

fn lapped(geometry: &Geometry, guides: &[Vec3], lapping: Lapping) -> Result<Vec<Lap>> {
    let inputs: [&[u8]; 7] = [
        &[LAPS_VERSION],
        &serde_json::to_vec(&lapping)?,
        bytemuck::cast_slice(&geometry.positions),
        bytemuck::cast_slice(&geometry.normals),
        bytemuck::cast_slice(&geometry.welded),
        bytemuck::cast_slice(geometry.full_triangles()),
        bytemuck::cast_slice(guides),
    ];
    Ok(cache::cached_array("laps", &inputs, || {
        mesh::lap(geometry, guides, &lapping).iter().map(pack_lap).collect()
    }))
}

/// Rounds opacity down, so that only a triangle's last lap is opaque.
fn pack_lap(lap: &mesh::Lap) -> Lap {
    let ([first, second, third], [a, b, c]) =
        (lap.coordinates, lap.opacity.map(|opacity| !((opacity * 255.0) as u8)));
    Lap { first, second, third, outline: u32::from_le_bytes([a, b, c, 0]), number: lap.patch }
}

/// `sheets` has an object, one of its patches, and the laps that the patch's style gives to the whole object.
fn gather_laps(
    meshes: &Meshes,
    baked_meshes: &[BakedMesh],
    sheets: &[(usize, u32, Memoized<Vec<Lap>>)],
) -> LapTables {
    let corners: Vec<[u32; 3]> = match sheets {
        [] => Vec::new(),
        _ => bytemuck::pod_collect_to_vec(&meshes.triangles.0),
    };
    let mut triangles: Vec<_> =
        corners.into_iter().map(|corners| HatchedTriangle { corners, first_lap: 0 }).collect();
    let mut laps = vec![Lap::default()];
    for (object, patch, all) in sheets {
        let wanted = baked_meshes[*object].geometry().patch_triangles(*patch);
        let by_triangle = (0..wanted.end).zip(all.split_inclusive(|lap| lap.outline == 0));
        for (triangle, on_triangle) in by_triangle.skip(wanted.start as usize) {
            triangles[(meshes.objects[*object].first_triangle + triangle) as usize].first_lap =
                laps.len() as u32;
            laps.extend(on_triangle);
        }
    }
    LapTables { triangles: Table::new(&triangles), laps: Table::new(&laps) }
}
