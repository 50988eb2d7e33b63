// Occlusion tests against a depth pyramid (Hi-Z), whose texels hold the farthest depth below them.
//
// Switches:
//   OCCLUSION  there is a pyramid; without one, nothing is hidden
#include "common/scene.glsl"

uniform sampler2D pyramid;
uniform PyramidBlock { Viewport viewport; uint levels; } pyramid_description;
#ifdef OCCLUSION
// Copied before any branch, as the view is.
Viewport shown = pyramid_description.viewport;
int top_level = int(pyramid_description.levels) - 1;
#endif

// Whether every pixel of a rectangle shows a surface nearer than a view depth, going by `span` texels squared.
bool is_hidden(vec2 low, vec2 high, float view_depth, int span) {
#ifdef OCCLUSION
    vec2 last = shown.extent * shown.scale - 0.5;
    ivec2 first = ivec2(clamp((low - shown.origin) * shown.scale, vec2(0.0), last) / float(PYRAMID_TEXEL));
    ivec2 end = ivec2(clamp((high - shown.origin) * shown.scale, vec2(0.0), last) / float(PYRAMID_TEXEL));
    // The finest level in which those cover it.
    int level = findMSB(max(max(end.x - first.x, end.y - first.y) - 1, 0) / (span - 1)) + 1;
    bool fits = level <= top_level;
    level = clamp(level, 0, max(top_level, 0));
    first = fits ? first >> level : ivec2(0);
    end = fits ? end >> level : ivec2(0);
    float farthest = 1.0;
    [[unroll]] for (int texel = 0; texel < span * span; texel++) {
        farthest = min(farthest, texelFetch(pyramid, min(first + ivec2(texel % span, texel / span), end), level).r);
    }
    // The margin is for rounding, so that a face that is square to the view never hides itself.
    return fits && view_depth > view.near && farthest > 1.0001 * device_depth_of(view_depth);
#else
    return false;
#endif
}

bool is_hidden(vec2 low, vec2 high, float view_depth) {
    return is_hidden(low, high, view_depth, 4);
}

// From an instance's space to the view's.
mat4x3 view_matrix_of(Instance instance) {
    vec2 unit_length = vec2(instance.scale, 0.0);
    return mat4x3(direction_to_view(rotate(instance.rotation, unit_length.xyy)), direction_to_view(rotate(instance.rotation, unit_length.yxy)),
                  direction_to_view(rotate(instance.rotation, unit_length.yyx)), to_view(instance.position));
}

// The same for a box of an instance's.
bool is_box_hidden(Instance instance, vec3 low, vec3 high) {
    vec3 least = vec3(1e30), most = vec3(-1e30);
    mat4x3 to_seen = view_matrix_of(instance);
    [[unroll]] for (int corner = 0; corner < 8; corner++) {
        vec3 seen = to_seen * vec4(mix(low, high, bvec3(corner & 1, corner & 2, corner & 4)), 1.0), at = vec3(pixel_of_view(seen), seen.z);
        least = min(least, at);
        most = max(most, at);
    }
    return is_hidden(least.xy, most.xy, least.z);
}

// The same for a sphere, widened and brought nearer by so many pixels.
bool is_sphere_hidden(vec3 center, float radius, float margin) {
    vec3 seen = to_view(center);
    vec2 scales = vec2(pixels_per_unit(seen.z - radius), pixels_per_unit(seen.z + radius));
    vec2 low = min((seen.xy - radius) * scales.x, (seen.xy - radius) * scales.y), high = max((seen.xy + radius) * scales.x, (seen.xy + radius) * scales.y);
    return is_hidden(0.5 * view.size + low - margin, 0.5 * view.size + high + margin, seen.z - radius - margin / scales.y);
}
