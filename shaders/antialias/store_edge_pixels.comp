#version 460
// Writes the blended pixels back, now that none is read any more.
#include "common/compute.glsl"

readonly buffer Pixels LIST_OF(uvec2) pixels;
layout(rgba8) writeonly uniform image2D picture;

void main() {
    if (thread_index() >= COUNT(pixels)) return;
    uvec2 pixel = pixels.items[thread_index()];
    imageStore(picture, ivec2(unpack_pixel(pixel.x)), unpackUnorm4x8(pixel.y));
}
