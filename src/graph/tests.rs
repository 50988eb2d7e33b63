use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, Format, ImageLayout as Layout};
use proptest::prelude::*;

use super::compile::{Barrier, Schedule, Scope, compile};
use super::pass::Use;
use super::plan::{Plan, outline};
use super::resource::{Lifetime, Shape};
use super::*;
use crate::layout::{GROUP_SIZE, MAX_GROUPS};
use crate::vulkan::{Blend, Device, Pipelines, Sources};

fn names(graph: &Graph) -> Vec<&'static str> {
    compile(graph).steps.iter().map(|step| graph.passes[step.pass].name).collect()
}

fn image(graph: &mut Graph, clear: Option<[f32; 4]>) -> Image {
    graph.image("image", [4, 4], Format::R8G8B8A8_UNORM, clear)
}

fn fill() -> [Draw; 1] {
    [Draw::fullscreen("fill", Blend::Replace)]
}

#[test]
fn passes_whose_output_nobody_reads_are_culled() {
    let mut graph = Graph::default();
    let [mut a, mut b, mut c] = ["a", "b", "c"].map(|name| graph.buffer::<u32>(name, 1));
    graph.compute("first").write("a", &mut a).dispatch(1);
    graph.compute("unread").read("a", &a).write("b", &mut b).dispatch(1);
    graph.compute("last").read("a", &a).write("c", &mut c).dispatch(1);
    graph.read_back::<u32>(&c);
    graph.compute("too late").write("c", &mut c).dispatch(1);
    assert_eq!(names(&graph), ["first", "last", "read_back"]);
    assert!(graph.to_text().contains("culled: too late, unread"));
    assert!(graph.to_dot().contains("label=\"last\"") && !graph.to_dot().contains("unread"));
}

#[test]
fn large_lists_share_their_memory_although_their_counts_are_read_back() {
    let mut graph = Graph::default();
    let mut out = graph.buffer::<u32>("out", 1);
    for _ in 0..4 {
        let mut list = graph.list::<u32>("large", 1 << 24);
        graph.compute("fill").write("list", &mut list).dispatch(1);
        graph.compute("use").write("out", &mut out).dispatch_over("list", &list);
    }
    graph.read_back::<u32>(&out);
    let is_large = |slot: &&super::compile::Slot| {
        graph.resources[slot.resource].name == "large"
            && matches!(graph.resources[slot.resource].lifetime, Lifetime::Transient)
    };
    assert_eq!(compile(&graph).slots.iter().filter(is_large).count(), 1);
}

#[test]
fn history_is_written_only_if_a_live_pass_reads_it() {
    for is_read in [false, true] {
        let mut graph = Graph::default();
        let [mut state, mut out] = ["state", "out"].map(|name| graph.buffer::<u32>(name, 1));
        let previous = graph.history(&state);
        let pass = graph.compute("use").write("out", &mut out);
        if is_read { pass.read("previous", &previous) } else { pass }.dispatch(1);
        graph.compute("keep").write("state", &mut state).dispatch(1);
        graph.read_back::<u32>(&out);
        assert_eq!(names(&graph).contains(&"keep"), is_read);
    }
}

#[test]
fn independent_passes_and_repeated_reads_need_no_barrier() {
    let mut graph = Graph::default();
    let [mut a, mut b, mut c, mut d] = ["a", "b", "c", "d"].map(|name| graph.buffer::<u32>(name, 1));
    graph.compute("a").write("a", &mut a).dispatch(1);
    graph.compute("b").write("b", &mut b).dispatch(1);
    graph.compute("c").read("a", &a).read("b", &b).write("c", &mut c).dispatch(1);
    graph.compute("d").read("a", &a).read("b", &b).write("d", &mut d).dispatch(1);
    graph.read_back::<u32>(&c);
    graph.read_back::<u32>(&d);
    let fenced: Vec<bool> = compile(&graph).steps.iter().map(|step| !step.barrier.is_empty()).collect();
    assert_eq!(fenced[..4], [false, false, true, false]);
}

#[test]
fn attachments_are_loaded_and_stored_only_when_someone_needs_them() {
    let mut graph = Graph::default();
    let (mut color, mut scratch) = (image(&mut graph, Some([0.0; 4])), image(&mut graph, None));
    graph.render("first").color(&mut color).color(&mut scratch).draw(fill());
    graph.render("second").color(&mut color).draw(fill());
    graph.read_back::<u32>(&color);
    let operations: Vec<Vec<_>> = compile(&graph)
        .steps
        .iter()
        .map(|step| step.attachments.iter().map(|&(_, load, store)| (load, store)).collect())
        .collect();
    assert_eq!(operations[0], [(Load::CLEAR, Store::STORE), (Load::DONT_CARE, Store::DONT_CARE)]);
    assert_eq!(operations[1], [(Load::LOAD, Store::STORE)]);
}

#[test]
fn a_chain_of_transients_takes_turns_in_two_slots() {
    let mut graph = Graph::default();
    let mut last = graph.zeros::<u32>("link", 64);
    for _ in 0..10 {
        let mut next = graph.buffer::<u32>("link", 64);
        graph.compute("step").read("last", &last).write("next", &mut next).dispatch(1);
        last = next;
    }
    graph.read_back::<u32>(&last);
    assert_eq!(compile(&graph).slots.len(), 2 + 1);
}

/// Each pass is whether it draws, what it reads, and what it writes, among six buffers and six images.
fn random_graph(passes: &[(bool, Vec<usize>, usize)], outputs: &[usize]) -> Graph {
    let mut graph = Graph::default();
    let mut buffers: Vec<Buffer> = (0..6).map(|index| graph.buffer::<u32>("buffer", 1 + index % 3)).collect();
    let mut images: Vec<Image> = (0..6).map(|_| image(&mut graph, None)).collect();
    for (draws, reads, writes) in passes {
        let mut pass = if *draws { graph.render("draw") } else { graph.compute("compute") };
        for &read in reads.iter().filter(|&&read| !(*draws && read == 6 + writes)) {
            pass =
                if read < 6 { pass.read("in", &buffers[read]) } else { pass.read("in", &images[read - 6]) };
        }
        match draws {
            true => pass.color(&mut images[*writes]).draw(fill()),
            false => pass.write("out", &mut buffers[*writes]).dispatch(1),
        }
    }
    for &output in outputs {
        if output < 6 {
            graph.read_back::<u32>(&buffers[output]);
        } else {
            graph.read_back::<u32>(&images[output - 6]);
        }
    }
    graph
}

/// Every use of a slot, in order, with its step.
fn uses_of(graph: &Graph, schedule: &Schedule, slot: usize) -> Vec<(usize, Use)> {
    let steps = schedule.steps.iter().enumerate();
    let uses =
        steps.flat_map(|(index, step)| graph.passes[step.pass].uses.iter().map(move |usage| (index, *usage)));
    uses.filter(|(_, usage)| schedule.slot_of[usage.resource] == Some(slot)).collect()
}

fn covers(scope: Scope, usage: &Use, with_access: bool) -> bool {
    scope.stages.contains(usage.stages) && (!with_access || scope.access.contains(usage.access))
}

proptest! {
    #[test]
    fn random_graphs_have_no_hazard_and_share_no_memory_that_is_in_use(
        passes in prop::collection::vec((any::<bool>(), prop::collection::vec(0..12usize, 0..4), 0..6usize), 1..24),
        outputs in prop::collection::vec(0..12usize, 1..4),
    ) {
        let graph = random_graph(&passes, &outputs);
        let schedule = compile(&graph);
        prop_assert!(schedule.steps.is_sorted_by_key(|step| step.pass));
        for slot in 0..schedule.slots.len() {
            let uses = uses_of(&graph, &schedule, slot);
            let mut holders: Vec<_> = uses.iter().map(|(_, usage)| usage.resource).collect();
            holders.dedup();
            prop_assert!((1..holders.len()).all(|at| !holders[..at].contains(&holders[at])), "lifetimes overlap");
            for &holder in &holders {
                if let (Shape::Buffer(held), Shape::Buffer(needed)) = (graph.resources[schedule.slots[slot].resource].shape, graph.resources[holder].shape) {
                    prop_assert!(held >= needed);
                }
                prop_assert!(holders.len() == 1 || matches!(graph.resources[holder].lifetime, Lifetime::Transient));
            }
            let mut layout = Layout::UNDEFINED;
            for (at, (step, usage)) in uses.iter().enumerate() {
                let transition = schedule.steps[*step].barrier.transitions.iter().find(|(id, _)| *id == usage.resource);
                if let Some((_, [from, to])) = transition {
                    let is_first = at == 0 || uses[at - 1].1.resource != usage.resource;
                    prop_assert_eq!(*from, if is_first { Layout::UNDEFINED } else { layout });
                    layout = *to;
                }
                prop_assert_eq!(layout, usage.layout);
                // Back to the last write or change of layout, every conflicting use needs a barrier since.
                for (earlier_step, earlier) in uses[..at].iter().rev() {
                    let barriers = || schedule.steps[earlier_step + 1..=*step].iter().map(|step| &step.barrier);
                    if earlier.writes || usage.writes || transition.is_some() {
                        let orders = |barrier: &Barrier| covers(barrier.before, earlier, earlier.writes) && covers(barrier.after, usage, earlier.writes);
                        prop_assert!(barriers().any(orders));
                    }
                    if earlier.writes || schedule.steps[*earlier_step].barrier.transitions.iter().any(|(id, _)| *id == earlier.resource) {
                        break;
                    }
                }
            }
        }
        // A pass is live exactly if a later live pass uses what it writes.
        for (index, pass) in graph.passes.iter().enumerate().filter(|(_, pass)| pass.name != "read_back") {
            let later = schedule.steps.iter().filter(|step| step.pass > index).flat_map(|step| &graph.passes[step.pass].uses);
            let is_needed = later.clone().any(|usage| pass.uses.iter().any(|own| own.writes && own.resource == usage.resource));
            prop_assert_eq!(schedule.steps.iter().any(|step| step.pass == index), is_needed);
        }
    }
}

#[test]
fn the_validation_layer_is_silent_but_reports_one_missing_barrier() {
    let mut executor = Executor::new(Device::new(None, true, None).unwrap()).unwrap();
    let copy = "#version 460
        readonly layout(std430) buffer Source { uint source; };
        writeonly layout(std430) buffer Target { uint target; };
        void main() { target = source; }";
    let mut pipelines = Pipelines::new(Sources::embedded().with("copy.comp", copy));
    let mut report_without = |barrier_before: Option<usize>| {
        let mut graph = executor.graph(false);
        let mut source = graph.zeros::<u32>("word", 1);
        for _ in 0..2 {
            let mut target = graph.buffer::<u32>("word", 1);
            graph.compute("copy").read("source", &source).write("target", &mut target).dispatch(1);
            source = target;
        }
        graph.read_back::<u32>(&source);
        let mut plan = Plan::new(&executor.device, &mut pipelines, &graph).unwrap();
        barrier_before.into_iter().for_each(|step| plan.schedule.steps[step].barrier = Barrier::default());
        executor.submit_plan(&graph, plan.into(), None).unwrap();
        executor.finished(true).unwrap();
        executor.device.check_validation().err().map(|error| error.to_string())
    };
    assert_eq!(report_without(None), None);
    // The steps are a clear, two copies and the readback.
    let reported =
        [1, 2, 3].map(|step| report_without(Some(step)).is_some_and(|report| report.contains("SYNC-HAZARD")));
    assert_eq!(reported, [true; 3]);
}

#[test]
fn graphs_share_a_plan_only_if_they_differ_in_nothing_but_values() {
    let outline_of = |change: &str| {
        let is = |name| change == name;
        let mut graph = Graph::default();
        let view = graph.upload("view", &vec![0u32; 1 + usize::from(is("upload"))]);
        graph.share(if is("shared name") { "other" } else { "view" }, &view);
        let mut a = graph.buffer::<u32>("a", 1 + u32::from(is("size")));
        let mut picture = image(&mut graph, is("clear").then_some([0.0; 4]));
        if is("history") {
            graph.history(&a);
        }
        (graph.compute("first").define("X", is("macro")).push(&u32::from(is("push"))))
            .write(if is("binding") { "b" } else { "a" }, &mut a)
            .dispatch(1 + 100 * u32::from(is("threads")));
        let blend = if is("blend") { Blend::Over } else { Blend::Replace };
        graph.render("draw").read("a", &a).color(&mut picture).draw([Draw::fullscreen("fill", blend)]);
        if is("output") {
            graph.demand(&picture)
        } else {
            graph.read_back::<u32>(&picture);
        }
        outline(&graph)
    };
    for change in ["upload", "push", "threads"] {
        assert!(outline_of(change) == outline_of(""), "{change}");
    }
    for change in ["shared name", "size", "clear", "history", "macro", "binding", "blend", "output"] {
        assert!(outline_of(change) != outline_of(""), "{change}");
    }
}

/// With shaders that append a number of ones to a list, and that sum a list.
fn counting_executor() -> Executor {
    let append = r#"#version 460
        #include "common/compute.glsl"
        uniform Wanted { uint wanted; };
        buffer Ones LIST_OF(uint) ones;
        void main() { if (thread_index() < wanted) APPEND(ones, 1u); }"#;
    let sum = r#"#version 460
        #include "common/compute.glsl"
        readonly buffer Ones LIST_OF(uint) ones;
        buffer Total { uint total; };
        void main() { if (thread_index() < COUNT(ones)) atomicAdd(total, ones.items[thread_index()]); }"#;
    let sources = Sources::embedded().with("append.comp", append).with("sum.comp", sum);
    let mut executor = Executor::new(Device::new(None, true, None).unwrap()).unwrap();
    executor.set_shaders(sources);
    executor
}

fn count_to(executor: &mut Executor, count: u32) -> Vec<u32> {
    let counted = executor.run(false, |graph| {
        let (mut ones, wanted) = (graph.list::<u32>("ones", 100), graph.upload("wanted", &[count]));
        let mut total = graph.zeros::<u32>("total", 1);
        graph.compute("append").read("wanted", &wanted).write("ones", &mut ones).dispatch(count);
        graph.compute("sum").write("total", &mut total).dispatch_over("ones", &ones);
        [graph.read_back::<u32>(&total), graph.read_back(&ones)]
    });
    executor.device.check_validation().unwrap();
    let (results, [total, ones]) = counted.unwrap();
    // The sum, and the dispatch in the list's header.
    vec![results.get(&total)[0], results.get(&ones)[0], results.get(&ones)[1]]
}

#[test]
fn a_list_that_fills_gradually_grows_before_it_overflows() {
    let mut executor = counting_executor();
    for count in (0..20).map(|frame| (60.0 * 1.25f32.powi(frame)) as u32) {
        assert_eq!(count_to(&mut executor, count)[0], count);
    }
    assert_eq!(executor.overflows, 0);
    assert_eq!(count_to(&mut executor, 50_000)[0], 50_000);
    assert_eq!(executor.overflows, 1);
}

#[test]
fn a_dispatch_over_a_long_list_comes_in_rows() {
    let count = MAX_GROUPS * GROUP_SIZE + 1000;
    assert_eq!(count_to(&mut counting_executor(), count), [count, MAX_GROUPS, 2]);
}

#[test]
fn a_write_that_its_pass_does_not_declare_is_refused() {
    let mut executor = counting_executor();
    let outcome = executor.run(false, |graph| {
        let (mut ones, total) = (graph.list::<u32>("ones", 1), graph.zeros::<u32>("total", 1));
        graph.compute("sum").write("ones", &mut ones).read("total", &total).dispatch(1);
        graph.read_back::<u32>(&ones);
    });
    // Reloaded shaders that fail are put aside, with the reason.
    assert!(outcome.is_err());
    assert!(executor.shader_error.unwrap().contains("`total` is not `readonly`"));
}

#[test]
fn clears_come_first_and_readbacks_last_and_each_lot_shares_a_barrier() {
    let mut graph = Graph::default();
    let mut last = graph.zeros::<u32>("link", 64);
    for _ in 0..10 {
        let mut next = graph.zeros::<u32>("link", 64);
        graph.compute("step").read("last", &last).write("next", &mut next).dispatch(1);
        graph.read_back::<u32>(&next);
        last = next;
    }
    assert_eq!(names(&graph), [vec!["clear"; 11], vec!["step"; 10], vec!["read_back"; 10]].concat());
    assert_eq!(compile(&graph).steps.iter().filter(|step| !step.barrier.is_empty()).count(), 10 + 1);
}

#[test]
fn shaders_write_mip_levels_compare_depths_and_find_kept_images() {
    let shader = |body: &str| format!("#version 460\n#include \"common/compute.glsl\"\n{body}");
    let sources = Sources::embedded()
        .with("seed.comp", &shader("layout(r32f) writeonly uniform image2D to; void main() { if (thread_index() < 4u) imageStore(to, ivec2(thread_index() % 2u, thread_index() / 2u), vec4(thread_index())); }"))
        .with("halve.comp", &shader("layout(r32f) readonly uniform image2D from; layout(r32f) writeonly uniform image2D to; void main() { if (thread_index() == 0u) imageStore(to, ivec2(0), imageLoad(from, ivec2(1, 0)) + imageLoad(from, ivec2(1))); }"))
        .with("look.comp", &shader("uniform sampler2D levels; uniform sampler2DShadow depths; writeonly buffer Seen { vec3 seen; }; void main() { if (thread_index() == 0u) seen = vec3(texelFetch(levels, ivec2(0), 1).r, textureLod(depths, vec3(0.5, 0.5, 0.4), 0.0), textureLod(depths, vec3(0.5, 0.5, 0.6), 0.0)); }"));
    let mut executor = Executor::new(Device::new(None, true, None).unwrap()).unwrap();
    executor.set_shaders(sources);
    let first = executor.run(false, |graph| {
        assert!(graph.kept_image("levels", [2, 2]).is_none());
        let levels = graph.mipmapped_image("levels", [2, 2], Format::R32_SFLOAT);
        graph.compute("seed").write("to", &mut levels.mip(0)).dispatch(4);
        graph.compute("halve").read("from", &levels.mip(0)).write("to", &mut levels.mip(1)).dispatch(1);
        graph.keep_image(&levels);
    });
    first.unwrap();
    for _ in 0..2 {
        let seen = executor.fetch::<f32>(false, |graph| {
            let (levels, mut seen) =
                (graph.kept_image("levels", [2, 2]).unwrap(), graph.buffer::<f32>("seen", 3));
            let mut depths = graph.image("depths", [2, 2], Format::D32_SFLOAT, Some([0.5; 4]));
            graph.render("clear").depth(&mut depths).draw([]);
            graph
                .compute("look")
                .read("levels", &levels)
                .read("depths", &depths)
                .write("seen", &mut seen)
                .dispatch(1);
            graph.read_back(&seen)
        });
        assert_eq!(seen.unwrap(), [1.0 + 3.0, 0.0, 1.0]);
    }
    executor.device.check_validation().unwrap();
}
