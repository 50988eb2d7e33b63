// The old graftals near a pixel. Each block of cells has a chain of those that stand in it.

readonly buffer Chains { uint chains[]; };
readonly buffer Sightings LIST_OF(Sighting) sightings;

const uvec2 UNBORN = uvec2(NONE);

bool is_older(uvec2 id, uvec2 than) {
    return id.y != than.y ? id.y < than.y : id.x < than.x;
}

// Whether one graftal older than `id` stands within `spacings.x` natural spacings of a claim, or two within
// `spacings.y`. The order of a chain depends on atomics, but this answer does not.
bool is_crowded(Claim claim, uvec2 id, vec2 spacings) {
    vec2 radii = spacings * natural_spacing(claim.volume, claim.peak);
    Window window = chains_around(claim.pixel, radii.y);
    uvec2 cell = window.first;
    uint link = 0u, pressure = 0u;
    while (pressure < 2u && (link != 0u || cell.y <= window.last.y)) {
        if (link == 0u) {
            link = chains[cell_index(claim.plane, cell)];
            cell = cell.x < window.last.x ? uvec2(cell.x + 1u, cell.y) : uvec2(window.first.x, cell.y + 1u);
        }
        if (link != 0u) {
            Sighting other = sightings.items[link - 1u];
            float gap = distance(other.claim.pixel, claim.pixel);
            if (gap < radii.y && other.claim.owner == claim.owner && is_older(other.id, id)) pressure += gap < radii.x ? 2u : 1u;
            link = other.next;
        }
    }
    return pressure >= 2u;
}
