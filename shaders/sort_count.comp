#version 460
// Bucket sort, step 1: a histogram of the items, in number and in weight.
#include "compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
// One for each bucket, then one for each block of buckets.
buffer Tallies { uvec2 tallies[]; };
writeonly buffer Places { uint places[]; };
layout(push_constant, scalar) uniform Push { uint bucket_count; };

void main() {
    uint index = thread_index();
    if (index >= COUNT(items)) return;
    uint bucket = items.items[index].bucket, weight = items.items[index].weight;
    uint block = bucket_count + bucket / BUCKETS_PER_BLOCK;
    places[index] = atomicAdd(tallies[bucket].x, 1u);
    atomicAdd(tallies[bucket].y, weight);
    atomicAdd(tallies[block].x, 1u);
    atomicAdd(tallies[block].y, weight);
}
