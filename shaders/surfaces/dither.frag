#version 460
// Draws the dots that the CPU has diffused over the reference image's pixels.
#include "common/basics.glsl"
#include "common/scene.glsl"
#include "surfaces/surface_range.glsl"

uniform usampler2D ids;
// One bit for each pixel, row after row.
readonly buffer Dots { uint dots[]; };
layout(push_constant, scalar) uniform Push { Viewport viewport; };

layout(location = 0) out vec4 color;

float dot_at(vec2 pixel) {
    uvec2 whole = uvec2(clamp(pixel, vec2(0.0), view.size - 1.0));
    uint index = whole.y * uint(view.size.x) + whole.x;
    return float(dots[index / 32u] >> index % 32u & 1u);
}

void main() {
    uint id = texelFetch(ids, ivec2(gl_FragCoord.xy), 0).x;
    uint style = submeshes[submesh_of(id)].style;
    if (id == 0u || styles[style].shading != SHADING_DITHER) discard;
    // A picture smaller than the reference images averages the dots that each of its pixels covers.
    int taps = clamp(int(ceil(1.0 / viewport.scale - 0.01)), 1, 8);
    float ink = 0.0;
    for (int tap = taps * taps - 1; tap >= 0; tap--) {
        vec2 within = (vec2(tap % taps, tap / taps) + 0.5) / float(taps);
        ink += dot_at(viewport.origin + (floor(gl_FragCoord.xy) + within) / viewport.scale);
    }
    vec3 paint = mix(styles[style].color, styles[style].ink, ink / float(taps * taps));
    color = vec4(hazed(paint, surface_range(viewport)), 1.0);
}
