//! A schedule with its pipelines. Most frames differ from the last only in values, and take over its plan.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::Graph;
use super::compile::{Schedule, compile};
use super::pass::{Pass, Subresource, Work};
use super::resource::{Id, Lifetime, Shape};
use crate::vulkan::{Binding, Device, Pipeline, PipelineKey, Pipelines, Sources};

/// A frame that the CPU assists takes three graphs, and one that is looked into a fourth.
const KEPT_PLANS: usize = 4;

pub(super) struct Plan {
    pub schedule: Schedule,
    /// For each dispatch and draw of the schedule, in order.
    pub bound: Vec<Bound>,
    /// The buffers that shaders fetch as texels.
    pub texel_buffers: Vec<Id>,
}

/// A pipeline, and the resource for each of its bindings.
pub(super) type Bound = (Arc<Pipeline>, Vec<Subresource>);

/// The pipelines of one version of the shaders, and the last few plans that were made with them.
pub(super) struct Planner {
    pub pipelines: Pipelines,
    /// With the outline of the graph that each is for, newest first.
    plans: VecDeque<(Vec<u8>, Arc<Plan>)>,
}

impl Planner {
    pub fn new(sources: Sources) -> Self {
        Self { pipelines: Pipelines::new(sources), plans: VecDeque::new() }
    }

    pub fn plan(&mut self, device: &Arc<Device>, graph: &Graph) -> Result<Arc<Plan>> {
        let outline = outline(graph);
        if let Some((_, plan)) = self.plans.iter().find(|(known, _)| *known == outline) {
            return Ok(plan.clone());
        }
        let plan = Arc::new(Plan::new(device, &mut self.pipelines, graph)?);
        self.plans.push_front((outline, plan.clone()));
        self.plans.truncate(KEPT_PLANS);
        Ok(plan)
    }
}

impl Plan {
    /// Compiles a graph, builds its pipelines, and matches the names in their shaders to its resources.
    pub fn new(device: &Arc<Device>, pipelines: &mut Pipelines, graph: &Graph) -> Result<Self> {
        let schedule = compile(graph);
        let passes = schedule.steps.iter().map(|step| &graph.passes[step.pass]);
        let (keys, owners): (Vec<_>, Vec<_>) =
            passes.flat_map(|pass| calls_of(pass).map(move |(key, texture)| (key, (pass, texture)))).unzip();
        let (mut bound, mut texel_buffers) = (Vec::new(), Vec::new());
        for ((pipeline, (pass, texture)), key) in
            pipelines.get(device, &keys)?.into_iter().zip(owners).zip(keys)
        {
            let find = |binding| {
                resource_for(graph, pass, texture, binding)
                    .with_context(|| format!("in the shader `{}`", key.shader))
            };
            let resources: Vec<Subresource> = pipeline.bindings.iter().map(find).collect::<Result<_>>()?;
            let pairs = pipeline.bindings.iter().zip(&resources);
            texel_buffers
                .extend(pairs.filter(|(binding, _)| binding.is_texel_buffer()).map(|(_, (id, _))| id));
            bound.push((pipeline, resources));
        }
        Ok(Self { schedule, bound, texel_buffers })
    }
}

/// A write that its pass does not declare would get no barrier, and only a graphics card would show it.
fn resource_for(
    graph: &Graph,
    pass: &Pass,
    texture: DrawTexture,
    Binding { name, may_write, .. }: &Binding,
) -> Result<Subresource> {
    let whole = |&(binding, id): &(&'static str, Id)| (binding, (id, None));
    let mut known = graph.shared[..pass.shared]
        .iter()
        .map(whole)
        .chain(pass.bindings.iter().copied())
        .chain(texture.as_ref().map(whole));
    let found = known.rfind(|(binding, _)| binding == name);
    let (_, (id, level)) =
        found.with_context(|| format!("`{name}` is used, but its pass does not declare it"))?;
    ensure!(
        !may_write || pass.uses.iter().any(|usage| usage.resource == id && usage.writes),
        "`{name}` is not `readonly`, but its pass does not declare that it writes it"
    );
    Ok((id, level))
}

/// The image that one draw has to itself, if any.
type DrawTexture = Option<(&'static str, Id)>;

/// A pass's dispatch, or each of its draws.
fn calls_of(pass: &Pass) -> impl Iterator<Item = (&PipelineKey, DrawTexture)> {
    let (dispatch, draws) = match &pass.work {
        Work::Dispatch { pipeline, .. } => (Some((pipeline, None)), &[][..]),
        Work::Render { draws, .. } => (None, &draws[..]),
        _ => (None, &[][..]),
    };
    dispatch.into_iter().chain(draws.iter().map(|draw| (&draw.pipeline, draw.texture)))
}

/// All of a graph that its plan depends on, as bytes.
pub(super) fn outline(graph: &Graph) -> Vec<u8> {
    let mut outline = Transcript(Vec::with_capacity(256 * graph.passes.len()));
    (graph.resources.len(), &graph.shared).hash(&mut outline);
    for resource in &graph.resources {
        discriminant(&resource.lifetime).hash(&mut outline);
        match (&resource.lifetime, resource.shape) {
            (Lifetime::Previous(next), _) => next.hash(&mut outline),
            (Lifetime::Transient, Shape::Buffer(bytes)) => (0u8, bytes).hash(&mut outline),
            (_, Shape::Image(info, clear)) => (1u8, info, clear.is_some()).hash(&mut outline),
            // It has a slot of its own, whatever its size.
            (_, Shape::Buffer(_)) => {}
        }
    }
    for pass in &graph.passes {
        (pass.name, &pass.uses, &pass.bindings, pass.shared, discriminant(&pass.work)).hash(&mut outline);
        if let Work::Render { attachments, draws } = &pass.work {
            (attachments, draws.len()).hash(&mut outline);
        }
        calls_of(pass).for_each(|call| call.hash(&mut outline));
    }
    outline.0
}

/// Keeps all that it is given, so that two outlines never collide.
struct Transcript(Vec<u8>);

impl Hasher for Transcript {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.0)
    }
}
