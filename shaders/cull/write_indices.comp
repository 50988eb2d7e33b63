#version 460
// Packs the indices of the triangles that are left of each cluster, in the order of the draws.
#include "common/compute.glsl"
#include "common/scene.glsl"

readonly buffer Pieces LIST_OF(SortItem) pieces;
// For each bucket, the triangles before it and its own.
readonly buffer TriangleStarts { Tally triangle_starts[]; };
readonly buffer Masks { uint masks[]; };
writeonly buffer Indices { uvec3 indices[]; };
layout(push_constant, scalar) uniform Push { uint draw_count; };

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    SortItem piece = pieces.items[thread_index()];
    if (piece.bucket < DRAWS_COMPACTED * draw_count) return;
    uint bucket = piece.bucket - DRAWS_COMPACTED * draw_count;
    uint slot = triangle_starts[bucket].count, first = draws[piece.key.y].first_triangle, left = masks[bucket];
    do {
        indices[slot++] = fetch_triangle(first + uint(findLSB(left)));
    } while ((left &= left - 1u) != 0u);
}
