#version 460
// Morphological antialiasing (Reshetov 2009; the search is that of Lottes's FXAA). A pixel finds both ends of the
// stair that it is part of, which tells how much of it the colour across the edge would have covered. Colour
// only moves from one pixel to the next, so an edge keeps its own colours and its place.
#include "common/compute.glsl"

buffer Pixels LIST_OF(uvec2) pixels;
uniform sampler2D picture;

vec2 texel_size;

vec4 color_at(vec2 pixel) {
    return textureLod(picture, pixel * texel_size, 0.0);
}

// The pixels from `start` to the end of the stair, and there the picture's place between the stair's two
// colours: from -1 for the pixel's own to 1 for the other.
vec2 follow_stair(vec2 start, vec2 heading, vec4 middle, vec4 axis) {
    float steps = 0.0, lean;
    do {
        lean = dot(color_at(start + ++steps * heading) - middle, axis);
    } while (abs(lean) < 0.5 && steps < float(MAX_EDGE_SEARCH));
    return vec2(steps - 0.5, lean);
}

void main() {
    if (thread_index() >= COUNT(pixels)) return;
    texel_size = 1.0 / vec2(textureSize(picture, 0));
    vec2 pixel = unpack_pixel(pixels.items[thread_index()].x);
    vec4 own = color_at(pixel);
    vec4 left = color_at(pixel - vec2(1.0, 0.0)), right = color_at(pixel + vec2(1.0, 0.0));
    vec4 above = color_at(pixel - vec2(0.0, 1.0)), below = color_at(pixel + vec2(0.0, 1.0));
    // A filtered fetch at a corner is the mean of four pixels, so these make a Sobel filter.
    vec4 rising = color_at(pixel + vec2(0.5, -0.5)) - color_at(pixel + vec2(-0.5, 0.5));
    vec4 falling = color_at(pixel + vec2(0.5, 0.5)) - color_at(pixel - vec2(0.5, 0.5));
    bool is_level = length(falling - rising) + 0.25 * length(above + below - 2.0 * own)
                 >= length(falling + rising) + 0.25 * length(left + right - 2.0 * own);

    vec4 before = is_level ? above : left, after = is_level ? below : right;
    bool takes_after = distance(after, own) > distance(before, own);
    vec4 other = takes_after ? after : before, contrast = other - own;
    vec2 across = (is_level ? vec2(0.0, 1.0) : vec2(1.0, 0.0)) * (takes_after ? 1.0 : -1.0);
    vec4 middle = 0.5 * (own + other), axis = 2.0 * contrast / max(dot(contrast, contrast), 1e-4);
    vec2 first = follow_stair(pixel + 0.5 * across, across.yx, middle, axis);
    vec2 second = follow_stair(pixel + 0.5 * across, -across.yx, middle, axis);
    vec2 nearer = first.x < second.x || (first.x == second.x && first.y > second.y) ? first : second;
    float share = nearer.y > 0.5 ? max(0.5 - nearer.x / (first.x + second.x), 0.125) : 0.0;
    pixels.items[thread_index()].y = packUnorm4x8(mix(own, other, share));
}
