#version 460
// Carries each static graftal along with the triangle that it stands on.
#include "common/compute.glsl"
#include "common/scene.glsl"

// For each root, its triangle; NONE if that never moves.
readonly buffer Grounds { uint grounds[]; };
readonly buffer Moved { Vertex moved[]; };
readonly buffer MovedPresences { float moved_presences[]; };
buffer Posed { Root posed[]; };
layout(push_constant, scalar) uniform Push { uint count; };

// A triangle's own space: two of its edges, and its normal.
struct TriangleFrame {
    vec3 origin;
    mat3 axes;
    mat3 normals; // of its corners
};

TriangleFrame frame_of(Vertex a, Vertex b, Vertex c) {
    vec3 first = b.position - a.position, second = c.position - a.position;
    mat3 normals = mat3(unpack_direction(a.normal), unpack_direction(b.normal), unpack_direction(c.normal));
    return TriangleFrame(a.position, mat3(first, second, unit(cross(first, second))), normals);
}

void main() {
    uint index = thread_index();
    if (index >= count) return;
    Root root = roots[index];
    if (grounds[index] != NONE) {
        uvec3 corners = triangles[grounds[index]];
        TriangleFrame rest = frame_of(vertices[corners.x], vertices[corners.y], vertices[corners.z]);
        TriangleFrame now = frame_of(moved[corners.x], moved[corners.y], moved[corners.z]);
        mat3 to_ground = inverse(rest.axes), carry = now.axes * to_ground;
        vec3 place = to_ground * (root.position - rest.origin), weights = vec3(1.0 - place.x - place.y, place.xy);
        // A graftal that was placed by hand may lean away from the surface's normal.
        vec3 lean = unpack_direction(root.normal) - unit(rest.normals * weights);
        vec3 direction = unpackSnorm4x8(root.direction).xyz;

        root.position = now.origin + now.axes * place;
        root.normal = pack_direction(unit(now.normals * weights) + length(lean) * unit(carry * lean));
        root.direction = packSnorm4x8(vec4(length(direction) * unit(carry * direction), 1.0 - moved_presences[corners.x]));
    }
    posed[index] = root;
}
