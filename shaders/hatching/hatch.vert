#version 460
// One triangle that covers the attachment, and carries the settings to its fragments.
#include "common/basics.glsl"
#include "common/scene.glsl"
#include "layout/hatching.glsl"
#define VARYING out
#include "hatching/hatch_relay.glsl"

void main() {
    gl_Position = vec4(gl_VertexIndex == 1 ? 3.0 : -1.0, gl_VertexIndex == 2 ? 3.0 : -1.0, 0.0, 1.0);
#define RELAY(index, lanes, value) relayed[index].lanes = value;
    RELAYS
}
