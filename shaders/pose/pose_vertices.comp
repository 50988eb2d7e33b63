#version 460
// Moves each skinned or morphed vertex by its morphs and then by its joints. Anchors and hatching belong to triangles, so they
// follow with no more work.
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "layout/poses.glsl"

readonly buffer Bindings { InfluenceRanges bindings[]; };
readonly buffer JointWeights { JointWeight joint_weights[]; };
readonly buffer MorphDeltas { MorphDelta morph_deltas[]; };
readonly buffer Joints { JointMatrix joints[]; };
readonly buffer Weights { float weights[]; };
buffer Posed { Vertex posed[]; };
writeonly buffer PosedPresences { float posed_presences[]; };
layout(push_constant, scalar) uniform Push { uint count; };

// Marks and lines keep their size until a part has shrunk to the first, and are gone at the second.
const float STILL_WHOLE = 0.5;
const float VANISHED = 0.01;

// The inverse transpose but for its length, so it exists even where a joint squashes its skin flat.
mat3 for_normals(mat3 axes) {
    mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    return dot(cofactors[0], axes[0]) < 0.0 ? -cofactors : cofactors;
}

void main() {
    if (thread_index() >= count) return;
    InfluenceRanges binding = bindings[thread_index()];
    uint index = binding.vertex;
    Vertex vertex = vertices[index];
    vec3 position = vertex.position, normal = unpack_direction(vertex.normal);
    for (uint next = binding.first_morph; next < binding.end_morph; next++) {
        MorphDelta pull = morph_deltas[next];
        position += weights[pull.morph] * pull.position;
        normal += weights[pull.morph] * pull.normal;
    }
    mat4x3 skin = mat4x3(0.0);
    for (uint next = binding.first_joint; next < binding.end_joint; next++) {
        JointWeight pull = joint_weights[next];
        JointMatrix joint = joints[pull.joint];
        skin += pull.share * mat4x3(joint.x_axis, joint.y_axis, joint.z_axis, joint.origin);
    }
    // The transformed normal is as long as the surface's area has grown.
    float scale = 1.0;
    if (binding.first_joint < binding.end_joint) {
        normal = for_normals(mat3(skin)) * unit(normal);
        vertex = Vertex(skin * vec4(position, 1.0), pack_direction(normal));
        scale = sqrt(length(normal));
    }
    posed_presences[index] = saturate((scale - VANISHED) / (STILL_WHOLE - VANISHED));
    posed[index] = vertex;
}
