#version 460
// Lists the feature edges of the visible clusters that their pen draws from where the eye is. One that is drawn only for
// being a silhouette joins the contours.
//
// Switches:
//   CUTOUTS  the scene has a cutout material
#include "common/compute.glsl"
#include "common/shading.glsl"
#include "lines/edges.glsl"

readonly buffer Clusters LIST_OF(Visit) clusters;
buffer Features LIST_OF(Visit) features;
buffer Contours LIST_OF(Visit) contours;

// A coarse mesh's silhouette is made of its own edges between a front face and a back face.
bool is_folded(Vertex ends[4], vec3 eye) {
    vec3 across = cross(ends[1].position - ends[0].position, eye - ends[0].position);
    return dot(across, ends[2].position - ends[0].position) * dot(across, ends[3].position - ends[0].position) > 0.0;
}

// Whether an edge lies in a cutout's hole from end to end, as a card's bare border does.
bool is_in_hole(Submesh submesh, uvec2 ends) {
#ifdef CUTOUTS
    if (!has_flag(submesh, SUBMESH_CUTOUT)) return false;
    vec2 from = fetch_paint(ends.x).uv, to = fetch_paint(ends.y).uv;
    float alpha = 0.0;
    [[unroll]] for (int probe = 0; probe < 3; probe++) alpha = max(alpha, thumbnail_at(submesh, mix(from, to, 0.5 * float(probe)), 2.0).a);
    return alpha < 0.5;
#else
    return false;
#endif
}

void main() {
    if (thread_index() >= COUNT(clusters)) return;
    Visit visit = clusters.items[thread_index()];
    Node node = fetch_node(visit.index);
    Instance instance = fetch_instance(visit.instance);
    Submesh submesh = submeshes[visit.owner];
    Pen pen = styles[submesh.style].pen;
    bool is_one_sided = has_flag(submesh, SUBMESH_ONE_SIDED);
    bool has_back = pen.hidden != HIDDEN_OMITTED || (!is_one_sided && may_show_back(submesh.enclosure, instance));
    vec3 eye = eye_in(instance), normal;
    uint as_features = 0u, as_contours = 0u, number = 0u;
    do {
        FeatureEdge edge = fetch_edge(node.first + number);
        Vertex ends[4] = ends_of(edge);
        vec2 facings = facings_of(ends, eye, normal);
        float scale = 1.0 / pixel_length(instance, ends[0].position), weight = edge_weight(edge, pen, scale, instance.gauge / instance.scale, facings);
        bool is_covered = edge.cover != NONE && dot(unpack_direction(edge.cover), eye - 0.5 * (ends[0].position + ends[1].position)) > 0.0;
        bool is_turned_away = max(facings.x, facings.y) <= 0.0 && edge.kind != EDGE_BEVEL && !has_back && (edge.kind != EDGE_OPEN || is_one_sided);
        // Culling has passed by the borders that are not drawn. A cusp shows wherever one of its faces does
        // (Kaplan et al. 2000, §5.1), and any crease can be a silhouette.
        bool is_drawn = edge.kind >= EDGE_FACET ? is_folded(ends, eye) && (edge.kind == EDGE_FOLD || edge.chain * scale > MIN_CHAIN_PIXELS)
                                                : !is_covered && !is_turned_away && (weight > 0.0 || is_contour(edge, facings));
        bool is_fold = edge.kind >= EDGE_FACET || (weight < 1.0 && pen.form > 0.0 && is_contour(edge, facings));
        uint bit = uint(is_drawn && spacing_weight(pen, edge.spacing * scale) > 0.0 && !is_in_hole(submesh, edge.vertices)) << number;
        as_features |= is_fold ? 0u : bit;
        as_contours |= is_fold ? bit : 0u;
    } while (++number < node.count);
    APPEND_BITS(features, as_features, Visit(visit.instance, node.first + bit | IS_EDGE, visit.owner));
    APPEND_BITS(contours, as_contours, Visit(visit.instance, node.first + bit | IS_EDGE, visit.owner));
}
