#version 460
// A dot in a ring. The rings of winners of equal desire may touch, but never overlap.

layout(location = 0) in vec3 offset_and_radius;
layout(location = 0) out vec4 color;

void main() {
    float from_middle = length(offset_and_radius.xy);
    float ring = 1.0 - abs(from_middle - offset_and_radius.z), middle = 3.0 - from_middle;
    color = vec4(0.85, 0.15, 0.1, 1.0) * clamp(max(ring, middle), 0.0, 1.0);
}
