//! The one draw path: marks and lines are sorted back to front, cut into segments, and drawn as
//! instances of one strip.

use std::mem::offset_of;

use ash::vk::{self, Format};

use super::per_instance;
use super::sort::{bucket_sort, rank};
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Buffer, Call, Draw, Graph, List};
use crate::layout::{ListHeader, MarkReport, Segment, SortItem};
use crate::vulkan::{Blend, Raster};

/// What is to be drawn, in no order yet.
pub struct Drawing {
    /// A `SortItem` for each mark and each piece of line.
    pub queue: List,
    pub lines: List,
    /// The order does not depend on it; more buckets only leave fewer items to compare in each.
    pub buckets: u32,
}

/// `Segment`s in the order in which they are drawn, in the pixels of the reference images.
pub struct Strips {
    pub segments: List,
    command: Buffer,
}

impl Drawing {
    pub fn new(graph: &mut Graph) -> Self {
        let queue = graph.list::<SortItem>("sorted", 16_384);
        Self {
            buckets: (queue.capacity / 2).min(65_536),
            queue,
            lines: graph.list::<Segment>("line pieces", 8192),
        }
    }
}

pub fn build_strips(graph: &mut Graph, scene: &Baked, marks: &List, mut drawing: Drawing) -> Strips {
    if !scene.styles.layers.is_empty() {
        graph
            .compute("measure_marks")
            .push(&drawing.buckets)
            .write("drawn", &mut drawing.queue)
            .dispatch_over("marks", marks);
    }
    let sorted = bucket_sort(graph, "sort_marks", &drawing.queue, drawing.buckets);
    let offsets = rank(graph, "sort_marks", &drawing.queue, &sorted);

    let mut segments = graph.list::<Segment>("segments", 32_768);
    let mut command = graph.buffer::<[u32; 4]>("strip command", 1);
    // Four vertices; the shader counts the instances.
    graph.update(&mut command, &[4u32, 0, 0, 0]);
    (graph.compute("build_strips").defines(&scene.features))
        .read("marks", marks)
        .read("lines", &drawing.lines)
        .read("offsets", &offsets)
        .write("segments", &mut segments)
        .write("command", &mut command)
        .dispatch_over("drawn", &drawing.queue);
    Strips { segments, command }
}

pub fn draw_strips(graph: &mut Graph, scene: &Baked, strips: &Strips, surfaces: &mut Surfaces) {
    let stream = per_instance::<Segment>(&[
        (Format::R32G32B32A32_SFLOAT, offset_of!(Segment, start)),
        (Format::R32G32B32A32_SFLOAT, offset_of!(Segment, end)),
        (Format::R32G32B32A32_SFLOAT, offset_of!(Segment, shape)),
        (Format::R32G32B32A32_SFLOAT, offset_of!(Segment, run)),
        (Format::R8G8B8A8_UNORM, offset_of!(Segment, fill)),
        (Format::R8G8B8A8_UNORM, offset_of!(Segment, ink)),
        (Format::R16G16_SFLOAT, offset_of!(Segment, edges)),
        (Format::R16G16_UNORM, offset_of!(Segment, open)),
        (Format::R8G8B8A8_UNORM, offset_of!(Segment, brush)),
        (Format::R32_UINT, offset_of!(Segment, flags)),
    ]);
    let (topology, cull) = (vk::PrimitiveTopology::TRIANGLE_STRIP, vk::CullModeFlags::NONE);
    let draw = Draw {
        shader: "strip",
        defines: scene.features.clone(),
        raster: Raster { vertex_shader: "strip", streams: vec![stream], topology, cull, blend: Blend::Over },
        streams: vec![(strips.segments.buffer.clone(), size_of::<ListHeader>())],
        push: Vec::new(),
        call: Call::Indirect(strips.command.clone()),
    };
    (graph.render("draw_strips").color(&mut surfaces.picture).depth_test(&surfaces.depth))
        .draw([draw.push(&surfaces.target.canvas)]);
}

/// Reads back, as `"mark reports"`, where each mark is.
pub fn report_marks(graph: &mut Graph, marks: &List, reference: &Surfaces) {
    let mut reports = graph.bounded_list::<MarkReport>("mark reports", marks.capacity);
    graph
        .compute("report_marks")
        .read("depths", &reference.depth)
        .write("reports", &mut reports)
        .dispatch_over("marks", marks);
    graph.read_back("mark reports", &reports);
}
