// How large a layer's graftals are on screen, and whether one can be seen.
#include "common/scene.glsl"

// The length that perspective alone gives: s in Kowalski et al. 1999, §4.2.
float natural_pixels(Layer layer, float gauge, float view_depth) {
    return layer.size * gauge * pixels_per_unit(view_depth);
}

// r·s, with r = w(d/s) + (1 − w).
float drawn_pixels(Layer layer, float natural) {
    return mix(natural, layer.pixels, layer.hold);
}

float gate(float ratio) {
    return saturate(0.5 + 0.5 * log2(max(ratio, 1e-6)) / log2(GATE_WIDTH));
}

// Whether a static graftal could be anything but faded out, at best.
bool may_show(Layer layer, float natural, float spacing_pixels) {
    return natural > layer.vanish && spacing_pixels * GATE_WIDTH * (1.0 + layer.vary_detail) > layer.spacing;
}

// How large a graftal becomes at most: thinned ones that hold their size grow once all are shown.
float largest_pixels(Layer layer, float natural, float closest_pixels) {
    float growth = layer.spacing > 0.0 ? max(closest_pixels * GATE_WIDTH / layer.spacing, 1.0) : 1.0;
    return min(drawn_pixels(layer, natural) * mix(1.0, growth, layer.hold), layer.longest.x);
}

// How far a planting's graftals may stand out from their roots: a length, and besides that some pixels.
vec2 reach_of(Planting planting, Layer layer, Instance instance) {
    float grown = layer.spacing > 0.0 ? planting.closest * instance.scale * GATE_WIDTH / layer.spacing : 0.0;
    return layer.reach * vec2(layer.size * instance.gauge * planting.gauge_share + layer.hold * layer.pixels * grown, layer.hold * layer.pixels);
}

// Whether anything within `reach` pixels of a root can show. A hidden root may still show its tip.
bool can_be_seen(vec3 root, vec2 outward, float size, float reach) {
    if (root.z < view.near || !is_near_picture(root.xy, reach)) return false;
    float front = root.z - size / pixels_per_unit(root.z);
    vec2 probe = vec2(0.0), side = perpendicular(outward);
    for (int tries = 0; tries < 4; tries++) {
        if (surface_view_depth(root.xy + probe * reach) > front) return true;
        probe = tries == 0 ? outward : 0.45 * outward + (tries == 1 ? 0.89 : -0.89) * side;
    }
    return false;
}
