// A graftal on its surface, before it is a mark.
#include "common/shading.glsl"

const Overrides NO_OVERRIDES = Overrides(NONE, 1.0, 1.0, 0.0, 0.0);

// Where a graftal stands, and what sets it apart from the others of its layer.
struct GraftalInstance {
    uvec2 id;
    vec3 position;
    vec3 normal;
    vec3 comb;
    vec4 material;
    vec4 color;   // its own, if alpha says so
    Overrides overrides;
    float pixels; // its length before variation and ramps
    float fade;
    float detail; // the share of the usual detail that it shows
};

// 1 − RGBtotal / RGBmax of the lit surface (Kaplan et al. 2000, equation 5). The model's colour counts
// even where the style leaves it out, so that strokes on bare paper can stand for it.
float darkness_of(uint style, Instance instance, GraftalInstance graftal, Lighting lighting) {
    vec4 own = unpackUnorm4x8(instance.color);
    vec3 color = mix(mix(styles[style].color, graftal.material.rgb, graftal.material.a), own.rgb, own.a);
    vec3 lit = styles[style].shading == SHADING_ADDITIVE ? clamp(color + lighting.added, 0.0, 1.0) : color * lighting.tone;
    return saturate(1.0 - (lit.r + lit.g + lit.b) / 3.0);
}

// ρ (Markosian et al. 2000, §2.2.3).
float emphasis_of(Layer layer, Instance instance, GraftalInstance graftal, float facing, Lighting lighting) {
    switch (layer.emphasis) {
    case EMPHASIS_RIM: return 1.0 - abs(facing);
    case EMPHASIS_FRONT: return abs(facing);
    case EMPHASIS_SHADOW: return 1.0 - lighting.tone;
    case EMPHASIS_LIGHT: return lighting.tone;
    case EMPHASIS_DARKNESS: return darkness_of(layer.style, instance, graftal, lighting);
    default: return 1.0;
    }
}
