#version 460
// Thins each piece of line where lines crowd, and then fades the lesser ones out. Neighbouring pieces read the same
// density where they meet, so they still join.
#include "common/compute.glsl"
#include "layout/marks.glsl"
#include "lines/density.glsl"

buffer Lines LIST_OF(Segment) lines;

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
    vec2 densities = density_at(rib.xy) * strictness;
    float density = mix(densities.x, mix(densities.y, densities.x, LESSER_SHARE), rank), width = 2.0 * length(rib.zw);
    float fading = 1.0 - smoothstep(FADING_DENSITIES.x, FADING_DENSITIES.y, density) * mix(0.9, 0.2, sqrt(rank));
    float spacing = 1.0 / max(density, 1e-3);
    return min(clamp(mix(FINEST.x, FINEST.y, rank), MAX_COVER * spacing, MAX_FINEST_COVER * spacing) / width, 1.0) * fading;
}

void main() {
    if (thread_index() >= COUNT(lines)) return;
    // Until here, `bows` holds the ranks of its two ends and the pen's strictness.
    vec3 notes = unpackUnorm4x8(lines.items[thread_index()].bows).xyz;
    if (notes.z == 0.0) return;
    vec4 start = lines.items[thread_index()].start, end = lines.items[thread_index()].end;
    vec2 factors = vec2(thinning(start, notes.x, notes.z), thinning(end, notes.y, notes.z));
    lines.items[thread_index()].start = vec4(start.xy, start.zw * max(factors.x, 0.01));
    lines.items[thread_index()].end = vec4(end.xy, end.zw * max(factors.y, 0.01));
    lines.items[thread_index()].bows = 0u;
    if (factors.x + factors.y < 0.01) lines.items[thread_index()].fill = NOT_DRAWN;
}
