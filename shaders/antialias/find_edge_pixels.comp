#version 460
// Lists the pixels at which the depth image has a step or a sharp fold. An invocation takes a block of 4×4.
#include "common/compute.glsl"
#include "common/scene.glsl"

buffer Pixels LIST_OF(uvec2) pixels; // each pixel, and room for its new colour
layout(push_constant, scalar) uniform Push { Viewport viewport; };

// Depth is linear across a plane. A pixel is on an edge if its second difference is worth so many pixels.
const float STEP_PIXELS = 2.5;

void main() {
    uvec2 size = uvec2(textureSize(depths, 0)), blocks = (size + 3u) / 4u;
    uvec2 corner = 4u * uvec2(thread_index() % blocks.x, thread_index() / blocks.x);
    if (corner.y >= size.y) return;
    // The block, with a border of one pixel.
    float window[6][6];
    [[unroll]] for (int y = 0; y < 6; y += 2) {
        [[unroll]] for (int x = 0; x < 6; x += 2) {
            vec4 quad = textureGather(depths, vec2(ivec2(corner) + ivec2(x, y)) / vec2(size));
            window[y][x] = quad.w;
            window[y][x + 1] = quad.z;
            window[y + 1][x] = quad.x;
            window[y + 1][x + 1] = quad.y;
        }
    }
    float tolerance = STEP_PIXELS / viewport.scale;
    uint edges = 0u;
    [[unroll]] for (int y = 1; y < 5; y++) {
        [[unroll]] for (int x = 1; x < 5; x++) {
            vec2 bends = abs(vec2(window[y][x - 1] + window[y][x + 1], window[y - 1][x] + window[y + 1][x]) - 2.0 * window[y][x]);
            edges |= uint(max(bends.x, bends.y) > tolerance * depth_per_pixel(window[y][x])) << (4 * y + x - 5);
        }
    }
    if (edges == 0u) return;
    uint slot;
    RESERVE(pixels, uint(bitCount(edges)), slot);
    for (; edges != 0u && slot < pixels.header.capacity; edges &= edges - 1u) {
        uint bit = uint(findLSB(edges));
        pixels.items[slot++].x = pack_pixel(min(corner + uvec2(bit % 4u, bit / 4u), size - 1u));
    }
}
