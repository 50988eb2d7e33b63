//! Declaring passes: what each reads and writes, and the work that it records.

use std::ops::Range;
use std::time::{Duration, Instant};

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use bytemuck::Pod;

use super::Graph;
use super::resource::{Buffer, Handle, Id, Image, Shape};
use crate::layout::{GROUP_SIZE, MAX_GROUPS};
use crate::vulkan::{Blend, Define, ImageKind, PipelineKey, Raster, Targets};

pub(super) struct Pass {
    /// Its stage. Consecutive passes of one stage are timed together.
    pub name: &'static str,
    pub round: Option<u32>,
    pub uses: Vec<Use>,
    pub bindings: Vec<(&'static str, Subresource)>,
    /// How many of the graph's shared resources it sees. The constants among them are not in its uses.
    pub shared: usize,
    pub work: Work,
    /// From the end of the declaration before it to the end of its own.
    pub time_to_declare: Duration,
}

/// A resource, or one mip level of it.
pub(super) type Subresource = (Id, Option<u32>);

#[derive(Clone, Copy, Debug, Hash)]
pub(super) struct Use {
    pub resource: Id,
    pub stages: Stage,
    pub access: Access,
    /// Undefined for a buffer.
    pub layout: Layout,
    pub writes: bool,
}

impl Pass {
    /// Its stage, its round and its shader, as far as they differ.
    pub fn title(&self) -> String {
        let round = self.round.map(|round| format!("/round {round}")).unwrap_or_default();
        match &self.work {
            Work::Dispatch { pipeline, .. } if pipeline.shader != self.name || self.round.is_some() => {
                format!("{}{round}/{}", self.name, pipeline.shader)
            }
            Work::Dispatch { .. } | Work::Render { .. } => format!("{}{round}", self.name),
            _ => self.name.to_owned(),
        }
    }
}

pub(super) enum Work {
    Dispatch {
        pipeline: PipelineKey,
        push: Vec<u8>,
        groups: Groups,
    },
    Render {
        attachments: Vec<Id>,
        draws: Vec<KeyedDraw>,
    },
    Fill {
        buffer: Id,
        head: Vec<u8>,
        zeros_the_rest: bool,
    },
    Copy {
        from: Id,
        to: Id,
    },
    /// Copies a part of an image to a buffer, or back.
    CopyRect {
        from: Id,
        to: Id,
        rect: vk::Rect2D,
    },
    /// Copies as much as `to` holds. It is an output of the frame.
    ReadBack {
        from: Id,
        to: Id,
    },
    /// Reads back a list's header at the end of the frame, if the frame uses the list.
    Count {
        list: Id,
        to: Id,
    },
    /// Records nothing, but is an output of the frame.
    Demand,
}

pub(super) enum Groups {
    Fixed([u32; 3]),
    Indirect(Id),
}

/// One draw call of a render pass.
pub struct Draw {
    /// The fragment shader.
    pub shader: &'static str,
    pub defines: Vec<Define>,
    pub raster: Raster,
    /// A buffer and an offset in it for each of the raster's streams.
    pub streams: Vec<(Buffer, usize)>,
    /// An image that this draw alone samples, with its shaders' name for it.
    pub texture: Option<(&'static str, Image)>,
    pub push: Vec<u8>,
    /// The only pixels that it may touch, which lie within the attachments.
    pub scissor: Option<vk::Rect2D>,
    pub call: Call,
}

/// A [`Draw`], once its pass has said what it draws to.
pub(super) struct KeyedDraw {
    pub pipeline: PipelineKey,
    pub streams: Vec<(Buffer, usize)>,
    pub texture: Option<(&'static str, Id)>,
    pub push: Vec<u8>,
    pub scissor: Option<vk::Rect2D>,
    pub call: Call,
}

pub enum Call {
    Direct {
        vertices: u32,
        instances: u32,
    },
    /// With no `draws` it records nothing, but has its pipeline built for the frames that will need it.
    Indexed {
        indices: Buffer,
        arguments: Buffer,
        draws: Range<u32>,
        /// A buffer of words, and the one that says how many of `draws` there are. A device that cannot read
        /// it draws them all, so the rest must then be zeros.
        count: (Buffer, u32),
    },
}

impl Draw {
    /// Runs a fragment shader once for every pixel.
    pub fn fullscreen(shader: &'static str, blend: Blend) -> Self {
        let (topology, cull) = (vk::PrimitiveTopology::TRIANGLE_LIST, vk::CullModeFlags::NONE);
        Self {
            shader,
            defines: Vec::new(),
            raster: Raster { vertex_shader: "fullscreen", streams: Vec::new(), topology, cull, blend },
            streams: Vec::new(),
            texture: None,
            push: Vec::new(),
            scissor: None,
            call: Call::Direct { vertices: 3, instances: 1 },
        }
    }

    pub fn push(mut self, constants: &impl Pod) -> Self {
        self.push = bytemuck::bytes_of(constants).to_vec();
        self
    }
}

/// A pass that is being declared. A dispatch or a draw completes it.
#[must_use]
pub struct PassBuilder<'a> {
    graph: &'a mut Graph,
    name: &'static str,
    shader: &'static str,
    stages: Stage,
    uses: Vec<Use>,
    bindings: Vec<(&'static str, Subresource)>,
    attachments: Vec<Id>,
    targets: Targets,
    defines: Vec<Define>,
    push: Vec<u8>,
}

impl Graph {
    /// A pass that runs `{shader}.comp`, from whichever folder of `shaders/` has it.
    pub fn compute(&mut self, shader: &'static str) -> PassBuilder<'_> {
        self.builder(shader, Stage::COMPUTE_SHADER)
    }

    /// A pass that draws to attachments.
    pub fn render(&mut self, name: &'static str) -> PassBuilder<'_> {
        self.builder(name, Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER)
    }

    /// Defines a macro in the shaders of every later pass if `condition` holds.
    pub fn define(&mut self, name: &'static str, condition: bool) {
        self.defines.extend(condition.then(|| Define::from(name)));
    }

    /// Whether a macro is defined for every later pass.
    pub fn is_defined(&self, name: &str) -> bool {
        self.defines.iter().any(|define| define.name == name)
    }

    /// Declares passes that serve the frame from another view. They are timed as one stage, their macros end with
    /// them, and their lists grow apart from the frame's own and are left out of its counts.
    pub fn side_stage(&mut self, name: &'static str, declare: impl FnOnce(&mut Self)) {
        let defines = self.defines.len();
        self.side_stage = Some(name);
        declare(self);
        self.side_stage = None;
        self.defines.truncate(defines);
    }

    /// Says which round of an iteration the later passes belong to, if any.
    pub fn set_round(&mut self, round: Option<u32>) {
        self.round = round;
    }

    fn builder(&mut self, name: &'static str, stages: Stage) -> PassBuilder<'_> {
        /// As many resources as most passes name.
        const ROOM: usize = 8;
        let mut builder = PassBuilder {
            defines: self.defines.clone(),
            graph: self,
            name,
            shader: name,
            stages,
            uses: Vec::with_capacity(ROOM),
            bindings: Vec::with_capacity(ROOM),
            attachments: Vec::new(),
            targets: Targets::default(),
            push: Vec::new(),
        };
        for index in 0..builder.graph.shared.len() {
            let (binding, id) = builder.graph.shared[index];
            if !builder.graph.resources[id].lifetime.is_constant() {
                builder = builder.read(binding, &Buffer(id));
            }
        }
        builder
    }

    pub(super) fn add_pass(
        &mut self,
        name: &'static str,
        uses: Vec<Use>,
        bindings: Vec<(&'static str, Subresource)>,
        work: Work,
    ) {
        let before = std::mem::replace(&mut self.declared, Instant::now());
        let (shared, time_to_declare) = (self.shared.len(), self.declared - before);
        self.passes.push(Pass { name, round: self.round, uses, bindings, shared, work, time_to_declare });
    }

    pub(super) fn layout_if_image(&self, resource: Id, layout: Layout) -> Layout {
        if matches!(self.resources[resource].shape, Shape::Image(..)) { layout } else { Layout::UNDEFINED }
    }
}

impl PassBuilder<'_> {
    /// Puts the pass in a stage with others. Otherwise it is a stage of its own.
    pub fn stage(mut self, name: &'static str) -> Self {
        self.name = name;
        self
    }

    /// Defines a macro in its shaders if `condition` holds.
    pub fn define(mut self, name: &'static str, condition: bool) -> Self {
        self.defines.extend(condition.then(|| Define::from(name)));
        self
    }

    /// Defines each of these macros in its shaders.
    pub fn defines(mut self, names: &[&'static str]) -> Self {
        self.defines.extend(names.iter().copied().map(Define::from));
        self
    }

    /// The push constants of a dispatch.
    pub fn push(mut self, constants: &impl Pod) -> Self {
        self.push = bytemuck::bytes_of(constants).to_vec();
        self
    }

    /// Lets its shaders read a buffer or sample an image, which they call `binding`.
    pub fn read(mut self, binding: &'static str, resource: &impl Handle) -> Self {
        let layout = if resource.level().is_some() { Layout::GENERAL } else { Layout::READ_ONLY_OPTIMAL };
        let layout = self.graph.layout_if_image(resource.id(), layout);
        self.bindings.push((binding, (resource.id(), resource.level())));
        self.add(resource.id(), self.stages, Access::SHADER_READ | Access::UNIFORM_READ, layout, false);
        self
    }

    /// Lets its shaders read and write a buffer or a storage image, which they call `binding`.
    pub fn write(mut self, binding: &'static str, resource: &mut impl Handle) -> Self {
        let id = resource.id();
        if let Shape::Image(info, _) = &mut self.graph.resources[id].shape {
            info.kind = ImageKind::Storage;
        }
        let layout = self.graph.layout_if_image(id, Layout::GENERAL);
        self.bindings.push((binding, (id, resource.level())));
        self.add(id, self.stages, Access::SHADER_READ | Access::SHADER_WRITE, layout, true);
        self
    }

    /// The next colour attachment.
    pub fn color(mut self, image: &mut Image) -> Self {
        if let Shape::Image(info, _) = self.graph.resources[image.id].shape {
            self.targets.colors.push(info.format);
        }
        self.attachments.push(image.id);
        let access = Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE;
        self.add(image.id, Stage::COLOR_ATTACHMENT_OUTPUT, access, Layout::ATTACHMENT_OPTIMAL, true);
        self
    }

    /// Tests against a depth image and writes to it.
    pub fn depth(self, image: &mut Image) -> Self {
        self.attach_depth(image, Access::DEPTH_STENCIL_ATTACHMENT_WRITE, Layout::ATTACHMENT_OPTIMAL)
    }

    /// Tests against a depth image and leaves it as it is.
    pub fn depth_test(self, image: &Image) -> Self {
        self.attach_depth(image, Access::NONE, Layout::READ_ONLY_OPTIMAL)
    }

    /// Has a full-screen draw shade only the pixels at which a depth image holds a surface.
    pub fn only_on_surfaces(mut self, depth: &Image) -> Self {
        self.targets.passes_behind = true;
        self.depth_test(depth)
    }

    /// Writes to a depth image wherever it holds something nearer.
    pub fn keep_farther(mut self, depth: &mut Image) -> Self {
        self.targets.passes_behind = true;
        self.depth(depth)
    }

    fn attach_depth(mut self, image: &Image, write: Access, layout: Layout) -> Self {
        (self.targets.tests_depth, self.targets.writes_depth) = (true, !write.is_empty());
        self.attachments.push(image.id);
        let stages = Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS;
        self.add(image.id, stages, Access::DEPTH_STENCIL_ATTACHMENT_READ | write, layout, !write.is_empty());
        self
    }

    /// Runs at least `threads` invocations, which `thread_index()` numbers.
    pub fn dispatch(self, threads: u32) {
        self.finish_dispatch(Groups::Fixed(groups_for(threads.max(1))));
    }

    /// Runs an invocation for each item of a list, which its shader calls `binding`.
    pub fn dispatch_over(mut self, binding: &'static str, list: &impl Handle) {
        self.add(list.id(), Stage::DRAW_INDIRECT, Access::INDIRECT_COMMAND_READ, Layout::UNDEFINED, false);
        self.read(binding, list).finish_dispatch(Groups::Indirect(list.id()));
    }

    fn finish_dispatch(mut self, groups: Groups) {
        let (defines, push) = (std::mem::take(&mut self.defines), std::mem::take(&mut self.push));
        let pipeline = PipelineKey { shader: self.shader, defines, graphics: None };
        self.finish(Work::Dispatch { pipeline, push, groups });
    }

    pub fn draw(mut self, draws: impl IntoIterator<Item = Draw>) {
        let draws = draws.into_iter().map(|draw| self.key(draw)).collect();
        let attachments = std::mem::take(&mut self.attachments);
        self.finish(Work::Render { attachments, draws });
    }

    fn key(
        &mut self,
        Draw { shader, mut defines, raster, streams, texture, push, scissor, call }: Draw,
    ) -> KeyedDraw {
        let texture = texture.map(|(binding, image)| (binding, image.id));
        if let Some((_, image)) = texture {
            self.add(image, self.stages, Access::SHADER_READ, Layout::READ_ONLY_OPTIMAL, false);
        }
        let mut input =
            |buffer: &Buffer, stage, access| self.add(buffer.0, stage, access, Layout::UNDEFINED, false);
        for (buffer, _) in &streams {
            input(buffer, Stage::VERTEX_INPUT, Access::VERTEX_ATTRIBUTE_READ);
        }
        if let Call::Indexed { indices, arguments, count, .. } = &call {
            input(&count.0, Stage::DRAW_INDIRECT, Access::INDIRECT_COMMAND_READ);
            input(arguments, Stage::DRAW_INDIRECT, Access::INDIRECT_COMMAND_READ);
            input(indices, Stage::VERTEX_INPUT, Access::INDEX_READ);
        }
        defines.extend(&self.defines);
        let pipeline = PipelineKey { shader, defines, graphics: Some((raster, self.targets.clone())) };
        KeyedDraw { pipeline, streams, texture, push, scissor, call }
    }

    fn add(&mut self, resource: Id, stages: Stage, access: Access, layout: Layout, writes: bool) {
        match self.uses.iter_mut().find(|earlier| earlier.resource == resource) {
            Some(earlier) => {
                earlier.stages |= stages;
                earlier.access |= access;
                earlier.writes |= writes;
            }
            None => self.uses.push(Use { resource, stages, access, layout, writes }),
        }
    }

    fn finish(self, work: Work) {
        self.graph.add_pass(self.graph.side_stage.unwrap_or(self.name), self.uses, self.bindings, work);
    }
}

/// The workgroups for so many invocations, in rows as `thread_index()` expects them.
pub(super) fn groups_for(threads: u32) -> [u32; 3] {
    let groups = threads.div_ceil(GROUP_SIZE);
    let rows = groups.div_ceil(MAX_GROUPS).max(1);
    [groups.div_ceil(rows), rows, 1]
}
