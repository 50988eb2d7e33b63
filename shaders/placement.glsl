// The grid of the difference image, and the Gaussian that a graftal takes from it.
#include "layout/placement.glsl"

layout(push_constant, scalar) uniform Push { Grid pushed_grid; };
// Copied before any branch, as `view` is.
Grid grid = pushed_grid;

uint site_index(uint plane, uvec2 site) {
    return (plane * grid.sites.y + site.y) * grid.sites.x + site.x;
}

uint cell_index(uint plane, uvec2 cell) {
    return (plane * grid.cells.y + cell.y) * grid.cells.x + cell.x;
}

// A cell's column, row and plane.
uvec3 cell_at(uint index) {
    uint row = index / grid.cells.x, plane = row / grid.cells.y;
    return uvec3(index - row * grid.cells.x, row - plane * grid.cells.y, plane);
}

// A rectangle of sites or cells; `last` is part of it.
struct Window {
    uvec2 first;
    uvec2 last;
};

Window sites_of(uvec2 cell) {
    return Window(cell * grid.cell_side, min((cell + 1u) * grid.cell_side, grid.sites) - 1u);
}

Window window_around(vec2 pixel, float radius, float side, uvec2 count) {
    vec2 limit = vec2(count - 1u);
    return Window(uvec2(clamp((pixel - radius) / side, vec2(0.0), limit)), uvec2(clamp((pixel + radius) / side, vec2(0.0), limit)));
}

Window cells_around(vec2 pixel, float radius) {
    return window_around(pixel, radius, float(grid.site_side * grid.cell_side), grid.cells);
}

// Old graftals are chained in blocks of so many cells a side, since searches for them reach far.
const uint CHAIN_SIDE = 3u;

Window chains_around(vec2 pixel, float radius) {
    return window_around(pixel, radius, float(grid.site_side * grid.cell_side * CHAIN_SIDE), grid.cells);
}

uint owner_of(uint wish) {
    return wish >> 16u;
}

uint desire_of(uint wish) {
    return wish & 0xffffu;
}

uint make_wish(uint owner, float desire) {
    return owner << 16u | uint(round(desire * float(FULL_DESIRE)));
}

// The distance at which graftals of volume v stand where the desire is d.
float natural_spacing(float volume, float desire) {
    return sqrt(volume / max(desire, 0.5 * grid.desire_floor));
}

// The desire that a graftal asks of a pixel: a Gaussian of height d0 whose integral is its volume,
// g(x) = d0·exp(−π·d0·|x|²/v) (Kowalski et al. 1999, §4.2).
uint footprint(Claim claim, uint pixel) {
    // A site's middle sums the Gaussian best. But where sites are coarse beside it, what matters more is the
    // desire that is left at the very pixel which the site would nominate.
    float side = float(grid.site_side);
    vec2 at = unpack_pixel(pixel), middle = (floor(at / side) + 0.5) * side;
    vec2 offset = (side > 0.3 * sqrt(claim.volume) ? at : middle) - claim.pixel;
    return uint(float(FULL_DESIRE) * claim.peak * exp(-PI * claim.peak * dot(offset, offset) / claim.volume) + 0.5);
}

// The radius beyond which the Gaussian is under one step of an 8-bit image.
float footprint_radius(Claim claim) {
    return sqrt(log(max(255.0 * claim.peak, 1.0)) * claim.volume / (PI * claim.peak));
}

// Several invocations share the square of sites around a footprint, each taking every so-manyth.
const uint LANES_PER_CLAIM = 8u;

struct Sweep {
    uvec2 first;
    uint width;
    uint count;
};

Sweep sweep_of(Claim claim) {
    Window window = window_around(claim.pixel, footprint_radius(claim) - 0.5 * float(grid.site_side), float(grid.site_side), grid.sites);
    uvec2 size = max(window.last, window.first) - window.first + 1u;
    return Sweep(window.first, size.x, size.x * size.y);
}

uvec2 site_in(Sweep sweep, uint number) {
    uint row = uint((float(number) + 0.5) / float(sweep.width));
    return sweep.first + uvec2(number - row * sweep.width, row);
}

// `Site.earlier` keeps the demand as it was before a round, by way of an atomic maximum: the round is in
// the top byte, and below it the complement makes the least demand that anyone saw the greatest value.
uint pack_earlier(uint demand) {
    return grid.round << 24u | (~demand & 0xffffffu);
}

uint unpack_earlier(uint earlier) {
    return ~earlier & 0xffffffu;
}
