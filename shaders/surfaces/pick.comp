#version 460
// The anchor under one pixel, for the host to read back.
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "common/shading.glsl"
#include "common/anchors.glsl"

uniform usampler2D ids;
writeonly buffer Result { PickResult result; };
layout(push_constant, scalar) uniform Push { vec2 pixel; };

void main() {
    if (thread_index() != 0u || !is_near_picture(pixel, 0.0)) return;
    uvec2 id = texelFetch(ids, ivec2(pixel), 0).xy;
    if (id.x == 0u) return;
    Anchor anchor = anchor_under(pixel, id);
    Instance instance = fetch_instance(instance_of(id.x));
    SurfacePoint surface_point = surface_point_at(anchor, instance);
    result = PickResult(anchor, surface_point.position, to_object(instance, surface_point.position), surface_point.normal);
}
