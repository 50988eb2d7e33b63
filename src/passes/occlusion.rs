//! Two-phase occlusion culling. What the last frame's depth pyramid does not hide is drawn first. The rest is tested
//! against a pyramid of that, and drawn if it shows. The old pyramid is only a guess, so nothing is ever missing.

use super::GpuView;
use super::cull::{IndirectDraws, TriangleMasks, Visible, write_draws};
use super::pyramid::{Pyramid, STAGE, with_pyramid};
use super::surfaces::{Outputs, Surfaces, draw_surfaces};
use crate::bake::Baked;
use crate::graph::{Graph, List};
use crate::layout::{DRAWS_COMPACTED, SortItem, Tally};

/// Draws what is visible, and gives the draws that it took. The pyramid is kept for the next frame under `name`.
pub fn draw_unoccluded(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    visible: &Visible,
    surfaces: &mut Surfaces,
    outputs: Outputs,
    name: &'static str,
) -> Vec<IndirectDraws> {
    if !scene.culls_occluded {
        draw_surfaces(graph, scene, view, &visible.draws, surfaces, outputs);
        return vec![visible.draws.clone()];
    }
    let old = Pyramid::kept(graph, name, surfaces.target);
    let mut hidden = graph.bounded_list::<SortItem>("hidden pieces", visible.pieces.capacity);
    let early = test(graph, scene, view, &visible.pieces, &old, Some(&mut hidden));
    draw_surfaces(graph, scene, view, &early, surfaces, outputs);

    let pyramid = Pyramid::build(graph, name, surfaces.target, &surfaces.depth);
    let late = test(graph, scene, view, &hidden, &pyramid, None);
    draw_surfaces(graph, scene, view, &late, surfaces, outputs);
    surfaces.pyramid = Some(pyramid);
    vec![early, late]
}

fn test(
    graph: &mut Graph,
    scene: &Baked,
    view: &GpuView,
    candidates: &List,
    pyramid: &Pyramid,
    hidden: Option<&mut List>,
) -> IndirectDraws {
    let mut passed = graph.bounded_list::<SortItem>("unoccluded pieces", candidates.capacity);
    let buckets = DRAWS_COMPACTED * scene.meshes.draw_count.max(1);
    let mut masks = graph.buffer::<u32>("triangle masks", buckets);
    let mut tallies = graph.zeros::<Tally>("triangle counts", buckets);
    let pass = with_pyramid(graph.compute("test_occlusion"), Some(pyramid))
        .stage(STAGE)
        .read(GpuView::BINDING, &view.buffer)
        .push(&scene.meshes.draw_count)
        .write("passed", &mut passed);
    // One patch is mostly one shell, which hides little of itself that the cones of its clusters have not found.
    let compacts = scene.submeshes.len() > 1 && scene.batches.batches.iter().any(|batch| batch.has_single);
    let pass = match compacts {
        true => pass.define("COMPACTED", true).write("masks", &mut masks).write("tallies", &mut tallies),
        false => pass,
    };
    hidden
        .into_iter()
        .fold(pass, |pass, list| pass.define("RETESTED", true).write("hidden", list))
        .dispatch_over("candidates", candidates);
    write_draws(graph, scene, &passed, false, compacts.then_some(TriangleMasks { masks, tallies }))
}
