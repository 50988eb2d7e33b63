#version 460
// Lists the triangles of the visible clusters in which n·v changes sign, and their feature edges.
#include "common/compute.glsl"
#include "cull/occlusion.glsl"

readonly buffer Clusters LIST_OF(Visit) clusters;
buffer Crossings LIST_OF(Visit) crossings;

// A line shows only if the surface at most so many pixels beside it is at most that much nearer.
const float PROBE_PIXELS = 6.0;

bool faces(uint index, vec3 eye) {
    Vertex vertex = fetch_vertex(index);
    return dot(unpack_direction(vertex.normal), eye - vertex.position) > 0.0;
}

void main() {
    if (thread_index() >= COUNT(clusters)) return;
    Visit visit = clusters.items[thread_index()];
    Node node = nodes[visit.index];
    Instance instance = instances[visit.instance];
    if (is_sphere_hidden(to_world(instance, node.center), node.radius * instance.scale, PROBE_PIXELS)) return;
    vec3 eye = eye_in(instance);
    for (uint index = node.first; index < node.first + node.count; index++) {
        bool is_edge = node.kind == NODE_EDGES;
        uvec3 corners = triangles[is_edge ? 0u : index];
        bvec3 signs = bvec3(faces(corners.x, eye), faces(corners.y, eye), faces(corners.z, eye));
        if (is_edge || (any(signs) && !all(signs))) {
            APPEND(crossings, Visit(visit.instance, is_edge ? index | IS_EDGE : index, visit.owner));
        }
    }
}
