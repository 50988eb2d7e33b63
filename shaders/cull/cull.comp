#version 460
// One level of the scene's hierarchy: groups and crowds of instances, instances, then each one's regions of mesh with
// their levels of detail and clusters, its edges and its roots. Whatever is out of view, or too small to show, ends here.
//
// Switches:
//   BRUTE_FORCE  take no shortcut
//   FAR_FIELD    copies may be small enough for stand-ins
//   SHADOW_MAP   the view is a light's
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "far_field/crowds.glsl"
#include "lines/edges.glsl"
#include "marks/sizes.glsl"

readonly buffer Visits LIST_OF(Visit) visits;
buffer Deeper LIST_OF(Visit) deeper;
buffer Pieces LIST_OF(SortItem) pieces;
buffer Clusters LIST_OF(Visit) clusters;
buffer Cells LIST_OF(Visit) cells;
buffer Far LIST_OF(uint) far_copies;
layout(push_constant, scalar) uniform Push { uint draw_count; };

// Placement's images have a texel for each site, several pixels wide, so a simpler mesh does for them.
const float SITE_TOLERANCE = 4.0;
// Lines are found on a simpler mesh even where the surface needs the full one.
const float LINE_TOLERANCE = 0.4;
// A chain of edges may stray less, or a circle would show its corners.
const float CHAIN_TOLERANCE = 0.3;
// The widest line, with its wobble.
const float LINE_MARGIN = 48.0;
// A piece of a smaller radius in pixels is drawn whole: its clusters would cost more to cull than they save.
const float MIN_CLUSTERED_PIXELS = 48.0;

#ifdef SHADOW_MAP
const bool IS_FOR_SHADOW = true;
#else
const bool IS_FOR_SHADOW = false;
#endif
// In texels. Receivers are lifted by more than this.
const float SHADOW_TOLERANCE = 0.8;

bool is_in_view(vec3 center, float radius, float margin_pixels) {
#ifdef BRUTE_FORCE
    return true;
#endif
    return is_in_frustum(center, radius, margin_pixels);
}

// Whether n·v can be zero anywhere in a cluster, or low enough for a suggestive contour, given the cone of its normals.
bool may_hold_silhouette(Node node, Instance instance, vec3 center, float radius) {
    vec3 toward_eye = to_eye(center);
    float facing = dot(rotate(instance.rotation, unpack_direction(node.axis)), toward_eye);
    float slack = node.spread * length(toward_eye) + radius;
    return facing >= -slack && facing <= slack + MAX_SUGGESTIVE_FACING * styles[submeshes[node.owner].style].pen.suggestive * length(toward_eye);
}

// Whether all of a cluster's triangles face away.
bool faces_away(Node node, Instance instance, vec3 center, float radius) {
#ifdef BRUTE_FORCE
    return false;
#endif
    vec3 toward_eye = to_eye(center);
    return dot(rotate(instance.rotation, unpack_direction(node.axis)), toward_eye) < -node.spread * length(toward_eye) - radius;
}

// The coarsest level of a region whose error is within so many of the object's units, or NONE if only its
// smaller regions will do. A leaf's first level is the full mesh.
uint choose_level(Node node, float tolerance) {
#ifdef BRUTE_FORCE
    tolerance = 0.0;
#endif
    uint low = 0u, high = node.count;
    while (low < high) {
        uint middle = (low + high) / 2u;
        if (fetch_node(node.first_child + middle).spread <= tolerance) low = middle + 1u; else high = middle;
    }
    return low - 1u;
}

// Sends each purpose to its level, and returns those that must go on to the smaller regions.
uint visit_levels(Visit visit, Node node, float scale, float gauge_pixels) {
    uint style = submeshes[node.owner].style, unmet = 0u;
    float tolerance = IS_FOR_SHADOW ? SHADOW_TOLERANCE : styles[style].tolerance;
    bool has_lines = styles[style].pen.width > 0.0 && gauge_pixels > styles[style].pen.vanish;
    uint wanted = has_lines ? visit.owner : visit.owner & ~FOR_LINES;
    while (wanted != 0u) {
        uint purposes = wanted & -wanted;
        // Lines mostly share the picture's level.
        if (purposes == FOR_PICTURE && tolerance >= LINE_TOLERANCE) purposes |= wanted & FOR_LINES;
        float pixels = purposes == FOR_PLACEMENT ? SITE_TOLERANCE : purposes == FOR_LINES ? max(tolerance, LINE_TOLERANCE) : tolerance;
        uint level = choose_level(node, pixels / scale);
        if (level == NONE) unmet |= purposes; else APPEND(deeper, Visit(visit.instance, node.first_child + level, purposes));
        wanted &= ~purposes;
    }
    return unmet;
}

// Each set of draws has commands that follow those of the set before. A draw's command is its bucket in the sort.
void queue_draw(uint set, Node node, uint instance) {
    uint command = set * draw_count + submeshes[node.owner].first_command + node.first;
    APPEND(pieces, SortItem(command, uvec2(instance, submeshes[node.owner].first_draw + node.first), 1u, node.owner));
}

// Queues a piece or a cluster, and returns the purposes that its children have yet to serve.
uint visit_triangles(Visit visit, Node node, Instance instance, vec3 center, float scale) {
    Submesh submesh = submeshes[node.owner];
    if (IS_FOR_SHADOW && has_flag(submesh, SUBMESH_NO_SHADOW)) return 0u;
    uint sides = !has_flag(submesh, SUBMESH_ONE_SIDED) && may_show_back(submesh.enclosure, instance) ? DRAWS_TWO_SIDED : 0u;
    bool is_cluster = node.kind == NODE_CLUSTER;
    bool is_whole = is_cluster || has_flag(submesh, SUBMESH_YARDSTICK | SUBMESH_POSED) || node.radius * scale < MIN_CLUSTERED_PIXELS;
    bool is_culled = is_cluster && sides == 0u && faces_away(node, instance, center, node.radius * instance.scale);
    // Placement also draws back faces, so it takes whole pieces.
    if ((visit.owner & FOR_PLACEMENT) != 0u) queue_draw(sides + DRAWS_FOR_PLACEMENT, node, visit.instance);
    if ((visit.owner & FOR_PICTURE) != 0u && is_whole && !is_culled) queue_draw(sides, node, visit.instance);
    return visit.owner & (is_whole ? FOR_LINES : FOR_LINES | FOR_PICTURE);
}

// How many of a crowd node's children thinning may leave. They come widest spacing first.
uint children_left(Node node, float nearest_range) {
    Crowd crowd = crowds[node.first];
    float needed = crowd.closest * thinning_at(crowd, nearest_range) / THINNING_BAND;
    uint low = 0u, high = node.child_count;
    while (low < high) {
        uint middle = (low + high) / 2u;
        if (fetch_node(node.first_child + middle).spread > needed) low = middle + 1u; else high = middle;
    }
    return low;
}

void main() {
    if (thread_index() >= COUNT(visits)) return;
    Visit visit = visits.items[thread_index()];
    Node node = fetch_node(visit.index);
    Instance instance = fetch_instance(visit.instance);
    vec3 center = to_world(instance, node.center);
    float radius = node.radius * instance.scale, margin = LINE_MARGIN, overhang = 0.0;
    float nearest = view_depth_at(center) - radius;
    float scale = instance.scale * pixels_per_unit(nearest);

    if (node.kind == NODE_ROOTS) {
        Planting planting = plantings[node.owner];
        if ((planting.views & (IS_FOR_SHADOW ? IN_SHADOW_MAP : IN_PICTURE)) == 0u) return;
        Layer layer = layers[planting.layer];
        if (!may_show(layer, natural_pixels(layer, instance.gauge * planting.gauge_share, nearest), node.spread * scale)) return;
        vec2 reach = reach_of(planting, layer, instance);
        overhang = reach.x;
        margin = reach.y;
    } else if (node.kind == NODE_TRIANGLES) {
        if (IS_FOR_SHADOW || !may_hold_silhouette(node, instance, center, radius)) return;
    } else if (node.kind == NODE_CHAINS) {
        Pen pen = styles[submeshes[node.owner].style].pen;
        if (IS_FOR_SHADOW || pen.width == 0.0 || (node.axis != 0u && !draws_border(pen, node.axis)) || has_flag(submeshes[node.owner], SUBMESH_NO_LINES)) return;
        if (node.spread * scale < shortest_chain(pen, node.axis) || spacing_weight(pen, uintBitsToFloat(node.first) * scale) == 0.0) return;
    } else if (node.kind <= NODE_INSTANCE) {
        margin += node.spread;
    } else if (node.kind >= NODE_CROWD) {
        margin += crowds[node.first].margin;
    }
    // Dithering spreads its error over what the haze hides too, so only whole pieces are left to that.
    if (node.kind == NODE_CLUSTER) view.far = 1e38;
    if (!is_in_view(center, radius + overhang, margin)) return;

#ifdef FAR_FIELD
    if (node.kind == NODE_CROWD) {
        node.child_count = children_left(node, distance(env.culling_eye, center) - radius);
    } else if (node.kind == NODE_COPY) {
        float share = near_share(fetch_instance(node.owner));
        if (share < 1.0) APPEND(far_copies, node.owner);
        if (share == 0.0) return;
    }
#endif
    if (node.kind == NODE_CHAINS) {
        node = fetch_node(node.first_child + choose_level(node, CHAIN_TOLERANCE / scale));
    } else if (node.kind == NODE_INSTANCE || node.kind == NODE_COPY) {
        visit.instance = node.owner;
    } else if (node.kind == NODE_REGION) {
        visit.owner = visit_levels(visit, node, scale, instance.gauge * pixels_per_unit(nearest));
        node.first_child += node.count;
        node.child_count -= node.count;
    } else if (node.kind == NODE_PIECE || node.kind == NODE_CLUSTER) {
        visit.owner = visit_triangles(visit, node, instance, center, scale);
    } else if (node.count > 0u) {
        Visit found = Visit(visit.instance, visit.index, node.owner);
        if (node.kind == NODE_ROOTS) APPEND(cells, found) else APPEND(clusters, found)
    }
    if (visit.owner == 0u) return;

    uint slot;
    RESERVE(deeper, node.child_count, slot);
    for (uint child = 0u; child < node.child_count && slot + child < deeper.header.capacity; child++) {
        deeper.items[slot + child] = Visit(visit.instance, node.first_child + child, visit.owner);
    }
}
