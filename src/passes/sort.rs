//! The bucket sort: histogram, prefix sum, scatter, and where an exact order is wanted, a merge sort within each
//! bucket. It orders nominees by desire, marks by distance, instances by draw and pixels by submesh.

use crate::graph::{Buffer, Counter, Graph, List};
use crate::layout::{SORT_MERGE_WAYS, SORT_RUN, SortedItem, TALLIES_PER_BLOCK, Tally};

/// A list of `SortItem`s, bucket by bucket.
pub struct Buckets {
    /// For each bucket and then for the end, the items and the weight before it.
    pub starts: Buffer,
    arrivals: Buffer,
}

/// The number and the weight of a list's `SortItem`s in each bucket.
pub struct Histogram {
    pub tallies: Buffer,
    arrivals: Buffer,
    buckets: u32,
}

/// `stage` is what the sort is timed with.
pub fn bucket_sort(graph: &mut Graph, stage: &'static str, items: &List, buckets: u32) -> Buckets {
    Histogram::of(graph, stage, items, buckets).sort(graph, stage)
}

impl Histogram {
    pub fn of(graph: &mut Graph, stage: &'static str, items: &List, buckets: u32) -> Self {
        let mut tallies = graph.zeros::<Tally>("histogram", buckets);
        let mut arrivals = graph.buffer::<Tally>("arrivals", items.capacity);
        graph
            .compute("sort_count")
            .stage(stage)
            .write("histogram", &mut tallies)
            .write("arrivals", &mut arrivals)
            .dispatch_over("items", items);
        Self { tallies, arrivals, buckets }
    }

    pub fn sort(self, graph: &mut Graph, stage: &'static str) -> Buckets {
        Buckets { starts: prefix_sum(graph, stage, &self.tallies, self.buckets), arrivals: self.arrivals }
    }
}

impl Buckets {
    /// The items' indices. Within a bucket they are in no particular order.
    pub fn order(&self, graph: &mut Graph, stage: &'static str, items: &List) -> Buffer {
        self.scatter(graph, stage, items, false)
    }

    fn scatter(&self, graph: &mut Graph, stage: &'static str, items: &List, is_keyed: bool) -> Buffer {
        let mut order = match is_keyed {
            true => graph.buffer::<SortedItem>("order", items.capacity),
            false => graph.buffer::<u32>("order", items.capacity),
        };
        graph
            .compute("sort_scatter")
            .stage(stage)
            .define("KEYED", is_keyed)
            .read("starts", &self.starts)
            .read("arrivals", &self.arrivals)
            .write("order", &mut order)
            .dispatch_over("items", items);
        order
    }
}

/// For each of `count` tallies and then for the end, the sum of those before it.
pub fn prefix_sum(graph: &mut Graph, stage: &'static str, tallies: &Buffer, count: u32) -> Buffer {
    let block_count = count.div_ceil(TALLIES_PER_BLOCK);
    let (mut blocks, is_nested) = (tallies.clone(), block_count > TALLIES_PER_BLOCK);
    if block_count > 1 {
        blocks = graph.buffer::<Tally>("block totals", block_count);
        let pass = graph.compute("sum_blocks").stage(stage).push(&count);
        pass.read("tallies", tallies).write("totals", &mut blocks).dispatch(block_count);
    }
    if is_nested {
        blocks = prefix_sum(graph, stage, &blocks, block_count);
    }
    let mut starts = graph.buffer::<Tally>("starts", count + 1);
    graph
        .compute("scan_blocks")
        .stage(stage)
        .define("ONE_BLOCK", block_count == 1)
        .push(&count)
        .read("tallies", tallies)
        .read("blocks", &blocks)
        .write("starts", &mut starts)
        .dispatch(block_count);
    starts
}

/// For each item, the weight of all those before it by bucket and key. No atomic has a say in it. `largest`
/// counts the items of the largest bucket, and the rounds of merging grow with it as a list would.
pub fn rank(
    graph: &mut Graph,
    stage: &'static str,
    items: &List,
    buckets: &Buckets,
    largest: Counter,
) -> Buffer {
    let order = buckets.scatter(graph, stage, items, true);
    let mut largest = graph.counted_list::<u32>(largest, SORT_RUN * SORT_MERGE_WAYS);
    let mut offsets = graph.buffer::<u32>("offsets", items.capacity);
    let mut runs = graph.buffer::<SortedItem>("sorted runs", items.capacity);
    graph
        .compute("sort_rank")
        .stage(stage)
        .read("starts", &buckets.starts)
        .read("order", &order)
        .read("arrivals", &buckets.arrivals)
        .write("offsets", &mut offsets)
        .write("merged", &mut runs)
        .write("largest", &mut largest)
        .dispatch_over("items", items);
    let lengths = std::iter::successors(Some(SORT_RUN), |length| length.checked_mul(SORT_MERGE_WAYS));
    for length in lengths.take_while(|&length| length < largest.capacity) {
        let mut merged = graph.buffer::<SortedItem>("sorted runs", items.capacity);
        graph
            .compute("sort_merge")
            .stage(stage)
            .push(&length)
            .read("starts", &buckets.starts)
            .read("order", &order)
            .read("runs", &runs)
            .write("offsets", &mut offsets)
            .write("merged", &mut merged)
            .dispatch_over("items", items);
        runs = merged;
    }
    offsets
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;
    use crate::graph::Executor;
    use crate::layout::SortItem;
    use crate::vulkan::Device;

    #[test]
    fn the_gpu_sort_matches_a_cpu_sort_with_ties_at_any_size_and_in_one_bucket() {
        let mut executor = Executor::new(Device::new(None, true, None).unwrap()).unwrap();
        let mut random = StdRng::seed_from_u64(6);
        for (count, buckets, keys) in [
            (1, 1, 5),
            (63, 8, 2),
            (65, 129, 3),
            (1000, 1, 50),
            (4097, 300, 4),
            (50_001, 70_000, u32::MAX),
            (200_000, 1, 1000),
        ] {
            let mut item = |subject| SortItem {
                bucket: random.random_range(0..buckets),
                key: [random.random_range(0..keys), random.random_range(0..keys)],
                weight: random.random_range(0..5),
                subject,
            };
            let mut items: Vec<SortItem> = (0..count).map(&mut item).collect();
            let offsets = executor.fetch(false, |graph| {
                let list = graph.upload_list("items", &items);
                let sorted = bucket_sort(graph, "sort", &list, buckets);
                let offsets = rank(graph, "sort", &list, &sorted, Counter("largest"));
                graph.read_back::<u32>(&offsets)
            });
            let offsets = offsets.unwrap();
            items.sort_by_key(|item| (item.bucket, item.key));
            let mut offset = 0;
            for item in items {
                assert_eq!(offsets[item.subject as usize], offset, "{count} items in {buckets} buckets");
                offset += item.weight;
            }
        }
        executor.device.check_validation().unwrap();
    }
}
