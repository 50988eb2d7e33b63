#version 460
// Places and lights a mesh's vertices. PLAIN only places them, for the yardstick and for depth alone.
// Back faces that can be seen are drawn separately, and `flipped`.
#include "common.glsl"
#include "scene.glsl"

layout(push_constant, scalar) uniform Push { Canvas canvas; uint style; uint flipped; };

layout(location = 0) in vec4 placement; // the instance's position and scale
layout(location = 1) in vec4 rotation;
#ifdef PLAIN
layout(location = 2) in vec3 position;
#ifdef PICTURE
layout(location = 0) flat out vec3 one_color;
#endif
#else
layout(location = 2) in vec4 own_color;
layout(location = 3) in vec4 material;
layout(location = 4) in uvec2 instance_ids;
uniform usamplerBuffer paints_texels;
uniform usamplerBuffer numbered_vertices;
#define VARYING out
#include "surface_varyings.glsl"
#include "shading.glsl"

// For the ID image, the first index of each triangle is its own number, which reaches its fragments as a flat
// varying. A table leads from there to the vertex. `gl_PrimitiveID` would be slower, and not every device has it.
uint vertex_number() {
#ifdef ID
    return texelFetch(numbered_vertices, gl_VertexIndex / 4)[gl_VertexIndex % 4];
#else
    return uint(gl_VertexIndex);
#endif
}

VertexPaint fetch_paint(uint index) {
#ifdef PAINTED
    uvec4 words = texelFetch(paints_texels, int(index));
#else
    uvec4 words = uvec4(0u, 0u, NONE, 0u);
#endif
    return VertexPaint(uintBitsToFloat(words.xy), words.z, words.w);
}
#endif

void main() {
#ifndef PLAIN
    uint number = vertex_number();
    Vertex vertex = fetch_vertex(number);
    VertexPaint painted = fetch_paint(number);
    vec3 position = vertex.position;
#endif
    vec3 offset = placement.xyz + placement.w * rotate(rotation, position) - view.eye;
    vec3 seen = to_camera(offset);
    vec2 pixel_times_z = (0.5 * view.size - canvas.origin) * seen.z + view.focal * seen.xy;
    gl_Position = vec4(2.0 * pixel_times_z / canvas.extent - seen.z, view.near, seen.z);
#if defined(PLAIN) && defined(PICTURE)
    one_color = styles[style].color;
#elif !defined(PLAIN)
    vec3 normal = rotate(rotation, unpack_direction(vertex.normal));
    normal = flipped == 0u ? normal : -normal;
    ids = uvec3(instance_ids.x | flipped, gl_VertexIndex, instance_ids.y);
    Lighting lighting = light_at(normal);
    tone_and_facing = vec2(lighting.tone, -dot(normal, unit(offset)));
    // The edge of a toon's shadow is left to the fragments.
    shadow_and_light = vec4(styles[style].shadow, lighting.tone - styles[style].threshold);
    paper = view.paper;
    vec3 base = base_color(style, material * vec4(unpackUnorm4x8(painted.color).rgb, 1.0), own_color);
    color_and_haze = vec4(SHADING == SHADING_TOON ? base : shade(style, base, normal, lighting, 1.0), haze_at(length(offset)));
#ifdef PAINTED
    uv_desire_and_texture = vec4(painted.uv, unpackSnorm4x8(painted.paint).w, styles[style].material * (1.0 - own_color.a));
#endif
#endif
}
