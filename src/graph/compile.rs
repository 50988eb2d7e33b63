//! From declarations to a schedule. This is a pure function, tested with no device.

use ash::vk::{
    AccessFlags2 as Access, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageLayout as Layout,
    PipelineStageFlags2 as Stage,
};

use super::Graph;
use super::pass::{Pass, Use, Work};
use super::resource::{Id, Lifetime, Shape};

pub(super) struct Schedule {
    pub steps: Vec<Step>,
    /// For each resource in use, its slot. Resources of one slot share memory.
    pub slot_of: Vec<Option<usize>>,
    pub slots: Vec<Slot>,
}

pub(super) struct Step {
    pub pass: usize,
    /// The name that it is timed under: its pass's, or for a clear that of the pass that follows.
    pub stage: &'static str,
    /// What must come before the pass.
    pub barrier: Barrier,
    /// For each of a render pass's attachments.
    pub attachments: Vec<(Layout, Load, Store)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Barrier {
    pub before: Scope,
    pub after: Scope,
    /// Images that change from one layout to another.
    pub transitions: Vec<(Id, [Layout; 2])>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Scope {
    pub stages: Stage,
    pub access: Access,
}

pub(super) struct Slot {
    /// The first of its resources, and the largest.
    pub resource: Id,
    last_step: usize,
}

/// What has happened to a slot since it was last written. A barrier between frames lets each start clean.
#[derive(Clone, Default)]
struct State {
    holder: Option<Id>,
    layout: Layout,
    write: Scope,
    /// The reads that are already ordered after that write.
    reads: Vec<Scope>,
}

pub(super) fn compile(graph: &Graph) -> Schedule {
    let order = batch_transfers(graph, live_passes(graph));
    let spans = lifetimes(graph, &order);
    let (slot_of, slots) = assign_slots(graph, &spans);
    let mut states = vec![State::default(); slots.len()];
    let step = |(index, &pass): (usize, &usize)| {
        let mut barrier = Barrier::default();
        for usage in &graph.passes[pass].uses {
            let slot = slot_of[usage.resource].expect("a live pass's resources have slots");
            states[slot].advance(graph, usage, &mut barrier);
        }
        let attachments = attachment_operations(graph, &graph.passes[pass], index, &spans);
        Step { pass, stage: stage_of(graph, &order[index..]), barrier, attachments }
    };
    let mut steps: Vec<Step> = order.iter().enumerate().map(step).collect();
    merge_barriers(graph, &mut steps, &slot_of);
    Schedule { steps, slot_of, slots }
}

/// Moves clears to the start of the frame and readbacks to its end, where each lot shares one barrier.
fn batch_transfers(graph: &Graph, mut order: Vec<usize>) -> Vec<usize> {
    /// A buffer that is cleared early can share its memory with fewer others, so only so many bytes are.
    const MAX_EARLY_BYTES: u64 = 48 << 20;
    /// Likewise a list whose count is read late. A larger one is counted straight after its last use.
    const MAX_LATE_BYTES: u64 = 4 << 20;
    let mut last_use = vec![0; graph.resources.len()];
    let (mut first_use, mut last_write) = (vec![None; graph.resources.len()], vec![0; graph.resources.len()]);
    for &pass in &order {
        for usage in &graph.passes[pass].uses {
            first_use[usage.resource].get_or_insert(pass);
            if !matches!(graph.passes[pass].work, Work::Count { .. }) {
                last_use[usage.resource] = pass;
            }
            last_write[usage.resource] = if usage.writes { pass } else { last_write[usage.resource] };
        }
    }
    let reads_only_constants = |pass: usize| {
        graph.passes[pass]
            .uses
            .iter()
            .all(|it| it.writes || graph.resources[it.resource].lifetime.is_constant())
    };
    let mut early_bytes = 0;
    order.sort_by_cached_key(|&pass| match graph.passes[pass].work {
        Work::Fill { buffer: id, .. } | Work::Copy { to: id, .. }
            if first_use[id] == Some(pass) && reads_only_constants(pass) =>
        {
            let Shape::Buffer(bytes) = graph.resources[id].shape else { return (1, pass) };
            early_bytes += bytes;
            (u8::from(early_bytes > MAX_EARLY_BYTES), pass)
        }
        Work::ReadBack { from, .. } if last_write[from] < pass => (2, pass),
        Work::Count { list, .. } => match graph.resources[list].shape {
            Shape::Buffer(bytes) if bytes > MAX_LATE_BYTES => (1, last_use[list]),
            _ => (2, usize::MAX),
        },
        _ => (1, pass),
    });
    order
}

/// A step that depends on nothing since the last barrier needs none of its own: that one is widened instead.
fn merge_barriers(graph: &Graph, steps: &mut [Step], slot_of: &[Option<usize>]) {
    let mut last_barrier = None;
    // The slots in use since then, each with whether it was written.
    let mut in_use: Vec<(Option<usize>, bool)> = Vec::new();
    for index in 0..steps.len() {
        let uses =
            graph.passes[steps[index].pass].uses.iter().map(|usage| (slot_of[usage.resource], usage.writes));
        let conflicts = uses
            .clone()
            .any(|(slot, writes)| in_use.iter().any(|other| other.0 == slot && (writes || other.1)));
        match last_barrier {
            _ if steps[index].barrier.is_empty() => {}
            Some(earlier) if !conflicts && steps[index].barrier.transitions.is_empty() => {
                let Barrier { before, after, .. } = std::mem::take(&mut steps[index].barrier);
                let earlier: &mut Step = &mut steps[earlier];
                earlier.barrier.include(before, after);
            }
            _ => {
                last_barrier = Some(index);
                in_use.clear();
            }
        }
        in_use.extend(uses);
    }
}

fn stage_of(graph: &Graph, onward: &[usize]) -> &'static str {
    let mut passes = onward.iter().map(|&pass| &graph.passes[pass]);
    passes
        .find(|pass| !matches!(pass.work, Work::Fill { .. } | Work::Copy { .. }))
        .map_or("clear", |pass| pass.name)
}

/// The passes that contribute to an output, in the order declared; the lists' counters come last.
fn live_passes(graph: &Graph) -> Vec<usize> {
    let mut kept = vec![false; graph.resources.len()];
    loop {
        let (mut needed, mut live) = (kept.clone(), Vec::new());
        for (index, pass) in graph.passes.iter().enumerate().rev() {
            let is_output = matches!(pass.work, Work::ReadBack { .. } | Work::Demand);
            if is_output || pass.uses.iter().any(|usage| usage.writes && needed[usage.resource]) {
                // A write may be partial, so it needs the writes before it, as a read does.
                pass.uses.iter().for_each(|usage| needed[usage.resource] = true);
                live.push(index);
            }
        }
        // History is worth writing if the next frame, taken to be like this one, will read it.
        let mut grew = false;
        for (id, resource) in graph.resources.iter().enumerate() {
            if let (Lifetime::Previous(next), true) = (&resource.lifetime, needed[id]) {
                grew |= !std::mem::replace(&mut kept[*next], true);
            }
        }
        if !grew {
            live.reverse();
            let counts =
                |&index: &usize| matches!(graph.passes[index].work, Work::Count { list, .. } if needed[list]);
            live.extend((0..graph.passes.len()).filter(counts));
            return live;
        }
    }
}

/// The first and the last step that uses each resource.
fn lifetimes(graph: &Graph, order: &[usize]) -> Vec<Option<[usize; 2]>> {
    let mut spans = vec![None; graph.resources.len()];
    for (step, &pass) in order.iter().enumerate() {
        for usage in &graph.passes[pass].uses {
            spans[usage.resource].get_or_insert([step; 2])[1] = step;
        }
    }
    let seen = order.iter().map(|&pass| graph.passes[pass].shared).max().unwrap_or(0);
    for &(_, id) in graph.shared[..seen].iter().filter(|(_, id)| graph.resources[*id].lifetime.is_constant())
    {
        spans[id] = Some([0, order.len()]);
    }
    spans
}

/// Gives each transient the smallest free slot that holds it, and everything else a slot of its own.
fn assign_slots(graph: &Graph, spans: &[Option<[usize; 2]>]) -> (Vec<Option<usize>>, Vec<Slot>) {
    let mut by_birth: Vec<_> =
        spans.iter().enumerate().filter_map(|(id, span)| Some(((*span)?, id))).collect();
    by_birth.sort_unstable();
    let is_transient = |id: Id| matches!(graph.resources[id].lifetime, Lifetime::Transient);
    let (mut slot_of, mut slots) = (vec![None; spans.len()], Vec::<Slot>::new());
    for ([first_step, last_step], resource) in by_birth {
        let shape = graph.resources[resource].shape;
        let waste = |slot: &Slot| match (graph.resources[slot.resource].shape, shape) {
            _ if !is_transient(resource) || !is_transient(slot.resource) || slot.last_step >= first_step => {
                None
            }
            (Shape::Buffer(held), Shape::Buffer(wanted)) => held.checked_sub(wanted),
            (Shape::Image(held, _), Shape::Image(wanted, _)) => (held == wanted).then_some(0),
            _ => None,
        };
        let best = slots.iter().enumerate().filter_map(|(index, slot)| Some((waste(slot)?, index))).min();
        let index = best.map_or(slots.len(), |(_, index)| index);
        match slots.get_mut(index) {
            Some(slot) => slot.last_step = last_step,
            None => slots.push(Slot { resource, last_step }),
        }
        slot_of[resource] = Some(index);
    }
    (slot_of, slots)
}

impl State {
    /// Adds to `barrier` whatever `usage` has to wait for.
    fn advance(&mut self, graph: &Graph, usage: &Use, barrier: &mut Barrier) {
        let scope = Scope { stages: usage.stages, access: usage.access };
        if self.holder.replace(usage.resource) != Some(usage.resource) {
            let resource = &graph.resources[usage.resource];
            let is_filled = matches!(
                (&resource.lifetime, resource.shape),
                (Lifetime::Texture(_) | Lifetime::Previous(_), Shape::Image(..))
                    | (Lifetime::Cached(_), Shape::Image(_, None))
            );
            self.layout = if is_filled { Layout::READ_ONLY_OPTIMAL } else { Layout::UNDEFINED };
        }
        let changes_layout = self.layout != usage.layout;
        if changes_layout {
            barrier.transitions.push((usage.resource, [self.layout, usage.layout]));
            self.layout = usage.layout;
        }
        if usage.writes || changes_layout {
            let mut before = self.write;
            self.reads.drain(..).for_each(|read| before.stages |= read.stages);
            if changes_layout && before.stages.is_empty() {
                // Chains a first transition to the barrier between frames, or to the swapchain's semaphore.
                before.stages = usage.stages;
            }
            barrier.include(before, scope);
            // A transition counts as a write that only this use has seen.
            self.write = Scope {
                stages: usage.stages,
                access: if usage.writes { usage.access } else { Access::NONE },
            };
            self.reads.extend((!usage.writes).then_some(scope));
        } else if !self
            .reads
            .iter()
            .any(|read| read.stages.contains(scope.stages) && read.access.contains(scope.access))
        {
            barrier.include(self.write, scope);
            self.reads.push(scope);
        }
    }
}

impl Barrier {
    pub fn is_empty(&self) -> bool {
        self.before.stages.is_empty()
    }

    fn include(&mut self, before: Scope, after: Scope) {
        if !before.stages.is_empty() {
            for (scope, addition) in [(&mut self.before, before), (&mut self.after, after)] {
                scope.stages |= addition.stages;
                scope.access |= addition.access;
            }
        }
    }
}

/// An attachment is loaded only if an earlier pass drew it, and stored only if a later one uses it.
fn attachment_operations(
    graph: &Graph,
    pass: &Pass,
    step: usize,
    spans: &[Option<[usize; 2]>],
) -> Vec<(Layout, Load, Store)> {
    let Work::Render { attachments, .. } = &pass.work else { return Vec::new() };
    let operations = |&image: &Id| {
        let usage = pass.uses.iter().find(|usage| usage.resource == image)?;
        let [first, last] = spans[image]?;
        let load = match graph.resources[image].shape {
            _ if first < step => Load::LOAD,
            Shape::Image(_, Some(_)) => Load::CLEAR,
            _ if matches!(graph.resources[image].lifetime, Lifetime::Cached(_)) => Load::LOAD,
            _ => Load::DONT_CARE,
        };
        let store = match usage.writes {
            false => Store::NONE,
            true if last > step => Store::STORE,
            true => Store::DONT_CARE,
        };
        Some((usage.layout, load, store))
    };
    attachments.iter().filter_map(operations).collect()
}
