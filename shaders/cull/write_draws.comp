#version 460
// Turns the sorted draws into instanced indirect commands: one for each cluster, however many copies of it are in
// view. A batch's commands are packed together, in their order.
#include "common/compute.glsl"
#include "common/scene.glsl"

readonly buffer Pieces LIST_OF(SortItem) pieces;
// The weight before a bucket is the number of those that are not empty.
readonly buffer Starts { Tally starts[]; };
readonly buffer Offsets { uint offsets[]; };
writeonly buffer Commands { DrawIndexedCommand commands[]; };
// The picture's triangles, and then the commands of each batch of each set.
buffer Counts { uint counts[]; };
writeonly buffer Drawn { DrawnInstance drawn[]; };
layout(push_constant, scalar) uniform Push { uint draw_count; uint batch_count; };

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    SortItem piece = pieces.items[thread_index()];
    Tally start = starts[piece.bucket];
    uint rank = offsets[thread_index()] - start.weight;
    Instance instance = instances[piece.key.x];
    Submesh submesh = submeshes[piece.subject];
    uint id = piece.key.x | piece.subject << SUBMESH_SHIFT;
    drawn[start.count + rank] = DrawnInstance(instance.position, instance.scale, instance.rotation, instance.color, submesh.color, submesh.optics, id);
    if (rank > 0u) return;

    MeshDraw draw = draws[piece.key.y];
    uint set = piece.bucket / draw_count, first = set * draw_count + submesh.first_of_batch;
    uint copies = starts[piece.bucket + 1u].count - start.count;
    commands[first + start.weight - starts[first].weight] = DrawIndexedCommand(3u * draw.triangle_count, copies, 3u * draw.first_triangle, 0, start.count);
    atomicAdd(counts[1u + set * batch_count + submesh.batch], 1u);
    if (set < DRAWS_FOR_PLACEMENT) atomicAdd(counts[0], copies * draw.triangle_count);
}
