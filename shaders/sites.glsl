// Where a site samples the reference images. Those of the surface BEHIND the silhouette have one texel
// for each site.

uniform sampler2D desires;

#ifdef BEHIND
#define FIRST_PLANE grid.channels

uvec2 pixel_of(uvec2 site) {
    return site * grid.site_side + grid.site_side / 2u;
}

ivec2 texel_of(uvec2 site) {
    return ivec2(site);
}
#else
#define FIRST_PLANE 0u

// Some pixel of the site, so that graftals do not line up.
uvec2 pixel_of(uvec2 site) {
    uvec2 within = uvec2(chances(pack_pixel(site)).xy * (float(grid.site_side) - 0.01));
    return min(site * grid.site_side + within, uvec2(textureSize(desires, 0)) - 1u);
}

ivec2 texel_of(uvec2 site) {
    return ivec2(pixel_of(site));
}
#endif
