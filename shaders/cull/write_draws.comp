#version 460
// Turns the sorted visible pieces into instanced indirect draws: one command for each level of each
// piece, however many copies of it are in view.
#include "common/compute.glsl"
#include "common/scene.glsl"

readonly buffer Pieces LIST_OF(SortItem) pieces;
readonly buffer Starts { Tally starts[]; };
readonly buffer Offsets { uint offsets[]; };
writeonly buffer Commands { DrawIndexedCommand commands[]; };
writeonly buffer Drawn { DrawnInstance drawn[]; };
layout(push_constant, scalar) uniform Push { uint draw_count; };

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    SortItem piece = pieces.items[thread_index()];
    uint index = piece.key.y, offset = offsets[thread_index()];
    MeshDraw draw = draws[index % draw_count];
    Instance instance = instances[piece.key.x];
    Submesh submesh = submeshes[piece.subject];
    uint id = piece.key.x | piece.subject << SUBMESH_SHIFT;
    drawn[offset] = DrawnInstance(instance.position, instance.scale, instance.rotation, instance.color, submesh.color, submesh.optics, id);

    // A draw's first instance writes its command; the commands of the others stay zero.
    uint first_bucket = piece.bucket - piece.key.x % submesh.slices;
    if (offset == starts[first_bucket].count) {
        uint count = starts[first_bucket + submesh.slices].count - offset;
        commands[submesh.first_command + index - submesh.first_draw] =
            DrawIndexedCommand(3u * draw.triangle_count, count, 3u * draw.first_triangle, 0, offset);
    }
}
