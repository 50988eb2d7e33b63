//! Why a dynamic graftal lives, or is leaving.

use anyhow::{Context, Result};

use super::Engine;
use super::stats::FATE_NAMES;
use crate::layout::*;
use crate::passes::placement::grid_for;

impl Engine {
    pub(crate) fn has_dynamic_layers(&self) -> bool {
        self.baked.dynamic_layers().next().is_some()
    }

    /// The story of the dynamic graftal whose root was nearest to a pixel in the last frame.
    pub(crate) fn explain(&mut self, pixel: [f32; 2]) -> Result<String> {
        let shot = self.last_shot()?.clone();
        let grid = grid_for(&shot.scene, &shot.view).context("the scene has no dynamic layer")?;
        let finished = self.inspect(|graph, _, frame| {
            if let Some(placement) = &frame.placement {
                graph.read_back("sightings", &placement.neighbours.sightings);
                graph.read_back("living", &placement.living);
            }
        })?;
        let (sightings, living) = (finished.list::<Sighting>("sightings"), finished.list::<Living>("living"));
        let at = shot.target.to_reference(pixel);
        // One behind the silhouette is meant only if none in front is about as near.
        let nearness = |it: &&Sighting| {
            it.claim.pixel.distance(at) + if it.claim.plane < grid.channels { 0.0 } else { 8.0 }
        };
        let own = sightings
            .iter()
            .min_by(|a, b| nearness(a).total_cmp(&nearness(b)))
            .context("no dynamic graftal is alive")?;
        let graftal =
            living.iter().find(|graftal| graftal.id == own.id).context("the graftal there has just gone")?;

        let Claim { peak, volume, plane, owner, .. } = own.claim;
        let spacing = (volume / peak.max(0.5 * grid.desire_floor)).sqrt();
        let is_elder = |other: &&Sighting| {
            (other.claim.plane, other.claim.owner, other.fate) == (plane, owner, FATE_KEPT)
                && (other.id[1], other.id[0]) < (own.id[1], own.id[0])
        };
        let elder = sightings
            .iter()
            .filter(is_elder)
            .map(|other| other.claim.pixel.distance(own.claim.pixel))
            .reduce(f32::min);
        let root = (own.claim.pixel - shot.target.canvas.origin) * shot.target.canvas.scale;
        let lines = [
            format!(
                "graftal {} of {} at {:.0} {:.0}",
                self.clock.name_of(own.id),
                shot.scene.layer_name(graftal.layer),
                root.x,
                root.y
            ),
            format!(
                "born {} placements ago, in round {}, with {:.0}% of its volume; {:.0}% grown",
                shot.view.tick.wrapping_sub(own.id[1] / MOST_ROUNDS),
                own.id[1] % MOST_ROUNDS,
                100.0 * graftal.share,
                100.0 * graftal.fade
            ),
            format!(
                "its root is {}",
                if plane < grid.channels { "on the visible surface" } else { "behind the silhouette" }
            ),
            format!("desire there is {peak:.2}; it stays down to {:.2}", 0.5 * grid.desire_floor),
            format!("its volume is {volume:.0}, so its natural spacing is {spacing:.1} pixels"),
            match elder {
                Some(gap) => format!(
                    "the nearest older graftal is {:.2} spacings away; it yields to one within {YIELD_DISTANCE}, or two within {SQUEEZE_DISTANCE}",
                    gap / spacing
                ),
                None => "no graftal of its layer is older".into(),
            },
            match graftal.fate {
                FATE_KEPT | FATE_BORN => "so it stays".into(),
                fate => format!("it is leaving, because it was {}", FATE_NAMES[fate as usize]),
            },
        ];
        Ok(lines.join("\n"))
    }
}
