#version 460
// Goes through the static graftals of the visible cells, and lists those that are large enough, far
// enough from their neighbours, and not hidden.
//
// Switches:
//   SHADOW_MAP  the view is a light's, which needs only the graftals that change a shadow's outline
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "common/shading.glsl"
#include "cull/occlusion.glsl"
#include "marks/sizes.glsl"
#include "layout/marks.glsl"
#include "marks/ramps.glsl"
#include "marks/graftal_instance.glsl"
#include "marks/roots.glsl"

readonly buffer Cells LIST_OF(Visit) cells;
buffer Found LIST_OF(Visit) found;

const float MAX_CASTER_FACING = 0.3;

#define Side uint
const Side SIDE_FRONT = 0u;   // or none, since something hides the point
const Side SIDE_BACK = 1u;
const Side SIDE_MISSING = 2u; // it faces away, and the picture shows what lies beyond it

// Which side of the surface at a point the depth image shows. Just behind the silhouette of a solid the depth is
// much the same as on the back of a sheet, but it slopes the other way.
Side side_seen(vec3 position, vec3 normal) {
    float facing = dot(normal, unit(to_eye(position)));
    vec3 at = facing < 0.0 ? project(position) : vec3(0.0);
    vec2 outward = 2.0 * unit(project_step(at, normal));
    vec2 gaps = (vec2(surface_view_depth(at.xy + outward), surface_view_depth(at.xy - outward)) - at.z) * pixels_per_unit(at.z);
    // In pixels' worth of depth: how far the two probes are from the point if they lie on its own tangent plane.
    float rise = 2.0 * sqrt(max(1.0 - facing * facing, 0.0)) / max(-facing, 0.05);
    float slack = 2.0 + 0.8 * rise;
    if (facing >= 0.0 || at.z < view.near) return SIDE_FRONT;
    if (abs(gaps.x + rise) < slack || (abs(gaps.y - rise) < slack && facing < -0.4)) return SIDE_BACK;
    return min(gaps.x, gaps.y) > rise + slack && facing < -0.2 ? SIDE_MISSING : SIDE_FRONT;
}

void main() {
    if (thread_index() >= COUNT(cells)) return;
    Visit visit = cells.items[thread_index()];
    Node node = fetch_node(visit.index);
    Planting planting = plantings[visit.owner];
    Instance instance = instance_for(planting, visit.instance);
    bool has_back = may_show_back(planting.enclosure, instance);
    Layer layer = layers[planting.layer];
    float nearest = view_depth_at(to_world(instance, node.center)) - node.radius * instance.scale;
    vec2 reach = reach_of(planting, layer, fetch_instance(visit.instance)) / min(layer.reach, 1.0);
    if (is_sphere_hidden(to_world(instance, node.center), node.radius * instance.scale + reach.x, reach.y + 1.0) && layer.solid == 0u) return;
    for (uint index = node.first; index < node.first + node.count; index++) {
        Root root = roots[index];
        // Roots come widest spacing first, so the first that is too close ends the cell.
        if (!may_show(layer, 1e30, root.spacing * instance.scale * pixels_per_unit(nearest))) break;
        vec3 position = to_world(instance, root.position), normal = rotate(instance.rotation, unpack_direction(root.normal));
#ifdef SHADOW_MAP
        GraftalInstance caster = instantiate_root(root, visit.instance, instance, planting, layer, false);
        bool is_on_outline = abs(dot(normal, view.forward)) < MAX_CASTER_FACING || (root.own & ROOT_PLACE) != 0u;
        if (caster.fade > 0.0 && is_on_outline) APPEND(found, Visit(visit.instance, index, visit.owner));
#else
        Side side = has_back || root.own >= ROOT_ONE_SIDED ? side_seen(position, normal) : SIDE_FRONT;
        if (root.own >= ROOT_ONE_SIDED && side == SIDE_MISSING) continue;
        bool is_turned = root.own <= ROOT_PLACE && side == SIDE_BACK && layer.solid == 0u;
        GraftalInstance graftal = instantiate_root(root, visit.instance, instance, planting, layer, is_turned);
        // Where both sides of a branch run, a root that is thinned away must not fetch depths from all over.
        vec3 projected = graftal.fade > 0.0 ? project(graftal.position) : vec3(0.0);
        vec2 outward = unit(project_step(projected, graftal.normal));
        if (graftal.fade > 0.0 && (layer.solid != 0u || can_be_seen(projected, outward, graftal.pixels, graftal.pixels * layer.reach))) {
            APPEND(found, Visit(visit.instance, is_turned ? index | ROOT_TURNED : index, visit.owner));
        }
#endif
    }
}
