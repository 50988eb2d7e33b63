#version 460
// Every claim asks for its Gaussian at once. Demand is a sum of integers, so order cannot matter, and
// what is left of a site's desire is whatever exceeds its demand.
#include "compute.glsl"
#include "layout/meshes.glsl"
#include "placement.glsl"

readonly buffer Claims LIST_OF(Claim) claims;
buffer Sites { Site sites[]; };

void main() {
    if (thread_index() / LANES_PER_CLAIM >= COUNT(claims)) return;
    Claim claim = claims.items[thread_index() / LANES_PER_CLAIM];
    Sweep sweep = sweep_of(claim);
    for (uint number = thread_index() % LANES_PER_CLAIM; number < sweep.count; number += LANES_PER_CLAIM) {
        uint index = site_index(claim.plane, site_in(sweep, number)), asked = footprint(claim, sites[index].pixel);
        if (asked == 0u || owner_of(sites[index].wish) != claim.owner) continue;
        uint before = atomicAdd(sites[index].demand, asked);
#ifdef WINNERS
        atomicMax(sites[index].earlier, pack_earlier(before));
#endif
    }
}
