// How many layers deep stand-ins lie in each part of the picture. A wood's edge is where that ends.
//
// Switches:
//   ADDS_COVER  areas are added to it
#include "common/splats.glsl"
#include "layout/crowds.glsl"
#include "layout/marks.glsl"

#ifdef ADDS_COVER
#define COVER_ACCESS
#else
#define COVER_ACCESS readonly
#endif
// In pixels of area.
COVER_ACCESS buffer Cover { uint cover[]; };

// Copies become a wood as they come to lie so many layers deep, and it ends where what is above falls through these
// shares of that.
const vec2 WOOD_COVERS = vec2(0.45, 0.9);
const vec2 EDGE_SHARES = vec2(0.12, 0.34);

#ifdef ADDS_COVER
void add_cover(vec2 pixel, float area) {
    vec4 weights;
    uvec4 cells = cells_around(pixel, COVER_CELL, weights);
    [[unroll]] for (int corner = 0; corner < 4; corner++) atomicAdd(cover[cells[corner]], uint(area * weights[corner] + 0.5));
}
#endif

float cover_at(vec2 pixel) {
    vec4 weights;
    uvec4 cells = cells_around(pixel, COVER_CELL, weights);
    return dot(weights, vec4(cover[cells.x], cover[cells.y], cover[cells.z], cover[cells.w])) / float(COVER_CELL * COVER_CELL);
}

// Inks the top of a stand-in that is on a crest, or at the far edge of a wood (Deussen and Strothotte 2000).
void ink_crest(inout Segment segment) {
    // Until here, `end_room` holds the width of that ink, and how surely it is on a crest.
    vec2 notes = unpackHalf2x16(segment.end_room), edges = unpackHalf2x16(segment.edges), middle = 0.5 * (segment.start.xy + segment.end.xy);
    float within = cover_at(middle + vec2(0.0, 0.5 * float(COVER_CELL))), above = cover_at(middle - vec2(0.0, float(COVER_CELL)));
    float at_edge = smoothstep(WOOD_COVERS.x, WOOD_COVERS.y, within) * (1.0 - smoothstep(EDGE_SHARES.x, EDGE_SHARES.y, above / max(within, 1e-3)));
    float crest = max(notes.y, at_edge) * min(notes.x, 1.0), all_round = float(segment.bows >> 24u) / 255.0;
    edges.x = max(edges.x, max(notes.y, at_edge) * notes.x);
    segment.edges = packHalf2x16(edges);
    segment.bows = segment.bows & 0xffffffu | uint(255.0 * mix(1.0, all_round, crest)) << 24u;
    segment.start_room = packUnorm4x8(unpackUnorm4x8(segment.start_room) + vec4(-1.0, -1.0, 1.0, 1.0) * (0.4 + 0.5 * edges.x) / (float(IMPOSTOR_CELL) * edges.y));
    segment.end_room = 0u;
}
