#version 460
// Lists the cells that hold any desire, so that later passes spend nothing on the rest of the picture.
#include "compute.glsl"
#include "layout/meshes.glsl"
#include "layout/styles.glsl"
#include "placement.glsl"
#include "sites.glsl"

buffer Cells LIST_OF(SortItem) cells;

void main() {
    uvec2 cell = cell_at(thread_index()).xy;
    if (thread_index() >= grid.cells.x * grid.cells.y) return;
    Window window = sites_of(cell);
    vec4 greatest = vec4(0.0);
    for (uint y = window.first.y; y <= window.last.y; y++) {
        for (uint x = window.first.x; x <= window.last.x; x++) {
            greatest = max(greatest, texelFetch(desires, texel_of(uvec2(x, y)), 0));
        }
    }
    for (uint channel = 0u; channel < DESIRE_CHANNELS; channel++) {
        if (greatest[channel] > 0.0) APPEND(cells, SortItem(0u, uvec2(0u), 1u, cell_index(FIRST_PLANE + channel, cell)));
    }
}
