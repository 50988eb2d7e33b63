#version 460
// Bucket sort, step 2: where each bucket starts. An invocation scans one block of buckets, from the sum
// of the blocks before it, so that no workgroup waits for another.
#include "compute.glsl"

readonly buffer Histogram { uvec2 histogram[]; };
// One for each bucket, then the totals.
writeonly buffer Starts { uvec2 starts[]; };
layout(push_constant, scalar) uniform Push { uint bucket_count; };

void main() {
    uint block = thread_index();
    uint first = block * BUCKETS_PER_BLOCK, end = min(first + BUCKETS_PER_BLOCK, bucket_count);
    if (first >= bucket_count) return;
    uvec2 sum = uvec2(0u);
    for (uint earlier = 0u; earlier < block; earlier++) sum += histogram[bucket_count + earlier];
    for (uint bucket = first; bucket < end; bucket++) {
        starts[bucket] = sum;
        sum += histogram[bucket];
    }
    if (end == bucket_count) starts[end] = sum;
}
