#version 460
// A winner is born if it got enough of its volume, usually half (Kowalski et al. 1999, §4.2). Where the winners of
// a round asked for more than a site had left, they share that in proportion. A failure's demand stays.
#include "compute.glsl"
#include "layout/meshes.glsl"
#include "placement.glsl"

buffer Winners LIST_OF(Claim) winners;
readonly buffer Sites { Site sites[]; };
buffer Births LIST_OF(Birth) births;

// A lane's part of the share is counted in these steps, above four bits that count the lanes.
const float SHARE_STEPS = 65536.0;

void main() {
    uint winner = thread_index() / LANES_PER_CLAIM;
    if (winner >= COUNT(winners)) return;
    Claim claim = winners.items[winner];
    Sweep sweep = sweep_of(claim);
    float taken = 0.0;
    for (uint number = thread_index() % LANES_PER_CLAIM; number < sweep.count; number += LANES_PER_CLAIM) {
        Site site = sites[site_index(claim.plane, site_in(sweep, number))];
        if (owner_of(site.wish) != claim.owner) continue;
        float before = float(unpack_earlier(site.earlier));
        float left = float(desire_of(site.wish)) - before, asked = float(site.demand) - before;
        taken += float(footprint(claim, site.pixel)) * saturate(left / max(asked, 1.0));
    }
    taken *= float(grid.site_side * grid.site_side) / (float(FULL_DESIRE) * claim.volume);

    // One atomic adds the part and counts the lane, so whichever lane comes last has the whole sum.
    uint part = uint(taken * SHARE_STEPS) << 4u | 1u, sum = atomicAdd(winners.items[winner].taken, part) + part;
    float share = float(sum >> 4u) / SHARE_STEPS;
    if ((sum & 15u) == LANES_PER_CLAIM && share >= sites[claim.site].least_share) {
        APPEND(births, Birth(claim.site, pack_pixel(uvec2(claim.pixel)), grid.round, min(share, 1.0)));
    }
}
