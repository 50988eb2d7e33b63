#version 460
// Bucket sort, step 1: a histogram of the items, in number and in weight. Each item learns what had arrived in
// its bucket before it.
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
buffer Histogram { Tally histogram[]; };
writeonly buffer Arrivals { Tally arrivals[]; };

void main() {
    uint index = thread_index();
    if (index >= COUNT(items)) return;
    uint bucket = items.items[index].bucket, place = atomicAdd(histogram[bucket].count, 1u);
    arrivals[index] = Tally(place, atomicAdd(histogram[bucket].weight, items.items[index].weight));
}
