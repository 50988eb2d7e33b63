#version 460
// Sorts draws into those that a depth pyramid hides and those that it does not. Placement's are left out.
//
// Switches:
//   RETESTED  keep the hidden ones for another test
#include "common/compute.glsl"
#include "cull/occlusion.glsl"

readonly buffer Candidates LIST_OF(SortItem) candidates;
buffer Passed LIST_OF(SortItem) passed;
buffer Hidden LIST_OF(SortItem) hidden;
layout(push_constant, scalar) uniform Push { uint draw_count; };

void main() {
    if (thread_index() >= COUNT(candidates)) return;
    SortItem item = candidates.items[thread_index()];
    if (item.bucket >= DRAWS_FOR_PLACEMENT * draw_count) return;
    MeshDraw draw = draws[item.key.y];
    bool is_tested = !has_flag(submeshes[item.subject], SUBMESH_POSED | SUBMESH_YARDSTICK);
    if (!is_box_hidden(fetch_instance(item.key.x), draw.low, draw.high) || !is_tested) {
        APPEND(passed, item);
    } else {
#ifdef RETESTED
        APPEND(hidden, item);
#endif
    }
}
