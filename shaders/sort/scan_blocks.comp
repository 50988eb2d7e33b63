#version 460
// Prefix sum, on the way down: an invocation scans one block of tallies, from the sum of the blocks before it.
// No workgroup waits for another.
//
// Switches:
//   NESTED     the blocks have been scanned in turn
//   ONE_BLOCK  there are no other blocks
#include "common/compute.glsl"

readonly buffer Tallies { Tally tallies[]; };
// For each block: its total, or with NESTED the sum of those before it.
readonly buffer Blocks { Tally blocks[]; };
// One for each tally, then the total.
writeonly buffer Starts { Tally starts[]; };
layout(push_constant, scalar) uniform Push { uint count; };

Tally add(Tally a, Tally b) {
    return Tally(a.count + b.count, a.weight + b.weight);
}

void main() {
    uint block = thread_index(), first = block * TALLIES_PER_BLOCK, end = min(first + TALLIES_PER_BLOCK, count);
    if (first >= count) return;
#if defined(ONE_BLOCK)
    Tally sum = Tally(0u, 0u);
#elif defined(NESTED)
    Tally sum = blocks[block];
#else
    Tally sum = Tally(0u, 0u);
    for (uint earlier = 0u; earlier < block; earlier++) sum = add(sum, blocks[earlier]);
#endif
    for (uint index = first; index < end; index++) {
        starts[index] = sum;
        sum = add(sum, tallies[index]);
    }
    if (end == count) starts[end] = sum;
}
