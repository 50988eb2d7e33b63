//! Walks the scene's hierarchy, so that the cost of a frame follows what is in view.

use super::GpuView;
use super::sort::{bucket_sort, rank};
use crate::bake::Baked;
use crate::graph::{Buffer, Counter, Graph, List};
use crate::layout::{DRAWS_FOR_PLACEMENT, DrawIndexedCommand, DrawnInstance, SortItem, Visit};

pub struct Visible {
    /// An indirect command for each `MeshDraw`, in each of the sets that `DRAWS_TWO_SIDED` and
    /// `DRAWS_FOR_PLACEMENT` make.
    pub commands: Buffer,
    pub instances: Buffer,
    /// Clusters of triangles and edges that may hold lines.
    pub clusters: List,
    /// Cells of static graftals.
    pub cells: List,
    /// The instances that have a stand-in, if any can.
    pub far_copies: Option<List>,
}

pub fn cull(graph: &mut Graph, scene: &Baked, view: &GpuView) -> Visible {
    let places = scene.dynamic_layers().next().is_some();
    let mut pieces = graph.list::<SortItem>("pieces", 4096);
    let mut clusters = graph.list::<Visit>("clusters", 16_384);
    let mut cells = graph.list::<Visit>("cells", 16_384);
    let mut far_copies = scene.crowds.may_show(view).then(|| graph.list::<u32>("stand-ins", 16_384));
    let top = scene.world.top.map(|index| Visit { index, ..Visit::default() });
    let mut visits = graph.upload_list("top node", top.as_slice());
    for _ in 0..scene.world.depth {
        let mut deeper = graph.list::<Visit>("nodes", 32_768);
        let pass = graph
            .compute("cull")
            .read(GpuView::BINDING, &view.buffer)
            .define("PLACEMENT", places)
            .push(&[scene.meshes.draw_count, scene.batches.buckets])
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

    // Instances are sorted, or the order of atomics would decide between surfaces at equal depth.
    let sets = if places { 2 * DRAWS_FOR_PLACEMENT } else { DRAWS_FOR_PLACEMENT };
    let sorted = bucket_sort(graph, "cull", &pieces, sets * scene.batches.buckets.max(1));
    let offsets = rank(graph, "cull", &pieces, &sorted, Counter("largest draw"));
    let mut commands =
        graph.zeros::<DrawIndexedCommand>("mesh commands", sets * scene.meshes.draw_count.max(1));
    let mut instances = graph.buffer::<DrawnInstance>("drawn instances", pieces.capacity);
    graph
        .compute("write_draws")
        .stage("cull")
        .push(&scene.meshes.draw_count)
        .read("starts", &sorted.starts)
        .read("offsets", &offsets)
        .write("commands", &mut commands)
        .write("drawn", &mut instances)
        .dispatch_over("pieces", &pieces);
    Visible { commands, instances, clusters, cells, far_copies }
}
