#version 460
// Lists the cells that hold any desire, so that later passes spend nothing on the rest of the picture.
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "placement/grid.glsl"
#include "placement/desire_image.glsl"

buffer Cells LIST_OF(uint) cells;

void main() {
    uvec2 cell = cell_at(thread_index()).xy;
    if (thread_index() >= grid.cells.x * grid.cells.y) return;
    GridRect rect = sites_of(cell);
    vec4 greatest = vec4(0.0);
    for (uint y = rect.first.y; y <= rect.last.y; y++) {
        for (uint x = rect.first.x; x <= rect.last.x; x++) {
            greatest = max(greatest, texelFetch(desires, ivec2(x, y), 0));
        }
    }
    uvec4 wanted = uvec4(greaterThan(greatest, vec4(0.0))) << uvec4(0u, 1u, 2u, 3u);
    for (uint channels = wanted.x | wanted.y | wanted.z | wanted.w; channels != 0u; channels &= channels - 1u) {
        APPEND(cells, cell_index(FIRST_PLANE + uint(findLSB(channels)), cell));
    }
}
