// For passes that paint over the surfaces, and read their depth.

// How far from the eye the surface under this fragment is.
float surface_range(Canvas canvas) {
    float ahead = ahead_of(texelFetch(depths, ivec2(gl_FragCoord.xy), 0).r);
    return ahead * length(ray_through(canvas.origin + gl_FragCoord.xy / canvas.scale));
}
