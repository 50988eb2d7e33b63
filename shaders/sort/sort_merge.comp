#version 460
// Bucket sort, step 5: one round of a merge sort within each large bucket. An item finds its place among the
// sorted runs beside its own by binary searches, so even one bucket with every item takes n log n.
#include "sort/ranking.glsl"

uniform usamplerBuffer runs_texels;
layout(push_constant, scalar) uniform Push { uint run_length; };

SortedItem run_item(uint place) {
    return sorted_item(texelFetch(runs_texels, int(place)));
}

// The items of the run from `first` to `end` that precede one.
Tally search(uint first, uint end, SortedItem item) {
    uint low = first, high = end;
    while (low < high) {
        uint middle = (low + high) / 2u;
        if (precedes(run_item(middle), item)) low = middle + 1u; else high = middle;
    }
    return Tally(low - first, low > first ? run_item(low - 1u).weight_so_far : 0u);
}

void main() {
    uint place = thread_index();
    if (place >= COUNT(items)) return;
    uint bucket = items.items[sorted_item(texelFetch(order_texels, int(place))).index].bucket;
    Tally start = starts[bucket];
    uint size = starts[bucket + 1u].count - start.count, merged_length = run_length * SORT_MERGE_WAYS;
    if (size <= run_length) return;
    SortedItem item = run_item(place);
    uint first = place - (place - start.count) % merged_length, end = min(first + merged_length, start.count + size);
    Tally before = Tally(0u, 0u);
    for (uint run = first; run < end; run += run_length) {
        Tally found = search(run, min(run + run_length, end), item);
        before = Tally(before.count + found.count, before.weight + found.weight);
    }
    if (size <= merged_length) offsets[item.index] = start.weight + before.weight;
    else merged[first + before.count] = SortedItem(item.key, item.index, before.weight + items.items[item.index].weight);
}
