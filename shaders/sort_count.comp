#version 460
// Bucket sort, step 1: a histogram of the items, in number and in weight.
#include "compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
// One for each bucket, then one for each block of buckets.
buffer Histogram { uvec2 histogram[]; };
writeonly buffer Places { uint places[]; };
layout(push_constant, scalar) uniform Push { uint bucket_count; };

void main() {
    uint index = thread_index();
    if (index >= COUNT(items)) return;
    uint bucket = items.items[index].bucket, weight = items.items[index].weight;
    uint block = bucket_count + bucket / BUCKETS_PER_BLOCK;
    places[index] = atomicAdd(histogram[bucket].x, 1u);
    atomicAdd(histogram[bucket].y, weight);
    atomicAdd(histogram[block].x, 1u);
    atomicAdd(histogram[block].y, weight);
}
