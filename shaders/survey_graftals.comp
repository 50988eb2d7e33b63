#version 460
// Finds each of the last frame's graftals in this frame's picture, and chains it to its neighbours.
#include "compute.glsl"
#include "scene.glsl"
#include "shading.glsl"
#include "anchors.glsl"
#include "sizes.glsl"
#include "placement.glsl"
#include "sighting.glsl"

readonly buffer Old LIST_OF(Living) old;
buffer Sightings LIST_OF(Sighting) sightings;
buffer Chains { uint chains[]; };

// An old graftal stays on half the desire that a new one needs.
const float OLD_LEEWAY = 0.5;

void main() {
    uint index = thread_index();
    if (index >= COUNT(old)) return;
    Living graftal = old.items[index];
    Sighting sighting = sight(graftal.anchor, graftal.layer, OLD_LEEWAY);
    sighting.id = graftal.id;
    sighting.index = index;
    sighting.next = 0u;
    if (graftal.fate >= FATE_CROWDED) sighting.fate = FATE_LEAVING;

    uint slot;
    RESERVE(sightings, 1u, slot);
    if (slot >= sightings.header.capacity) return;
    if (sighting.fate == FATE_KEPT) {
        uvec2 cell = chains_around(sighting.claim.pixel, 0.0).first;
        sighting.next = atomicExchange(chains[cell_index(sighting.claim.plane, cell)], slot + 1u);
    }
    sightings.items[slot] = sighting;
}
