// Keeps graftals off bare places, such as a face: those around one shorten until they cannot reach it.
//
// Switches:
//   BARE  some object has bare places
#include "common/scene.glsl"

uniform usamplerBuffer bare_texels;

// A graftal is drawn over whatever lies up to a length in front of its root, so depth counts only beyond this many.
const float BARE_DEPTH_SLACK = 1.5;

// What the length of a graftal must be multiplied by. One that would be a mere speck is gone.
float share_beside_bare(Layer layer, uint instance_index, vec3 root, float pixels) {
#ifdef BARE
    Instance instance = fetch_instance(instance_index);
    vec3 sight = unit(to_eye(root));
    float size = pixels / pixels_per_unit(view_depth_at(root)), room = 1e30;
    for (uint index = layer.bare.first; index < layer.bare.first + layer.bare.count; index++) {
        vec4 ball = uintBitsToFloat(texelFetch(bare_texels, 2 * int(index)));
        uvec2 owners = texelFetch(bare_texels, 2 * int(index) + 1).xy;
        vec3 offset = to_world(instance, ball.xyz) - root;
        float along = dot(offset, sight);
        vec2 gap = vec2(length(offset - along * sight), abs(along) - BARE_DEPTH_SLACK * size) - ball.w * instance.scale;
        if (instance_index - owners.x < owners.y) room = min(room, length(max(gap, 0.0)));
    }
    float share = saturate(room / max(layer.reach * size, 1e-30));
    return share * smoothstep(0.1, 0.3, share);
#else
    return 1.0;
#endif
}
