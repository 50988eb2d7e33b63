//! The one draw path: marks and lines are sorted back to front, cut into segments, and drawn as
//! instances of one strip.

use std::sync::LazyLock;

use ash::vk;

use super::sort::{bucket_sort, rank};
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Buffer, Call, Counter, Draw, Graph, List};
use crate::layout::{DrawIndexedCommand, MarkPrimitive, SEGMENTS_PER_INSTANCE, Segment, SortItem};
use crate::tables::Table;
use crate::vulkan::{Blend, Raster};

/// Two triangles for each segment of an instance, whose corners are numbered in fours.
static INDICES: LazyLock<Table> = LazyLock::new(|| {
    let quad = |segment: u32| [0, 1, 2, 2, 1, 3].map(|corner| 4 * segment + corner);
    Table::new(&(0..SEGMENTS_PER_INSTANCE).map(quad).collect::<Vec<_>>())
});

/// Marks and pieces of line together, and the latter alone.
pub const QUEUED: Counter = Counter("sorted");
pub const LINE_PIECES: Counter = Counter("line pieces");

/// What is to be drawn, in no order yet.
pub struct DrawQueue {
    /// A `SortItem` for each mark and each piece of line.
    pub queue: List,
    /// The segments that need no building: pieces of line, and stand-ins.
    pub lines: List,
    /// Whether any pass adds to those.
    pub has_lines: bool,
    /// How densely the lines lie, if some are to be thinned by that.
    pub densities: Option<Buffer>,
    /// How densely the stand-ins lie, if there are any.
    pub cover: Option<Buffer>,
    /// The order does not depend on it; more buckets only leave fewer items to compare in each.
    buckets: u32,
}

/// `Segment`s in the order in which they are drawn, in the pixels of the reference images.
pub struct Strips {
    pub segments: List,
    command: Buffer,
}

impl DrawQueue {
    pub fn new(graph: &mut Graph) -> Self {
        let queue = graph.counted_list::<SortItem>(QUEUED, 16_384);
        Self {
            buckets: (queue.capacity / 2).min(65_536),
            queue,
            has_lines: false,
            densities: None,
            cover: None,
            lines: graph.counted_list::<Segment>(LINE_PIECES, 8192),
        }
    }

    /// The push constants of `order.glsl`.
    pub fn order(&self, scene: &Baked) -> [u32; 2] {
        [self.buckets, scene.styles.layers.len() as u32]
    }
}

pub fn build_strips(
    graph: &mut Graph,
    scene: &Baked,
    marks: Option<&List>,
    mut drawing: DrawQueue,
) -> Strips {
    let marks = marks.filter(|_| !scene.styles.layers.is_empty());
    let parts = marks.map(|marks| measure_marks(graph, scene, marks, &mut drawing));
    let sorted = bucket_sort(graph, "sort_marks", &drawing.queue, drawing.buckets);
    let offsets = rank(graph, "sort_marks", &drawing.queue, &sorted, Counter("largest bucket"));

    let mut segments = graph.list::<Segment>("segments", 32_768);
    let mut command = graph.buffer::<DrawIndexedCommand>("strip command", 1);
    // The shaders count the instances.
    graph.fill(
        &mut command,
        &DrawIndexedCommand { index_count: 6 * SEGMENTS_PER_INSTANCE, ..Default::default() },
        false,
    );
    if let Some((marks, parts)) = marks.zip(parts.as_ref()) {
        graph
            .compute("build_strips")
            .push(&drawing.buckets)
            .read("marks", marks)
            .read("starts", &sorted.starts)
            .read("offsets", &offsets)
            .write("segments", &mut segments)
            .write("command", &mut command)
            .dispatch_over("parts", parts);
    }
    if drawing.has_lines {
        let pass = graph
            .compute("place_lines")
            .push(&drawing.buckets)
            .stage("build_strips")
            .read("drawn", &drawing.queue)
            .read("starts", &sorted.starts)
            .read("offsets", &offsets)
            .write("segments", &mut segments)
            .write("command", &mut command);
        let pass = drawing.cover.iter().fold(pass, |pass, grid| pass.read("cover", grid));
        drawing
            .densities
            .iter()
            .fold(pass, |pass, grid| pass.define("THINNED", true).read("densities", grid))
            .dispatch_over("lines", &drawing.lines);
    }
    Strips { segments, command }
}

/// Queues the marks, and lists their primitives that show as `MarkPrimitive`s.
fn measure_marks(graph: &mut Graph, scene: &Baked, marks: &List, drawing: &mut DrawQueue) -> List {
    let mut parts = graph.list::<MarkPrimitive>("parts", 16_384);
    graph
        .compute("measure_marks")
        .push(&drawing.order(scene))
        .write("drawn", &mut drawing.queue)
        .write("parts", &mut parts)
        .dispatch_over("marks", marks);
    parts
}

pub fn draw_strips(graph: &mut Graph, strips: &Strips, surfaces: &mut Surfaces) {
    let (topology, cull) = (vk::PrimitiveTopology::TRIANGLE_LIST, vk::CullModeFlags::NONE);
    let indices = graph.table("strip indices", &INDICES);
    let draw = Draw {
        shader: "strip",
        defines: Vec::new(),
        raster: Raster { vertex_shader: "strip", streams: Vec::new(), topology, cull, blend: Blend::Over },
        streams: Vec::new(),
        texture: None,
        push: Vec::new(),
        scissor: surfaces.scissor,
        call: Call::Indexed {
            indices,
            arguments: strips.command.clone(),
            draws: 0..1,
            count: (graph.upload("one draw", &[1u32]), 0),
        },
    };
    let is_for_shadow = graph.is_defined("SHADOW_MAP");
    let pass = graph.render("draw_strips").read("segments", &strips.segments);
    let pass = match is_for_shadow {
        true => pass.depth(&mut surfaces.depth),
        false => pass.color(&mut surfaces.picture).depth_test(&surfaces.depth),
    };
    pass.draw([draw.push(&surfaces.target.viewport)]);
}
