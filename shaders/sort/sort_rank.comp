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
    uint index = order[place];
    SortItem item = items.items[index];
    Tally start = starts[item.bucket];
    uint end = starts[item.bucket + 1u].count, first = place - (place - start.count) % SORT_RUN;
    Tally before = Tally(0u, 0u);
    for (uint other_place = first; other_place < min(first + SORT_RUN, end); other_place++) {
        uint other = order[other_place];
        if (precedes(items.items[other].key, other, item.key, index)) before = Tally(before.count + 1u, before.weight + items.items[other].weight);
    }
    if (end - start.count <= SORT_RUN) {
        offsets[index] = start.weight + before.weight;
        return;
    }
    merged[first + before.count] = SortedItem(item.key, index, before.weight + item.weight);
    // The order of arrival stands in if a frame has too few merges.
    offsets[index] = start.weight + arrivals[index].weight;
    if (place == start.count) atomicMax(largest.count, end - start.count);
}
