// How densely lines lie in the picture, as length per area (Grabli, Durand and Sillion 2004). The sums are in fixed point.
//
// Switches:
//   CROWDING  lengths are added to it
#include "common/scene.glsl"
#include "common/splats.glsl"

#ifdef CROWDING
#define DENSITY_ACCESS
#else
#define DENSITY_ACCESS readonly
#endif
// Two for each cell: the length of all lines, and that length weighted by rank.
DENSITY_ACCESS buffer Densities { uint densities[]; };

const float DENSITY_UNITS = 256.0;

#ifdef CROWDING
void add_length(vec2 pixel, float pixels, float rank) {
    vec4 weights;
    uvec4 cells = 2u * cells_around(pixel, DENSITY_CELL, weights);
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) {
        uint cell = cells[corner];
        atomicAdd(densities[cell], uint(DENSITY_UNITS * pixels * weights[corner] + 0.5));
        atomicAdd(densities[cell + 1u], uint(DENSITY_UNITS * pixels * weights[corner] * rank + 0.5));
    }
}
#endif

// Of all lines, and weighted by rank. Evenly spaced lines give one over their spacing in pixels.
vec2 density_at(vec2 pixel) {
    vec4 weights;
    uvec4 cells = 2u * cells_around(pixel, DENSITY_CELL, weights);
    vec2 sum = vec2(0.0);
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) {
        uint cell = cells[corner];
        sum += weights[corner] * vec2(densities[cell], densities[cell + 1u]);
    }
    return sum / (DENSITY_UNITS * float(DENSITY_CELL * DENSITY_CELL));
}

// The share of the paper that crowded lines may cover.
const float MAX_COVER = 0.45;
// In pixels: no line of the lowest rank, and of the highest, is thinned further, unless such lines would cover
// more than the share that follows.
const vec2 FINEST = vec2(0.6, 1.0);
const float MAX_FINEST_COVER = 0.9;
// A line of the lowest rank fades out between these densities.
const vec2 FADING_DENSITIES = vec2(0.7, 2.2);
// How much the lowest rank counts against the highest.
const float LESSER_SHARE = 0.3;

// What a rib's width is multiplied by.
float thinning(vec4 rib, float rank, float strictness) {
    vec2 measured = density_at(rib.xy) * strictness;
    float density = mix(measured.x, mix(measured.y, measured.x, LESSER_SHARE), rank), width = 2.0 * length(rib.zw);
    float fading = 1.0 - smoothstep(FADING_DENSITIES.x, FADING_DENSITIES.y, density) * mix(0.9, 0.2, sqrt(rank));
    float spacing = 1.0 / max(density, 1e-3);
    return min(clamp(mix(FINEST.x, FINEST.y, rank), MAX_COVER * spacing, MAX_FINEST_COVER * spacing) / width, 1.0) * fading;
}
