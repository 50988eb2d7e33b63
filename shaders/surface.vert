#version 460
// Places and lights a mesh's vertices. PLAIN only places them, for the yardstick and for depth alone.
// Back faces that can be seen are drawn separately, and `flipped`.
#include "common.glsl"
#include "scene.glsl"

layout(push_constant, scalar) uniform Push { Canvas canvas; uint style; uint flipped; vec3 shadow; float threshold; };

layout(location = 0) in vec4 placement; // the instance's position and scale
layout(location = 1) in vec4 rotation;
#ifdef PLAIN
layout(location = 2) in vec3 position;
#else
layout(location = 2) in vec4 own_color;
layout(location = 3) in vec4 material;
layout(location = 4) in uvec3 instance_ids;
layout(location = 5) in vec3 position;
layout(location = 6) in vec2 folded_normal;
#ifdef PAINTED
layout(location = 7) in vec2 uv;
layout(location = 8) in vec4 vertex_color;
layout(location = 9) in vec4 paint;
#else
const vec4 vertex_color = vec4(1.0);
#endif
#define VARYING out
#include "surface_varyings.glsl"
#include "shading.glsl"
#endif

void main() {
    vec3 offset = placement.xyz + placement.w * rotate(rotation, position) - view.eye;
    vec3 seen = to_camera(offset);
    vec2 pixel_times_z = (0.5 * view.size - canvas.origin) * seen.z + view.focal * seen.xy;
    gl_Position = vec4(2.0 * pixel_times_z / canvas.extent - seen.z, view.near, seen.z);
#ifndef PLAIN
    vec3 normal = rotate(rotation, unfold_direction(folded_normal));
    normal = flipped == 0u ? normal : -normal;
    ids = uvec3(instance_ids.x | flipped, instance_ids.yz);
    Lighting lighting = light_at(normal);
    tone_and_facing = vec2(lighting.tone, -dot(normal, unit(offset)));
    // The edge of a toon's shadow is left to the fragments.
    vec3 base = base_color(style, material * vec4(vertex_color.rgb, 1.0), own_color);
    color_and_haze = vec4(SHADING == SHADING_TOON ? base : shade(style, base, normal, lighting, 1.0), haze_at(length(offset)));
#ifdef PAINTED
    uv_desire_and_texture = vec4(uv, paint.w, styles[style].material * (1.0 - own_color.a));
#endif
#endif
}
