#version 460
// Fill and ink of a segment, antialiased by how much of the pixel lies between its edges.
//
// Switches:
//   BRUSHES    some primitive has bristles, grain or an image
//   STAND_INS  some segments may be stand-ins
//   IMAGES     the scene has images or textures
//   PAINTED_IMPOSTORS  some impostor has full colour
//   SHADOW_MAP draw depth alone
#include "common/basics.glsl"
#include "layout/crowds.glsl"
#include "layout/marks.glsl"

layout(location = 0) noperspective in vec4 inside;
layout(location = 1) noperspective in vec4 progress;
layout(location = 2) flat in uvec4 paint;

#ifdef SHADOW_MAP
vec4 color;
#else
layout(location = 0) out vec4 color;
#endif

#ifdef BRUSHES
layout(location = 3) flat in vec4 brush; // bristles, grain, the image or -1, chance
layout(location = 4) noperspective in vec3 pixel_and_along;
uniform sampler2DArray images;

// Smooth noise from 0 to 1, with features one unit apart.
float noise(vec2 point) {
    uvec2 cell = uvec2(ivec2(floor(point)) + 0x10000);
    vec2 blend = smoothstep(0.0, 1.0, fract(point));
    uvec4 corners = (cell.x + uvec4(0u, 1u, 0u, 1u)) * 0x9e3779b1u ^ (cell.y + uvec4(0u, 0u, 1u, 1u)) * 0x85ebca77u;
    vec4 values = vec4((corners ^ corners >> 15u) * 0x2c1b3c6du >> 16u) / 65535.0;
    return mix(mix(values.x, values.y, blend.x), mix(values.z, values.w, blend.x), blend.y);
}

// Bristles leave lighter and darker streaks, and run dry toward the stroke's end. The paper's grain
// belongs to the picture, not to the stroke.
vec4 brushed(vec4 wet, float across, float along) {
    float streak = noise(vec2(across * 7.0 + brush.w * 255.0, along * 1.5));
    wet.rgb *= 1.0 + brush.x * 0.36 * (streak - 0.5);
    wet *= saturate(1.0 + brush.x * 6.0 * (streak + 0.15 - along * along * along));
    float tooth = noise(pixel_and_along.xy * 0.8);
    wet *= mix(1.0, smoothstep(0.15, 0.75, tooth), brush.y);
#ifdef IMAGES
    // Images are stored premultiplied, so their mip levels have no dark fringes.
    vec4 texel = texture(images, vec3(across, 1.0 - along, max(brush.z, 0.0)));
    if (brush.z >= 0.0) wet *= texel;
#endif
    return wet;
}
#endif

#ifdef STAND_INS
layout(location = 5) flat in uvec4 stand_in;
uniform sampler2DArray impostors;

// A stand-in's fill and ink, from its impostor. `export/svg/stand_ins.rs` does the same.
vec4 stand_in_color(vec4 fill, vec3 ink, float ink_width, float texel_pixels) {
    vec4 place = stand_in.w != 0u ? vec4(progress.xyz, inside.x) : vec4(0.0), texel = textureLod(impostors, place.xyz, place.w);
    vec4 shadow = unpackUnorm4x8(stand_in.y), light = unpackSnorm4x8(stand_in.z);
    vec2 slope = 2.0 * texel.yz - 1.0;
    float incidence = dot(vec3(slope, sqrt(saturate(1.0 - dot(slope, slope)))), light.xyz);
    vec3 shade = mix(shadow.rgb, vec3(1.0), saturate(0.5 * (incidence - light.w) / shadow.a + 0.5));
    float depth = (texel.x - 0.5) * IMPOSTOR_DISTANCES * texel_pixels, width = ink_width * saturate(progress.w + 3.0 * max(slope.y, 0.0));
    float whole = saturate(depth + 0.5 + min(0.5 * width, texel_pixels)), core = saturate(depth + 0.5 + min(0.5 * width, texel_pixels) - width);
    // The shares of its second colour, and of both.
    vec4 shares = vec4(texel.www, 1.0) * core;
#ifdef PAINTED_IMPOSTORS
    vec4 painted = textureLod(impostors, place.xyz + vec3(0.0, 0.0, 1.0), place.w);
    if ((stand_in.w & SEGMENT_PAINTED) != 0u) shares = painted * (1.0 - whole + core);
#endif
    vec3 body = fill.rgb * shares.a + (unpackUnorm4x8(stand_in.x).rgb - fill.rgb) * shares.rgb;
    return vec4(body * shade + ink * (whole - core), shares.a + whole - core) * fill.a;
}
#endif

// The share of a pixel that lies between two edges, given how far inside each it is.
float coverage(vec2 depths) {
    return max(saturate(depths.x + 0.5) + saturate(depths.y + 0.5) - 1.0, 0.0);
}

void main() {
    vec2 bows = unpackHalf2x16(paint.x), edges = unpackHalf2x16(paint.y);
    vec4 fill = unpackUnorm4x8(paint.z), ink = unpackUnorm4x8(paint.w);
    vec2 depths = inside.xy - 4.0 * bows * progress.xy * (1.0 - progress.xy);
    vec2 swell = clamp(progress.zw, 0.0, 1.0);
    // The ink lies inside the shape, so a pointed tip ends in a point of ink.
    float whole = coverage(depths), core = coverage(depths - edges * swell * swell * (3.0 - 2.0 * swell));
    color = vec4(fill.rgb * core + ink.rgb * (whole - core), whole) * (fill.a * saturate(min(inside.z, inside.w)));
#ifdef BRUSHES
    color = brushed(color, depths.x / max(depths.x + depths.y, 1e-3), pixel_and_along.z);
#endif
#ifdef STAND_INS
    vec4 impostor = stand_in_color(fill, ink.rgb, edges.x, edges.y);
    if (stand_in.w != 0u) color = impostor;
#endif
#ifdef SHADOW_MAP
    if (color.a < 0.4) discard;
#endif
}
