#version 460
// Occlusion culling of the clusters that may hold lines. Those that are left go to one list of triangles and one of edges.
#include "common/compute.glsl"
#include "cull/occlusion.glsl"
#include "lines/edges.glsl"

readonly buffer Clusters LIST_OF(Visit) clusters;
buffer TriangleClusters LIST_OF(Visit) triangle_clusters;
buffer EdgeClusters LIST_OF(Visit) edge_clusters;

void main() {
    if (thread_index() >= COUNT(clusters)) return;
    Visit visit = clusters.items[thread_index()];
    Node node = fetch_node(visit.index);
    Instance instance = fetch_instance(visit.instance);
    Submesh submesh = submeshes[visit.owner];
    Pen pen = styles[submesh.style].pen;
    bool is_hidden = is_sphere_hidden(to_world(instance, node.center), node.radius * instance.scale, PROBE_PIXELS + pen.overshoot);
    if ((is_hidden && pen.hidden == HIDDEN_OMITTED) || has_flag(submesh, SUBMESH_NO_LINES)) return;
    if (node.kind == NODE_EDGES) APPEND(edge_clusters, visit) else APPEND(triangle_clusters, visit)
}
