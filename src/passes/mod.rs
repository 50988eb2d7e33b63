//! The passes of the frame. Each file declares one stage, and each compute pass runs the shader of its name.

pub mod antialias;
pub mod cull;
pub mod elections;
pub mod hatch;
pub mod highlight;
pub mod lines;
pub mod marks;
pub mod patterns;
pub mod pixels;
pub mod placement;
pub mod pose;
pub mod present;
pub mod show;
pub mod sort;
pub mod strips;
pub mod surfaces;
mod target;
pub mod tufts;

use ash::vk;

pub use self::target::{MAX_IMAGE_SIDE, RenderTarget};
use crate::bake::Baked;
use crate::graph::Graph;
use crate::layout::View;
use crate::vulkan::VertexStream;

/// Lets every pass read the view and the scene's tables, as `shaders/scene.glsl` declares them.
pub fn share_scene(graph: &mut Graph, scene: &Baked, view: &View, seconds: f64) {
    let view = graph.upload("view", &[*view]);
    graph.share("shared_view", &view);
    graph.define("LARGE_TABLES", scene.has_large_tables);
    for (name, table) in &scene.tables {
        let table = graph.table(name, table);
        graph.share(name, &table);
    }
    let instances = match scene.is_animated() {
        true => graph.upload("instances", &scene.instances_at(seconds)),
        false => graph.table("instances", &scene.world.instance_table),
    };
    graph.share("instances", &instances);
    let images = graph.texture("images", &scene.images);
    graph.share("images", &images);
}

fn per_vertex<T>(attributes: &[(vk::Format, usize)]) -> VertexStream {
    VertexStream {
        stride: size_of::<T>(),
        rate: vk::VertexInputRate::VERTEX,
        attributes: attributes.to_vec(),
    }
}

fn per_instance<T>(attributes: &[(vk::Format, usize)]) -> VertexStream {
    VertexStream { rate: vk::VertexInputRate::INSTANCE, ..per_vertex::<T>(attributes) }
}
