#version 460
// A winner is born if it got enough of its volume, usually half (Kowalski et al. 1999, §4.2). Where the winners of
// a round asked for more than a site had left, they share that in proportion. A failure's demand stays.
#include "common/compute.glsl"
#include "layout/meshes.glsl"
#include "placement/grid.glsl"

buffer Winners LIST_OF(Splat) winners;
readonly buffer Sites { Site sites[]; };
buffer Births LIST_OF(Birth) births;

// A sum over the lanes of a splat holds the share of its volume in fixed point, above four bits that count them.
const float SHARE_STEPS = 65536.0;

uint pack_one_lane(float share) {
    return uint(share * SHARE_STEPS) << 4u | 1u;
}

float share_in(uint sum) {
    return float(sum >> 4u) / SHARE_STEPS;
}

uint lanes_in(uint sum) {
    return sum & 15u;
}

void main() {
    uint winner = thread_index() / LANES_PER_SPLAT;
    if (winner >= COUNT(winners)) return;
    Splat splat = winners.items[winner];
    SplatArea area = area_of(splat);
    float taken = 0.0;
    for (uint number = thread_index() % LANES_PER_SPLAT; number < area.count; number += LANES_PER_SPLAT) {
        Site site = sites[site_index(splat.plane, site_in(area, number))];
        if (owner_of(site.owner_and_desire) != splat.owner) continue;
        float before = float(unpack_earlier(site.earlier));
        float left = float(desire_of(site.owner_and_desire)) - before, asked = float(site.demand) - before;
        taken += float(footprint(splat, site.pixel)) * saturate(left / max(asked, 1.0));
    }
    taken *= float(grid.site_side * grid.site_side) / (float(FULL_DESIRE) * splat.volume);

    // One atomic adds the part and counts the lane, so whichever lane comes last has the whole sum.
    uint part = pack_one_lane(taken), sum = atomicAdd(winners.items[winner].taken, part) + part;
    float share = share_in(sum);
    if (lanes_in(sum) == LANES_PER_SPLAT && share >= sites[splat.site].least_share) {
        APPEND(births, Birth(splat.site, pack_pixel(uvec2(splat.pixel)), grid.round, min(share, 1.0)));
    }
}
