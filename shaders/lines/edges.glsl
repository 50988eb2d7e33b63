// Which feature edges a pen draws.
#include "common/scene.glsl"

// A pen that avoids crowding leaves out a shorter chain of edges.
const float MIN_CHAIN_PIXELS = 1.0;

bool draws_border(Pen pen, uint kind) {
    return (pen.borders >> (kind - EDGE_OPEN) & 1u) != 0u;
}
