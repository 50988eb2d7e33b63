//! Chooses each part's alpha mode from the alpha that its faces really have.
//!
//! Files declare most foliage, and many opaque things, as blended. Blended faces write no depth, and so
//! lose lines, marks and speed: only what is meant to be seen through should be glass.

mod coverage;
mod islands;

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::warnings::Warnings;
use crate::mesh::{AlphaMode, Mesh, Part, area_vector};
use coverage::{AlphaField, Coverage};
use islands::Adjacency;

const CUTOUT: AlphaMode = AlphaMode::Cutout(0.5);

/// Bounds the time that a model takes, but each triangle gets `MIN_SAMPLES` besides.
const SAMPLES_PER_MODEL: f32 = 2e6;
const MIN_SAMPLES: f32 = 4.0;
/// More than this would tell nothing new of a part's large triangles.
const MAX_SAMPLES_BY_AREA: f32 = 2e5;
/// Fewer samples of a mixed alpha may mislead.
const ENOUGH_SAMPLES: u32 = 32;

/// Faces with no holes are opaque from this mean alpha up.
const MIN_OPAQUE_ALPHA: f32 = 0.92;
/// Faces are shaped by their holes, as a leaf's card is, if these take this share of the area.
const MIN_CARD_HOLES: f32 = 0.05;
/// The share of a card's visible area that may be veil, before the card is glass.
const MAX_CARD_VEIL: f32 = 0.3;
/// The same for one island of a part that is a cutout on the whole, and of one that is glass. This
/// hysteresis keeps like cards in one mode.
const MAX_VEIL_AMONG_CUTOUTS: f32 = 0.6;
const MAX_VEIL_AMONG_GLASS: f32 = 0.1;
/// The same for faces that are not cards. It is low, since a window is a small share of a wall.
const MAX_WALL_VEIL: f32 = 0.005;
/// A solid region of a glass island is split off if it has this share of the island's area.
const MIN_REGION_AREA: f32 = 0.02;

/// What a part turns out to be.
struct AlphaVerdict {
    mode: AlphaMode,
    /// Triangles that are glass, though the rest are not.
    glass: Vec<u32>,
}

impl From<AlphaMode> for AlphaVerdict {
    fn from(mode: AlphaMode) -> Self {
        Self { mode, glass: Vec::new() }
    }
}

/// Replaces the declared alpha modes, and splits the parts that are glass only in places.
/// `is_guess` tells for each part whether its alpha may mean something other than opacity.
pub fn classify(mesh: &mut Mesh, is_guess: &[bool], warnings: &mut Warnings) {
    for (index, verdict) in judge_parts(mesh, is_guess).into_iter().enumerate() {
        let Some(AlphaVerdict { mode, glass }) = verdict else { continue };
        let mut allowed = |mode: AlphaMode| match mode {
            AlphaMode::Glass if is_guess[index] => {
                warnings.omit("partial alpha in the textures of opaque materials");
                AlphaMode::Opaque
            }
            mode => mode,
        };
        let mode = allowed(mode);
        if !glass.is_empty() && allowed(AlphaMode::Glass) != mode {
            let mut twin = mesh.parts[index].clone();
            set_mode(&mut twin, allowed(AlphaMode::Glass));
            glass.iter().for_each(|&triangle| mesh.part_of[triangle as usize] = mesh.parts.len() as u32);
            mesh.parts.push(twin);
        }
        set_mode(&mut mesh.parts[index], mode);
    }
}

fn set_mode(part: &mut Part, mode: AlphaMode) {
    part.material.alpha_mode = mode;
    if mode == AlphaMode::Opaque {
        part.material.opacity = 1.0;
    }
}

/// None for a part that is declared opaque or has no faces.
fn judge_parts(mesh: &Mesh, is_guess: &[bool]) -> Vec<Option<AlphaVerdict>> {
    let mut triangles_of = vec![Vec::new(); mesh.parts.len()];
    for (&part, triangle) in mesh.part_of.iter().zip(0..) {
        if mesh.parts[part as usize].material.alpha_mode != AlphaMode::Opaque {
            triangles_of[part as usize].push(triangle);
        }
    }
    let mut has_alpha = HashMap::new();
    let mut fields = Vec::new();
    for (Part { material, .. }, triangles) in mesh.parts.iter().zip(&triangles_of) {
        let texture = material.texture.as_ref().filter(|_| !triangles.is_empty()).filter(|texture| {
            let scan = || texture.image.pixels().any(|texel| texel[3] < u8::MAX);
            *has_alpha.entry(Arc::as_ptr(&texture.image)).or_insert_with(scan)
        });
        fields.push(AlphaField { mesh, opacity: material.opacity, texture, declared: material.alpha_mode });
    }
    let textured = fields.iter().filter(|field| field.texture.is_some()).count();
    let budget = SAMPLES_PER_MODEL / textured.max(1) as f32;
    let parts = fields.par_iter().zip(&triangles_of).zip(is_guess);
    parts
        .map(|((field, triangles), &is_guess)| {
            (!triangles.is_empty()).then(|| judge(field, triangles, budget, is_guess))
        })
        .collect()
}

fn judge(field: &AlphaField, triangles: &[u32], budget: f32, is_guess: bool) -> AlphaVerdict {
    let mesh = field.mesh;
    let first = Vec3::splat(field.corner_alphas(triangles[0]).x);
    let is_uniform = field.texture.is_none() && triangles.iter().all(|&it| field.corner_alphas(it) == first);
    let (polygons, coverages) = if is_uniform {
        (Vec::new(), vec![field.measure(triangles[0], 1.0, 1)])
    } else {
        let polygon_of = |triangle: u32| mesh.polygon_of[triangle as usize];
        let polygons: Vec<_> = triangles.chunk_by(|&a, &b| polygon_of(a) == polygon_of(b)).collect();
        let coverages = measure(field, &polygons, budget);
        (polygons, coverages)
    };
    let whole = sum(coverages.iter().copied());
    match field.declared {
        AlphaMode::Cutout(_) if whole.hole > 0.0 => field.declared.into(),
        AlphaMode::Cutout(_) => AlphaMode::Opaque.into(),
        _ if is_guess && whole.visible() == 0.0 => AlphaMode::Opaque.into(),
        _ if is_uniform => mode_of(&whole, MAX_CARD_VEIL).into(),
        _ => split(&polygons, &coverages, &find_glass(&Adjacency::new(mesh, &polygons), &coverages, &whole)),
    }
}

/// Each polygon's coverage, as shares of the part's area. Samples are spread by area.
fn measure(field: &AlphaField, polygons: &[&[u32]], budget: f32) -> Vec<Coverage> {
    let area = |triangle: u32| {
        let corners = field.mesh.triangles[triangle as usize].map(|it| field.mesh.positions[it as usize]);
        area_vector(corners).as_dvec3().length()
    };
    let triangles = || polygons.iter().flat_map(|triangles| triangles.iter().copied());
    let total = triangles().map(area).sum::<f64>().max(f64::MIN_POSITIVE);
    let even_share = (budget / triangles().count() as f32).clamp(MIN_SAMPLES, ENOUGH_SAMPLES as f32);
    let measure = |&triangle: &u32| {
        let share = (area(triangle) / total) as f32;
        let by_area = (budget.min(MAX_SAMPLES_BY_AREA) * share).min(2.0 * field.texels(triangle));
        field.measure(triangle, share, by_area.max(even_share) as u32)
    };
    polygons.iter().map(|triangles| sum(triangles.iter().map(measure))).collect()
}

fn sum(coverages: impl Iterator<Item = Coverage>) -> Coverage {
    let mut total = Coverage::default();
    coverages.for_each(|coverage| total += coverage);
    total
}

/// The mode that draws some faces best, if all must have the same.
fn mode_of(coverage: &Coverage, max_card_veil: f32) -> AlphaMode {
    let is_card = coverage.hole >= MIN_CARD_HOLES * coverage.area();
    let max_veil = if is_card {
        max_card_veil * coverage.visible()
    } else {
        MAX_WALL_VEIL * coverage.visible() + coverage.rim
    };
    if coverage.veil > max_veil {
        AlphaMode::Glass
    } else if coverage.hole > 0.0 {
        CUTOUT
    } else if coverage.alpha >= MIN_OPAQUE_ALPHA * coverage.area() {
        AlphaMode::Opaque
    } else {
        AlphaMode::Glass
    }
}

/// Per polygon, whether it is glass. Whole UV islands are judged, so that neighbours agree; within a
/// glass island only large regions with no veil at all are set apart.
fn find_glass(adjacency: &Adjacency, coverages: &[Coverage], whole: &Coverage) -> Vec<bool> {
    let totals = |component_of: &[usize]| {
        let mut totals = vec![Coverage::default(); coverages.len()];
        component_of.iter().zip(coverages).for_each(|(&component, &coverage)| totals[component] += coverage);
        totals
    };
    let whole_mode = mode_of(whole, MAX_CARD_VEIL);
    let max_card_veil = if whole_mode == CUTOUT { MAX_VEIL_AMONG_CUTOUTS } else { MAX_VEIL_AMONG_GLASS };
    let is_glass = |island: &Coverage| {
        let is_sure =
            island.area() > 0.0 && (island.veil == island.area() || island.samples >= ENOUGH_SAMPLES);
        let mode = if is_sure { mode_of(island, max_card_veil) } else { whole_mode };
        mode == AlphaMode::Glass
    };
    let is_hard = |polygon: usize| {
        let coverage = &coverages[polygon];
        coverage.veil == 0.0 && coverage.solid > 0.0 && mode_of(coverage, 0.0) != AlphaMode::Glass
    };
    let (island_of, region_of) = (adjacency.components(|_| true), adjacency.components(is_hard));
    let (islands, regions) = (totals(&island_of), totals(&region_of));
    let is_veil_rare = whole.veil < MAX_CARD_VEIL * whole.visible();
    let is_polygon_glass = |polygon: usize| {
        let (island, region) = (&islands[island_of[polygon]], &regions[region_of[polygon]]);
        let is_sure = is_veil_rare || region.samples >= ENOUGH_SAMPLES;
        is_glass(island) && !(is_hard(polygon) && is_sure && region.area() >= MIN_REGION_AREA * island.area())
    };
    (0..coverages.len()).map(is_polygon_glass).collect()
}

fn split(polygons: &[&[u32]], coverages: &[Coverage], is_glass: &[bool]) -> AlphaVerdict {
    let those = |glass: bool| (0..polygons.len()).filter(move |&polygon| is_glass[polygon] == glass);
    let hard = sum(those(false).map(|polygon| coverages[polygon]));
    if hard.visible() == 0.0 && those(true).next().is_some() {
        return AlphaMode::Glass.into();
    }
    AlphaVerdict {
        mode: if hard.hole > 0.0 { CUTOUT } else { AlphaMode::Opaque },
        glass: those(true).flat_map(|polygon| polygons[polygon].iter().copied()).collect(),
    }
}
