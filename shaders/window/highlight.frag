#version 460
// Tints the selected patches and rims them, from the ID image.
#include "common/basics.glsl"
#include "common/scene.glsl"

layout(push_constant, scalar) uniform Push { Viewport viewport; };
uniform usampler2D ids;
readonly buffer Selected { uint selected[]; };

layout(location = 0) out vec4 color;

const vec3 TINT = vec3(1.0, 0.36, 0.6);
const float TINT_OPACITY = 0.16;
// In pixels of the reference images.
const int RIM_WIDTH = 4;

bool is_selected(ivec2 texel) {
    uint id = texelFetch(ids, clamp(texel, ivec2(0), ivec2(view.size) - 1), 0).x;
    return id != 0u && selected[submesh_of(id)] != 0u;
}

void main() {
    ivec2 texel = ivec2(viewport.origin + gl_FragCoord.xy / viewport.scale);
    if (!is_selected(texel)) discard;
    ivec2 across = ivec2(RIM_WIDTH, 0), down = ivec2(0, RIM_WIDTH);
    bool is_inside = is_selected(texel - across) && is_selected(texel + across)
        && is_selected(texel - down) && is_selected(texel + down);
    color = vec4(TINT, 1.0) * (is_inside ? TINT_OPACITY : 0.9);
}
