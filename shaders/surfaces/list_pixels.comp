#version 460
// Files every covered pixel under its patch, for the bucket sort to make each patch's list of pixels
// (Kowalski et al. 1999, §3).
#include "common/compute.glsl"
#include "common/scene.glsl"

uniform usampler2D ids;
uniform sampler2D tones;
buffer Pixels LIST_OF(SortItem) pixels;

void main() {
    uvec2 size = uvec2(textureSize(ids, 0));
    uvec2 pixel = uvec2(thread_index() % size.x, thread_index() / size.x);
    if (pixel.y >= size.y) return;
    uint id = texelFetch(ids, ivec2(pixel), 0).x;
    if (id == 0u) return;
    uint tone = packUnorm4x8(texelFetch(tones, ivec2(pixel), 0));
    APPEND(pixels, SortItem(submesh_of(id), uvec2(pack_pixel(pixel), 0u), 1u, tone));
}
