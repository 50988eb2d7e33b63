#version 460
// Goes through the static graftals of the visible cells, and lists those that can show at all.
#include "compute.glsl"
#include "scene.glsl"
#include "sizes.glsl"

readonly buffer Cells LIST_OF(Visit) cells;
buffer Found LIST_OF(Visit) found;

void main() {
    if (thread_index() >= COUNT(cells)) return;
    Visit visit = cells.items[thread_index()];
    Node node = nodes[visit.index];
    Instance instance = instances[visit.instance];
    Planting planting = plantings[visit.owner];
    Layer layer = layers[planting.layer];
    float nearest = dot(to_world(instance, node.center) - view.eye, view.forward) - node.radius * instance.scale;
    for (uint index = node.first; index < node.first + node.count; index++) {
        Root root = roots[index];
        // Roots come widest spacing first, so the first that is too close ends the cell.
        if (!may_show(layer, 1e30, root.spacing * instance.scale * pixels_per_unit(nearest))) break;
        vec3 projected = project(to_world(instance, root.position));
        float scale = instance.scale * pixels_per_unit(projected.z);
        float natural = natural_pixels(layer, instance.gauge, projected.z);
        if (!may_show(layer, natural, root.spacing * scale)) continue;
        float size = largest_pixels(layer, natural, planting.closest * scale);
        vec2 outward = unit(project_step(projected, rotate(instance.rotation, unpack_direction(root.normal))));
        if (layer.solid != 0u || can_be_seen(projected, outward, size, size * layer.reach)) {
            APPEND(found, Visit(visit.instance, index, visit.owner));
        }
    }
}
