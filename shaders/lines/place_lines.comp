#version 460
// Copies each piece of line and each stand-in to its place in the drawing order. They were queued before any mark,
// so the first items of the sort are theirs.
//
// Switches:
//   FAR_FIELD  some may be stand-ins
//   THINNED    lines are thinned where they crowd, and the lesser ones fade out
#include "common/compute.glsl"
#include "far_field/cover.glsl"
#include "lines/density.glsl"
#include "strips/segment_texels.glsl"
#include "strips/segments.glsl"

readonly buffer Lines LIST_OF(Segment) lines;
uniform usamplerBuffer lines_texels;
readonly buffer Drawn LIST_OF(SortItem) drawn;

// Neighbouring pieces read the same density where they meet, so they still join.
void thin(inout Segment line) {
    // Until here, `bows` holds the ranks of its two ends and the pen's strictness.
    vec3 notes = unpackUnorm4x8(line.bows).xyz;
    if ((line.flags & SEGMENT_LINE) == 0u || notes.z == 0.0) return;
    vec2 factors = vec2(thinning(line.start, notes.x, notes.z), thinning(line.end, notes.y, notes.z));
    line.start.zw *= max(factors.x, 0.01);
    line.end.zw *= max(factors.y, 0.01);
    line.bows = 0u;
    if (factors.x + factors.y < 0.01) line.fill = NOT_DRAWN;
}

void main() {
    size_the_draws();
    if (thread_index() >= min(COUNT(lines), COUNT(drawn))) return;
    uint slot = offsets[thread_index()];
    uint index = drawn.items[thread_index()].subject;
    Segment line = FETCH_SEGMENT(lines_texels, index);
#ifdef THINNED
    thin(line);
#endif
#ifdef FAR_FIELD
    if ((line.flags & SEGMENT_STAND_IN) != 0u) ink_crest(line);
#endif
    if (slot < segments.header.capacity) store_segment(slot, line);
}
