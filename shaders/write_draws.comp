#version 460
// Turns the sorted visible pieces into instanced indirect draws: one command for each level of each
// piece, however many copies of it are in view.
#include "compute.glsl"
#include "scene.glsl"

readonly buffer Pieces LIST_OF(SortItem) pieces;
readonly buffer Starts { uvec2 starts[]; };
readonly buffer Offsets { uint offsets[]; };
writeonly buffer Commands { DrawIndexedCommand commands[]; };
writeonly buffer Drawn { DrawnInstance drawn[]; };
layout(push_constant, scalar) uniform Push { uint draw_count; };

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    SortItem piece = pieces.items[thread_index()];
    uint index = piece.bucket / SLICES_PER_DRAW, offset = offsets[thread_index()];
    MeshDraw draw = draws[index < draw_count ? index : index - draw_count];
    Instance instance = instances[piece.key.x];
    Patch surface = patches[piece.subject];
    uvec3 ids = uvec3(piece.key.x | piece.subject << PATCH_SHIFT, draw.first_triangle, surface.image);
    drawn[offset] = DrawnInstance(instance.position, instance.scale, instance.rotation, instance.color, surface.color, ids);

    // A draw's first instance writes its command; the commands of the others stay zero.
    if (offset == starts[index * SLICES_PER_DRAW].x) {
        uint count = starts[(index + 1u) * SLICES_PER_DRAW].x - offset;
        commands[index] = DrawIndexedCommand(3u * draw.triangle_count, count, 3u * draw.first_triangle, 0, offset);
    }
}
