// The two ends of a line in the object's space, from the triangle or the edge that holds it.
//
// Switches:
//   CUTOUTS     the scene has a cutout material
//   FEATURES    the lines are feature edges; otherwise they are contours
//   SUGGESTIVE  some pen draws suggestive contours
#include "far_field/crowds.glsl"
#include "lines/edges.glsl"
#include "lines/pieces.glsl"
#include "lines/suggestive.glsl"

// In pixels. A simpler mesh straddles the true surface, so it needs less.
const float MAX_LIFT = 1.5;
const float MAX_LIFT_ON_LOD = 0.3;
// In pixels: how far behind the surface a line may lie. A suggestive contour starts where the surface is seen edge on.
const float EDGE_SLACK = 1.5;
const float SUGGESTIVE_SLACK = 8.0;

const uint MAX_PIECES = 512u;

// An end of a line, in object space.
struct LineEnd {
    vec3 position;
    vec3 normal;
    vec3 tangent;   // zero on a silhouette, which is square to the normal on screen
    float bending;  // radians for one unit of length
    float weight;   // a share of the pen's width
    uint vertex;    // one nearby
    vec2 uv;
};

// Those of the line that is being drawn.
Submesh submesh;
bool has_back;     // whether the surface's back faces can be seen
bool is_concave;   // whether the line is a silhouette in a hollow, which only the back can show
bool is_from_back; // whether it is an edge whose faces all look away
float chain;       // the length of its chain of edges
vec3 loose;        // in tapers: how far its chain goes on beyond each end before it ends loose, and its own length
float depth_slack; // in pixels
bvec2 is_chain_end;
LineEnd from, to;

vec2 uv_of(uint vertex) {
#ifdef CUTOUTS
    return fetch_paint(vertex).uv;
#else
    return vec2(0.0);
#endif
}

// Where interpolated n·v is zero on the edge from a front-facing vertex to a back-facing one.
LineEnd silhouette_end(uint front_index, uint back_index, vec3 eye, float most_lift) {
    Vertex front = fetch_vertex(front_index), back = fetch_vertex(back_index);
    vec3 front_normal = unpack_direction(front.normal), back_normal = unpack_direction(back.normal);
    float front_facing = dot(front_normal, eye - front.position), back_facing = dot(back_normal, eye - back.position);
    float t = saturate(front_facing / max(front_facing - back_facing, 1e-30));
    vec3 edge = back.position - front.position, normal = unit(mix(front_normal, back_normal, t));
    // An edge is a chord of the smooth surface. Lifting the point to that rounds a coarse mesh's outline,
    // but by more than a little it would come away from the fill.
    float bulge = 0.5 * dot(edge, back_normal - front_normal) * t * (1.0 - t);
    float lift = clamp(bulge, 0.0, most_lift * pixel_length(instance, front.position));
    float bending = distance(front_normal, back_normal) / max(length(edge), 1e-30);
    return LineEnd(front.position + t * edge + lift * normal, normal, vec3(0.0), bending, 1.0, front_index, mix(uv_of(front_index), uv_of(back_index), t));
}

// Puts the corner that is alone on its side first.
uvec3 lone_first(uvec3 corners, bvec3 sides) {
    return sides.y == sides.z ? corners : sides.x == sides.z ? corners.yzx : corners.zxy;
}

void start_silhouette(uint triangle, vec3 eye) {
    uvec3 corners = triangles[triangle];
    bvec3 faces;
    for (int corner = 0; corner < 3; corner++) faces[corner] = faces_eye(fetch_vertex(corners[corner]), eye);
    corners = lone_first(corners, faces);
    bool lone_faces = faces.y == faces.z ? faces.x : !faces.x;
    float most_lift = links[triangle].y == LOD_TRIANGLE ? MAX_LIFT_ON_LOD : MAX_LIFT;
    from = silhouette_end(lone_faces ? corners.x : corners.y, lone_faces ? corners.y : corners.x, eye, most_lift);
    to = silhouette_end(lone_faces ? corners.x : corners.z, lone_faces ? corners.z : corners.x, eye, most_lift);
    // On a bulge, the side that faces the eye is the nearer.
    vec3 along = unit(to.position - from.position), toward_lone = fetch_vertex(corners.x).position - from.position;
    is_concave = dot(toward_lone - along * dot(toward_lone, along), eye - from.position) > 0.0 != lone_faces;
}

#ifdef SUGGESTIVE
// Where the radial curvature is zero on the edge between two vertices.
LineEnd suggestive_end(uint first_index, uint second_index, vec3 eye) {
    // In the same order from both triangles, so that both get the very same point.
    uvec2 numbers = uvec2(min(first_index, second_index), max(first_index, second_index));
    Vertex first = fetch_vertex(numbers.x), second = fetch_vertex(numbers.y);
    Radial start = radial_at(numbers.x, first, eye), end = radial_at(numbers.y, second, eye);
    float t = saturate(start.curvature / (start.curvature - end.curvature));
    vec3 position = mix(first.position, second.position, t), normal = unit(mix(unpack_direction(first.normal), unpack_direction(second.normal), t));
    float weight = suggestive_weight(mix(start.growth, end.growth, t), mix(start.facing, end.facing, t), pen, instance, pixel_length(instance, position));
    return LineEnd(position, normal, vec3(0.0), 0.0, weight, numbers.x, mix(uv_of(numbers.x), uv_of(numbers.y), t));
}

void start_suggestive(uint triangle, vec3 eye) {
    uvec3 corners = triangles[triangle];
    bvec3 bulges;
    for (int corner = 0; corner < 3; corner++) bulges[corner] = radial_at(corners[corner], fetch_vertex(corners[corner]), eye).curvature > 0.0;
    corners = lone_first(corners, bulges);
    from = suggestive_end(corners.x, corners.y, eye);
    to = suggestive_end(corners.x, corners.z, eye);
    from.tangent = to.tangent = unit(to.position - from.position);
    depth_slack = SUGGESTIVE_SLACK;
}
#endif

// An edge as a silhouette.
void start_fold(FeatureEdge edge, vec3 eye) {
    Vertex ends[4] = ends_of(edge);
    vec3 first = ends[0].position, second = ends[1].position, outward;
    facings_of(ends, eye, outward);
    if (edge.kind >= EDGE_FACET) outward = first - ends[2].position;
    vec3 heading = unit(second - first), across = unit(cross(heading, eye - first));
    vec3 normal = dot(across, outward) < 0.0 ? -across : across;
    vec3 overrun = heading * (0.2 * pen.width * pixel_length(instance, first));
    float weight = spacing_weight(pen, edge.spacing / pixel_length(instance, first));
    from = LineEnd(first - overrun, normal, vec3(0.0), 0.0, weight, edge.vertices.x, uv_of(edge.vertices.x));
    to = LineEnd(second + overrun, normal, vec3(0.0), 0.0, weight, edge.vertices.y, uv_of(edge.vertices.y));
    chain = edge.chain;
}

void start_edge(FeatureEdge edge, vec3 eye) {
    Vertex ends[4] = ends_of(edge), first = ends[0], second = ends[1];
    vec3 normal;
    vec2 facings = facings_of(ends, eye, normal);
    float pixel = pixel_length(instance, first.position);
    float weight = is_contour(edge, facings) ? 1.0 : edge_weight(edge, pen, 1.0 / pixel, instance.gauge / instance.scale, facings);
    weight *= spacing_weight(pen, edge.spacing / pixel);
    chain = edge.chain;

    vec3 heading = unit(second.position - first.position);
    vec3 before = edge.beyond.x == NONE ? heading : unit(first.position - fetch_vertex(edge.beyond.x).position);
    vec3 after = edge.beyond.y == NONE ? heading : unit(fetch_vertex(edge.beyond.y).position - second.position);
    from = LineEnd(first.position, normal, before + heading, 0.0, weight, edge.vertices.x, uv_of(edge.vertices.x));
    to = LineEnd(second.position, normal, heading + after, 0.0, weight, edge.vertices.y, uv_of(edge.vertices.y));
    // At a corner the pen runs on a little, so that two lines meet with no notch.
    float overshoot = edge.kind == EDGE_CREST ? 0.0 : min(pen.overshoot * pixel, 0.15 * edge.chain);
    float overrun = 0.3 * pen.width * pixel + overshoot * (0.4 + 0.6 * chances(edge.vertices.x).x);
    is_chain_end = equal(edge.beyond, uvec2(NONE));
    from.position -= heading * overrun * float(is_chain_end.x);
    to.position += heading * overrun * float(is_chain_end.y);
    if (pen.taper > 0.0) loose = min(vec3(edge.loose, distance(from.position, to.position)) / min(pen.taper * pixel, 0.4 * edge.chain), 1e6);
    is_from_back = max(facings.x, facings.y) <= 0.0 && edge.kind != EDGE_OPEN && edge.kind != EDGE_BEVEL;
}

void start_line(Visit visit) {
    submesh = submeshes[visit.owner];
    instance = fetch_instance(visit.instance);
    pen = styles[submesh.style].pen;
    pen.width *= sqrt(near_share(instance));
    chain = 1e20;
    loose = vec3(1.0, 1.0, 0.0);
    has_back = !has_flag(submesh, SUBMESH_ONE_SIDED) && may_show_back(submesh.enclosure, instance);
    is_concave = is_from_back = false;
    is_chain_end = bvec2(false);
    depth_slack = EDGE_SLACK;
    vec3 eye = eye_in(instance);
#ifdef FEATURES
    start_edge(fetch_edge(visit.index & ~IS_EDGE), eye);
#else
    if ((visit.index & IS_EDGE) != 0u) start_fold(fetch_edge(visit.index & ~IS_EDGE), eye);
#ifdef SUGGESTIVE
    else if ((visit.index & IS_SUGGESTIVE) != 0u) start_suggestive(visit.index & ~IS_SUGGESTIVE, eye);
#endif
    else start_silhouette(visit.index, eye);
#endif
}

// The part of the line that is in the picture, as a range of t; empty if x is not below y.
vec2 clip_to_picture() {
    vec3 first = to_view(to_world(instance, from.position)), second = to_view(to_world(instance, to.position));
    vec2 range = vec2(0.0, 1.0), sides[4] = vec2[](vec2(1.0, 0.0), vec2(-1.0, 0.0), vec2(0.0, 1.0), vec2(0.0, -1.0));
    mat2 extents = mat2(half_extent_at(first.z - view.near, pen.width + 2.0), half_extent_at(second.z - view.near, pen.width + 2.0));
    for (int side = 0; side < 4; side++) {
        float start = dot(sides[side], first.xy) + extents[0][side / 2], end = dot(sides[side], second.xy) + extents[1][side / 2];
        if (start < 0.0) range.x = max(range.x, end < 0.0 ? 1.0 : start / (start - end));
        if (end < 0.0) range.y = min(range.y, start < 0.0 ? 0.0 : start / (start - end));
    }
    return range;
}

// The pixel and the view depth at a share of the line.
vec3 project_at(float t) {
    return project(to_world(instance, mix(from.position, to.position, t)));
}

// The t at a share of a range on screen. Even steps on screen are not even in space.
float t_on_screen(vec2 range, float share) {
    float first = project_at(range.x).z, last = project_at(range.y).z;
    return mix(range.x, range.y, share * clip_w(first) / clip_w(mix(last, first, share)));
}
