#version 460
// Fills whichever of these the pass attaches, in this order: the PICTURE, the ID reference image, and
// the DESIRE reference image (Kowalski et al. 1999, §3).
#include "common.glsl"
#include "scene.glsl"
#include "shading.glsl"

layout(push_constant, scalar) uniform Push { Canvas canvas; uint style; };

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
void main() {
    color = vec4(styles[style].color, 1.0);
}
#else
layout(location = 0) in vec4 normal_and_facing;
layout(location = 1) in vec4 base_and_distance;
layout(location = 2) flat in uvec3 ids;
#ifdef PAINTED
layout(location = 3) in vec4 uv_desire_and_texture;
#else
const vec4 uv_desire_and_texture = vec4(0.0);
#endif

void main() {
#ifdef TWO_SIDED
    bool flipped = !gl_FrontFacing;
#else
    bool flipped = false;
#endif
    vec3 normal = unit(flipped ? -normal_and_facing.xyz : normal_and_facing.xyz);
    vec2 uv = uv_desire_and_texture.xy;
    Lighting lighting = light_at(normal);

#ifdef PICTURE
    vec3 base = base_and_distance.rgb;
#ifdef IMAGES
    vec4 texel = texture(images, vec3(uv, ids.z == NONE ? 0u : ids.z));
    if (ids.z != NONE) base *= mix(vec3(1.0), texel.rgb + (1.0 - texel.a), uv_desire_and_texture.w);
#endif
    if (SHADING == SHADING_DITHER) {
        // A later pass turns the light, and the surface's own lightness, into dots.
        color = vec4(lighting.tone, luminance(base), 0.0, 1.0);
    } else {
        color = vec4(hazed(shade(style, base, normal, lighting, fwidth(lighting.tone) + 1e-4), base_and_distance.w), 1.0);
    }
#endif

#ifdef ID
    id = uvec2(ids.x | (flipped ? FLIPPED : 0u), ids.y + uint(gl_PrimitiveID));
#endif

#ifdef DESIRE
    desire = vec4(0.0);
    for (uint channel = 0u; channel < CHANNELS; channel++) {
        desire[channel] = desire_at(styles[style].desires[channel], normal_and_facing.w, lighting.tone, uv_desire_and_texture.z, uv);
    }
#endif
}
#endif
