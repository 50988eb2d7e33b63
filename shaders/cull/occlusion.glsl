// Occlusion tests against a depth pyramid (Hi-Z), whose texels hold the farthest depth below them.
//
// Switches:
//   OCCLUSION  there is a pyramid; without one, nothing is hidden
#include "common/scene.glsl"

uniform sampler2D pyramid;
readonly buffer PyramidBlock { Viewport viewport; uint levels; } pyramid_description;

// Whether every pixel of a rectangle shows a surface nearer than a view depth.
bool is_hidden(vec2 low, vec2 high, float view_depth) {
#ifdef OCCLUSION
    Viewport shown = pyramid_description.viewport;
    vec2 last = shown.extent * shown.scale - 0.5;
    ivec2 first = ivec2(clamp((low - shown.origin) * shown.scale, vec2(0.0), last)) / int(PYRAMID_TEXEL);
    ivec2 end = ivec2(clamp((high - shown.origin) * shown.scale, vec2(0.0), last)) / int(PYRAMID_TEXEL);
    // The finest level in which four texels by four cover it.
    int level = findMSB(max(max(end.x - first.x, end.y - first.y) - 1, 0) / 3) + 1, top = int(pyramid_description.levels) - 1;
    bool fits = level <= top;
    level = clamp(level, 0, max(top, 0));
    first = fits ? first >> level : ivec2(0);
    end = fits ? end >> level : ivec2(0);
    float farthest = 1.0;
    [[unroll]] for (int texel = 0; texel < 16; texel++) {
        farthest = min(farthest, texelFetch(pyramid, min(first + ivec2(texel % 4, texel / 4), end), level).r);
    }
    // The margin is for rounding, so that a face that is square to the view never hides itself.
    return fits && view_depth > view.near && farthest > 1.0001 * device_depth_of(view_depth);
#else
    return false;
#endif
}

// The same for a box of an instance's.
bool is_box_hidden(Instance instance, vec3 low, vec3 high) {
    vec3 least = vec3(1e30), most = vec3(-1e30), first = to_view(to_world(instance, low)), size = (high - low) * instance.scale;
    mat3 sides = mat3(direction_to_view(rotate(instance.rotation, vec3(size.x, 0.0, 0.0))), direction_to_view(rotate(instance.rotation, vec3(0.0, size.y, 0.0))),
                      direction_to_view(rotate(instance.rotation, vec3(0.0, 0.0, size.z))));
    [[unroll]] for (int corner = 0; corner < 8; corner++) {
        vec3 seen = first + sides * vec3(corner & 1, corner >> 1 & 1, corner >> 2), at = vec3(pixel_of_view(seen), seen.z);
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
