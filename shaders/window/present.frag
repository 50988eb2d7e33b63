#version 460
// Copies the picture to the window.
#include "window/encoding.glsl"

uniform sampler2D picture;

layout(location = 0) out vec4 color;

void main() {
    ivec2 texel = min(ivec2(gl_FragCoord.xy), textureSize(picture, 0) - 1);
    color = vec4(for_window(texelFetch(picture, texel, 0).rgb), 1.0);
}
