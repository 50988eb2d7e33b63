//! Poses animated meshes. Later passes read the results under the names of the tables at rest, so none of
//! them knows of animation.

use crate::bake::Baked;
use crate::graph::Graph;
use crate::layout::Root;

pub fn pose(graph: &mut Graph, scene: &Baked, seconds: f64) {
    let Some(poses) = &scene.poses else { return };
    let (tables, (joints, weights)) = (&*poses.tables, poses.at(seconds));
    let inputs = [
        ("bindings", graph.table("bindings", &tables.bindings)),
        ("joint_weights", graph.table("joint weights", &tables.joint_weights)),
        ("morph_deltas", graph.table("morph deltas", &tables.morph_deltas)),
        ("joints", graph.upload("joints", &joints)),
        ("weights", graph.upload("morph weights", &weights)),
    ];
    let at_rest = [graph.shared_buffer("vertices"), graph.table("presences", &tables.presences)];
    let (mut vertices, mut presences) =
        (graph.copy_of("posed vertices", &at_rest[0]), graph.copy_of("posed presences", &at_rest[1]));
    let pass = graph.compute("pose_vertices").stage("pose").push(&tables.posed_count);
    let pass = inputs.iter().fold(pass, |pass, (binding, buffer)| pass.read(binding, buffer));
    pass.write("posed", &mut vertices).write("posed_presences", &mut presences).dispatch(tables.posed_count);

    let grounds = graph.table("grounds", &tables.grounds);
    let mut roots = graph.buffer::<Root>("posed roots", tables.root_count);
    graph
        .compute("pose_roots")
        .stage("pose")
        .push(&tables.root_count)
        .read("grounds", &grounds)
        .read("moved", &vertices)
        .read("moved_presences", &presences)
        .write("posed", &mut roots)
        .dispatch(tables.root_count);
    graph.share("vertices", &vertices);
    graph.share("presences", &presences);
    graph.share("roots", &roots);
}
