#version 460
// Copies each piece of line and each stand-in to its place in the drawing order. They were queued before any mark,
// so the first items of the sort are theirs.
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "layout/marks.glsl"
#include "strips/segments.glsl"

readonly buffer Lines LIST_OF(Segment) lines;
readonly buffer Drawn LIST_OF(SortItem) drawn;

void main() {
    size_the_draw();
    if (thread_index() >= min(COUNT(lines), COUNT(drawn))) return;
    uint slot = offsets[thread_index()];
    if (slot < segments.header.capacity) store_segment(slot, lines.items[drawn.items[thread_index()].subject]);
}
