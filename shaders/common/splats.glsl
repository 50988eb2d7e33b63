// Coarse grids over the picture. Amounts are splatted and read bilinearly, so they change smoothly as things move.
#include "common/view.glsl"

// The four cells around a pixel, and their weights.
uvec4 cells_around(vec2 pixel, uint side, out vec4 weights) {
    vec2 at = clamp(pixel, vec2(0.0), view.size) / float(side), share = fract(at);
    uint row = uint(view.size.x) / side + 2u;
    weights = vec2(1.0 - share.x, share.x).xyxy * vec2(1.0 - share.y, share.y).xxyy;
    return uint(at.y) * row + uint(at.x) + uvec4(0u, 1u, row, row + 1u);
}
