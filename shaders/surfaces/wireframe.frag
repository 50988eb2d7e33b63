#version 460
// Inks the edges of the triangle that the ID image shows at each pixel of a wireframe patch.
#include "common/basics.glsl"
#include "common/scene.glsl"
#include "surfaces/surface_range.glsl"

uniform usampler2D ids;
layout(push_constant, scalar) uniform Push { Viewport viewport; };

layout(location = 0) out vec4 color;

const float WIRE_WIDTH = 1.0;

void main() {
    uvec2 id = texelFetch(ids, ivec2(gl_FragCoord.xy), 0).xy;
    uint style = submeshes[submesh_of(id.x)].style;
    if (id.x == 0u || styles[style].shading != SHADING_WIREFRAME) discard;
    Instance instance = fetch_instance(instance_of(id.x));
    uvec3 triangle = triangles[id.y];
    vec3 corners[3];
    for (int corner = 0; corner < 3; corner++) {
        vec3 seen = to_view(to_world(instance, vertices[triangle[corner]].position));
        corners[corner] = vec3(seen.xy, clip_w(seen.z));
    }
    // An edge and the eye span a plane, which holds even where a corner is behind the camera.
    vec3 ray = vec3(viewport.origin + gl_FragCoord.xy / viewport.scale - 0.5 * view.size, focal_length());
    vec3 gaps;
    for (int edge = 0; edge < 3; edge++) {
        vec3 plane = cross(corners[edge], corners[(edge + 1) % 3]);
        gaps[edge] = abs(dot(plane, ray)) / max(length(plane.xy), 1e-30);
    }
    // Tiny triangles get finer wires, so that a dense mesh does not turn solid black.
    float width = WIRE_WIDTH * min(1.0, 0.2 * (gaps.x + gaps.y + gaps.z));
    float gap = min(gaps.x, min(gaps.y, gaps.z));
    float cover = saturate((0.5 * width - gap) * viewport.scale + 0.5) - saturate((-0.5 * width - gap) * viewport.scale + 0.5);
    color = vec4(hazed(styles[style].ink, surface_range(viewport)), 1.0) * cover;
}
