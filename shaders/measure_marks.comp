#version 460
// Counts the segments that each mark needs at its size, and queues it for the sort.
#include "compute.glsl"
#include "scene.glsl"
#include "primitives.glsl"
#include "order.glsl"

void main() {
    if (thread_index() >= COUNT(marks)) return;
    Mark mark = marks.items[thread_index()];
    Drawing drawing = drawing_of(mark);
    Span span = graftals[mark.graftal].primitives;
    uint segments = 0u;
    for (uint index = span.first; index < span.first + span.count; index++) {
        Primitive primitive = primitives[index];
        segments += tessellate(primitive, apply_ramps(drawing.effects, primitive.ramps, drawing.signals), drawing.pixels).segments;
    }
    SortItem item = layers[mark.layer].frame >= FRAME_LYING
                  ? lying_item(mark.layer + 1u, seed_of(mark.id), segments, thread_index())
                  : standing_item(distance(mark.root, view.eye) - mark.bias, seed_of(mark.id), segments, thread_index());
    if (segments > 0u) APPEND(drawn, item);
}
