#version 460
// Goes through the static graftals of the visible cells, and lists those that are large enough, far
// enough from their neighbours, and not hidden.
#include "compute.glsl"
#include "scene.glsl"
#include "shading.glsl"
#include "sizes.glsl"
#include "layout/marks.glsl"
#include "ramps.glsl"
#include "stand.glsl"
#include "roots.glsl"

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
        Stand stand = stand_at(root, visit.instance, instance, planting, layer);
        // Where both sides of a branch run, a root that is thinned away must not fetch depths from all over.
        vec3 projected = stand.fade > 0.0 ? project(stand.position) : vec3(0.0);
        vec2 outward = unit(project_step(projected, stand.normal));
        if (stand.fade > 0.0 && (layer.solid != 0u || can_be_seen(projected, outward, stand.pixels, stand.pixels * layer.reach))) {
            APPEND(found, Visit(visit.instance, index, visit.owner));
        }
    }
}
