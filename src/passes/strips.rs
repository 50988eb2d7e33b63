//! The one draw path: marks and lines are sorted back to front, cut into segments, and drawn as
//! instances of one strip.

use std::sync::LazyLock;

use ash::vk;

use super::sort::{bucket_sort, rank};
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{Buffer, Call, Counter, Draw, Graph, List, PassBuilder};
use crate::layout::{DrawIndexedCommand, MarkPrimitive, SEGMENTS_PER_INSTANCE, Segment, SortItem};
use crate::tables::Table;
use crate::vulkan::{Blend, Define, Raster};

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
    pub stand_ins: Option<StandIns>,
    /// The order does not depend on it; more buckets only leave fewer items to compare in each.
    buckets: u32,
}

/// What is known of the stand-ins in a queue.
pub struct StandIns {
    /// How densely they lie.
    pub cover: Buffer,
    /// How many buckets of the sort it takes to hold them all.
    pub far_buckets: Buffer,
}

/// `Segment`s in the order in which they are drawn, in the pixels of the reference images.
pub struct Strips {
    pub segments: List,
    /// For those up to the nearest stand-in, and for the rest.
    commands: Buffer,
    has_stand_ins: bool,
}

impl DrawQueue {
    pub fn new(graph: &mut Graph) -> Self {
        let queue = graph.counted_list::<SortItem>(QUEUED, 16_384);
        Self {
            buckets: (queue.capacity / 2).min(65_536),
            queue,
            has_lines: false,
            densities: None,
            stand_ins: None,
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
    let mut commands = graph.zeros::<DrawIndexedCommand>("strip commands", 2);
    if let Some((marks, parts)) = marks.zip(parts.as_ref()) {
        with_stand_ins(graph.compute("build_strips"), &drawing)
            .push(&drawing.buckets)
            .read("marks", marks)
            .read("starts", &sorted.starts)
            .read("offsets", &offsets)
            .write("segments", &mut segments)
            .write("commands", &mut commands)
            .dispatch_over("parts", parts);
    }
    if drawing.has_lines {
        let pass = with_stand_ins(graph.compute("place_lines"), &drawing)
            .push(&drawing.buckets)
            .stage("build_strips")
            .read("drawn", &drawing.queue)
            .read("starts", &sorted.starts)
            .read("offsets", &offsets)
            .write("segments", &mut segments)
            .write("commands", &mut commands);
        let pass = drawing.stand_ins.iter().fold(pass, |pass, it| pass.read("cover", &it.cover));
        drawing
            .densities
            .iter()
            .fold(pass, |pass, grid| pass.define("THINNED", true).read("densities", grid))
            .dispatch_over("lines", &drawing.lines);
    }
    Strips { segments, commands, has_stand_ins: drawing.stand_ins.is_some() }
}

fn with_stand_ins<'a>(pass: PassBuilder<'a>, drawing: &DrawQueue) -> PassBuilder<'a> {
    drawing.stand_ins.iter().fold(pass, |pass, it| pass.read("far_buckets", &it.far_buckets))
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
    let count = graph.upload("one draw", &[1u32]);
    let draw = |command: u32| Draw {
        shader: "strip",
        defines: Vec::from_iter((command == 0).then(|| Define::from("STAND_INS"))),
        raster: Raster { vertex_shader: "strip", streams: Vec::new(), topology, cull, blend: Blend::Over },
        streams: Vec::new(),
        texture: None,
        push: Vec::new(),
        scissor: surfaces.scissor,
        call: Call::Indexed {
            indices: indices.clone(),
            arguments: strips.commands.clone(),
            draws: command..command + 1,
            count: (count.clone(), 0),
        },
    };
    let is_for_shadow = graph.is_defined("SHADOW_MAP");
    let pass = graph.render("draw_strips").read("segments", &strips.segments);
    let pass = match is_for_shadow {
        true => pass.depth(&mut surfaces.depth),
        false => pass.color(&mut surfaces.picture).depth_test(&surfaces.depth),
    };
    pass.draw(
        (u32::from(!strips.has_stand_ins)..2).map(|command| draw(command).push(&surfaces.target.viewport)),
    );
}
