// A point of a line on screen: how much of it shows, by probes of the depth image, and how heavy the pen is there.
//
// Switches:
//   CROWDING    some pen thins its lines where they crowd
//   CUTOUTS     the scene has a cutout material
//   FEATURES    the lines are feature edges; otherwise they are contours
//   SUGGESTIVE  some pen draws suggestive contours
#include "common/shading.glsl"
#include "lines/line_ends.glsl"
#include "lines/probes.glsl"

// A line that fades into the surface tapers over about this many pixels.
const float TAPER_PIXELS = 7.0;
// A shorter piece is tapered where it passes behind something, and not cut.
const float UNCUT_PIXELS = 3.0;
// The rank of a line where one part overlaps another. The outer contour has 1, and a crease 0.
const float OVERLAP_RANK = 0.45;
// A chain gains this rank against crowding as it grows through these lengths.
const float LONG_CHAIN_RANK = 0.8;
const vec2 LONG_CHAIN_PIXELS = vec2(20.0, 80.0);
// A chain of creases fades out whole as it shrinks from this many pixels.
const float SPECK_PIXELS = 7.0;
// In pixels: the step in depth that gives the sharpest silhouette its full width.
const float MIN_FULL_STEP = 5.0;
// A loose end keeps this share of the width.
const float TIP_WEIGHT = 0.2;
// A line that shows for fewer pixels from its end is a hidden one.
const float STUB_PIXELS = 7.0;

// The share of the line at each end that may show no more than the next.
vec2 stubs = vec2(0.0), stub_clarities = vec2(1.0);

// Whether a point of the line lies in a cutout's hole, or among its specks: a card's bare border gets no ink.
bool is_cut_out(float t) {
#ifdef CUTOUTS
    vec4 optics = unpackUnorm4x8(submesh.optics);
    float alpha = optics.x * thumbnail_at(submesh, mix(from.uv, to.uv, t), 2.0).a;
    return has_flag(submesh, SUBMESH_CUTOUT) && alpha < max(optics.y, 0.9 * optics.x);
#else
    return false;
#endif
}

// The test is in doubt only within a pixel of an occluder's edge, whose own line then hides any blink.
float edge_clarity(vec3 point) {
    vec4 clear = smoothstep(-3.0, 0.0, gaps_around(point, point.xy) + (is_from_back ? 0.0 : depth_slack));
    return smoothstep(0.0, 0.5, bilinear(clear, point.xy));
}

// A hidden edge that ends on the surface passes the depth test for its first few pixels. So the end of a chain shows
// only if the line still does a little farther on.
void probe_stubs() {
#if defined(CROWDING) && defined(FEATURES)
    vec3 run = instance.scale * rotate(instance.rotation, to.position - from.position);
    [[unroll]] for (int end = 0; end < 2; end++) {
        vec3 tip = to_world(instance, end == 0 ? from.position : to.position);
        stubs[end] = float(is_chain_end[end]) * min((STUB_PIXELS + 0.3 * pen.width + pen.overshoot) / max(length(project_step(project(tip), run)), 1e-6), 0.5);
        stub_clarities[end] = edge_clarity(project(tip + (end == 0 ? 1.0 : -1.0) * stubs[end] * run));
    }
#endif
}

LinePoint line_point_at(float t) {
    vec3 position = mix(from.position, to.position, t), tangent = rotate(instance.rotation, mix(from.tangent, to.tangent, t));
    vec3 normal = rotate(instance.rotation, unit(mix(from.normal, to.normal, t)));
#if defined(FEATURES)
    const bool is_silhouette = false;
#elif defined(SUGGESTIVE)
    bool is_silhouette = from.tangent == vec3(0.0);
#else
    const bool is_silhouette = true;
#endif
    LinePoint point;
    point.at = project(to_world(instance, position));
    // On a silhouette the plane through the eye and the line has the surface's normal.
    point.outward = unit(is_silhouette ? direction_to_view(normal).xy : perpendicular(project_step(point.at, tangent)));
    float gauge_pixels = instance.gauge * pixels_per_unit(point.at.z);

    // Seen from the back, a silhouette has the surface on the side that its normal points to.
    bool may_turn = is_concave && (has_back || has_flag(submesh, SUBMESH_ONE_SIDED));
    if (may_turn && gap_behind(point.at, -3.0 * point.outward) > max(gap_behind(point.at, 3.0 * point.outward), 0.0) + 8.0) point.outward = -point.outward;

    float near_gap = gap_behind(point.at, 1.2 * point.outward);
    float other_gap = gap_behind(point.at, (is_silhouette ? 3.0 : -1.2) * point.outward);
    if (is_silhouette) {
        // A silhouette is as strong as the step in depth behind it. So it tapers to a point where a fold
        // fades into the surface, and the bumps of a scan leave no specks.
        float full_step = min(0.035 * gauge_pixels * (pen.form > 0.0 ? submesh.gauge_share : 1.0), 40.0);
        float depth_inside = -near_gap / (2.0 * full_step + 0.02 * gauge_pixels);
        // A lip is no bump, however low: its step need only be large for its radius.
        float radius = instance.scale * pixels_per_unit(point.at.z) / max(mix(from.bending, to.bending, t), 1e-9);
        if (pen.form > 0.0) full_step = min(full_step, MIN_FULL_STEP + (from.bending == 0.0 ? 0.0 : 2.0 * radius));
        float step_here = max(near_gap, other_gap - 2.0) / full_step;
        vec2 along = TAPER_PIXELS * perpendicular(point.outward);
        vec2 steps_beside = vec2(gap_behind(point.at, 3.0 * point.outward + along), gap_behind(point.at, 3.0 * point.outward - along)) / full_step;
        // A deep step is drawn in full, even in a corner; a shallow one only if it goes on to both sides.
        float goes_on = smoothstep(0.0, 1.0, min(steps_beside.x, steps_beside.y));
        point.clarity = smoothstep(0.1, 0.8, step_here) * mix(goes_on, 1.0, smoothstep(2.0, 6.0, step_here));
#ifdef CROWDING
        point.covered = smoothstep(0.4, 1.0, max(depth_inside, -2.0 * other_gap / full_step));
        point.clarity *= 1.0 - smoothstep(0.4, 1.0, depth_inside);
#else
        point.covered = float(depth_inside > 1.0 || other_gap < -0.5 * full_step);
        point.clarity *= float(depth_inside <= 1.0);
#endif
    } else {
#ifdef CROWDING
        point.clarity = min(edge_clarity(point.at), t < stubs.x ? stub_clarities.x : 1.0 - t < stubs.y ? stub_clarities.y : 1.0);
#else
        point.clarity = float(max(near_gap, other_gap) >= (is_from_back ? -2.0 : -4.0));
#endif
        point.covered = 1.0;
    }
#if defined(CROWDING) && defined(CUTOUTS)
    // A silhouette's own surface bulges toward the eye, so the window is set beside it.
    float in_the_open = openness(point.at + vec3(is_silhouette ? 3.0 * point.outward : vec2(0.0), 0.0));
    point.clarity *= in_the_open;
    point.covered = mix(1.0, point.covered, in_the_open);
#endif

    if (is_cut_out(t)) {
        point.covered = 1.0;
        point.clarity = 0.0;
    }

    // The step in depth beside a line says what it is: none at a crease, and more than the object's size at its contour.
    float step_beside = max(near_gap, other_gap) / gauge_pixels;
    point.rank = mix(mix(is_silhouette ? 0.5 * OVERLAP_RANK : 0.0, OVERLAP_RANK, smoothstep(0.01, 0.06, step_beside)), 1.0, smoothstep(0.3, 1.0, step_beside));
    float chain_pixels = chain * instance.scale * pixels_per_unit(point.at.z);
    float whole = smoothstep(MIN_CHAIN_PIXELS, mix(SPECK_PIXELS, 2.0 * MIN_CHAIN_PIXELS, saturate(point.rank / OVERLAP_RANK)), chain_pixels);
    float sharpness = saturate(mix(from.bending, to.bending, t) * instance.gauge / instance.scale / 40.0);
    float from_end = saturate(min(loose.x + t * loose.z, loose.y + (1.0 - t) * loose.z));
    float weight = mix(from.weight, to.weight, t) * mix(TIP_WEIGHT, 1.0, from_end * (2.0 - from_end)) * PRESENCE(from.vertex)
                 * (1.0 + pen.curvature * (sharpness - 0.4)) * (pen.crowding > 0.0 ? whole : 1.0);
    apply_pen(point, position, light_with(is_from_back ? -normal : normal, 1.0).tone, weight, is_silhouette ? 0.1 : 0.0);
    // Among crowded lines, a long chain outlasts the clutter that it runs through.
    if (!is_silhouette) point.rank = max(point.rank, LONG_CHAIN_RANK * smoothstep(LONG_CHAIN_PIXELS.x, LONG_CHAIN_PIXELS.y, chain_pixels) * float(chain < 1e19));
    return point;
}

// How far a piece is cut where its clarity passes `level`, rather than tapered from end to end.
float abruptness_between(LinePoint start, LinePoint end, out float level) {
    float covered = start.clarity < end.clarity ? start.covered : end.covered;
#ifdef CROWDING
    // By degrees, or half a piece of ink would come and go as one end passed behind something.
    level = 0.5 * (start.clarity + end.clarity);
    float is_long = smoothstep(UNCUT_PIXELS, 2.0 * UNCUT_PIXELS, distance(start.at.xy, end.at.xy));
    return covered * is_long * smoothstep(0.25, 0.85, abs(start.clarity - end.clarity) / max(max(start.clarity, end.clarity), 1e-6));
#else
    level = 0.0;
    return covered * float(start.clarity > 0.0 != end.clarity > 0.0);
#endif
}
