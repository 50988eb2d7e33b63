#version 460
// Prefix sum, on the way up: the total of each block of tallies.
#include "common/compute.glsl"

readonly buffer Tallies { Tally tallies[]; };
writeonly buffer Totals { Tally totals[]; };
layout(push_constant, scalar) uniform Push { uint count; };

void main() {
    uint first = thread_index() * TALLIES_PER_BLOCK, end = min(first + TALLIES_PER_BLOCK, count);
    if (first >= count) return;
    Tally sum = Tally(0u, 0u);
    for (uint index = first; index < end; index++) sum = Tally(sum.count + tallies[index].count, sum.weight + tallies[index].weight);
    totals[thread_index()] = sum;
}
