#version 460
// Bucket sort, step 3: list the items bucket by bucket. Within a bucket their order is that of the atomics.
//
// Switches:
//   KEYED  list them with their keys, for ranking
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
readonly buffer Starts { Tally starts[]; };
readonly buffer Arrivals { Tally arrivals[]; };
#ifdef KEYED
writeonly buffer Order { SortedItem order[]; };
#else
writeonly buffer Order { uint order[]; };
#endif

void main() {
    uint index = thread_index();
    if (index >= COUNT(items)) return;
    SortItem item = items.items[index];
    uint place = starts[item.bucket].count + arrivals[index].count;
#ifdef KEYED
    order[place] = SortedItem(item.key, index, item.weight);
#else
    order[place] = index;
#endif
}
