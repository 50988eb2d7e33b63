#version 460
// One level of the depth pyramid: the farthest depth of each block of the level or the image below.
//
// Switches:
//   FIRST_LEVEL  read the depth image
#include "common/compute.glsl"

#ifdef FIRST_LEVEL
uniform sampler2D depths;
#else
layout(r32f) readonly uniform image2D finer;
#endif
layout(r32f) writeonly uniform image2D level;
// The part of the level that the picture covers.
layout(push_constant, scalar) uniform Push { uvec2 size; uvec2 finer_size; };

void main() {
    ivec2 texel = ivec2(thread_index() % size.x, thread_index() / size.x);
    if (texel.y >= size.y) return;
    vec4 farthest = vec4(1.0);
    [[unroll]] for (int part = 0; part < 4; part++) {
        ivec2 offset = ivec2(part % 2, part / 2);
#ifdef FIRST_LEVEL
        farthest = min(farthest, textureGather(depths, vec2(int(PYRAMID_TEXEL) * texel + 2 * offset + 1) / vec2(finer_size)));
#else
        farthest[part] = imageLoad(finer, min(2 * texel + offset, ivec2(finer_size) - 1)).r;
#endif
    }
    imageStore(level, texel, vec4(min(min(farthest.x, farthest.y), min(farthest.z, farthest.w))));
}
