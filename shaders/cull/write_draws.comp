#version 460
// Turns the sorted draws into instanced indirect commands: one for each cluster, however many copies of it are in
// view, or for a run of clusters that have no copies. A batch's commands are packed together, in their order.
//
// Switches:
//   COMPACTED  the last sets are those of `DRAWS_COMPACTED`
#include "common/compute.glsl"
#include "common/scene.glsl"

readonly buffer Pieces LIST_OF(SortItem) pieces;
// The weight before a bucket is the number of commands before it.
readonly buffer Starts { Tally starts[]; };
readonly buffer Offsets { uint offsets[]; };
readonly buffer TriangleStarts { Tally triangle_starts[]; };
writeonly buffer Commands { DrawIndexedCommand commands[]; };
// The picture's triangles, and then the commands of each batch of each set.
buffer Counts { uint counts[]; };
writeonly buffer Drawn { DrawnInstance drawn[]; };
layout(push_constant, scalar) uniform Push { uint draw_count; uint batch_count; uint bucket_count; };

// The number of buckets in the run that starts at one.
uint run_from(uint bucket, Tally start) {
    uint joined = 1u;
    [[unroll]] for (uint step = MAX_JOINED_DRAWS / 2u; step > 0u; step /= 2u) {
        if (starts[min(bucket + joined + step, bucket_count)] == Tally(start.count + joined + step, start.weight + 1u)) joined += step;
    }
    return joined;
}

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    SortItem piece = pieces.items[thread_index()];
    Tally start = starts[piece.bucket];
    uint rank = offsets[thread_index()] - start.weight;
    Instance instance = fetch_instance(piece.key.x);
    Submesh submesh = submeshes[piece.subject];
    uint id = piece.key.x | piece.subject << SUBMESH_SHIFT;
    drawn[start.count + rank] = DrawnInstance(instance.position, instance.scale, instance.rotation, instance.color, submesh.color, submesh.optics, id);
    Tally next = starts[piece.bucket + 1u];
    if (rank > 0u || next.weight == start.weight) return;

    uint run = has_flag(submesh, SUBMESH_SINGLE) ? run_from(piece.bucket, start) : 1u;
    MeshDraw last = draws[piece.key.y + run - 1u];
    uint first_triangle = draws[piece.key.y].first_triangle, count = last.first_triangle + last.triangle_count - first_triangle;
    uint set = piece.bucket / draw_count, first = set * draw_count + submesh.first_of_batch, copies = next.count - start.count;
#ifdef COMPACTED
    if (set >= DRAWS_COMPACTED) {
        first_triangle = triangle_starts[piece.bucket - DRAWS_COMPACTED * draw_count].count;
        count = triangle_starts[piece.bucket - DRAWS_COMPACTED * draw_count + run].count - first_triangle;
    }
    const bool is_for_picture = true;
#else
    bool is_for_picture = set < DRAWS_FOR_PLACEMENT;
#endif
    commands[first + start.weight - starts[first].weight] = DrawIndexedCommand(3u * count, copies, 3u * first_triangle, 0, start.count);
    atomicAdd(counts[1u + set * batch_count + submesh.batch], 1u);
    if (is_for_picture) atomicAdd(counts[0], copies * count);
}
