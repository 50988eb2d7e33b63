#version 460
// Bucket sort, step 1: a histogram of the items, in number and in weight.
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
// One for each bucket, then one for each block of buckets.
buffer Histogram { Tally histogram[]; };
writeonly buffer Places { uint places[]; };
layout(push_constant, scalar) uniform Push { uint bucket_count; };

void main() {
    uint index = thread_index();
    if (index >= COUNT(items)) return;
    uint bucket = items.items[index].bucket, weight = items.items[index].weight;
    uint block = bucket_count + bucket / BUCKETS_PER_BLOCK;
    places[index] = atomicAdd(histogram[bucket].count, 1u);
    atomicAdd(histogram[bucket].weight, weight);
    atomicAdd(histogram[block].count, 1u);
    atomicAdd(histogram[block].weight, weight);
}
