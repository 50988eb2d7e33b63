#version 460
// Fills whichever of these the pass attaches, in this order: the PICTURE, the ID reference image, and
// the DESIRE reference image (Kowalski et al. 1999, §3).
//
// Switches:
//   BEHIND     work on the surface just behind the silhouette
//   CHANNELS   the number of the style's dynamic layers
//   CUTOUT     discard the fragments whose alpha is under the cutoff
//   DESIRE     draw the desire image
//   GLASS      blend by the material's alpha
//   GLOW_MAP   the texture's alpha is the emissive share of its colour
//   HAZE       the scene has haze
//   ID         draw the ID image
//   PICTURE    draw the picture
//   PLAIN      positions only, for the yardstick and for depth alone
//   TEXTURED   the material has a texture
//   TOON       two flat tones
//   TWO_SIDED  back faces are drawn too
#include "common/basics.glsl"
#include "common/scene.glsl"
#include "common/shading.glsl"

layout(push_constant, scalar) uniform Push { Viewport viewport; uint style; };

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
#include "surfaces/surface_varyings.glsl"

uniform sampler2DArray material_texture;

void main() {
#if defined(TWO_SIDED) && !defined(BEHIND)
    bool is_back = !gl_FrontFacing;
#else
    const bool is_back = false;
#endif
    float tone = is_back ? tones_and_facing.y : tones_and_facing.x;
    vec2 uv = uv_desire_and_texture.xy;
#ifdef TEXTURED
    vec4 texel = texture(material_texture, vec3(uv, 0.0));
#else
    const vec4 texel = vec4(1.0);
#endif

#ifdef PICTURE
    vec3 paint = is_back ? back_color : front_color;
#ifdef TOON
    paint *= toon_shadow(shadow_and_threshold.rgb, tone - shadow_and_threshold.w, fwidth(tone) + 1e-4);
#endif
#ifdef GLOW_MAP
    paint = mix(paint, unlit_color_and_glow.rgb, unlit_color_and_glow.w * texel.a);
#endif
    paint *= mix(vec3(1.0), texel.rgb, uv_desire_and_texture.w);
#ifdef HAZE
    if (SHADING != SHADING_DITHER) paint = mix(paint, paper_and_haze.rgb, saturate(paper_and_haze.w));
#endif
#ifdef GLASS
    color = vec4(paint, 1.0) * min(alpha_and_limit.x * texel.a, alpha_and_limit.y);
#else
    // A later pass turns the light, and the surface's own lightness, into dots.
    color = vec4(SHADING == SHADING_DITHER ? vec3(tone, luminance(paint), 0.0) : paint, 1.0);
#endif
#endif

#ifdef CUTOUT
    if (alpha_and_limit.x * texel.a < alpha_and_limit.y) discard;
#endif

#ifdef ID
    id = uvec2(ids.x | (is_back ? FLIPPED : 0u), ids.y);
#endif

#ifdef DESIRE
    desire = vec4(0.0);
    for (uint channel = 0u; channel < CHANNELS; channel++) {
        DesireRule rule = styles[style].desires[channel];
        desire[channel] = desire_at(rule, tones_and_facing.z, tone, uv_desire_and_texture.z, uv);
#ifdef BEHIND
        desire[channel] *= rule.behind;
#endif
    }
#endif
}
#endif
