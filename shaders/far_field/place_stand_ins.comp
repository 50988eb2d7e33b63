#version 460
// Makes one segment of each distant copy: its impostor for the nearest direction of view, lit and inked as its mesh
// would be. In a thinned crowd it stands for a clump, and loses its ink. `cover.glsl` gives some back
// on crests and at a wood's edge.
//
// Switches:
//   LARGE_IMPOSTORS  some impostor has a zoom above 1
//   SHOWN  colour each by its thinning, from blue for one copy to red for a clump of a thousand
//   SHADOW_MAP  the view is a light's
#include "common/compute.glsl"
#include "common/shading.glsl"
#include "cull/occlusion.glsl"
#include "far_field/cover.glsl"
#include "far_field/crowds.glsl"
#include "lines/pen.glsl"

readonly buffer Far LIST_OF(uint) far_copies;
buffer FarBuckets { uint far_buckets; };
uniform usamplerBuffer impostor_cells_texels;

// A smaller mark would fall between the pixels, so it is drawn this wide and fainter.
const float MIN_PIXELS = 3.0;
// Ink fades from a stand-in as it shrinks between these shares of so many pixels, or crowns would clot.
const vec2 INKED_SIZES = vec2(0.35, 1.0);
const float INKED_PIXELS = 18.0;
// A pen that avoids crowding covers at most about this share of it.
const float MAX_INK_COVER = 0.3;
const float INK_COVER = 2.8;
const float MAX_LOST_INK = 0.24;
// Ground just above a mark that is so much farther than its slope would put it makes the mark part of a crest.
const vec2 CREST_STEPS = vec2(1.25, 1.8);
const float CREST_INK_PIXELS = 1.0;
// As a mark comes to stand for more copies, between these factors of growth, it loses the shape of one copy. It takes
// that of a view from high above, which is roundest, and lies so many times as wide as high. It also becomes
// a flat, thin wash, and covers more to make up for that.
const vec2 CLUMP_GROWTHS = vec2(1.8, 4.5);
const float CLUMP_RING = float(IMPOSTOR_ELEVATIONS - 3u);
const float CLUMP_ASPECT = 1.6;
const float CLUMP_OPACITY = 0.6;
// It is enlarged by at most this to keep its area in that other view.
const float MAX_STRETCH = 3.0;
// The lightest that hatching or dots leave a surface in shadow.
const float PATTERN_SHADOW = 0.45;

// A large stand-in would jump from one view to the next, so both are drawn within this share of a step from their border.
const float VIEW_BLEND = 0.1;
const vec2 BLENDED_PIXELS = vec2(30.0, 40.0);

// A ring of the impostor's views and a share of a turn along it, and the directions in the world of that view's x and y.
struct ImpostorView {
    float ring;
    float turn;
    vec3 right;
    vec3 up;
};

float elevation_of(float ring) {
    return ring * PI / float(IMPOSTOR_ELEVATIONS - 1u) - 0.5 * PI;
}

float azimuths_in(float ring) {
    return max(round(float(IMPOSTOR_AZIMUTHS) * cos(elevation_of(ring))), 1.0);
}

// The nearest view, or with `is_second` the one across the nearest border. `to_border` is in steps, and negative if
// this view is the later of the two.
ImpostorView nearest_view(Instance instance, vec3 center, bool is_second, out float to_border) {
    vec3 toward_eye = unit(rotate(instance.rotation * vec4(-1.0, -1.0, -1.0, 1.0), to_eye(center)));
    float height = (asin(clamp(toward_eye.y, -1.0, 1.0)) / PI + 0.5) * float(IMPOSTOR_ELEVATIONS - 1u), ring = round(height);
    float turn = atan(toward_eye.x, toward_eye.z + 1e-9) / (2.0 * PI) + 1.0, azimuths = azimuths_in(ring);
    vec2 aside = vec2(turn * azimuths - round(turn * azimuths), height - ring);
    aside *= abs(aside.x) > abs(aside.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    vec2 across = float(is_second) * sign(aside);
    to_border = max(0.5 - abs(aside.x + aside.y), 1e-6) * (aside.x + aside.y < 0.0 == is_second ? 1.0 : -1.0);
    ring += across.y;
    azimuths = azimuths_in(ring);
    turn = (round(turn * azimuths) + across.x) / azimuths;
    vec2 angles = vec2(2.0 * PI * turn, elevation_of(ring)), sines = sin(angles), cosines = cos(angles);
    return ImpostorView(ring, turn, rotate(instance.rotation, vec3(cosines.x, 0.0, -sines.x)),
                        rotate(instance.rotation, vec3(-sines.x * sines.y, cosines.y, -cosines.x * sines.y)));
}

ImpostorCell cell_of(Instance instance, float ring, float turn) {
    float azimuths = azimuths_in(ring), azimuth = round(fract(turn) * azimuths);
    uint index = ((instance.crowd - 1u) * IMPOSTOR_ELEVATIONS + uint(ring)) * IMPOSTOR_AZIMUTHS + uint(azimuth < azimuths ? azimuth : 0.0);
    uvec4 words = texelFetch(impostor_cells_texels, int(index));
    return ImpostorCell(words.x, uintBitsToFloat(words.y), words.z, words.w);
}

// A surface's colour in any style; patterns come to their mean.
vec3 lit_color(uint style, vec3 base, float sunlight, vec3 normal) {
    Lighting lighting = light_with(normal, sunlight);
    bool is_pattern = styles[style].shading >= SHADING_DITHER;
    vec3 patterned = mix(styles[style].ink, base, mix(PATTERN_SHADOW, 1.0, lighting.tone));
    return is_pattern ? patterned : shade(style, base, normal, lighting, 1e-3);
}

// Fills in the colours and the light. Tone is taken as linear in the normal, which is exact for one light.
void paint(inout Segment segment, Crowd crowd, vec4 tint, vec3 center, float sunlight, ImpostorView seen, float pixels, float opacity, float lost_ink, float flatness) {
    mat3 axes = mat3(seen.right, seen.up, cross(seen.right, seen.up));
    vec3 gradient;
    [[unroll]] for (int axis = 0; axis < 3; axis++) gradient[axis] = light_with(axes[axis], 1.0).tone - light_with(-axes[axis], 1.0).tone;
    vec3 toward_light = axes * unit(gradient);
    // Paint's black is ink, which stays as it is.
    vec3 first = mix(unpackUnorm4x8(crowd.colors.x).rgb, tint.rgb, (crowd.flags & SEGMENT_PAINTED) != 0u ? 0.0 : tint.a);
    vec3 second = mix(unpackUnorm4x8(crowd.colors.y).rgb, tint.rgb, tint.a);
    vec3 ink = unpackUnorm4x8(styles[crowd.style].pen.color).rgb;
    first = mix(first, ink, lost_ink);
    second = mix(second, ink, lost_ink);
    vec3 lit = lit_color(crowd.style, second, sunlight, toward_light), dark = lit_color(crowd.style, second, sunlight, -toward_light);
    float range = range_of(center), edge = 0.5, softness = 1.0;
    if (styles[crowd.style].shading == SHADING_TOON) {
        edge = (styles[crowd.style].threshold - light_with(-toward_light, 1.0).tone) / max(length(gradient), 1e-3);
        softness = 3.0 / pixels;
    } else if (styles[crowd.style].shading == SHADING_GOOCH) {
        edge = 0.0;
        softness = 2.0;
    }
    // Flattened, it has the mean of its lit and its shaded side, taken as a ball's.
    vec3 shadow = hazed(dark, range) / max(hazed(lit, range), 1e-3);
    vec3 mean = mix(shadow, vec3(1.0), saturate(0.5 + 0.5 * (unit(gradient).z - edge))), scaling = mix(vec3(1.0), mean, flatness);
    segment.fill = packUnorm4x8(vec4(hazed(lit_color(crowd.style, first, sunlight, toward_light), range) * scaling, opacity));
    segment.along = packUnorm4x8(vec4(hazed(lit, range) * scaling, 1.0));
    segment.open = packUnorm4x8(vec4(mix(shadow, mean, flatness) / max(scaling, 1e-3), 0.5 * max(softness, 0.05)));
    segment.brush = packSnorm4x8(vec4(unit(gradient), edge));
    segment.ink = packUnorm4x8(vec4(hazed(ink, range), 1.0));
}

// How many times farther the surface at a mark's top is than a plane through its foot and the ground before it. Inverse
// depth is linear across a plane, so level ground has no crests, however low the eye.
float depth_step_above(vec2 middle, float half_height, float view_depth) {
    float before = 1.0 / surface_view_depth(middle + vec2(0.0, 3.0 * half_height)), foot = 1.0 / view_depth;
    return min(2.0 * foot - before, foot) * surface_view_depth(middle - vec2(0.0, half_height));
}

// Returns whether a second view is needed.
bool place_stand_in(uint index, bool is_second) {
    Instance instance = fetch_instance(index);
    Crowd crowd = crowds[instance.crowd - 1u];
    vec3 center = to_world(instance, crowd.center);
    float range = distance(env.culling_eye, center), own_pixels = 2.0 * crowd.radius * instance.scale * pixels_per_unit(range);

    float thinning = instance.spacing > 0.0 ? thinning_at(crowd, range) : 1.0, growth = inversesqrt(mean_presence(thinning));
    float scale = instance.scale * growth * sqrt(presence_of(max(instance.spacing / crowd.closest, 1.0), thinning));
    float to_border;
    ImpostorView seen = nearest_view(instance, center, is_second, to_border);
    float blend = saturate(1.0 - abs(to_border) / VIEW_BLEND) * smoothstep(BLENDED_PIXELS.x, BLENDED_PIXELS.y, own_pixels);
    blend *= float((crowd.flags >> SEGMENT_ZOOM_SHIFT) > 1u);
    float clump = smoothstep(CLUMP_GROWTHS.x, CLUMP_GROWTHS.y, growth), fill = cell_of(instance, seen.ring, seen.turn).fill;
    ImpostorCell cell = cell_of(instance, round(mix(seen.ring, max(seen.ring, CLUMP_RING), clump)), seen.turn);
    // It grows from its foot, or the ground would cut it off. A clump has no trunk to stand on.
    float lift = mix(scale * crowd.center.y, instance.scale * crowd.center.y + 0.5 * (scale - instance.scale) * crowd.radius * sqrt(fill), clump);
    center = to_world(instance, vec3(crowd.center.x, lift / instance.scale, crowd.center.z));
    float depth_radius = crowd.radius * scale * (1.0 + clump);
    float wash = mix(1.0, CLUMP_OPACITY, clump);
    scale *= sqrt(min(fill / cell.fill, MAX_STRETCH * MAX_STRETCH) / wash);

    vec3 at = project(center);
    float pixels = 2.0 * crowd.radius * scale * pixels_per_unit(at.z), drawn_pixels = max(pixels, MIN_PIXELS);
    float opacity = wash * (1.0 - near_share(instance)) * (pixels * pixels) / (drawn_pixels * drawn_pixels);
    // The later view lies on top. It is whole before the other starts to fade, so an opaque stand-in stays opaque.
    float weight = is_second ? 0.5 * blend : 1.0 - 0.5 * blend;
    opacity *= mix(weight, saturate(2.0 * weight), opacity);
    if (opacity < 0.004 || at.z < view.near || !is_near_picture(at.xy, drawn_pixels)) return false;
    float texel = drawn_pixels / (2.0 * IMPOSTOR_RADIUS), half_side = 0.5 * float(IMPOSTOR_CELL) * texel / pixels_per_unit(at.z);
    float widening = sqrt(mix(1.0, CLUMP_ASPECT, clump * length(cross(unit(to_eye(center)), vec3(0.0, 1.0, 0.0)))));
    // The picture lies in the plane that fits its depths best, so it follows the mesh from one view to the next.
    vec3 plane = unpackSnorm4x8(cell.shape).xyz * IMPOSTOR_MAX_TILT * (1.0 - clump);
    vec2 forward = project_step(at, cross(seen.right, seen.up)), stretch = half_side * vec2(widening, 1.0 / widening);
    vec2 right = (project_step(at, seen.right) + plane.x * forward) * stretch, up = (project_step(at, seen.up) + plane.y * forward) * stretch;
    at.xy += plane.z * crowd.radius * scale * forward;
    vec4 box = unpackUnorm4x8(cell.bounds);
    vec2 middle = at.xy + (box.x + box.z - 1.0) * right + (box.y + box.w - 1.0) * up, reach = (box.z - box.x) * abs(right) + (box.w - box.y) * abs(up) + 1.0;
    if (is_hidden(middle - reach, middle + reach, at.z - depth_radius)) return false;

    Pen pen = styles[crowd.style].pen;
    float width = pen_width(pen, instance.gauge * pixels_per_unit(at.z), light_with(unit(to_eye(center)), 1.0).tone) * crowd.inked;
    if (pen.crowding > 0.0) width = min(width, MAX_INK_COVER * unpackSnorm4x8(cell.shape).w * 0.25 * pixels);
    float all_round = smoothstep(INKED_SIZES.x, INKED_SIZES.y, own_pixels / min(crowd.handover, INKED_PIXELS));
#ifdef SHADOW_MAP
    float beyond = 1.0;
    // Ink casts no shadow.
    depth_radius = width = 0.0;
#else
    float beyond = depth_step_above(middle, reach.y, at.z);
#endif
    float crest = smoothstep(CREST_STEPS.x, CREST_STEPS.y, beyond), crest_width = min(CREST_INK_PIXELS, pen.width) * smoothstep(MIN_PIXELS, 2.0 * MIN_PIXELS, pixels);
    // The ink that is left out still darkens it, by the share of a disc that such a line would cover.
    float lost_ink = (1.0 - all_round) * min(INK_COVER * width / own_pixels, MAX_LOST_INK);
    width *= all_round;
#ifndef SHADOW_MAP
    add_cover(middle, min(opacity, wash * weight) * cell.fill * 0.25 * PI * drawn_pixels * drawn_pixels);
#endif

    Segment segment;
    segment.start = vec4(at.xy - up, right);
    segment.end = vec4(at.xy + up, right);
    segment.start_room = cell.bounds;
    segment.end_room = packHalf2x16(vec2(crest_width, crest));
    segment.flags = SEGMENT_STAND_IN | crowd.flags | layer_count << SEGMENT_LAYER_SHIFT;
    segment.depths = vec2(device_depth_of(at.z - depth_radius));
    segment.bows = cell.place | uint(255.0 * all_round) << 24u;
    segment.edges = packHalf2x16(vec2(width, texel));
    // A clump's colour is the mean of those that it stands for, so it strays less from the crowd's.
    vec4 tint = mix(unpackUnorm4x8(crowd.mean_tint), unpackUnorm4x8(instance.color), 1.0 / growth);
#ifdef SHOWN
    tint = vec4(heat_color(log2(growth) / 5.0), 1.0);
#endif
    // It is shaded by the land, and not by itself or by the next copy.
    float sunlight = sunlight_at(center + 3.0 * depth_radius * env.lights[0].toward, env.lights[0].toward);
    paint(segment, crowd, vec4(tint.rgb / max(tint.a, 1e-3), tint.a), center, sunlight, seen, drawn_pixels, opacity, lost_ink, clump);
    float front = range_of(center) - crowd.radius * instance.scale;
    uint name = hash(index) & ~1u | uint(to_border < 0.0);
    queue_segment(segment, front, name);
    atomicMax(far_buckets, standing_item(front, name, 0u, 0u).bucket + 1u);
    return blend > 0.0;
}

void main() {
    if (thread_index() >= COUNT(far_copies)) return;
#ifdef LARGE_IMPOSTORS
    uint views = 0u;
    while (place_stand_in(far_copies.items[thread_index()], views == 1u) && ++views < 2u);
#else
    place_stand_in(far_copies.items[thread_index()], false);
#endif
}
