//! A compiled graph as text or as Graphviz DOT.

use std::fmt::Write;

use super::Graph;
use super::compile::{Schedule, compile};
use super::pass::{Pass, Work};
use super::resource::{Id, Lifetime, Shape};

impl Graph {
    /// One line a pass, with its barrier; then the passes that were culled, and the memory saved.
    pub fn to_text(&self) -> String {
        let schedule = compile(self);
        let mut text = String::new();
        for (number, step) in schedule.steps.iter().enumerate() {
            let pass = &self.passes[step.pass];
            let names = |writes| {
                self.listed(pass, writes).map(|id| self.resources[id].name).collect::<Vec<_>>().join(", ")
            };
            let fence = if step.barrier.is_empty() { ' ' } else { '|' };
            let _ =
                write!(text, "{number:3} {fence} {:38} {} -> {}", pass.title(), names(false), names(true));
            for (_, load, store) in &step.attachments {
                let _ = write!(text, " [{}]", format!("{load:?}/{store:?}").to_lowercase());
            }
            text.push('\n');
        }
        let mut culled: Vec<String> = self.culled(&schedule).map(Pass::title).collect();
        culled.sort_unstable();
        culled.dedup();
        let is_transient = |id: Id| matches!(self.resources[id].lifetime, Lifetime::Transient);
        let used = (0..self.resources.len()).filter(|&id| is_transient(id) && schedule.slot_of[id].is_some());
        let slots = schedule.slots.iter().filter(|slot| is_transient(slot.resource));
        let _ = write!(
            text,
            "{} passes, {} barriers (|); transients of {:.1} MB share {:.1} MB\nculled: {}",
            schedule.steps.len(),
            schedule.steps.iter().filter(|step| !step.barrier.is_empty()).count(),
            used.map(|id| megabytes(self.resources[id].shape)).sum::<f32>(),
            slots.map(|slot| megabytes(self.resources[slot.resource].shape)).sum::<f32>(),
            if culled.is_empty() { "none".into() } else { culled.join(", ") },
        );
        text
    }

    /// Passes are boxes and resources ellipses; a dashed edge carries history to the next frame.
    pub fn to_dot(&self) -> String {
        let mut dot = String::from("digraph frame {\n");
        let mut shown = vec![false; self.resources.len()];
        for step in compile(self).steps {
            let (index, pass) = (step.pass, &self.passes[step.pass]);
            if matches!(pass.work, Work::Fill { .. } | Work::Count { .. }) {
                continue;
            }
            let _ = writeln!(dot, "  p{index} [label=\"{}\", shape=box, style=filled];", pass.title());
            for writes in [false, true] {
                for id in self.listed(pass, writes) {
                    shown[id] = true;
                    let _ = match writes {
                        true => writeln!(dot, "  p{index} -> r{id};"),
                        false => writeln!(dot, "  r{id} -> p{index};"),
                    };
                }
            }
        }
        for (id, resource) in self.resources.iter().enumerate().filter(|&(id, _)| shown[id]) {
            let _ = writeln!(dot, "  r{id} [label=\"{}\"];", resource.name);
            if let Lifetime::Previous(next) = resource.lifetime {
                let _ = writeln!(dot, "  r{next} -> r{id} [style=dashed];");
            }
        }
        dot + "}"
    }

    /// What a pass writes, or only reads, leaving out the constants that nearly every pass reads.
    fn listed<'a>(&'a self, pass: &'a Pass, writes: bool) -> impl Iterator<Item = Id> + 'a {
        pass.uses
            .iter()
            .filter(move |usage| usage.writes == writes)
            .map(|usage| usage.resource)
            .filter(move |&id| !self.resources[id].lifetime.is_constant())
    }

    fn culled<'a>(&'a self, schedule: &'a Schedule) -> impl Iterator<Item = &'a Pass> {
        let is_dead = |index: usize| schedule.steps.iter().all(|step| step.pass != index);
        let does_work = |pass: &&Pass| matches!(pass.work, Work::Dispatch { .. } | Work::Render { .. });
        (0..self.passes.len())
            .filter(move |&index| is_dead(index))
            .map(|index| &self.passes[index])
            .filter(does_work)
    }
}

fn megabytes(shape: Shape) -> f32 {
    match shape {
        Shape::Buffer(bytes) => bytes as f32 / 1e6,
        Shape::Image(info, _) => info.size[0] as f32 * info.size[1] as f32 * info.texel_bytes() as f32 / 1e6,
    }
}
