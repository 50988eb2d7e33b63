//! Dynamic graftals from frame to frame (Kowalski et al. 1999, §4): the old ones that may stay take their
//! desire first, and elections place new ones in what is left.

use glam::Vec2;

use super::RenderTarget;
use super::cull::Visible;
use super::elections::{Elections, OldGraftals, ResidualDesire, hold_elections};
use super::surfaces::{Outputs, Side, Surfaces, draw_surfaces};
use crate::bake::Baked;
use crate::graph::{Buffer, Graph, List};
use crate::layout::{Birth, FATES, GraftalState, Grid, ProjectedGraftal, Splat, View, Viewport};

/// The history that holds the graftals.
pub const GRAFTAL_STATES: &str = "dynamic graftals";

/// How this frame's graftals are decided.
#[derive(Clone, Debug)]
pub enum Decision {
    /// By so many rounds of elections.
    Elections(u32),
    /// By the serial algorithm: the share of its volume that each old graftal found, and the new ones.
    Serial { shares: Vec<f32>, births: Vec<Birth> },
    /// They stay as they are.
    Frozen,
}

pub struct DynamicPlacement {
    /// What [`draw_desire`] drew.
    pub sides: Vec<Surfaces>,
    /// The `GraftalState` graftals of this frame.
    pub states: Buffer,
    pub difference: ResidualDesire,
    pub old_graftals: OldGraftals,
    pub elections: Elections,
    /// How many graftals met each fate.
    pub fates: Buffer,
}

/// The grid for a scene's dynamic layers, if it has any.
pub fn grid_for(scene: &Baked, view: &View) -> Option<Grid> {
    // Graftals that follow perspective get smaller than they were designed, so allow for that.
    let volume =
        scene.dynamic_layers().map(|layer| layer.volume * (0.5 + 0.5 * layer.hold)).reduce(f32::min)?;
    let channels = scene.dynamic_layers().map(|layer| layer.channel + 1).max()?;
    let sides = if scene.dynamic_layers().any(|layer| layer.behind != 0) { 2 } else { 1 };
    // In a live scene, sites under four pixels cost more than they show, unless graftals are tiny.
    let least_side = ((0.4 * volume.sqrt()) as u32).clamp(2, 4);
    Some(Grid::new(view.size.as_uvec2().into(), volume, least_side, channels, channels * sides))
}

/// The ID and desire images that placement reads: of the visible surface, and if any layer asks for it, of
/// the surface behind the silhouette (Kowalski et al. 1999, §5). One texel for each site is all it needs.
pub fn draw_desire(
    graph: &mut Graph,
    scene: &Baked,
    view: &View,
    visible: &Visible,
    grid: Grid,
) -> Vec<Surfaces> {
    let side = grid.site_side as f32;
    let extent = Vec2::new(grid.sites[0] as f32, grid.sites[1] as f32) * side;
    let target = RenderTarget {
        viewport: Viewport { origin: Vec2::ZERO, extent, scale: 1.0 / side },
        size: grid.sites,
    };
    let draw = |side| {
        draw_surfaces(
            graph,
            scene,
            view,
            visible,
            target,
            Outputs { id: true, desire: true, sites: Some(side), ..Outputs::default() },
        )
    };
    [Side::Visible, Side::Behind].into_iter().take((grid.planes / grid.channels) as usize).map(draw).collect()
}

pub fn place_graftals(
    graph: &mut Graph,
    scene: &Baked,
    grid: Grid,
    reference: &Surfaces,
    sides: Vec<Surfaces>,
    decision: &Decision,
) -> DynamicPlacement {
    let mut difference = resolve_ids(graph, grid, reference, &sides);
    let mut states = graph.list::<GraftalState>(GRAFTAL_STATES, 8192);
    let old = if matches!(decision, Decision::Frozen) {
        graph.kept(&states.buffer)
    } else {
        graph.history(&states.buffer)
    };
    let old_graftals = survey_graftals(graph, scene, grid, reference, &old);

    let mut fates = graph.zeros::<u32>("fates", FATES);
    let mut splats = graph.bounded_list::<Splat>("claims", old_graftals.projections.capacity);
    let (rounds, shares, serial_births) = match decision {
        Decision::Elections(rounds) => (*rounds, &[][..], None),
        Decision::Serial { shares, births } => (0, &shares[..], Some(graph.upload_list("births", births))),
        Decision::Frozen => (0, &[][..], None),
    };
    let shares = graph.upload("shares", shares);
    (graph.compute("keep_graftals").define("SERIAL", serial_births.is_some()).push(&grid))
        .read("old", &old)
        .read("bin_heads", &old_graftals.bin_heads)
        .read("shares", &shares)
        .write("states", &mut states)
        .write("splats", &mut splats)
        .write("fates", &mut fates)
        .dispatch_over("projections", &old_graftals.projections);
    if matches!(decision, Decision::Elections(_)) {
        difference.subtract(graph, "keep_graftals", &splats, 0);
    }

    let elections = hold_elections(graph, &mut difference, Some(&old_graftals), rounds);
    (graph
        .compute("anchor_graftals")
        .defines(&scene.features)
        .define("SERIAL", serial_births.is_some())
        .push(&grid))
    .read("ids", &sides[0].id)
    .read("ids_behind", &sides[sides.len() - 1].id)
    .read("depths", &reference.depth)
    .read("projections", &old_graftals.projections)
    .read("bin_heads", &old_graftals.bin_heads)
    .write("states", &mut states)
    .write("fates", &mut fates)
    .dispatch_over("births", serial_births.as_ref().unwrap_or(&elections.births));
    let states = if matches!(decision, Decision::Frozen) { old } else { states.buffer };
    DynamicPlacement { sides, states, difference, old_graftals, elections, fates }
}

/// Samples the reference images into the difference image, only where they hold desire.
fn resolve_ids(graph: &mut Graph, grid: Grid, reference: &Surfaces, sides: &[Surfaces]) -> ResidualDesire {
    let mut difference = ResidualDesire::new(graph, grid);
    for (images, is_behind) in sides.iter().zip([false, true]) {
        let mut cells: List = graph.bounded_list::<u32>("cells with desire", grid.cell_count());
        (graph.compute("find_cells").named("resolve_ids").define("BEHIND", is_behind).push(&grid))
            .read("desires", &images.desire)
            .write("cells", &mut cells)
            .dispatch(grid.cells[0] * grid.cells[1]);
        (graph.compute("resolve_ids").define("BEHIND", is_behind).push(&grid))
            .read("desires", &images.desire)
            .read("ids", &images.id)
            .read("site_depths", &images.depth)
            .read("depths", &reference.depth)
            .write("sites", &mut difference.sites)
            .write("candidates", &mut difference.candidates)
            .dispatch_over("cells", &cells);
    }
    difference
}

fn survey_graftals(
    graph: &mut Graph,
    scene: &Baked,
    grid: Grid,
    reference: &Surfaces,
    old: &Buffer,
) -> OldGraftals {
    let mut projections = graph.list::<ProjectedGraftal>("sightings", 8192);
    let mut bin_heads = graph.zeros::<u32>("chains", grid.cell_count());
    (graph.compute("survey_graftals").named("keep_graftals").defines(&scene.features).push(&grid))
        .read("depths", &reference.depth)
        .write("projections", &mut projections)
        .write("bin_heads", &mut bin_heads)
        .dispatch_over("old", old);
    OldGraftals { projections, bin_heads }
}
