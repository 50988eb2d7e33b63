#version 460
// The overlay is laid out in whole pixels, so its atlas needs no filtering.
#include "window/encoding.glsl"

uniform sampler2DArray atlas;

layout(location = 0) in vec2 texel;
layout(location = 1) flat in vec4 tint;
layout(location = 0) out vec4 color;

void main() {
    vec4 paint = tint * texelFetch(atlas, ivec3(min(ivec2(texel), textureSize(atlas, 0).xy - 1), 0), 0);
    color = vec4(for_window(paint.rgb), 1.0) * paint.a;
}
