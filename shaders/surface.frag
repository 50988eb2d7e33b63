#version 460
// Fills whichever of these the pass attaches, in this order: the PICTURE, the ID reference image, and
// the DESIRE reference image (Kowalski et al. 1999, §3).
#include "common.glsl"
#include "scene.glsl"
#include "shading.glsl"

layout(push_constant, scalar) uniform Push { Canvas canvas; uint style; uint flipped; };

#ifdef PICTURE
layout(location = 0) out vec4 color;
#define FIRST_REFERENCE 1
#else
#define FIRST_REFERENCE 0
#endif
#ifdef ID
layout(location = FIRST_REFERENCE) out uvec2 id;
#endif
#ifdef DESIRE
layout(location = FIRST_REFERENCE + 1) out vec4 desire;
#endif

#ifdef PLAIN
#ifdef PICTURE
layout(location = 0) flat in vec3 one_color;
#endif

void main() {
#ifdef PICTURE
    color = vec4(one_color, 1.0);
#endif
}
#else
#define VARYING in
#include "surface_varyings.glsl"

void main() {
    float tone = tone_and_facing.x;
    vec2 uv = uv_desire_and_texture.xy;

#ifdef PICTURE
    vec3 paint = color_and_haze.rgb;
#ifdef IMAGES
    vec4 texel = texture(images, vec3(uv, ids.z == NONE ? 0u : ids.z));
    if (ids.z != NONE) paint *= mix(vec3(1.0), texel.rgb + (1.0 - texel.a), uv_desire_and_texture.w);
#endif
#ifdef TOON
    paint *= toon_shadow(shadow_and_light.rgb, shadow_and_light.w, fwidth(shadow_and_light.w) + 1e-4);
#endif
#ifdef HAZE
    if (SHADING != SHADING_DITHER) paint = mix(paint, paper, saturate(color_and_haze.w));
#endif
    // A later pass turns the light, and the surface's own lightness, into dots.
    color = vec4(SHADING == SHADING_DITHER ? vec3(tone, luminance(paint), 0.0) : paint, 1.0);
#endif

#ifdef ID
    id = ids.xy;
#endif

#ifdef DESIRE
    desire = vec4(0.0);
    for (uint channel = 0u; channel < CHANNELS; channel++) {
        DesireRule rule = styles[style].desires[channel];
        desire[channel] = desire_at(rule, tone_and_facing.y, tone, uv_desire_and_texture.z, uv);
#ifdef BEHIND
        desire[channel] *= rule.behind;
#endif
    }
#endif
}
#endif
