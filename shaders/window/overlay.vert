#version 460
// One rectangle of the overlay: a glyph, a panel or a thumbnail.

layout(push_constant) uniform Push { vec2 window_size; };

layout(location = 0) in vec4 rect;
layout(location = 1) in vec4 texels;
layout(location = 2) in vec4 quad_color;

layout(location = 0) out vec2 texel;
layout(location = 1) flat out vec4 tint;

void main() {
    vec2 corner = vec2(gl_VertexIndex % 2, gl_VertexIndex / 2);
    gl_Position = vec4(2.0 * (rect.xy + corner * rect.zw) / window_size - 1.0, 0.0, 1.0);
    texel = texels.xy + corner * texels.zw;
    tint = quad_color;
}
