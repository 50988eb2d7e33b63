// The segments in their drawing order. Each is written as five whole vectors, which strip.vert fetches as texels.
//
// Switches:
//   FAR_FIELD  some may be stand-ins
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "layout/marks.glsl"

readonly buffer Starts { Tally starts[]; };
readonly buffer Offsets { uint offsets[]; }; // of each item of the sort
layout(push_constant, scalar) uniform Push { uint bucket_count; };
buffer Segments LIST_OF(uvec4) segments;
// The first draws all up to the nearest stand-in, and the second the rest, with a shader that need not look up impostors.
writeonly buffer Commands { DrawIndexedCommand commands[2]; };
readonly buffer FarBuckets { uint far_buckets; }; // how many it takes to hold all stand-ins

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

// The instances that draw so many buckets. The sort has summed the segments of all marks and lines.
uint instances_for(uint buckets) {
    return (min(starts[buckets].weight, segments.header.capacity) + SEGMENTS_PER_INSTANCE - 1u) / SEGMENTS_PER_INSTANCE;
}

void size_the_draws() {
    if (thread_index() != 0u) return;
#ifdef FAR_FIELD
    uint far = instances_for(far_buckets);
#else
    const uint far = 0u;
#endif
    segments.header.count = starts[bucket_count].weight;
    commands[0] = DrawIndexedCommand(6u * SEGMENTS_PER_INSTANCE, far, 0u, 0, 0u);
    commands[1] = DrawIndexedCommand(6u * SEGMENTS_PER_INSTANCE, instances_for(bucket_count) - far, 0u, 0, far);
}
