#version 460
// A winner is born if it got enough of its volume, usually half (Kowalski et al. 1999, §4.2). Where the winners of
// a round asked for more than a site had left, they share that in proportion. A failure's demand stays.
#include "compute.glsl"
#include "layout/meshes.glsl"
#include "placement.glsl"

readonly buffer Winners LIST_OF(Claim) winners;
readonly buffer Sites { Site sites[]; };
buffer Births LIST_OF(Birth) births;

void main() {
    if (thread_index() >= COUNT(winners)) return;
    Claim claim = winners.items[thread_index()];
    float taken = 0.0;
    for (Sweep sweep = start_sweep(claim); sweeping(sweep); advance(sweep, claim)) {
        Site site = sites[site_index(claim.plane, sweep.site)];
        if (owner_of(site.wish) != claim.owner) continue;
        float before = float(unpack_earlier(site.earlier));
        float left = float(desire_of(site.wish)) - before, asked = float(site.demand) - before;
        taken += float(footprint(claim, sweep.site)) * saturate(left / max(asked, 1.0));
    }
    float share = taken * float(grid.site_side * grid.site_side) / (float(FULL_DESIRE) * claim.volume);
    if (share >= sites[claim.site].least_share) APPEND(births, Birth(claim.site, pack_pixel(uvec2(claim.pixel)), grid.round, min(share, 1.0)));
}
