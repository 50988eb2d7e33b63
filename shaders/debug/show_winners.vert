#version 460
// A square around each winner of the last round, as wide as its natural spacing.
#include "common/basics.glsl"
#include "layout/meshes.glsl"
#include "layout/placement.glsl"

layout(push_constant, scalar) uniform Push { Viewport viewport; Grid grid; };
readonly buffer Winners LIST_OF(Splat) winners;

layout(location = 0) out vec3 offset_and_radius;

void main() {
    gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
    offset_and_radius = vec3(0.0);
    if (gl_InstanceIndex >= COUNT(winners)) return;
    Splat splat = winners.items[gl_InstanceIndex];
    if (splat.plane >= grid.channels) return;
    float radius = 0.5 * sqrt(splat.volume / splat.peak);
    vec2 offset = (vec2(gl_VertexIndex % 2, gl_VertexIndex / 2) * 2.0 - 1.0) * (radius + 2.0);
    gl_Position.xy = 2.0 * (splat.pixel + offset - viewport.origin) / viewport.extent - 1.0;
    offset_and_radius = vec3(offset, radius) * viewport.scale;
}
