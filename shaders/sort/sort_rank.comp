#version 460
// Bucket sort, step 4, where an exact order is wanted. Each bucket is cut into short runs, and an item finds its
// place in its run by comparing itself with the others. Most buckets are one run, and are then done.
#include "sort/ranking.glsl"

readonly buffer Arrivals { Tally arrivals[]; };
// Its count is the size of the largest bucket, from which the host knows how many merges to declare.
buffer Largest { ListHeader largest; };

void main() {
    uint place = thread_index();
    if (place >= COUNT(items)) return;
    SortedItem item = sorted_item(texelFetch(order_texels, int(place)));
    uint index = item.index, bucket = items.items[index].bucket;
    Tally start = starts[bucket], before = Tally(0u, 0u);
    uint end = starts[bucket + 1u].count, first = place - (place - start.count) % SORT_RUN, other_place = first;
    do {
        SortedItem other = sorted_item(texelFetch(order_texels, int(other_place)));
        if (precedes(other, item)) before = Tally(before.count + 1u, before.weight + other.weight_so_far);
    } while (++other_place < min(first + SORT_RUN, end));
    if (end - start.count <= SORT_RUN) {
        offsets[index] = start.weight + before.weight;
        return;
    }
    merged[first + before.count] = SortedItem(item.key, index, before.weight + item.weight_so_far);
    // The order of arrival stands in if a frame has too few merges.
    offsets[index] = start.weight + arrivals[index].weight;
    if (place == start.count) atomicMax(largest.count, end - start.count);
}
