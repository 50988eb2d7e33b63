#version 460
// A nominee wins if no stronger one lies within its natural spacing. Nominees come strongest first, so
// neighbouring invocations search circles of much the same size.
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "placement/grid.glsl"

readonly buffer Nominees LIST_OF(SortItem) nominees;
readonly buffer Order { uint order[]; };
readonly buffer CellNominees { Nominee cell_nominees[]; };
readonly buffer Sites { Site sites[]; };
buffer Winners LIST_OF(Splat) winners;
writeonly buffer Progress { uint last_round; };

bool is_beaten(Nominee own, Splat splat, uint own_cell) {
    float radius = natural_spacing(splat.volume, splat.peak);
    GridRect rect = cells_around(splat.pixel, radius);
    uvec2 count = rect.last - rect.first + 1u;
    // Start in the middle row, where a rival is likeliest, and wrap around.
    uvec2 cell = uvec2(0u, count.y / 2u);
    for (uint left = count.x * count.y; left > 0u; left--) {
        uint index = cell_index(splat.plane, rect.first + cell);
        uint priority = cell_nominees[index].priority;
        if (priority > own.priority || (priority == own.priority && index < own_cell)) {
            bool is_near = distance(unpack_pixel(cell_nominees[index].pixel), splat.pixel) < radius;
            if (is_near && cell_nominees[index].owner == own.owner) return true;
        }
        if (++cell.x == count.x) cell = uvec2(0u, cell.y + 1u == count.y ? 0u : cell.y + 1u);
    }
    return false;
}

void main() {
    if (thread_index() >= COUNT(nominees)) return;
    if (thread_index() == 0u) last_round = grid.round;
    uint cell = nominees.items[order[thread_index()]].subject;
    Nominee own = cell_nominees[cell];
    Splat splat = Splat(unpack_pixel(own.pixel), cell_at(cell).z, own.owner, own.desire, sites[own.site].volume, own.site, 0u);
    if (!is_beaten(own, splat, cell)) APPEND_LANES(winners, splat, LANES_PER_SPLAT);
}
