#version 460
// Makes a mark of every living dynamic graftal.
#include "compute.glsl"
#include "scene.glsl"
#include "shading.glsl"
#include "anchors.glsl"
#include "sizes.glsl"
#include "placement.glsl"
#include "sighting.glsl"
#include "emit.glsl"

readonly buffer LivingList LIST_OF(Living) living;

// From yellow at birth, through red, to blue after some seconds; grey while leaving.
vec3 age_color(Living graftal) {
    float age = log2(1.0 + float(view.tick - graftal.id.y / MOST_ROUNDS)) / 8.0;
    vec3 color = mix(mix(vec3(1.0, 0.9, 0.2), vec3(0.9, 0.25, 0.2), saturate(2.0 * age)), vec3(0.25, 0.4, 0.85), saturate(2.0 * age - 1.0));
    return graftal.fate >= FATE_CROWDED ? vec3(0.6) : color;
}

void main() {
    if (thread_index() >= COUNT(living)) return;
    Living graftal = living.items[thread_index()];
    Instance instance = instance_for(layers[graftal.layer], graftal.anchor.id);
    Spot spot = spot_at(graftal.anchor, instance);
    if (spot.presence == 0.0) return;
    float pixels = spot.presence * dynamic_pixels(layers[graftal.layer], instance.gauge, dot(spot.position - view.eye, view.forward));
    // One that found less than its whole volume shows less detail (Kowalski et al. 1999, §4.2).
    Stand stand = Stand(graftal.id, spot.position, spot.normal, spot.comb, spot.material, vec4(0.0), NOTHING_OWN, pixels, graftal.fade, graftal.share);
    Mark mark = make_mark(graftal.layer, instance, stand);
#ifdef AGES
    mark.color = packUnorm4x8(vec4(age_color(graftal), 1.0));
#endif
    emit(mark);
}
