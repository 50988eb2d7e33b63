#version 460
// Weighs each bucket of draws by the commands that it needs: one, or none if its triangles follow on from those of
// the bucket before, in the same instance. A run of visible clusters is then one command.
#include "common/compute.glsl"
#include "common/scene.glsl"

readonly buffer Pieces LIST_OF(SortItem) pieces;
buffer Histogram { Tally histogram[]; };

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    SortItem piece = pieces.items[thread_index()];
    Submesh submesh = submeshes[piece.subject];
    bool follows = has_flag(submesh, SUBMESH_SINGLE) && piece.key.y > submesh.first_draw && piece.bucket % MAX_JOINED_DRAWS != 0u;
    if (follows) {
        MeshDraw before = draws[piece.key.y - 1u];
        follows = histogram[piece.bucket - 1u].count > 0u && before.first_triangle + before.triangle_count == draws[piece.key.y].first_triangle;
    }
    histogram[piece.bucket].weight = uint(!follows);
}
