#version 460
// Describes each mark for `dump marks`.
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "layout/marks.glsl"

readonly buffer Marks LIST_OF(Mark) marks;
buffer Reports LIST_OF(MarkReport) reports;

void main() {
    if (thread_index() >= COUNT(marks)) return;
    Mark mark = marks.items[thread_index()];
    if (graftals[mark.graftal].primitives.count == 0u) return;
    vec3 root = project(mark.root);
    float size = root.z > view.near ? mark.size * pixels_per_unit(root.z) : 0.0;
    float facing = dot(unpack_direction(mark.normal), unit(to_eye(mark.root)));
    bool is_buried = root.z - surface_view_depth(root.xy) > mark.size;
    APPEND(reports, MarkReport(mark.id, mark.layer, root.xy, size, mark.fade, facing, uint(is_buried)));
}
