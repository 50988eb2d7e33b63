#version 460
// The rectangle outside which one style hatches nothing.
#include "common.glsl"
#include "layout/hatching.glsl"

layout(push_constant, scalar) uniform Push { Hatch hatch; };

void main() {
    vec2 pixel = mix(hatch.low, hatch.high, bvec2(gl_VertexIndex & 1, gl_VertexIndex & 2));
    vec2 within = clamp((pixel - hatch.canvas.origin) / hatch.canvas.extent, 0.0, 1.0);
    gl_Position = vec4(2.0 * within - 1.0, 0.0, 1.0);
}
