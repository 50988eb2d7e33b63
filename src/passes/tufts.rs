//! From graftals on surfaces to marks: dynamic ones, static ones, and the tufts among both
//! (Markosian et al. 2000).

use super::cull::Visible;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Buffer, Graph, List};
use crate::layout::{Mark, TuftState, Visit};

/// The history that holds each visible tuft's level and transitions.
pub const TUFT_STATES: &str = "tuft states";

/// Lists of `Mark`s: those that are ready to draw, and tufts that have yet to choose their level.
pub struct Marks {
    pub ready: List,
    tufts: List,
}

impl Marks {
    pub fn new(graph: &mut Graph) -> Self {
        Self { ready: graph.list::<Mark>("marks", 16_384), tufts: new_generation(graph) }
    }
}

fn new_generation(graph: &mut Graph) -> List {
    graph.list::<Mark>("tufts", 4096)
}

/// With `ages`, graftals are coloured by how long they have lived.
pub fn emit_graftals(graph: &mut Graph, scene: &Baked, living: &Buffer, ages: bool, marks: &mut Marks) {
    (graph.compute("emit_graftals").defines(&scene.features).define("AGES", ages))
        .write("marks", &mut marks.ready)
        .write("tufts", &mut marks.tufts)
        .dispatch_over("living", living);
}

pub fn plant_roots(
    graph: &mut Graph,
    scene: &Baked,
    visible: &Visible,
    reference: &Surfaces,
    marks: &mut Marks,
) {
    if !scene.has_static_layers() {
        return;
    }
    let mut found = graph.list::<Visit>("roots", 32_768);
    (graph.compute("find_roots").read("depths", &reference.depth))
        .write("found", &mut found)
        .dispatch_over("cells", &visible.cells);
    (graph.compute("plant_roots").defines(&scene.features))
        .write("marks", &mut marks.ready)
        .write("tufts", &mut marks.tufts)
        .dispatch_over("found", &found);
}

/// Chooses each visible tuft's level and emits the marks of its active levels, a generation at a time.
pub fn select_tufts(graph: &mut Graph, scene: &Baked, marks: &mut Marks) {
    if scene.generations() == 0 {
        return;
    }
    let mut states = graph.zeros::<TuftState>(TUFT_STATES, 2 * marks.tufts.capacity * scene.generations());
    let old_states = graph.history(&states);
    for _ in 0..scene.generations() {
        let parents = std::mem::replace(&mut marks.tufts, new_generation(graph));
        (graph.compute("select_tufts").defines(&scene.features))
            .read("old_states", &old_states)
            .write("states", &mut states)
            .write("marks", &mut marks.ready)
            .write("tufts", &mut marks.tufts)
            .dispatch_over("parents", &parents);
    }
}
