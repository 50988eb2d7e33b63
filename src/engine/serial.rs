//! `placement: Serial`: the paper's own rule in the live scene, for comparison. It runs on the CPU from a
//! readback, and the frame waits for it.

use anyhow::Result;

use super::Engine;
use crate::frame::{self, Shot};
use crate::layout::{Birth, FATE_KEPT, FULL_DESIRE, Grid, Sighting, Site, unpack_pixel};
use crate::passes::placement::{Decision, grid_for};
use crate::reference::placement::{Claim, DifferenceImage};
use crate::scene::PlacementRule;

impl Engine {
    pub(super) fn decide_serially(&mut self, shot: &mut Shot) -> Result<()> {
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
            let graftal = Claim {
                at: old.claim.pixel,
                volume: old.claim.volume,
                least_share: 0.0,
                owner: old.claim.owner,
            };
            shares[old.index as usize] = image.place_old(graftal, grid.desire_floor).min(1.0);
        }
        let graftal_at = |index: usize| {
            let Site { pixel, volume, least_share, wish, .. } = sites[index];
            Claim { at: unpack_pixel(pixel).as_vec2() + 0.5, volume, least_share, owner: wish >> 16 }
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
