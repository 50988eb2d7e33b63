// How densely lines lie in the picture, as length per area (Grabli, Durand and Sillion 2004). Lengths are splatted
// and read bilinearly, so the measure changes smoothly as lines move. The sums are in fixed point.
//
// Switches:
//   CROWDING  lengths are added to it
#include "common/scene.glsl"

#ifdef CROWDING
#define DENSITY_ACCESS
#else
#define DENSITY_ACCESS readonly
#endif
// Two for each cell: the length of all lines, and that length weighted by rank.
DENSITY_ACCESS buffer Densities { uint densities[]; };

const float DENSITY_UNITS = 256.0;

// The first of the four cells around a pixel, the step to the next row, and the weights of the four.
void cells_around(vec2 pixel, out uint first, out uint row, out vec4 weights) {
    vec2 at = clamp(pixel, vec2(0.0), view.size) / float(DENSITY_CELL), share = fract(at);
    row = uint(view.size.x) / DENSITY_CELL + 2u;
    first = uint(at.y) * row + uint(at.x);
    weights = vec2(1.0 - share.x, share.x).xyxy * vec2(1.0 - share.y, share.y).xxyy;
}

#ifdef CROWDING
void add_length(vec2 pixel, float pixels, float rank) {
    uint first, row;
    vec4 weights;
    cells_around(pixel, first, row, weights);
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) {
        uint cell = 2u * (first + corner % 2u + corner / 2u * row);
        atomicAdd(densities[cell], uint(DENSITY_UNITS * pixels * weights[corner] + 0.5));
        atomicAdd(densities[cell + 1u], uint(DENSITY_UNITS * pixels * weights[corner] * rank + 0.5));
    }
}
#endif

// Of all lines, and weighted by rank. Evenly spaced lines give one over their spacing in pixels.
vec2 density_at(vec2 pixel) {
    uint first, row;
    vec4 weights;
    cells_around(pixel, first, row, weights);
    vec2 sum = vec2(0.0);
    [[unroll]] for (uint corner = 0u; corner < 4u; corner++) {
        uint cell = 2u * (first + corner % 2u + corner / 2u * row);
        sum += weights[corner] * vec2(densities[cell], densities[cell + 1u]);
    }
    return sum / (DENSITY_UNITS * float(DENSITY_CELL * DENSITY_CELL));
}
