// What ranking and merging share. Within a bucket, items are in the order of their keys and then of their indices.
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
readonly buffer Starts { Tally starts[]; };
readonly buffer Order { uint order[]; };
// For each item, the weight of all those before it.
buffer Offsets { uint offsets[]; };
// In the places of `order`. Only buckets of more than one run have any.
writeonly buffer Merged { SortedItem merged[]; };

bool precedes(uvec2 key, uint index, uvec2 other_key, uint other_index) {
    return key.x != other_key.x ? key.x < other_key.x : key.y != other_key.y ? key.y < other_key.y : index < other_index;
}
