#version 460
// Bucket sort, step 2: a prefix sum gives where each bucket starts.
// An invocation scans one block of buckets, from the sum
// of the blocks before it, so that no workgroup waits for another.
#include "common/compute.glsl"

readonly buffer Histogram { Tally histogram[]; };
// One for each bucket, then the totals.
writeonly buffer Starts { Tally starts[]; };
layout(push_constant, scalar) uniform Push { uint bucket_count; };

Tally add(Tally a, Tally b) {
    return Tally(a.count + b.count, a.weight + b.weight);
}

void main() {
    uint block = thread_index();
    uint first = block * BUCKETS_PER_BLOCK, end = min(first + BUCKETS_PER_BLOCK, bucket_count);
    if (first >= bucket_count) return;
    Tally sum = Tally(0u, 0u);
    for (uint earlier = 0u; earlier < block; earlier++) sum = add(sum, histogram[bucket_count + earlier]);
    for (uint bucket = first; bucket < end; bucket++) {
        starts[bucket] = sum;
        sum = add(sum, histogram[bucket]);
    }
    if (end == bucket_count) starts[end] = sum;
}
