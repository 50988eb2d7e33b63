// When a copy gives way to its stand-in, and how a crowd of stand-ins is thinned (Cook, Halstead, Planck and Ryu
// 2007). All follows range rather than depth, so nothing changes while the camera turns on the spot.
//
// Switches:
//   FAR_FIELD   copies may be small enough for stand-ins
//   SHADOW_MAP  the view is a light's
#include "common/scene.glsl"
#include "layout/crowds.glsl"

TABLE(Crowds, Crowd crowds, FEW_ROWS);

// 1 for a copy that is drawn as itself, falling to 0 where only its stand-in is left.
float near_share(Instance instance) {
#ifdef FAR_FIELD
    Crowd crowd = crowds[max(instance.crowd, 1u) - 1u];
    float pixels = 2.0 * crowd.radius * instance.scale * pixels_per_unit(distance(env.culling_eye, to_world(instance, crowd.center)));
#ifdef SHADOW_MAP
    // A flat caster cannot shade the mesh that it stands for, which shows if that is large.
    crowd.handover = min(crowd.handover, SMALL_HANDOVER);
#endif
    return instance.crowd == 0u ? 1.0 : saturate((pixels / min(crowd.handover, env.max_handover) - 1.0) / (HANDOVER_BAND - 1.0));
#else
    return 1.0;
#endif
}

// How many times wider than at full density the spacing of a crowd's stand-ins is at a range.
float thinning_at(Crowd crowd, float range) {
    return max(1.0 / (crowd.onset * pixels_per_unit(range)), 1.0);
}

// The share of its area that is left of a copy whose spacing is so many times the closest.
float presence_of(float spacing, float thinning) {
    return saturate((THINNING_BAND - thinning / spacing) / (THINNING_BAND - 1.0));
}

// The mean of that over a crowd, in which the share of copies with a spacing above s is 1/s². Survivors grow by its
// inverse, so the crowd covers as much as before.
float mean_presence(float thinning) {
    float whole = 1.0 / thinning, last = min(THINNING_BAND / thinning, 1.0);
    float fading = THINNING_BAND * (last * last - whole * whole) - 2.0 / 3.0 * thinning * (last * last * last - whole * whole * whole);
    return whole * whole + fading / (THINNING_BAND - 1.0);
}
