#version 460
// Bucket sort, step 3: list the items bucket by bucket. Within a bucket their order is that of the atomics.
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
readonly buffer Starts { Tally starts[]; };
readonly buffer Arrivals { Tally arrivals[]; };
writeonly buffer Order { uint order[]; };

void main() {
    uint index = thread_index();
    if (index >= COUNT(items)) return;
    order[starts[items.items[index].bucket].count + arrivals[index].count] = index;
}
