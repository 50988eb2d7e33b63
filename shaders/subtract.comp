#version 460
// Every claim asks for its Gaussian at once. Demand is a sum of integers, so order cannot matter, and
// what is left of a site's desire is whatever exceeds its demand.
#include "compute.glsl"
#include "layout/meshes.glsl"
#include "placement.glsl"

readonly buffer Claims LIST_OF(Claim) claims;
buffer Sites { Site sites[]; };

void main() {
    if (thread_index() >= COUNT(claims)) return;
    Claim claim = claims.items[thread_index()];
    for (Sweep sweep = start_sweep(claim); sweeping(sweep); advance(sweep, claim)) {
        uint index = site_index(claim.plane, sweep.site);
        if (owner_of(sites[index].wish) != claim.owner) continue;
        uint before = atomicAdd(sites[index].demand, footprint(claim, sweep.site));
#ifdef WINNERS
        atomicMax(sites[index].earlier, pack_earlier(before));
#endif
    }
}
