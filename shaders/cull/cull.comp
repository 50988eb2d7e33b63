#version 460
// One level of the scene's hierarchy: groups of instances, instances, then each one's pieces of mesh,
// clusters of triangles, edges and roots. Whatever is out of view, or too small to show, ends here.
//
// Switches:
//   BRUTE_FORCE  take no shortcut
//   FAR_FIELD    copies may be small enough for stand-ins
//   PLACEMENT    also choose coarser meshes for dynamic placement
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "far_field/crowds.glsl"
#include "marks/sizes.glsl"

readonly buffer Visits LIST_OF(Visit) visits;
buffer Deeper LIST_OF(Visit) deeper;
buffer Pieces LIST_OF(SortItem) pieces;
buffer Clusters LIST_OF(Visit) clusters;
buffer Cells LIST_OF(Visit) cells;
buffer Far LIST_OF(uint) far_copies;
layout(push_constant, scalar) uniform Push { uint draw_count; uint bucket_count; };

// Placement's images have a texel for each site, several pixels wide, so a simpler mesh does for them.
const float SITE_TOLERANCE = 4.0;
// Lines are found on a simpler mesh even where the surface needs the full one.
const float LINE_TOLERANCE = 0.4;
// The widest line, with its wobble.
const float LINE_MARGIN = 48.0;

bool is_in_view(vec3 center, float radius, float margin_pixels) {
#ifdef BRUTE_FORCE
    return true;
#endif
    return is_in_frustum(center, radius, margin_pixels);
}

// Whether n·v can be zero anywhere in a cluster, given the cone of its normals.
bool may_hold_silhouette(Node node, Instance instance, vec3 center, float radius) {
    vec3 toward_eye = to_eye(center);
    float facing = dot(rotate(instance.rotation, unpack_direction(node.axis)), toward_eye);
    return abs(facing) <= node.spread * length(toward_eye) + radius;
}

// The simplest version of a piece whose error is within so many pixels.
uint choose_draw(Node node, float pixels_per_object_unit, float tolerance) {
    uint draw = node.first;
#ifndef BRUTE_FORCE
    while (draw + 1u < node.first + node.count && draws[draw + 1u].error * pixels_per_object_unit < tolerance) draw++;
#endif
    return draw;
}

// Each set of draws has commands and buckets that follow those of the set before.
void queue_piece(uint set, uint draw, uint instance, uint owner) {
    Submesh submesh = submeshes[owner];
    uint bucket = submesh.first_bucket + (draw - submesh.first_draw) * submesh.slices + instance % submesh.slices;
    APPEND(pieces, SortItem(set * bucket_count + bucket, uvec2(instance, set * draw_count + draw), 1u, owner));
}

// How many of a crowd node's children thinning may leave. They come widest spacing first.
uint children_left(Node node, float nearest_range) {
    Crowd crowd = crowds[node.first];
    float needed = crowd.closest * thinning_at(crowd, nearest_range) / THINNING_BAND;
    uint low = 0u, high = node.child_count;
    while (low < high) {
        uint middle = (low + high) / 2u;
        if (nodes[node.first_child + middle].spread > needed) low = middle + 1u; else high = middle;
    }
    return low;
}

void main() {
    if (thread_index() >= COUNT(visits)) return;
    Visit visit = visits.items[thread_index()];
    Node node = nodes[visit.index];
    Instance instance = instances[visit.instance];
    vec3 center = to_world(instance, node.center);
    float radius = node.radius * instance.scale, margin = LINE_MARGIN, overhang = 0.0;
    float nearest = view_depth_at(center) - radius;
    float scale = instance.scale * pixels_per_unit(nearest);

    if (node.kind == NODE_ROOTS) {
        Planting planting = plantings[node.owner];
        Layer layer = layers[planting.layer];
        if (!may_show(layer, natural_pixels(layer, instance.gauge * planting.gauge_share, nearest), node.spread * scale)) return;
        float grown = layer.spacing > 0.0 ? planting.closest * instance.scale * GATE_WIDTH / layer.spacing : 0.0;
        overhang = layer.reach * (layer.size * instance.gauge * planting.gauge_share + layer.hold * layer.pixels * grown);
        margin = layer.reach * layer.hold * layer.pixels;
    } else if (node.kind == NODE_TRIANGLES) {
        if (!may_hold_silhouette(node, instance, center, radius)) return;
    } else if (node.kind <= NODE_INSTANCE) {
        margin += node.spread;
    } else if (node.kind >= NODE_CROWD) {
        margin += crowds[node.first].margin;
    }
    if (!is_in_view(center, radius + overhang, margin)) return;

#ifdef FAR_FIELD
    if (node.kind == NODE_CROWD) {
        node.child_count = children_left(node, range_of(center) - radius);
    } else if (node.kind == NODE_COPY) {
        float share = near_share(instances[node.owner]);
        if (share < 1.0) APPEND(far_copies, node.owner);
        if (share == 0.0) return;
    }
#endif
    if (node.kind == NODE_INSTANCE || node.kind == NODE_COPY) {
        visit.instance = node.owner;
    } else if (node.kind == NODE_PIECE) {
        Submesh submesh = submeshes[node.owner];
        uint style = submesh.style;
        uint sides = !has_flag(submesh, SUBMESH_ONE_SIDED) && may_show_back(submesh.enclosure, instance) ? DRAWS_TWO_SIDED : 0u;
        queue_piece(sides, choose_draw(node, scale, styles[style].tolerance), visit.instance, node.owner);
#ifdef PLACEMENT
        queue_piece(sides + DRAWS_FOR_PLACEMENT, choose_draw(node, scale, SITE_TOLERANCE), visit.instance, node.owner);
#endif
        node.first_child = draws[choose_draw(node, scale, max(styles[style].tolerance, LINE_TOLERANCE))].clusters;
        node.child_count = uint(styles[style].pen.width > 0.0 && instance.gauge * pixels_per_unit(nearest) > styles[style].pen.vanish);
    } else if (node.count > 0u) {
        visit.owner = node.owner;
        if (node.kind == NODE_ROOTS) APPEND(cells, visit) else APPEND(clusters, visit)
    }

    uint slot;
    RESERVE(deeper, node.child_count, slot);
    for (uint child = 0u; child < node.child_count && slot + child < deeper.header.capacity; child++) {
        deeper.items[slot + child] = Visit(visit.instance, node.first_child + child, 0u);
    }
}
