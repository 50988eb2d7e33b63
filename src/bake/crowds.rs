//! The far field's tables: for each object with many copies, its impostor and the sizes at which that takes over.

use std::sync::Arc;

use super::baked_mesh::BakedMesh;
use super::impostors::{HANDOVERS, Looks, Survey};
use super::memo::{Memo, Memoized};
use super::packing;
use super::styles::StyleTables;
use super::world::Prototype;
use crate::layout::{self, Crowd, HANDOVER_BAND, ImpostorCell, Instance, View};
use crate::mesh::AlphaMode;
use crate::mesh::impostor::{Detail, Impostor, LAYER_SIZE};
use crate::scene::Scene;
use crate::tables::{Sampler, Texture, Wrap};
use anyhow::Result;

/// Fewer copies cost little as they are.
const MIN_COPIES: usize = 32;
/// What a file repeats fewer times is more likely the bricks of a wall than the trees of a wood.
const MIN_REPEATS: usize = 1000;
const MAX_CROWDS: usize = layout::FEW_ROWS as usize;
/// Each takes 4 MB. Impostors get less detail where they would take more, down to one layer each.
const MAX_LAYERS: u32 = layout::FEW_ROWS;
/// A crowd is thinned once its copies cover less than a disc of this share of the clump size, and their spacing is
/// under the second share of it. A sparse crowd thus stays a scattering of specks.
const CLUMP_SIZE: f32 = 0.38;
const CLUMP_SPACING: f32 = 1.0;
/// The clump size is this share of the handover size, up to so many pixels. A larger impostor is not thinned sooner.
const CLUMP_SHARE: f32 = 0.7;
const MAX_CLUMP_PIXELS: f32 = 25.0;

#[derive(Default)]
pub struct Crowds {
    pub table: Vec<Crowd>,
    pub impostors: Option<Arc<Texture>>,
    /// Crowd after crowd.
    pub cells: Vec<ImpostorCell>,
    /// Whether any impostor has full colour, and whether any has a zoom above 1.
    pub has_paint: bool,
    pub has_zoom: bool,
    /// Some copy has a stand-in wherever a unit of length is fewer pixels than this.
    coarsest_scale: f32,
    pub warnings: Vec<String>,
}

/// A prototype that is to be a crowd.
struct Chosen<'a> {
    prototype: &'a mut Prototype,
    looks: Looks<'a>,
    survey: Memoized<Survey>,
    /// The length of its impostor's tufts, and the handover size with those.
    tufts: f32,
    handover: f32,
}

impl Crowds {
    /// Also tells each prototype its crowd.
    pub fn bake(
        memo: &mut Memo,
        scene: &Scene,
        baked_meshes: &[BakedMesh],
        styles: &StyleTables,
        prototypes: &mut [Prototype],
    ) -> Result<Self> {
        let (mut crowds, mut impostors) = (Self::default(), Vec::new());
        let (objects, mut chosen) = (Vec::from_iter(&scene.objects), Vec::new());
        for prototype in prototypes {
            let ((name, object), baked_mesh) = (objects[prototype.object], &baked_meshes[prototype.object]);
            let looks = Looks { object, baked_mesh, body: prototype.body, styles };
            let enough = if prototype.body == 0 { MIN_COPIES } else { MIN_REPEATS };
            if prototype.instances.len() < enough
                || object.stand_in == Some(0.0)
                || scene.lab.brute_force
                || looks.is_yardstick()
            {
                continue;
            }
            if chosen.len() == MAX_CROWDS {
                crowds.warnings.push(format!(
                    "`{name}` gets no stand-ins, since at most {MAX_CROWDS} objects can have them"
                ));
                continue;
            }
            let inputs = (&baked_mesh.prepared, looks.body, baked_mesh.playback);
            let survey = memo.get(inputs, || Ok(looks.survey()))?;
            let handover = looks.handover(&survey);
            let tufts =
                if handover > layout::SMALL_HANDOVER { looks.tuft_length(&survey, handover) } else { 0.0 };
            chosen.push(Chosen {
                handover: handover * (1.0 + tufts / survey.diameter),
                tufts,
                looks,
                survey,
                prototype,
            });
        }
        let wanted = Vec::from_iter(chosen.iter().map(|it| it.looks.detail(it.handover)));
        let (details, mut layers) = (affordable(wanted.clone()), 0);
        for ((Chosen { mut handover, tufts, looks, survey, prototype }, detail), wanted) in
            chosen.into_iter().zip(details).zip(wanted)
        {
            if detail != wanted {
                let name = objects[prototype.object].0;
                crowds
                    .warnings
                    .push(format!("`{name}` gets coarser stand-ins, since the scene's impostors would take too much memory; a lower `stand_in` on other objects leaves it more"));
                handover = handover.min(looks.object.stand_in.unwrap_or(HANDOVERS[detail.zoom as usize - 1]));
            }
            let is_tinted = prototype.instances.iter().all(|copy| copy.color != 0);
            let inputs = (&survey, looks.fills(), detail, tufts, is_tinted);
            let impostor = memo.get(inputs, || Ok(looks.impostor(&survey, detail, tufts, is_tinted)))?;
            let crowd = crowd_of(&looks, &impostor, detail, prototype, handover);
            let smallest = prototype.instances.iter().map(|copy| copy.scale).fold(f32::MAX, f32::min);
            crowds.coarsest_scale =
                crowds.coarsest_scale.max(handover * HANDOVER_BAND / (2.0 * crowd.radius * smallest));
            prototype.crowd = Some(crowds.table.len() as u32);
            crowds.table.push(crowd);
            crowds.cells.extend(
                impostor.cells.iter().map(|&it| ImpostorCell { place: it.place + (layers << 16), ..it }),
            );
            crowds.has_paint |= detail.is_painted;
            crowds.has_zoom |= detail.zoom > 1;
            layers += detail.layers();
            impostors.push(impostor);
        }
        if !impostors.is_empty() {
            crowds.impostors = Some(Arc::clone(
                &*memo.get(("impostors", &impostors), || Ok(Arc::new(array_of(&impostors, layers))))?,
            ));
        }
        Ok(crowds)
    }

    /// Whether any copy can be small enough for a stand-in before the haze has hidden it.
    pub fn may_show(&self, view: &View) -> bool {
        !self.table.is_empty() && view.pixels_per_unit(view.far) < self.coarsest_scale
    }
}

/// Takes detail from the largest impostors until all fit.
fn affordable(mut details: Vec<Detail>) -> Vec<Detail> {
    while details.iter().map(|detail| detail.layers()).sum::<u32>() > MAX_LAYERS
        && let Some(largest) = details.iter_mut().max_by_key(|detail| detail.layers())
    {
        *largest =
            if largest.zoom > 1 { Detail { zoom: largest.zoom - 1, ..*largest } } else { Detail::LEAST };
    }
    details
}

fn array_of(impostors: &[Memoized<Impostor>], layers: u32) -> Texture {
    let level = |level: usize| impostors.iter().map(|it| &it.levels[level][..]).collect::<Vec<_>>().concat();
    Texture {
        size: LAYER_SIZE,
        layers,
        levels: (0..layout::IMPOSTOR_LEVELS as usize).map(level).collect(),
        sampler: Sampler { wrap: [Wrap::Clamp; 2], is_nearest: false },
    }
}

fn crowd_of(
    looks: &Looks<'_>,
    impostor: &Impostor,
    detail: Detail,
    prototype: &Prototype,
    handover: f32,
) -> Crowd {
    let (geometry, copies, diameter) = (looks.geometry(), &prototype.instances[..], 2.0 * impostor.radius);
    let (mut areas, mut cutout_area) = (vec![0.0; looks.styles.styles.len()], 0.0);
    for piece in geometry.pieces.iter().filter(|piece| looks.has(piece.class)) {
        let area = geometry.area(piece.triangles.clone());
        areas[looks.style_number(piece.class)] += area;
        cutout_area +=
            area * f32::from(matches!(geometry.material(piece.class).alpha_mode, AlphaMode::Cutout(_)));
    }
    let closest =
        copies.iter().map(|copy| copy.spacing).filter(|&spacing| spacing > 0.0).fold(1e30, f32::min);
    let typical = (copies.iter().map(|copy| f64::from(copy.scale).powi(2)).sum::<f64>() / copies.len() as f64)
        .sqrt() as f32;
    let largest = copies.iter().map(|copy| copy.scale).fold(0.0, f32::max);
    // No copy is thinned while it is still a mesh.
    let clump = (CLUMP_SHARE * handover / detail.zoom as f32)
        .clamp(CLUMP_SHARE * handover.min(HANDOVERS[0]), MAX_CLUMP_PIXELS);
    let onset = ((diameter * typical * impostor.fill.sqrt() / CLUMP_SIZE).max(closest / CLUMP_SPACING)
        / clump)
        .max(diameter * largest / handover.min(layout::SMALL_HANDOVER));
    Crowd {
        center: impostor.center,
        radius: impostor.radius,
        handover,
        closest,
        onset,
        margin: prototype.overhang[1],
        style: (0..).zip(&areas).max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |widest| widest.0),
        colors: impostor.colors.map(|color| packing::unorm4(color.extend(1.0))),
        mean_tint: mean_tint(copies),
        inked: 1.0 - cutout_area / areas.iter().sum::<f32>(),
        flags: detail.zoom << layout::SEGMENT_ZOOM_SHIFT
            | (u32::from(detail.is_painted) * layout::SEGMENT_PAINTED),
    }
}

/// Premultiplied by the share of copies that have a colour.
fn mean_tint(copies: &[Instance]) -> u32 {
    let sum: glam::DVec4 =
        copies.iter().map(|copy| glam::DVec4::from(copy.color.to_le_bytes().map(f64::from))).sum();
    packing::unorm4((sum / (255.0 * copies.len() as f64)).as_vec4())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn impostors_that_would_take_too_much_memory_lose_detail_evenly() {
        let largest = Detail { zoom: 4, is_painted: true };
        assert_eq!(affordable(vec![largest; 2]), [largest; 2]);
        for count in [3, 10, 40, MAX_CROWDS] {
            let details = affordable(vec![largest; count]);
            assert!(details.iter().map(|it| it.layers()).sum::<u32>() <= MAX_LAYERS);
            assert!(details.iter().all(|it| it.zoom.abs_diff(details[0].zoom) <= 1), "{details:?}");
        }
    }
}
