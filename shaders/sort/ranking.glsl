// What ranking and merging share. Within a bucket, items are in the order of their keys and then of their indices.
#include "common/compute.glsl"

readonly buffer Items LIST_OF(SortItem) items;
readonly buffer Starts { Tally starts[]; };
// Bucket by bucket, each as a run of one.
uniform usamplerBuffer order_texels;
// For each item, the weight of all those before it.
buffer Offsets { uint offsets[]; };
// In the places of `order`. Only buckets of more than one run have any.
writeonly buffer Merged { SortedItem merged[]; };

SortedItem sorted_item(uvec4 texel) {
    return SortedItem(texel.xy, texel.z, texel.w);
}

bool precedes(SortedItem first, SortedItem second) {
    return first.key.x != second.key.x ? first.key.x < second.key.x : first.key.y != second.key.y ? first.key.y < second.key.y : first.index < second.index;
}
