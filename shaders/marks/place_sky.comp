#version 460
// Makes a mark of each graftal at infinity. It keeps its direction from the eye, and stands beyond all that shows.
#include "common/compute.glsl"
#include "common/shading.glsl"
#include "marks/emit.glsl"

readonly buffer Sky { SkyGraftal sky[]; };
layout(push_constant, scalar) uniform Push { uint count; float range; };

void main() {
    if (thread_index() >= count) return;
    SkyGraftal placed = sky[thread_index()];
    Layer layer = layers[placed.layer];
    Instance world = fetch_instance(0);
    world.gauge = range;
    vec3 position = view.origin + placed.direction * range;
    float view_depth = view_depth_at(position);
    if (view_depth < 0.05 * range) return;
    float pixels = drawn_pixels(layer, natural_pixels(layer, range, view_depth));
    GraftalInstance graftal = GraftalInstance(uvec2(thread_index(), STATIC_ID), position, vec3(0.0, 1.0, 0.0), vec3(0.0), vec4(0.0),
                                              unpackUnorm4x8(placed.color), placed.overrides, pixels, 1.0, 1.0);
    Mark mark = make_mark(placed.layer, world, graftal);
    mark.bias = view_depth - range;
    emit(mark);
}
