#version 460
// Sorts draws into those that a depth pyramid hides and those that it does not. Placement's are left out. A cluster that
// only one instance has is tested triangle by triangle too (Wihlidal 2016), and moves to the compacted draws.
//
// Switches:
//   COMPACTED  test triangles
//   RETESTED   keep what is hidden for another test
#include "common/compute.glsl"
#include "cull/occlusion.glsl"

readonly buffer Candidates LIST_OF(SortItem) candidates;
buffer Passed LIST_OF(SortItem) passed;
buffer Hidden LIST_OF(SortItem) hidden;
// For each bucket of the picture's draws: a bit for each triangle that passes, and their number.
writeonly buffer Masks { uint masks[]; };
writeonly buffer Tallies { Tally tallies[]; };
layout(push_constant, scalar) uniform Push { uint draw_count; };

// In pixels: more than a rasteriser moves a vertex when it rounds it to the least precision that Vulkan allows.
const float SNAP = 1.0 / 16.0;

// The triangles of a mask that would cover a pixel's centre: those that show, and those that the pyramid hides.
uvec2 test_triangles(Instance instance, uint first, uint left, bool is_two_sided) {
    mat4x3 to_seen = view_matrix_of(instance);
    uvec2 found = uvec2(0u);
    do {
        uvec3 numbers = fetch_triangle(first + uint(findLSB(left)));
        vec3 corners[3];
        [[unroll]] for (int corner = 0; corner < 3; corner++) {
            vec3 seen = to_seen * vec4(fetch_vertex(numbers[corner]).position, 1.0);
            corners[corner] = vec3(pixel_of_view(seen), seen.z);
        }
        vec3 low = min(min(corners[0], corners[1]), corners[2]);
        vec2 high = max(max(corners[0].xy, corners[1].xy), corners[2].xy), size = high - low.xy;
        bool is_between = any(equal(round((low.xy - shown.origin) * shown.scale - SNAP), round((high - shown.origin) * shown.scale + SNAP)));
        float area = dot(perpendicular(corners[1].xy - corners[0].xy), corners[2].xy - corners[0].xy);
        bool is_back = !is_two_sided && area * shown.scale > 2.0 * SNAP * (size.x + size.y);
        uint bit = low.z > view.near && (is_between || is_back) ? 0u : left & -left;
        found |= is_hidden(low.xy, high, low.z, 2) ? uvec2(0u, bit) : uvec2(bit, 0u);
    } while ((left &= left - 1u) != 0u);
    return found;
}

void main() {
    if (thread_index() >= COUNT(candidates)) return;
    SortItem item = candidates.items[thread_index()];
    if (item.bucket >= DRAWS_FOR_PLACEMENT * draw_count) return;
    MeshDraw draw = draws[item.key.y];
    Submesh submesh = submeshes[item.subject];
    Instance instance = fetch_instance(item.key.x);
    bool is_tested = !has_flag(submesh, SUBMESH_POSED | SUBMESH_YARDSTICK);
    // Between the two tests, an item's weight is the mask of its triangles that are hidden.
#ifdef RETESTED
    uint left = ~0u >> (32u - min(draw.triangle_count, 32u));
#else
    uint left = item.weight;
#endif
    uvec2 found = is_tested && is_box_hidden(instance, draw.low, draw.high) ? uvec2(0u, left) : uvec2(left, 0u);
#ifdef COMPACTED
    bool is_compacted = is_tested && has_flag(submesh, SUBMESH_SINGLE) && draw.triangle_count <= COMPACTED_TRIANGLES;
    if (is_compacted && found.x != 0u) {
        found = test_triangles(instance, draw.first_triangle, left, item.bucket >= DRAWS_TWO_SIDED * draw_count);
        masks[item.bucket] = found.x;
        tallies[item.bucket].count = uint(bitCount(found.x));
    }
#else
    const bool is_compacted = false;
#endif
    if (found.x != 0u) APPEND(passed, SortItem(item.bucket + (is_compacted ? DRAWS_COMPACTED * draw_count : 0u), item.key, 1u, item.subject));
#ifdef RETESTED
    if (found.y != 0u) APPEND(hidden, SortItem(item.bucket, item.key, found.y, item.subject));
#endif
}
