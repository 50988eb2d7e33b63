// For passes that paint over the surfaces, and read their depth.
#include "common/scene.glsl"

// How far from the eye the surface under this fragment is.
float surface_range(Viewport viewport) {
    float view_depth = view_depth_of(texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r);
    return view_depth * length(ray_through(viewport.origin + gl_FragCoord.xy / viewport.scale).direction);
}
