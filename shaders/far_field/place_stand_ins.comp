#version 460
// Makes one segment of each distant copy: its impostor for the nearest direction of view, lit and inked as its mesh
// would be. In a thinned crowd it stands for a clump, and keeps its ink only on a crest (Deussen and Strothotte 2000).
//
// Switches:
//   SHOWN  colour each by its thinning, from blue for one copy to red for a clump of a thousand
#include "common/compute.glsl"
#include "common/shading.glsl"
#include "cull/occlusion.glsl"
#include "far_field/crowds.glsl"
#include "lines/pen.glsl"

readonly buffer Far LIST_OF(uint) far_copies;
readonly buffer ImpostorBoxes { uint impostor_boxes[]; };

// A smaller mark would fall between the pixels, so it is drawn this wide and fainter.
const float MIN_PIXELS = 3.0;
// Ink fades from a copy as it shrinks between these shares of the handover size, or crowns would clot.
const vec2 INKED_SIZES = vec2(0.35, 1.0);
const float INK_COVER = 2.8;
const float MAX_LOST_INK = 0.3;
// Ground that is so much farther than a mark, just above it, makes the mark part of a crest.
const vec2 CREST_STEPS = vec2(1.25, 1.8);
const float CREST_INK_PIXELS = 1.0;
// The lightest that hatching or dots leave a surface in shadow.
const float PATTERN_SHADOW = 0.45;

// A cell of the atlas, and the directions in the world of its x and y.
struct ImpostorView {
    uvec2 cell;
    vec3 right;
    vec3 up;
};

ImpostorView nearest_view(Instance instance, vec3 center) {
    vec3 toward_eye = unit(rotate(instance.rotation * vec4(-1.0, -1.0, -1.0, 1.0), to_eye(center)));
    vec2 steps = vec2(2.0 * PI / float(IMPOSTOR_AZIMUTHS), PI / float(IMPOSTOR_ELEVATIONS - 1u));
    vec2 cell = round(vec2(atan(toward_eye.x, toward_eye.z + 1e-9) + 2.0 * PI, asin(clamp(toward_eye.y, -1.0, 1.0)) + 0.5 * PI) / steps);
    vec2 angles = cell * steps - vec2(0.0, 0.5 * PI), sines = sin(angles), cosines = cos(angles);
    return ImpostorView(uvec2(uint(cell.x) % IMPOSTOR_AZIMUTHS, cell.y), rotate(instance.rotation, vec3(cosines.x, 0.0, -sines.x)),
                        rotate(instance.rotation, vec3(-sines.x * sines.y, cosines.y, -cosines.x * sines.y)));
}

// A surface's colour in any style; patterns come to their mean.
vec3 lit_color(uint style, vec3 base, vec3 position, vec3 normal) {
    Lighting lighting = light_at(position, normal);
    bool is_pattern = styles[style].shading >= SHADING_DITHER;
    vec3 patterned = mix(styles[style].ink, base, mix(PATTERN_SHADOW, 1.0, lighting.tone));
    return is_pattern ? patterned : shade(style, base, normal, lighting, 1e-3);
}

// Fills in the colours and the light. Tone is taken as linear in the normal, which is exact for one light.
void paint(inout Segment segment, Crowd crowd, vec4 tint, vec3 center, ImpostorView seen, float pixels, float opacity, float lost_ink) {
    mat3 axes = mat3(seen.right, seen.up, cross(seen.right, seen.up));
    vec3 gradient;
    [[unroll]] for (int axis = 0; axis < 3; axis++) gradient[axis] = light_at(center, axes[axis]).tone - light_at(center, -axes[axis]).tone;
    vec3 toward_light = axes * unit(gradient);
    vec3 first = mix(unpackUnorm4x8(crowd.colors.x).rgb, tint.rgb, tint.a), second = mix(unpackUnorm4x8(crowd.colors.y).rgb, tint.rgb, tint.a);
    vec3 ink = unpackUnorm4x8(styles[crowd.style].pen.color).rgb;
    first = mix(first, ink, lost_ink);
    second = mix(second, ink, lost_ink);
    vec3 lit = lit_color(crowd.style, first, center, toward_light), dark = lit_color(crowd.style, first, center, -toward_light);
    float range = range_of(center), edge = 0.5, softness = 1.0;
    if (styles[crowd.style].shading == SHADING_TOON) {
        edge = (styles[crowd.style].threshold - light_at(center, -toward_light).tone) / max(length(gradient), 1e-3);
        softness = 3.0 / pixels;
    }
    segment.fill = packUnorm4x8(vec4(hazed(lit, range), opacity));
    segment.along = packUnorm4x8(vec4(hazed(lit_color(crowd.style, second, center, toward_light), range), 1.0));
    segment.open = packUnorm4x8(vec4(hazed(dark, range) / max(hazed(lit, range), 1e-3), max(softness, 0.05)));
    segment.brush = packSnorm4x8(vec4(unit(gradient), edge));
    segment.ink = packUnorm4x8(vec4(hazed(ink, range), 1.0));
}

void main() {
    if (thread_index() >= COUNT(far_copies)) return;
    uint index = far_copies.items[thread_index()];
    Instance instance = instances[index];
    Crowd crowd = crowds[instance.crowd - 1u];
    vec3 center = to_world(instance, crowd.center);
    float range = distance(env.culling_eye, center), own_pixels = 2.0 * crowd.radius * instance.scale * pixels_per_unit(range);

    float thinning = instance.spacing > 0.0 ? thinning_at(crowd, range) : 1.0, growth = inversesqrt(mean_presence(thinning));
    float scale = instance.scale * growth * sqrt(presence_of(max(instance.spacing / crowd.closest, 1.0), thinning));
    // It grows from its foot, or the ground would cut it off.
    center = to_world(instance, crowd.center * vec3(1.0, scale / instance.scale, 1.0));
    vec3 at = project(center);
    float pixels = 2.0 * crowd.radius * scale * pixels_per_unit(at.z), drawn_pixels = max(pixels, MIN_PIXELS);
    float opacity = (1.0 - near_share(instance)) * (pixels * pixels) / (drawn_pixels * drawn_pixels);
    if (opacity < 0.004 || at.z < view.near || !is_near_picture(at.xy, drawn_pixels)) return;
    if (is_hidden(at.xy - 0.65 * drawn_pixels, at.xy + 0.65 * drawn_pixels, at.z - crowd.radius * scale)) return;

    ImpostorView seen = nearest_view(instance, center);
    float texel = drawn_pixels / (2.0 * IMPOSTOR_RADIUS), half_side = 0.5 * float(IMPOSTOR_CELL) * texel / pixels_per_unit(at.z);
    vec2 right = half_side * project_step(at, seen.right), up = half_side * project_step(at, seen.up);

    Pen pen = styles[crowd.style].pen;
    float width = pen_width(pen, instance.gauge * pixels_per_unit(at.z), light_at(center, unit(to_eye(center))).tone) * crowd.inked;
    float all_round = smoothstep(INKED_SIZES.x, INKED_SIZES.y, own_pixels / crowd.handover);
    vec2 above = at.xy + 0.6 * up;
    float beyond = surface_view_depth(above) / at.z;
    float crest = smoothstep(CREST_STEPS.x, CREST_STEPS.y, beyond) * smoothstep(MIN_PIXELS, 2.0 * MIN_PIXELS, pixels) * float(pen.width > 0.0);
    // The ink that is left out still darkens it, by the share of a disc that such a line would cover.
    float lost_ink = (1.0 - all_round) * min(INK_COVER * width / own_pixels, MAX_LOST_INK);
    width = max(width * all_round, crest * min(CREST_INK_PIXELS, pen.width));

    Segment segment;
    segment.start = vec4(at.xy - up, right);
    segment.end = vec4(at.xy + up, right);
    vec4 box = unpackUnorm4x8(impostor_boxes[((instance.crowd - 1u) * IMPOSTOR_ELEVATIONS + seen.cell.y) * IMPOSTOR_AZIMUTHS + seen.cell.x]);
    segment.start_room = packUnorm4x8(box + vec4(-1.0, -1.0, 1.0, 1.0) * (0.4 + 0.5 * width) / (float(IMPOSTOR_CELL) * texel));
    segment.end_room = 0u;
    segment.flags = SEGMENT_STAND_IN | layer_count << SEGMENT_LAYER_SHIFT;
    segment.depths = vec2(device_depth_of(at.z - crowd.radius * scale));
    segment.bows = seen.cell.x | seen.cell.y << 8u | (instance.crowd - 1u) << 16u | uint(255.0 * mix(1.0, all_round, crest)) << 24u;
    segment.edges = packHalf2x16(vec2(width, texel));
    // A clump's colour is the mean of those that it stands for, so it strays less from the crowd's.
    vec4 tint = mix(unpackUnorm4x8(crowd.mean_tint), unpackUnorm4x8(instance.color), 1.0 / growth);
#ifdef SHOWN
    tint = vec4(heat_color(log2(growth) / 5.0), 1.0);
#endif
    paint(segment, crowd, vec4(tint.rgb / max(tint.a, 1e-3), tint.a), center, seen, drawn_pixels, opacity, lost_ink);
    queue_segment(segment, range_of(center) - crowd.radius * instance.scale, hash(index));
}
