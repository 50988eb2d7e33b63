//! `placement: Serial`: the paper's own rule in the live scene, for comparison. It runs on the CPU from a
//! readback, and the frame waits for it.

use anyhow::Result;

use super::Engine;
use crate::frame::{self, FrameInputs};
use crate::layout::{Birth, FATE_KEPT, Grid, ProjectedGraftal, Site, unpack_pixel};
use crate::passes::placement::{Decision, grid_for};
use crate::reference::placement::{DifferenceImage, Footprint};
use crate::scene::PlacementRule;

impl Engine {
    pub(super) fn decide_serially(&mut self, inputs: &mut FrameInputs) -> Result<()> {
        let is_serial =
            self.scene.placement == PlacementRule::Serial && !matches!(inputs.decision, Decision::Frozen);
        if let Some(grid) = grid_for(&inputs.scene, &inputs.view).filter(|_| is_serial) {
            self.collect(true)?;
            // A frozen placement resolves the images and finds the old graftals, and changes nothing.
            let look = FrameInputs { decision: Decision::Frozen, ..inputs.clone() };
            let (results, readbacks) = self.executor.run(false, |graph| {
                let placement = frame::declare(graph, &look).placement?;
                Some((
                    graph.read_back(&placement.difference.sites),
                    graph.read_back_list(&placement.old_graftals.projections),
                ))
            })?;
            if let Some((sites, projections)) = readbacks {
                inputs.decision = place_serially(grid, &results.get(&sites), results.get(&projections));
            }
        }
        Ok(())
    }
}

/// The paper's rule, plane by plane: the old graftals try again, oldest first, and then new ones are placed.
fn place_serially(grid: Grid, sites: &[Site], mut projections: Vec<ProjectedGraftal>) -> Decision {
    projections.sort_unstable_by_key(|projected| [projected.id[1], projected.id[0]]);
    let (mut shares, mut births) = (vec![0.0; projections.len()], Vec::new());
    let per_plane = (grid.sites[0] * grid.sites[1]) as usize;
    for (plane, sites) in sites.chunks(per_plane).enumerate() {
        let mut image = DifferenceImage {
            width: grid.sites[0] as usize,
            step: grid.site_side as f32,
            desire: sites.iter().map(Site::desire).collect(),
            owners: sites.iter().map(Site::owner).collect(),
        };
        for old in projections.iter().filter(|old| old.splat.plane as usize == plane && old.fate == FATE_KEPT)
        {
            let graftal = Footprint {
                at: old.splat.pixel,
                volume: old.splat.volume,
                least_share: 0.0,
                owner: old.splat.owner,
            };
            shares[old.index as usize] = image.place_old(graftal, grid.desire_floor).min(1.0);
        }
        let graftal_at = |index: usize| {
            let Site { pixel, volume, least_share, .. } = sites[index];
            Footprint {
                at: unpack_pixel(pixel).as_vec2() + 0.5,
                volume,
                least_share,
                owner: sites[index].owner(),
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
