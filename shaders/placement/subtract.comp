#version 460
// Every claim asks for its Gaussian at once. Demand is a sum of integers, so order cannot matter, and
// what is left of a site's desire is whatever exceeds its demand.
//
// Switches:
//   WINNERS  the splats are a round's winners'
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "placement/grid.glsl"

readonly buffer Splats LIST_OF(Splat) splats;
buffer Sites { Site sites[]; };

void main() {
    if (thread_index() / LANES_PER_SPLAT >= COUNT(splats)) return;
    Splat splat = splats.items[thread_index() / LANES_PER_SPLAT];
    SplatArea area = area_of(splat);
    for (uint number = thread_index() % LANES_PER_SPLAT; number < area.count; number += LANES_PER_SPLAT) {
        uint index = site_index(splat.plane, site_in(area, number)), asked = footprint(splat, sites[index].pixel);
        if (asked == 0u || owner_of(sites[index].owner_and_desire) != splat.owner) continue;
        uint before = atomicAdd(sites[index].demand, asked);
#ifdef WINNERS
        atomicMax(sites[index].earlier, pack_earlier(before));
#endif
    }
}
