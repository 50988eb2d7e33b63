#version 460
// Copies each piece of line to its place in the drawing order. Lines were queued before any mark, so the
// first items of the sort are theirs.
#include "compute.glsl"
#include "layout/marks.glsl"

readonly buffer Lines LIST_OF(Segment) lines;
readonly buffer Drawn LIST_OF(SortItem) drawn;
readonly buffer Offsets { uint offsets[]; };
buffer Segments LIST_OF(Segment) segments;

void main() {
    if (thread_index() >= min(COUNT(lines), COUNT(drawn))) return;
    uint slot = offsets[thread_index()], line = drawn.items[thread_index()].subject & ~IS_LINE;
    if (slot < segments.header.capacity) segments.items[slot] = lines.items[line];
}
