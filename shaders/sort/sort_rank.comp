#version 460
// Bucket sort, step 4, where an exact order is wanted: an item's offset in the output is the weight of
// all that come before it. Buckets are small, so it simply compares itself with the others in its own.
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
readonly buffer Starts { Tally starts[]; };
readonly buffer Order { uint order[]; };
writeonly buffer Offsets { uint offsets[]; };

void main() {
    if (thread_index() >= COUNT(items)) return;
    // Neighbouring invocations take items of one bucket, so that their loops are as long as each other.
    uint index = order[thread_index()];
    SortItem item = items.items[index];
    Tally start = starts[item.bucket];
    uint end = starts[item.bucket + 1u].count, offset = start.weight;
    for (uint place = start.count; place < end; place++) {
        uint other = order[place];
        uvec2 key = items.items[other].key;
        bool before = key.x != item.key.x ? key.x < item.key.x : key.y != item.key.y ? key.y < item.key.y : other < index;
        if (before) offset += items.items[other].weight;
    }
    offsets[index] = offset;
}
