#version 460
// Decides which old graftals stay. In the paper they compete for desire again in every frame, and
// flicker. Here one yields only to an older one that has come too close, and then it shrinks away.
#include "compute.glsl"
#include "scene.glsl"
#include "placement.glsl"
#include "crowding.glsl"

readonly buffer Old LIST_OF(Living) old;
buffer LivingList LIST_OF(Living) living;
buffer Claims LIST_OF(Claim) claims;
buffer Fates { uint fates[FATES]; };
// With SERIAL, the share of its volume that the CPU found for each old graftal.
readonly buffer Shares { float shares[]; };

// A graftal grows this far before it may turn back, so that none is a mere blip.
const float LEAST_GROWTH = 0.4;

void main() {
    if (thread_index() >= COUNT(sightings)) return;
    Sighting sighting = sightings.items[thread_index()];
    Living graftal = old.items[sighting.index];
    uint fate = sighting.fate;
#ifdef SERIAL
    graftal.share = shares[sighting.index];
    if (fate == FATE_KEPT && graftal.share <= layers[graftal.layer].least_share) fate = FATE_CROWDED;
    graftal.fade = float(fate == FATE_KEPT);
#else
    if (fate == FATE_KEPT && is_crowded(sighting.claim, graftal.id, vec2(YIELD_DISTANCE, SQUEEZE_DISTANCE))) fate = FATE_CROWDED;
    // All that stay subtract together, each with the untouched desire at its root as the peak.
    if (fate == FATE_KEPT) APPEND_LANES(claims, sighting.claim, LANES_PER_CLAIM);
    if (fate != FATE_LEAVING && graftal.fade < LEAST_GROWTH) fate = FATE_KEPT;
    float change = view.seconds / layers[graftal.layer].transition;
    graftal.fade = saturate(graftal.fade + (fate == FATE_KEPT ? change : -change));
#endif
    atomicAdd(fates[fate], 1u);
    if (fate != FATE_LEAVING) graftal.fate = fate;
    if (fate == FATE_KEPT || graftal.fade > 0.0) APPEND(living, graftal);
}
