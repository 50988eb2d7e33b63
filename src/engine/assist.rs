//! The two things that are serial by nature, and so run on the CPU from a readback as the paper's did:
//! Floyd–Steinberg dots, and the original placement for comparison. A frame with either waits for them.

use anyhow::Result;
use glam::Vec2;

use super::Engine;
use crate::frame::{self, Shot};
use crate::layout::{self, Birth, FATE_KEPT, FULL_DESIRE, Grid, Sighting, Site};
use crate::passes::pixels::{list_pixels, pixel_lists};
use crate::passes::placement::{Decision, grid_for};
use crate::reference::dither::dither;
use crate::reference::placement::{DifferenceImage, Graftal};
use crate::scene::{PlacementRule, Shading};

impl Engine {
    pub(super) fn assist(&mut self, shot: &mut Shot) -> Result<()> {
        if shot.scene.has_shading(Shading::Dither) {
            self.collect(true)?;
            shot.dots = self.diffuse(shot)?;
        }
        let is_serial =
            self.scene.placement == PlacementRule::Serial && !matches!(shot.decision, Decision::Frozen);
        if let Some(grid) = grid_for(&shot.scene, &shot.view).filter(|_| is_serial) {
            self.collect(true)?;
            // A frozen placement resolves the images and finds the old graftals, and changes nothing.
            let look = Shot { decision: Decision::Frozen, ..shot.clone() };
            let finished = self.executor.run(false, |graph| {
                if let Some(placement) = frame::declare(graph, &look).placement {
                    graph.read_back("sites", &placement.difference.sites);
                    graph.read_back("sightings", &placement.neighbours.sightings);
                }
            })?;
            shot.decision = place_serially(grid, &finished.array("sites"), finished.list("sightings"));
        }
        Ok(())
    }

    fn diffuse(&mut self, shot: &Shot) -> Result<Vec<u32>> {
        let finished = self.executor.run(false, |graph| {
            let tones = frame::declare_tones(graph, shot);
            list_pixels(graph, &shot.scene, &tones);
        })?;
        let [width, height] = shot.view.size.as_usizevec2().into();
        let mut dots = vec![0; (width * height).div_ceil(32)];
        for (pixels, patch) in pixel_lists(&finished).iter().zip(&shot.scene.patches) {
            if shot.scene.styles.styles[patch.style as usize].shading == layout::SHADING_DITHER {
                let tones = pixels.iter().map(|pixel| {
                    let [light, lightness, ..] = pixel.color.map(|value| f32::from(value) / 255.0);
                    (pixel.at[1] as usize * width + pixel.at[0] as usize, light * lightness)
                });
                dither(tones.collect(), width, &mut dots);
            }
        }
        Ok(dots)
    }
}

/// The paper's rule, plane by plane: the old graftals try again, oldest first, and then new ones are placed.
fn place_serially(grid: Grid, sites: &[Site], mut sightings: Vec<Sighting>) -> Decision {
    sightings.sort_unstable_by_key(|sighting| [sighting.id[1], sighting.id[0]]);
    let (mut shares, mut births) = (vec![0.0; sightings.len()], Vec::new());
    let per_plane = (grid.sites[0] * grid.sites[1]) as usize;
    for (plane, sites) in sites.chunks(per_plane).enumerate() {
        let mut image = DifferenceImage {
            width: grid.sites[0] as usize,
            step: grid.site_side as f32,
            desire: sites.iter().map(|site| (site.wish & 0xffff) as f32 / FULL_DESIRE as f32).collect(),
            owners: sites.iter().map(|site| site.wish >> 16).collect(),
        };
        for old in sightings.iter().filter(|old| old.claim.plane as usize == plane && old.fate == FATE_KEPT) {
            let graftal = Graftal {
                at: old.claim.pixel,
                volume: old.claim.volume,
                least_share: 0.0,
                owner: old.claim.owner,
            };
            shares[old.index as usize] = image.place_old(graftal, grid.desire_floor).min(1.0);
        }
        let graftal_at = |index: usize| {
            let Site { pixel, volume, least_share, wish, .. } = sites[index];
            Graftal {
                at: Vec2::new((pixel & 0xffff) as f32, (pixel >> 16) as f32) + 0.5,
                volume,
                least_share,
                owner: wish >> 16,
            }
        };
        births.extend(image.place_new(grid.desire_floor, graftal_at).into_iter().map(|(index, share)| {
            Birth {
                site: (plane * per_plane + index) as u32,
                pixel: sites[index].pixel,
                round: 0,
                share: share.min(1.0),
            }
        }));
    }
    Decision::Serial { shares, births }
}
