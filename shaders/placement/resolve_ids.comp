#version 460
// Fills the sites of the listed cells from the reference images: whose desire each holds, how much, and
// the volume of a graftal at its depth.
//
// Switches:
//   BEHIND  work on the surface just behind the silhouette
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "common/shading.glsl"
#include "common/anchors.glsl"
#include "marks/sizes.glsl"
#include "placement/grid.glsl"
#include "placement/project_graftal.glsl"
#include "placement/desire_image.glsl"

uniform usampler2D ids;
uniform sampler2D site_depths;
readonly buffer Cells LIST_OF(uint) cells;
writeonly buffer Sites { Site sites[]; };
buffer Candidates LIST_OF(SortItem) candidates;

// Some pixel of a site, so that graftals do not line up.
uvec2 pixel_of(uvec2 site) {
    return site * grid.site_side + uvec2(chances(pack_pixel(site)).xy * (float(grid.site_side) - 0.01));
}

// Behind the silhouette, only a place from which a tip would show wants a graftal.
bool is_just_behind(vec2 pixel, float view_depth, float reach) {
    if (surface_view_depth(pixel) > view_depth * 0.9999) return false;
    vec2 probe = vec2(reach, 0.0);
    for (int side = 0; side < 4; side++) {
        if (surface_view_depth(pixel + probe) > view_depth) return true;
        probe = perpendicular(probe);
    }
    return false;
}

void main() {
    if (thread_index() >= COUNT(cells)) return;
    uvec3 cell = cell_at(cells.items[thread_index()]);
    uint channel = cell.z - FIRST_PLANE;
    GridRect rect = sites_of(cell.xy);
    bool is_wanted = false;
    for (uint y = rect.first.y; y <= rect.last.y; y++) {
        for (uint x = rect.first.x; x <= rect.last.x; x++) {
            ivec2 texel = ivec2(x, y);
            float desire = texelFetch(desires, texel, 0)[channel];
            if (desire == 0.0) continue;
            uint id = texelFetch(ids, texel, 0).x;
            float view_depth = view_depth_of(texelFetch(site_depths, texel, 0).r);
            uint layer_index = styles[submeshes[submesh_of(id)].style].desires[channel].layer;
            Layer layer = layers[layer_index];
            float drawn = dynamic_pixels(layer, instance_for(layer, id).gauge, view_depth);
            uvec2 pixel = pixel_of(uvec2(x, y));
#ifdef BEHIND
            if (!is_just_behind(vec2(pixel), view_depth, drawn)) continue;
#endif
            uint index = site_index(cell.z, uvec2(x, y));
            sites[index].owner_and_desire = pack_owner_and_desire(owner_for(layer_index, id), desire);
            sites[index].volume = volume_for(layer, drawn);
            sites[index].least_share = layer.least_share;
            sites[index].pixel = pack_pixel(pixel);
            is_wanted = is_wanted || desire >= grid.desire_floor;
        }
    }
    if (is_wanted) APPEND(candidates, SortItem(0u, uvec2(0u), 1u, cell_index(cell.z, cell.xy)));
}
