// The segments in their drawing order. Each is written as five whole vectors, which strip.vert fetches as texels.
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "layout/marks.glsl"

readonly buffer Starts { Tally starts[]; };
readonly buffer Offsets { uint offsets[]; }; // of each item of the sort
layout(push_constant, scalar) uniform Push { uint bucket_count; };
buffer Segments LIST_OF(uvec4) segments;
writeonly buffer Command { DrawIndexedCommand command; };

void store_segment(uint slot, Segment segment) {
    segments.items[5u * slot] = floatBitsToUint(segment.start);
    segments.items[5u * slot + 1u] = floatBitsToUint(segment.end);
    segments.items[5u * slot + 2u] = uvec4(segment.bows, segment.start_room, segment.end_room, segment.flags);
    segments.items[5u * slot + 3u] = uvec4(floatBitsToUint(segment.depths), segment.along, segment.brush);
    segments.items[5u * slot + 4u] = uvec4(segment.fill, segment.ink, segment.edges, segment.open);
}

void store_end_room(uint slot, uint room) {
    segments.items[5u * slot + 2u].z = room;
}

// The sort has summed the segments of all marks and lines.
void size_the_draw() {
    uint total = starts[bucket_count].weight;
    uint instances = (min(total, segments.header.capacity) + SEGMENTS_PER_INSTANCE - 1u) / SEGMENTS_PER_INSTANCE;
    if (thread_index() != 0u) return;
    segments.header.count = total;
    command.instance_count = instances;
}
