//! Walks the scene's hierarchy, so that the cost of a frame follows what is in view.

use super::GpuView;
use super::sort::{Histogram, prefix_sum, rank};
use crate::bake::Baked;
use crate::graph::{Buffer, Counter, Graph, List};
use crate::layout::{
    COMPACTED_TRIANGLES, DRAWS_COMPACTED, DRAWS_FOR_PLACEMENT, DrawIndexedCommand, DrawnInstance, FOR_LINES,
    FOR_PICTURE, FOR_PLACEMENT, SortItem, Visit,
};

#[derive(Clone)]
pub struct Visible {
    /// A `SortItem` for each cluster or piece to draw, and the commands that draw them all.
    pub pieces: List,
    pub draws: IndirectDraws,
    /// Clusters of triangles and edges that may hold lines.
    pub clusters: List,
    /// Cells of static graftals.
    pub cells: List,
    /// The instances that have a stand-in, if any can.
    pub far_copies: Option<List>,
}

#[derive(Clone)]
pub struct IndirectDraws {
    /// Room for a command for each `MeshDraw`, in each of the sets that `DRAWS_TWO_SIDED` and `DRAWS_FOR_PLACEMENT` make.
    pub commands: Buffer,
    /// The picture's triangles, and then the number of commands in each batch of each set.
    pub counts: Buffer,
    pub instances: Buffer,
    pub compacted: Option<Compacted>,
}

/// For each bucket of the picture's draws: a bit for each triangle that is left, and a `Tally` of their number.
pub struct TriangleMasks {
    pub masks: Buffer,
    pub tallies: Buffer,
}

/// The triangles of the draws in `DRAWS_COMPACTED`.
#[derive(Clone)]
pub struct Compacted {
    pieces: List,
    /// For each bucket of those sets: a bit for each of its triangles, and the `Tally` of all before.
    masks: Buffer,
    starts: Buffer,
}

impl Compacted {
    /// An index buffer of those triangles, from one of all.
    pub fn indices(&self, graph: &mut Graph, scene: &Baked, source: &Buffer) -> Buffer {
        let clusters = self.pieces.capacity.min(scene.meshes.draw_count).max(1);
        let mut indices = graph.buffer::<[u32; 3]>("compacted triangles", clusters * COMPACTED_TRIANGLES);
        graph
            .compute("write_indices")
            .stage("cull")
            .push(&scene.meshes.draw_count)
            .read("triangle_starts", &self.starts)
            .read("masks", &self.masks)
            .read("triangles", source)
            .write("indices", &mut indices)
            .dispatch_over("pieces", &self.pieces);
        indices
    }
}

pub fn cull(graph: &mut Graph, scene: &Baked, view: &GpuView) -> Visible {
    let places = scene.dynamic_layers().next().is_some() && !graph.is_defined("SHADOW_MAP");
    let mut pieces = graph.list::<SortItem>("pieces", 4096);
    let mut clusters = graph.list::<Visit>("clusters", 16_384);
    let mut cells = graph.list::<Visit>("cells", 16_384);
    let mut far_copies = graph.is_defined("FAR_FIELD").then(|| graph.list::<u32>("stand-ins", 16_384));
    let lines = if graph.is_defined("SHADOW_MAP") { 0 } else { FOR_LINES };
    let top = scene.world.top.map(|index| Visit {
        instance: 0,
        index,
        owner: FOR_PICTURE | lines | if places { FOR_PLACEMENT } else { 0 },
    });
    let mut visits = graph.upload_list("top node", top.as_slice());
    for _ in 0..scene.world.depth {
        let mut deeper = graph.list::<Visit>("nodes", 32_768);
        let pass = graph
            .compute("cull")
            .read(GpuView::BINDING, &view.buffer)
            .push(&scene.meshes.draw_count)
            .write("deeper", &mut deeper)
            .write("pieces", &mut pieces)
            .write("clusters", &mut clusters)
            .write("cells", &mut cells);
        far_copies
            .iter_mut()
            .fold(pass, |pass, list| pass.write("far_copies", list))
            .dispatch_over("visits", &visits);
        visits = deeper;
    }

    let draws = write_draws(graph, scene, &pieces, places, None);
    Visible { pieces, draws, clusters, cells, far_copies }
}

/// Instances are sorted, or the order of atomics would decide between surfaces at equal depth.
pub fn write_draws(
    graph: &mut Graph,
    scene: &Baked,
    pieces: &List,
    places: bool,
    masks: Option<TriangleMasks>,
) -> IndirectDraws {
    let sets = if places || masks.is_some() { 2 * DRAWS_FOR_PLACEMENT } else { DRAWS_FOR_PLACEMENT };
    let (slots, batches) = (sets * scene.meshes.draw_count.max(1), scene.batches.batches.len() as u32);
    let mut histogram = Histogram::of(graph, "cull", pieces, slots);
    graph
        .compute("join_draws")
        .stage("cull")
        .write("histogram", &mut histogram.tallies)
        .dispatch_over("pieces", pieces);
    let sorted = histogram.sort(graph, "cull");
    let offsets = rank(graph, "cull", pieces, &sorted, Counter("largest draw"));
    let compacted = masks.map(|TriangleMasks { masks, tallies }| Compacted {
        pieces: pieces.clone(),
        masks,
        starts: prefix_sum(graph, "cull", &tallies, DRAWS_COMPACTED * scene.meshes.draw_count.max(1)),
    });
    let mut draws = IndirectDraws {
        commands: match graph.has_draw_counts {
            true => graph.buffer::<DrawIndexedCommand>("mesh commands", slots),
            false => graph.zeros::<DrawIndexedCommand>("mesh commands", slots),
        },
        counts: graph.zeros::<u32>("command counts", 1 + sets * batches),
        instances: graph.buffer::<DrawnInstance>("drawn instances", pieces.capacity),
        compacted,
    };
    draws
        .compacted
        .iter()
        .fold(graph.compute("write_draws"), |pass, it| {
            pass.define("COMPACTED", true).read("triangle_starts", &it.starts)
        })
        .stage("cull")
        .push(&[scene.meshes.draw_count, batches, slots])
        .read("starts", &sorted.starts)
        .read("offsets", &offsets)
        .write("commands", &mut draws.commands)
        .write("counts", &mut draws.counts)
        .write("drawn", &mut draws.instances)
        .dispatch_over("pieces", pieces);
    draws
}
