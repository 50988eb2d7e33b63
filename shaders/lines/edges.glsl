// Which feature edges a pen draws.
#include "common/scene.glsl"

// A line shows only if the surface at most so many pixels beside it is at most that much nearer.
const float PROBE_PIXELS = 6.0;
// A pen that avoids crowding leaves out a shorter chain of edges.
const float MIN_CHAIN_PIXELS = 1.0;
// It also leaves out all creases but the silhouettes of an object whose gauge shrinks through these sizes.
const vec2 DETAILED_PIXELS = vec2(24.0, 56.0);
// With `form` at 1, a bevel has one line until it is so many pixels broad.
const vec2 BEVEL_PIXELS = vec2(60.0, 90.0);
const vec2 NARROW_PIXELS = vec2(3.0, 8.0);
// A bevel or a crest fades in as a whole while it grows through these lengths.
const vec2 FORM_PIXELS = vec2(7.0, 14.0);
// A crest counts by its turn in degrees and the root of its length in pixels, up to the first. With `form` at 1,
// it fades in between the others.
const float LONG_CREST_PIXELS = 100.0;
const vec2 CREST_MERITS = vec2(34.0, 46.0);
const float CREST_WEIGHT = 0.85;
// Suggestive contours reach this n·v, with `suggestive` at 1.
const float MAX_SUGGESTIVE_FACING = 0.8;

uniform usamplerBuffer edges_texels;

// An `Edge`, unpacked.
struct FeatureEdge {
    uvec2 vertices;
    uvec2 opposite;
    uint kind;
    float turn;
    float chain;
    float spacing;
    float breadth;
    uint cover;
    uvec2 beyond;
    vec2 loose;
};

FeatureEdge fetch_edge(uint index) {
    uvec4 ends = texelFetch(edges_texels, 3 * int(index)), own = texelFetch(edges_texels, 3 * int(index) + 1), onward = texelFetch(edges_texels, 3 * int(index) + 2);
    uint closeness = (own.x & 0xffffu) >> EDGE_SPACING_SHIFT;
    float chain = uintBitsToFloat(own.y);
    return FeatureEdge(ends.xy, ends.zw, own.x % (1u << EDGE_SPACING_SHIFT), unpackHalf2x16(own.x).y, chain, closeness == 0u ? 1e20 : chain * exp2(-0.25 * float(closeness)),
                       uintBitsToFloat(own.z), own.w, onward.xy, uintBitsToFloat(onward.zw));
}

// In pixels: no shorter chain of a kind leaves a trace.
float shortest_chain(Pen pen, uint kind) {
    return kind == EDGE_BEVEL || kind == EDGE_CREST ? FORM_PIXELS.x : pen.crowding > 0.0 ? MIN_CHAIN_PIXELS : 0.0;
}

bool draws_border(Pen pen, uint kind) {
    return (pen.borders >> (kind - EDGE_OPEN) & 1u) != 0u;
}

// The share of its width that a line keeps at so many pixels from those that can stand for it, which may be open borders.
float spacing_weight(Pen pen, float pixels) {
    return pen.crowding > 0.0 && draws_border(pen, EDGE_OPEN) ? saturate(2.0 * (pixels / MIN_LINE_SPACING - 1.0)) : 1.0;
}

// `facings` are n·v on its two sides.
bool is_contour(FeatureEdge edge, vec2 facings) {
    return edge.kind != EDGE_BEVEL && facings.x > 0.0 != facings.y > 0.0;
}

bool faces_eye(Vertex vertex, vec3 eye) {
    return dot(unpack_direction(vertex.normal), eye - vertex.position) > 0.0;
}

// In the object's space.
float pixel_length(Instance instance, vec3 position) {
    return 1.0 / (instance.scale * pixels_per_unit(range_of(to_world(instance, position))));
}

// n·v on the two sides of an edge, from the vertices at its ends and at those of its far side.
vec2 facings_of(Vertex ends[4], vec3 eye, out vec3 normal) {
    vec3 near_side = unit(unpack_direction(ends[0].normal) + unpack_direction(ends[1].normal));
    vec3 far_side = unit(unpack_direction(ends[2].normal) + unpack_direction(ends[3].normal));
    normal = unit(near_side + far_side);
    return unit(eye - 0.5 * (ends[0].position + ends[1].position)) * mat2x3(near_side, far_side);
}

Vertex[4] ends_of(FeatureEdge edge) {
    return Vertex[](fetch_vertex(edge.vertices.x), fetch_vertex(edge.vertices.y), fetch_vertex(edge.opposite.x), fetch_vertex(edge.opposite.y));
}

// The share of the pen's width that an edge gets in its own right, which is the same all along its chain.
// `scale` is in pixels for one unit of the object's space, and `gauge` in those units.
float edge_weight(FeatureEdge edge, Pen pen, float scale, float gauge, vec2 facings) {
    float pixels = min(edge.chain, gauge) * scale, form = max(pen.form, 1e-6);
    float as_bevel = 1.0 - smoothstep(BEVEL_PIXELS.x, BEVEL_PIXELS.y, min(edge.breadth * scale / form, 1e6));
    float detail = pen.crowding > 0.0 ? smoothstep(DETAILED_PIXELS.x, DETAILED_PIXELS.y, gauge * scale) : 1.0;
    // A chain whose edges bend by about `cusps` would break into dashes, so a pen that chooses its lines goes by the mean.
    float bend = pen.crowding > 0.0 ? max(edge.turn + 2.0, float(edge.kind) - 15.0) : float(edge.kind);
    if (edge.kind < EDGE_OPEN) return float(bend >= pen.cusps) * (1.0 - as_bevel) * detail;
    if (edge.kind < EDGE_BEVEL) return edge.kind == EDGE_OPEN ? 1.0 : detail;

    float merit = form * edge.turn * sqrt(min(pixels, LONG_CREST_PIXELS));
    float weight = edge.kind == EDGE_BEVEL ? as_bevel * float(edge.turn >= 0.8 * pen.cusps) : CREST_WEIGHT * smoothstep(CREST_MERITS.x, CREST_MERITS.y, merit);
    // It gives way to the silhouette as it turns from the eye. A narrow bevel shows for as long as one of its flanks does.
    float flank = sin(radians(0.5 * min(edge.turn, 90.0))) * (1.0 - smoothstep(NARROW_PIXELS.x, NARROW_PIXELS.y, min(edge.breadth, gauge) * scale));
    float in_sight = pen.hidden == HIDDEN_OMITTED ? smoothstep(-0.15, 0.1, 0.5 * (facings.x + facings.y) + flank) : 1.0;
    return weight * in_sight * detail * smoothstep(FORM_PIXELS.x, FORM_PIXELS.y, pixels);
}
