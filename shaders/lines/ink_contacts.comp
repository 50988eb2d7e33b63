#version 460
// Inks the curves where instances pass through each other, by marching squares on the ID image. Device depth is linear
// across a plane, so each surface is carried on under the other, and the line lies where their depths are equal. That
// places it to a fraction of a pixel, and tells an intersection from an overlap, whose planes meet somewhere else.
#include "common/compute.glsl"
#include "common/shading.glsl"
#include "far_field/crowds.glsl"
#include "lines/contacts.glsl"
#include "lines/edges.glsl"
#include "lines/pieces.glsl"

readonly buffer Cells LIST_OF(uint) cells;

// The line fades out as the planes meet so many pixels from where the ID changes.
const vec2 MISSES = vec2(0.6, 1.4);
// It fades in as their slopes come to differ by so much, so faces that merely lie side by side get none.
const vec2 SLOPES = vec2(0.2, 0.35);
// A slope that differs by more is a silhouette's, and says little of where the surface goes.
const float MAX_SLOPE = 6.0;

// Where the line crosses a side of a cell. Both cells find the same.
struct Contact {
    LinePoint point;
    uvec2 ids;
};

float depth_at(ivec2 pixel) {
    return texelFetch(depths, clamp(pixel, ivec2(0), ivec2(view.size) - 1), 0).r;
}

// The change in depth for a step, from a neighbour that shows the same surface. Of two, the smaller is the one that
// crosses no silhouette.
float slope_at(ivec2 pixel, ivec2 step, uint id, float depth) {
    vec2 slopes = vec2(depth_at(pixel + step) - depth, depth - depth_at(pixel - step));
    slopes = mix(vec2(1.0), slopes, equal(uvec2(id_at(pixel + step), id_at(pixel - step)), uvec2(id)));
    return abs(slopes.x) < abs(slopes.y) ? slopes.x : slopes.y;
}

// The depth at a pixel, after its gradient.
vec3 plane_at(ivec2 pixel, uint id) {
    float depth = depth_at(pixel);
    return vec3(slope_at(pixel, ivec2(1, 0), id, depth), slope_at(pixel, ivec2(0, 1), id, depth), depth);
}

Contact contact_on(ivec2 start, ivec2 step) {
    Contact contact;
    contact.ids = uvec2(id_at(start), id_at(start + step));
    vec3 first = plane_at(start, contact.ids.x), second = plane_at(start + step, contact.ids.y);
    // The difference of the planes, in pixels' worth of depth.
    vec3 gap = (first - vec3(second.xy, second.z - dot(second.xy, vec2(step)))) / depth_per_pixel(first.z);
    float slope = length(gap.xy), change = dot(gap.xy, vec2(step)), share = change == 0.0 ? 0.5 : saturate(-gap.z / change);
    float miss = (gap.z + share * change) / clamp(slope, 1e-6, MAX_SLOPE);
    bool has_planes = max(max(first.x, first.y), max(second.x, second.y)) < 1.0;
    contact.point.outward = unit(gap.xy);
    contact.point.at = vec3(vec2(start) + 0.5 + share * vec2(step) - clamp(miss, -1.0, 1.0) * contact.point.outward, view_depth_of(mix(first.z, second.z, share)));
    contact.point.clarity = float(has_planes && may_meet(contact.ids.x, contact.ids.y)) * (1.0 - smoothstep(MISSES.x, MISSES.y, abs(miss))) * smoothstep(SLOPES.x, SLOPES.y, slope);
    contact.point.rank = 0.0;
    return contact;
}

bool inks_contacts(uint id) {
    Submesh submesh = submeshes[submesh_of(id)];
    return styles[submesh.style].pen.width > 0.0 && draws_border(styles[submesh.style].pen, EDGE_INTERSECTION) && !has_flag(submesh, SUBMESH_NO_LINES);
}

// Also gives its range.
float press(inout LinePoint point) {
    Ray ray = ray_through(point.at.xy);
    vec3 position = view.origin + ray.start + point.at.z * ray.direction;
    float detail = smoothstep(DETAILED_PIXELS.x, DETAILED_PIXELS.y, instance.gauge * pixels_per_unit(point.at.z));
    apply_pen(point, to_object(instance, position), light_with(unit(to_eye(position)), 1.0).tone, detail * sqrt(near_share(instance)), 0.0);
    return range_of(position);
}

void main() {
    if (thread_index() >= COUNT(cells)) return;
    uint cell = cells.items[thread_index()];
    // The two clearest crossings.
    Contact first, second;
    first.point.clarity = second.point.clarity = -1.0;
    for (int side = 0; side < 4; side++) {
        ivec2 step = int(CONTACT_CELL) * ivec2(side % 2, 1 - side % 2);
        Contact contact = contact_on(ivec2(unpack_pixel(cell)) + side / 2 * step.yx, step);
        if (contact.point.clarity > first.point.clarity) {
            second = first;
            first = contact;
        } else if (contact.point.clarity > second.point.clarity) {
            second = contact;
        }
    }
    if (second.point.clarity == 0.0) return;

    // The smaller of the two lends its pen, as a post does where it enters the ground.
    bvec2 inks = bvec2(inks_contacts(first.ids.x), inks_contacts(first.ids.y));
    if (!any(inks)) return;
    vec2 gauges = vec2(fetch_instance(instance_of(first.ids.x)).gauge, fetch_instance(instance_of(first.ids.y)).gauge);
    bool is_first = all(inks) ? gauges.x < gauges.y || (gauges.x == gauges.y && first.ids.x < first.ids.y) : inks.x;
    uint id = is_first ? first.ids.x : first.ids.y;
    instance = fetch_instance(instance_of(id));
    pen = styles[submeshes[submesh_of(id)].style].pen;
    // Which way a rib points decides the side to which the pen wavers.
    if (!is_first) first.point.outward = -first.point.outward;
    if (dot(first.point.outward, second.point.outward) < 0.0) second.point.outward = -second.point.outward;
    float range = 0.5 * (press(first.point) + press(second.point));
    draw_piece(first.point, second.point, packUnorm4x8(vec4(hazed(unpackUnorm4x8(pen.color).rgb, range), 1.0)), range, hash(cell));
}
