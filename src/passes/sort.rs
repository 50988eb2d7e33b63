//! The bucket sort: histogram, scan, scatter, and where an exact order is wanted, rank. It orders
//! nominees by desire, marks by distance, instances by draw and pixels by patch.

use crate::graph::{Buffer, Graph, List};
use crate::layout::{BUCKETS_PER_BLOCK, Tally};

/// A list of `SortItem`s, bucket by bucket.
pub struct Buckets {
    /// For each bucket and then for the end, the items and the weight before it.
    pub starts: Buffer,
    /// The items' indices. Within a bucket they are in no particular order.
    pub order: Buffer,
}

/// `name` is the stage that the sort is timed with.
pub fn bucket_sort(graph: &mut Graph, name: &'static str, items: &List, buckets: u32) -> Buckets {
    let blocks = buckets.div_ceil(BUCKETS_PER_BLOCK);
    let mut histogram = graph.zeros::<Tally>("histogram", buckets + blocks);
    let mut places = graph.buffer::<u32>("places", items.capacity);
    let mut starts = graph.buffer::<Tally>("starts", buckets + 1);
    let mut order = graph.buffer::<u32>("order", items.capacity);
    graph
        .compute("sort_count")
        .stage(name)
        .push(&buckets)
        .write("histogram", &mut histogram)
        .write("places", &mut places)
        .dispatch_over("items", items);
    graph
        .compute("sort_scan")
        .stage(name)
        .push(&buckets)
        .read("histogram", &histogram)
        .write("starts", &mut starts)
        .dispatch(blocks);
    graph
        .compute("sort_scatter")
        .stage(name)
        .read("starts", &starts)
        .read("places", &places)
        .write("order", &mut order)
        .dispatch_over("items", items);
    Buckets { starts, order }
}

/// For each item, the weight of all those before it by bucket and key. No atomic has a say in it.
pub fn rank(graph: &mut Graph, name: &'static str, items: &List, buckets: &Buckets) -> Buffer {
    let mut offsets = graph.buffer::<u32>("offsets", items.capacity);
    graph
        .compute("sort_rank")
        .stage(name)
        .read("starts", &buckets.starts)
        .read("order", &buckets.order)
        .write("offsets", &mut offsets)
        .dispatch_over("items", items);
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
    fn the_gpu_sort_matches_a_cpu_sort_with_ties_and_at_any_size() {
        let mut executor = Executor::new(Device::new(None, true, None).unwrap()).unwrap();
        let mut random = StdRng::seed_from_u64(6);
        for (count, buckets, keys) in
            [(1, 1, 5), (63, 8, 2), (65, 129, 3), (1000, 1, 50), (4097, 300, 4), (50_001, 16_384, u32::MAX)]
        {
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
                let offsets = rank(graph, "sort", &list, &sorted);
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
