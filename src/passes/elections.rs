//! The difference image algorithm in parallel: rounds in which cells nominate sites, and each nominee
//! wins if no stronger one is near. That is Luby's algorithm for an independent set, and its result is a
//! Poisson-disk sample. It needs no scene; `graftal place` runs it on a plain image.

use super::sort::bucket_sort;
use crate::graph::{Buffer, Graph, List};
use crate::layout::{Birth, DESIRE_BUCKETS, Grid, Nominee, Site, SortItem, Splat, Tally};
use crate::tables::Table;

/// Desire under this places nothing.
pub const DESIRE_FLOOR: f32 = 32.0 / 255.0;
/// The side of a cell, in spacings √v.
const CELL_SIDE: f32 = 0.7;
/// A Gaussian of volume v is √(v/2π) wide or more, so sites this far apart still sum it truly.
const SITE_SIDE: f32 = 0.25;
/// As many as one storage buffer holds on every device.
const MAX_SITES: u32 = (128 << 20) / size_of::<Site>() as u32;

/// The desire that is left to be taken.
#[derive(Clone)]
pub struct ResidualDesire {
    pub grid: Grid,
    pub sites: Buffer,
    /// The cells that may still hold some.
    pub candidates: List,
}

/// The last frame's graftals, by cell.
#[derive(Clone)]
pub struct OldGraftals {
    pub projections: List,
    pub bin_heads: Buffer,
}

#[derive(Clone)]
pub struct Elections {
    pub rounds: u32,
    pub births: List,
    /// The number of the last round that had any nominee.
    pub last_round: Buffer,
    /// Of the last round, for the laboratory.
    pub cell_nominees: Buffer,
    pub winners: List,
    pub bucket_starts: Buffer,
}

impl Grid {
    /// A grid fine enough for graftals of `volume`, with sites of at least `least_side` pixels.
    pub fn new(size: [u32; 2], volume: f32, least_side: u32, channels: u32, planes: u32) -> Self {
        let sites_at = |side: u32| size.map(|length| length.div_ceil(side));
        let fits = |&side: &u32| {
            sites_at(side).map(u64::from).iter().product::<u64>() * u64::from(planes) <= u64::from(MAX_SITES)
        };
        let wanted = ((SITE_SIDE * volume.sqrt()) as u32).clamp(least_side, 16);
        let site_side = (wanted..).find(fits).unwrap_or(wanted);
        let cell_side = ((CELL_SIDE * volume.sqrt() / site_side as f32 + 0.15).round() as u32).clamp(1, 8);
        let (sites, desire_floor) = (sites_at(site_side), DESIRE_FLOOR);
        let cells = sites.map(|count| count.div_ceil(cell_side));
        Self { sites, cells, site_side, cell_side, channels, planes, desire_floor, round: 0 }
    }

    pub fn site_count(&self) -> u32 {
        self.sites[0] * self.sites[1] * self.planes
    }

    pub fn cell_count(&self) -> u32 {
        self.cells[0] * self.cells[1] * self.planes
    }
}

impl ResidualDesire {
    /// With no desire yet.
    pub fn new(graph: &mut Graph, grid: Grid) -> Self {
        let sites = graph.zeros::<Site>("sites", grid.site_count());
        Self { grid, sites, candidates: graph.bounded_list::<SortItem>("candidates", grid.cell_count()) }
    }

    /// From a byte for each pixel, laid out as `load_desire.comp` describes.
    pub fn of_image(graph: &mut Graph, grid: Grid, desire: &Table, volume: f32) -> Self {
        let mut difference = Self::new(graph, grid);
        let (desire, volume) = (graph.table("desire", desire), graph.upload("volume", &[volume]));
        graph
            .compute("load_desire")
            .push(&grid)
            .read("desire", &desire)
            .read("volume", &volume)
            .write("sites", &mut difference.sites)
            .write("candidates", &mut difference.candidates)
            .dispatch(grid.cell_count());
        difference
    }

    /// Takes the Gaussians of a list of `Splat`s: those of a round's winners, or with round 0 the old ones'.
    pub fn subtract(&mut self, graph: &mut Graph, name: &'static str, splats: &List, round: u32) {
        graph
            .compute("subtract")
            .stage(name)
            .define("WINNERS", round > 0)
            .push(&Grid { round, ..self.grid })
            .write("sites", &mut self.sites)
            .dispatch_over("splats", splats);
    }
}

impl Elections {
    /// Before any round.
    pub fn none(graph: &mut Graph, grid: Grid) -> Self {
        Self {
            rounds: 0,
            // Nothing keeps winners of different rounds apart but the desire that they take.
            births: graph.list::<Birth>("births", grid.cell_count()),
            last_round: graph.zeros::<u32>("last round", 1),
            cell_nominees: graph.zeros::<Nominee>("cell nominees", grid.cell_count()),
            winners: graph.bounded_list::<Splat>("winners", 0),
            bucket_starts: graph.zeros::<Tally>("starts", DESIRE_BUCKETS + 1),
        }
    }
}

/// Each round works only on the cells that nominated in the one before, so spare rounds cost little.
pub fn hold_elections(
    graph: &mut Graph,
    difference: &mut ResidualDesire,
    old: Option<&OldGraftals>,
    rounds: u32,
) -> Elections {
    const NAME: &str = "hold_elections";
    let cells = difference.grid.cell_count();
    let mut elections = Elections { rounds, ..Elections::none(graph, difference.grid) };
    let mut candidates = difference.candidates.clone();
    for round in 1..=rounds {
        graph.set_round(Some(round));
        let grid = Grid { round, ..difference.grid };
        let mut nominees = graph.bounded_list::<SortItem>("nominees", cells);
        let mut winners = graph.bounded_list::<Splat>("winners", cells);
        let mut nominate = graph.compute("nominate").stage(NAME).push(&grid);
        if let Some(old) = old {
            nominate = nominate
                .define("OLD_GRAFTALS", true)
                .read("projections", &old.projections)
                .read("bin_heads", &old.bin_heads);
        }
        nominate
            .read("sites", &difference.sites)
            .write("cell_nominees", &mut elections.cell_nominees)
            .write("nominees", &mut nominees)
            .dispatch_over("candidates", &candidates);
        let sorted = bucket_sort(graph, NAME, &nominees, DESIRE_BUCKETS);
        let order = sorted.order(graph, NAME, &nominees);
        graph
            .compute("elect")
            .stage(NAME)
            .push(&grid)
            .read("order", &order)
            .read("cell_nominees", &elections.cell_nominees)
            .read("sites", &difference.sites)
            .write("winners", &mut winners)
            .write("last_round", &mut elections.last_round)
            .dispatch_over("nominees", &nominees);
        difference.subtract(graph, NAME, &winners, round);
        graph
            .compute("judge_winners")
            .stage(NAME)
            .push(&grid)
            .read("sites", &difference.sites)
            .write("births", &mut elections.births)
            .write("winners", &mut winners)
            .dispatch_over("winners", &winners);
        (candidates, elections.winners, elections.bucket_starts) = (nominees, winners, sorted.starts);
    }
    graph.set_round(None);
    elections
}
