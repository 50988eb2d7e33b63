#version 460
// Places and lights a mesh's vertices. PLAIN only places them, for the yardstick and for depth alone.
// A TWO_SIDED surface is lit from both sides, and each fragment takes the side that it shows.
//
// Switches:
//   GLASS        blend by the material's alpha
//   GLOW_MAP     the texture's alpha is the emissive share of its colour
//   GRADED       the colour changes smoothly with the light
//   ID           draw the ID image
//   LAST_RESORT  draw behind every other surface
//   PAINTED      some vertex has a colour, texture coordinates or paint
//   PICTURE      draw the picture
//   SHADOWED     cast shadows change what is drawn
//   SHADOW_LINES shadows are hatched, or their edges inked
//   TRIANGLE_IDS the ID image has each pixel's triangle
//   PLAIN        positions only, for the yardstick and for depth alone
#include "common/basics.glsl"
#include "common/scene.glsl"

layout(push_constant, scalar) uniform Push { Viewport viewport; uint style; };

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
layout(location = 4) in vec4 optics;
layout(location = 5) in uint instance_id;
uniform usamplerBuffer numbered_vertices;
#define VARYING out
#include "surfaces/surface_varyings.glsl"
#include "common/shading.glsl"

// For the ID image, the first index of each triangle is its own number, which reaches its fragments as a flat
// varying. A table leads from there to the vertex. `gl_PrimitiveID` would be slower, and not every device has it.
uint vertex_number() {
#ifdef TRIANGLE_IDS
    return texelFetch(numbered_vertices, gl_VertexIndex / 4)[gl_VertexIndex % 4];
#else
    return uint(gl_VertexIndex);
#endif
}
#endif

void main() {
#ifndef PLAIN
    uint number = vertex_number();
    Vertex vertex = fetch_vertex(number);
#ifdef PAINTED
    VertexPaint painted = fetch_paint(number);
#else
    VertexPaint painted = VertexPaint(vec2(0.0), NONE, 0u);
#endif
    vec3 position = vertex.position;
#endif
    vec3 point = placement.xyz + placement.w * rotate(rotation, position);
    gl_Position = clip_position(point, viewport);
#ifdef LAST_RESORT
    // Behind everything else, so that glass is picked only where nothing shows through it.
    gl_Position.z *= 1e-12;
#endif
#if defined(PLAIN) && defined(PICTURE)
    one_color = styles[style].color;
#elif !defined(PLAIN)
    vec3 normal = rotate(rotation, unpack_direction(vertex.normal));
    ids = uvec2(instance_id, gl_VertexIndex);
    vec4 vertex_color = unpackUnorm4x8(painted.color);
    vec3 base = base_color(style, material * vec4(vertex_color.rgb, 1.0), own_color);
    Lighting front = light_with(normal, 1.0), back = light_with(-normal, 1.0);
    tones_and_facing = vec3(front.tone, back.tone, dot(normal, unit(to_eye(point))));
#ifdef GLOW_MAP
    float glow = 0.0;
#else
    float glow = optics.z;
#endif
#ifdef GRADED
    back_color = mix(shade(style, base, -normal, back, 1.0), base, glow);
    front_color = mix(shade(style, base, normal, front, 1.0), base, glow);
#else
    // The edge of a toon's shadow is left to the fragments.
    front_color = base;
#endif
#ifdef SHADOWED
    Receiver receiver = receiver_at(point, normal);
    float incidence = dot(normal, env.lights[0].toward);
    place_and_view_depth = vec4(receiver.place, receiver.view_depth);
    lift_and_incidence = vec4(receiver.lift, incidence);
    cascades = mat4(env.cascades.ends, env.cascades.scales, env.cascades.offsets_x, env.cascades.offsets_y);
    vec3 lit_side = incidence < 0.0 ? -normal : normal;
    Lighting lit = light_with(lit_side, 1.0), shadowed = light_with(lit_side, 0.0);
    lost_color_and_tone.a = lit.tone - shadowed.tone;
#ifdef GRADED
    lost_color_and_tone.rgb = (shade(style, base, lit_side, lit, 1.0) - shade(style, base, lit_side, shadowed, 1.0)) * (1.0 - glow);
#endif
#endif
#if defined(PICTURE) && defined(SHADOW_LINES)
    across_and_along = point * mat2x3(0.62, -0.6, 0.5, 0.45, 0.7, -0.55);
    ink_and_strengths = uvec2(packUnorm4x8(vec4(styles[style].ink, styles[style].shadow_ink)), packHalf2x16(vec2(styles[style].shadow_hatching, viewport.scale)));
#endif
    if (SHADING == SHADING_SHADOWS_ONLY) front_color = env.paper;
    shadow_and_threshold = vec4(mix(styles[style].shadow, vec3(1.0), glow), styles[style].threshold);
    unlit_color_and_glow = vec4(base, optics.z);
    paper_and_haze = vec4(env.paper, haze_at(range_of(point)));
    uv_desire_and_texture = vec4(painted.uv, unpackSnorm4x8(painted.paint).w, styles[style].material * (1.0 - own_color.a));
#ifdef GLASS
    alpha_and_limit = vec2(optics.x * vertex_color.a, styles[style].glass);
#else
    alpha_and_limit = vec2(optics.x * vertex_color.a, optics.y);
#endif
#endif
}
