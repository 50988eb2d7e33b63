// The view that a pass was given, and all the arithmetic of projection. No other file knows whether the
// projection is perspective or parallel.
#include "common/basics.glsl"

uniform ViewBlock { View shared_view; };
// Copied before any branch, because within one lavapipe fetches a uniform again for every lane.
View view = shared_view;

// The reference depth image, for the passes that declare it. Reflection does not see a sampler that is
// only ever an argument, so none is passed to a function.
uniform sampler2D depths;

// The projection's scale, in pixels for one unit of length where w is 1.
float focal_length() {
    return view.projection[0].x;
}

// 1 under perspective, where lines of sight converge, and 0 under parallel projection.
float convergence() {
    return view.projection[2].w;
}

float clip_w(float view_depth) {
    return convergence() * view_depth + view.projection[3].w;
}

vec3 direction_to_view(vec3 direction) {
    return vec3(dot(direction, view.right), -dot(direction, view.up), dot(direction, view.forward));
}

vec3 to_view(vec3 point) {
    return direction_to_view(point - view.origin);
}

float view_depth_at(vec3 point) {
    return dot(point - view.origin, view.forward);
}

// Not of unit length.
vec3 to_eye(vec3 point) {
    return view.eye - point;
}

// How far a point is along its line of sight.
float range_of(vec3 point) {
    return convergence() > 0.0 ? distance(point, view.origin) : view_depth_at(point);
}

// The line of sight through a point of view space, pointing away from the eye.
vec3 sight_line(vec3 seen) {
    return vec3(seen.xy * convergence(), clip_w(seen.z));
}

float pixels_per_unit(float view_depth) {
    return focal_length() / clip_w(max(view_depth, view.near));
}

vec2 pixel_of_view(vec3 seen) {
    return 0.5 * view.size + seen.xy * pixels_per_unit(seen.z);
}

// A point's pixel, and its view depth.
vec3 project(vec3 point) {
    vec3 seen = to_view(point);
    return vec3(pixel_of_view(seen), seen.z);
}

// For `gl_Position`, in an attachment that shows `viewport`.
vec4 clip_position(vec3 point, Viewport viewport) {
    vec4 clip = view.projection * vec4(to_view(point), 1.0);
    return vec4(2.0 * ((0.5 * view.size - viewport.origin) * clip.w + clip.xy) / viewport.extent - clip.w, clip.zw);
}

// The pixels that a projected point moves for a small step in `direction`.
vec2 project_step(vec3 projected, vec3 direction) {
    vec3 moved = direction_to_view(direction);
    return (moved.xy * focal_length() - (projected.xy - 0.5 * view.size) * convergence() * moved.z) / clip_w(max(projected.z, view.near));
}

// The direction on screen of a step from a point, both in view space.
vec2 heading_on_screen(vec3 seen, vec3 step) {
    return unit(step.xy * clip_w(seen.z) - seen.xy * convergence() * step.z);
}

// A line of sight. It starts at view depth 0, and its direction goes one unit ahead.
struct Ray {
    vec3 start; // from the view's origin, which keeps its precision far from zero
    vec3 direction;
};

Ray ray_through(vec2 pixel) {
    vec2 offset = (pixel - 0.5 * view.size) / focal_length();
    vec3 aside = offset.x * view.right - offset.y * view.up;
    return Ray(aside * clip_w(0.0), view.forward + aside * convergence());
}

// Depth is reversed: 1 at the near plane, and 0 for the background.
float device_depth_of(float view_depth) {
    view_depth = max(view_depth, view.near);
    return (view.projection[2].z * view_depth + view.projection[3].z) / clip_w(view_depth);
}

float view_depth_of(float depth) {
    float finite = (view.projection[3].z - depth * clip_w(0.0)) / (depth * convergence() - view.projection[2].z);
    return depth > 1e-20 ? finite : 1e20 * view.near;
}

// How much the device depth changes for one pixel's worth of view depth.
float depth_per_pixel(float depth) {
    return (depth * convergence() - view.projection[2].z) / focal_length();
}

// The view depth of the visible surface at a pixel.
float surface_view_depth(vec2 pixel) {
    return view_depth_of(texelFetch(depths, ivec2(clamp(pixel, vec2(0.0), view.size - 1.0)), 0).r);
}

bool is_near_picture(vec2 pixel, float margin) {
    return all(lessThan(abs(pixel - 0.5 * view.size), 0.5 * view.size + margin));
}

// Half the width and height of the picture and a margin of pixels, in units of length at a view depth.
vec2 half_extent_at(float view_depth, float margin) {
    return (0.5 * view.size + margin) / focal_length() * clip_w(view_depth);
}

// Frustum culling of a sphere.
bool is_in_frustum(vec3 center, float radius, float margin) {
    vec3 seen = to_view(center);
    vec2 slope = (0.5 * view.size + margin) / focal_length() * convergence();
    vec2 outside = (abs(seen.xy) - half_extent_at(seen.z, margin)) * inversesqrt(1.0 + slope * slope);
    return max(outside.x, outside.y) < radius && seen.z > -radius && range_of(center) - radius < view.far;
}
