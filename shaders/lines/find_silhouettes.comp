#version 460
// Lists the triangles of the visible clusters in which n·v or the radial curvature changes sign.
//
// Switches:
//   SUGGESTIVE  some pen draws suggestive contours
#include "common/compute.glsl"
#include "lines/suggestive.glsl"

readonly buffer Clusters LIST_OF(Visit) clusters;
buffer Contours LIST_OF(Visit) contours;

void main() {
    if (thread_index() >= COUNT(clusters)) return;
    Visit visit = clusters.items[thread_index()];
    Node node = fetch_node(visit.index);
    Instance instance = fetch_instance(visit.instance);
    Submesh submesh = submeshes[visit.owner];
    Pen pen = styles[submesh.style].pen;
    vec3 eye = eye_in(instance);
    uint silhouettes = 0u, suggestive = 0u, number = 0u;
    do {
        uvec3 numbers = fetch_triangle(node.first + number);
        Vertex corners[3];
        bvec3 faces;
        [[unroll]] for (int corner = 0; corner < 3; corner++) {
            corners[corner] = fetch_vertex(numbers[corner]);
            faces[corner] = faces_eye(corners[corner], eye);
        }
        silhouettes |= uint(any(faces) && !all(faces)) << number;
#ifdef SUGGESTIVE
        // Curvatures are those at rest.
        if (!any(faces) || pen.suggestive == 0.0 || has_flag(submesh, SUBMESH_POSED)) continue;
        bvec3 bulges;
        float weight = 0.0, pixel = pixel_length(instance, corners[0].position);
        [[unroll]] for (int corner = 0; corner < 3; corner++) {
            Radial radial = radial_at(numbers[corner], corners[corner], eye);
            bulges[corner] = radial.curvature > 0.0;
            weight += suggestive_weight(radial.growth, max(radial.facing, 0.0), pen, instance, pixel);
        }
        suggestive |= uint(any(bulges) && !all(bulges) && weight > 0.0) << number;
#endif
    } while (++number < node.count);
    APPEND_BITS(contours, silhouettes, Visit(visit.instance, node.first + bit, visit.owner));
    APPEND_BITS(contours, suggestive, Visit(visit.instance, node.first + bit | IS_SUGGESTIVE, visit.owner));
}
