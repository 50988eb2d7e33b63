// Looks up cascaded shadow maps (Engel 2006). `src/engine/cascades.rs` lays them out.
//
// Switches:
//   COMPUTE  the receivers are graftals' roots, whose shadow has no edge to smooth
#include "common/scene.glsl"

uniform sampler2DShadow shadow_map;

// A point that may be in shadow. Everything in it is linear across a triangle, so it can be a varying.
struct Receiver {
    vec3 place;       // across the light's view in units of length, and device depth
    float view_depth; // the camera's, which chooses the cascade
    vec3 lift;        // how far to move it off its surface, for each unit of length that a texel spans
};

vec3 to_light_space(vec3 vector) {
    vec3 toward = env.lights[0].toward;
    vec3 right = unit(cross(abs(toward.y) < 0.999 ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0), toward));
    return vec3(dot(vector, right), dot(vector, cross(right, toward)), dot(vector, toward) * env.cascades.depth.x);
}

// Moving the point along its normal prevents acne at any angle of light (Holbert 2011). The texels cover the filter's
// reach and the error of the caster's level of detail, and the pixel covers that of the receiver's.
Receiver receiver_at(vec3 position, vec3 normal) {
    float incidence = dot(normal, env.lights[0].toward), view_depth = view_depth_at(position);
    // Only the lit back of a sheet turns over. Elsewhere that would pull the triangles at a terminator inward.
    normal *= incidence < 0.0 && dot(normal, to_eye(position)) < 0.0 ? -1.0 : 1.0;
    vec3 place = to_light_space(position + normal * clip_w(view_depth) / focal_length());
    float texels = 1.0 + 2.0 * sqrt(saturate(1.0 - incidence * incidence));
    return Receiver(place + vec3(0.0, 0.0, env.cascades.depth.y), view_depth, to_light_space(normal * texels));
}

// The share of the first light that reaches a point. `pixel` is the longer side of its footprint across the light's view.
float sunlight_at(Receiver receiver, Cascades cascades, vec2 pixel) {
    const float TEXEL = 1.0 / float(SHADOW_TILE);
    vec4 within = step(vec4(receiver.view_depth), cascades.ends) * step(0.0, cascades.ends);
    vec4 chosen = within * (1.0 - within.yzwx * step(cascades.ends.yzwx, cascades.ends));
    float scale = max(dot(chosen, cascades.scales), 1e-30);
    vec3 place = receiver.place + receiver.lift * (TEXEL / scale);
    vec2 in_tile = place.xy * scale + vec2(dot(chosen, cascades.offsets_x), dot(chosen, cascades.offsets_y));
    vec2 middle = 0.5 * (clamp(in_tile, 4.0 * TEXEL, 1.0 - 4.0 * TEXEL) + vec2(chosen.y + chosen.w, chosen.z + chosen.w));
    float depth = max(place.z, 0.0);

#ifdef COMPUTE
    float sum = textureLod(shadow_map, vec3(middle, depth), 0.0), taps = 1.0;
#else
    // Pairs of filtered taps, which turn about the point. Most pixels are far from an edge and stop after the first pair.
    vec2 along = clamp(0.17 * pixel * scale, -0.7 * TEXEL, 0.7 * TEXEL), offset = vec2(0.36 * TEXEL, 0.12 * TEXEL);
    offset *= dot(offset, along) < 0.0 ? -1.0 : 1.0;
    float sum = 0.0, taps = 0.0;
    do {
        sum += textureLod(shadow_map, vec3(middle + offset + along, depth), 0.0) + textureLod(shadow_map, vec3(middle - offset - along, depth), 0.0);
        taps += 2.0;
        offset = 1.2 * mat2(0.5, 0.866, -0.866, 0.5) * offset;
        along *= 0.4;
    } while (taps < 6.0 && sum > 0.0 && sum < taps);
#endif

    // Shadows fade out before the last cascade ends.
    vec2 ends = max(cascades.ends.xy, cascades.ends.zw);
    return mix(sum / taps, 1.0, saturate(4.0 * receiver.view_depth / max(ends.x, ends.y) - 3.0));
}
