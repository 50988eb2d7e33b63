#version 460
// Finds each of the last frame's graftals in this frame's picture, and chains it to its neighbours.
#include "compute.glsl"
#include "scene.glsl"
#include "shading.glsl"
#include "anchors.glsl"
#include "sizes.glsl"
#include "placement.glsl"
#include "sighting.glsl"

readonly buffer Old LIST_OF(GraftalState) old;
buffer Projected LIST_OF(ProjectedGraftal) projections;
buffer BinHeads { uint bin_heads[]; };

// An old graftal stays on half the desire that a new one needs.
const float OLD_LEEWAY = 0.5;

void main() {
    uint index = thread_index();
    if (index >= COUNT(old)) return;
    GraftalState state = old.items[index];
    ProjectedGraftal projected = project_graftal(state.anchor, state.layer, OLD_LEEWAY);
    projected.id = state.id;
    projected.index = index;
    projected.next = 0u;
    if (state.fate >= FATE_CROWDED) projected.fate = FATE_LEAVING;

    uint slot;
    RESERVE(projections, 1u, slot);
    if (slot >= projections.header.capacity) return;
    if (projected.fate == FATE_KEPT) {
        uvec2 cell = bins_around(projected.splat.pixel, 0.0).first;
        projected.next = atomicExchange(bin_heads[cell_index(projected.splat.plane, cell)], slot + 1u);
    }
    projections.items[slot] = projected;
}
