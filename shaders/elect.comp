#version 460
// A nominee wins if no stronger one lies within its natural spacing. Nominees come strongest first, so
// neighbouring invocations search circles of much the same size.
#include "compute.glsl"
#include "layout/meshes.glsl"
#include "placement.glsl"

readonly buffer Nominees LIST_OF(SortItem) nominees;
readonly buffer Order { uint order[]; };
readonly buffer Ballots { Ballot ballots[]; };
readonly buffer Sites { Site sites[]; };
buffer Winners LIST_OF(Claim) winners;
writeonly buffer Progress { uint last_round; };

bool is_beaten(Ballot own, Claim claim, uint own_cell) {
    float radius = natural_spacing(claim.volume, claim.peak);
    Window window = cells_around(claim.pixel, radius);
    uvec2 count = window.last - window.first + 1u;
    // Start in the middle row, where a rival is likeliest, and wrap around.
    uvec2 cell = uvec2(0u, count.y / 2u);
    for (uint left = count.x * count.y; left > 0u; left--) {
        uint index = cell_index(claim.plane, window.first + cell);
        uint priority = ballots[index].priority;
        if (priority > own.priority || (priority == own.priority && index < own_cell)) {
            bool is_near = distance(unpack_pixel(ballots[index].pixel), claim.pixel) < radius;
            if (is_near && ballots[index].owner == own.owner) return true;
        }
        if (++cell.x == count.x) cell = uvec2(0u, cell.y + 1u == count.y ? 0u : cell.y + 1u);
    }
    return false;
}

void main() {
    if (thread_index() >= COUNT(nominees)) return;
    if (thread_index() == 0u) last_round = grid.round;
    uint cell = nominees.items[order[thread_index()]].subject;
    Ballot own = ballots[cell];
    Claim claim = Claim(unpack_pixel(own.pixel), cell_at(cell).z, own.owner, own.desire, sites[own.site].volume, own.site, 0u);
    if (!is_beaten(own, claim, cell)) APPEND_LANES(winners, claim, LANES_PER_CLAIM);
}
