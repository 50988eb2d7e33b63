//! Why a dynamic graftal lives, or is leaving.

use anyhow::{Context, Result};

use crate::engine::replay::Replay;
use crate::engine::step::Clock;
use crate::layout::*;
use crate::passes::placement::grid_for;

/// In the order of the fates in `shaders/layout/placement.glsl`.
pub const FATE_NAMES: [&str; FATES as usize] =
    ["kept", "born", "crowded out", "hidden", "unwanted", "leaving"];

/// The story of the dynamic graftal whose root was nearest to a pixel in the last frame.
pub fn explain(replay: &mut Replay, pixel: [f32; 2], clock: &Clock) -> Result<String> {
    let inputs = replay.inputs.clone();
    let grid = grid_for(&inputs.scene, &inputs.view).context("the scene has no dynamic layer")?;
    let (results, readbacks) = replay.probe(|graph, frame| {
        let placement = frame.placement.as_ref()?;
        Some((
            graph.read_back_list(&placement.old_graftals.projections),
            graph.read_back_list(&placement.states),
        ))
    })?;
    let (projections, states) = readbacks.context("the scene has no dynamic layer")?;
    let (projections, states): (Vec<ProjectedGraftal>, Vec<GraftalState>) =
        (results.get(&projections), results.get(&states));
    let at = inputs.target.to_reference(pixel);
    // One behind the silhouette is meant only if none in front is about as near.
    let nearness = |it: &&ProjectedGraftal| {
        it.splat.pixel.distance(at) + if it.splat.plane < grid.channels { 0.0 } else { 8.0 }
    };
    let own = projections
        .iter()
        .min_by(|a, b| nearness(a).total_cmp(&nearness(b)))
        .context("no dynamic graftal is alive")?;
    let graftal =
        states.iter().find(|graftal| graftal.id == own.id).context("the graftal there has just gone")?;

    let Splat { peak, volume, plane, owner, .. } = own.splat;
    let spacing = (volume / peak.max(OLD_LEEWAY * grid.desire_floor)).sqrt();
    let is_elder = |other: &&ProjectedGraftal| {
        (other.splat.plane, other.splat.owner, other.fate) == (plane, owner, FATE_KEPT)
            && (other.id[1], other.id[0]) < (own.id[1], own.id[0])
    };
    let elder = projections
        .iter()
        .filter(is_elder)
        .map(|other| other.splat.pixel.distance(own.splat.pixel))
        .reduce(f32::min);
    let root = (own.splat.pixel - inputs.target.viewport.origin) * inputs.target.viewport.scale;
    let lines = [
        format!(
            "graftal {} of {} at {:.0} {:.0}",
            clock.name_of(own.id),
            inputs.scene.layer_name(graftal.layer),
            root.x,
            root.y
        ),
        format!(
            "born {} placements ago, in round {}, with {:.0}% of its volume; {:.0}% grown",
            inputs.environment.tick.wrapping_sub(own.id[1] / MAX_ROUNDS),
            own.id[1] % MAX_ROUNDS,
            100.0 * graftal.share,
            100.0 * graftal.fade
        ),
        format!(
            "its root is {}",
            if plane < grid.channels { "on the visible surface" } else { "behind the silhouette" }
        ),
        format!("desire there is {peak:.2}; it stays down to {:.2}", OLD_LEEWAY * grid.desire_floor),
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
