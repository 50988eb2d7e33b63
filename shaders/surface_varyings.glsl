// What surface.vert hands to surface.frag, with VARYING as `out` or `in`. Each is there only if it is needed,
// since a mesh has about as many vertices as it covers pixels. Otherwise it is a variable that nothing reads.

#ifdef PICTURE
layout(location = 0) VARYING vec4 color_and_haze;
#else
vec4 color_and_haze;
#endif

#ifdef TONES
layout(location = 1) VARYING vec2 tone_and_facing;
#else
vec2 tone_and_facing = vec2(0.0);
#endif

#if defined(ID) || defined(IMAGES)
layout(location = 2) flat VARYING uvec3 ids; // the ID image's two words, and the texture
#else
uvec3 ids;
#endif

#ifdef PAINTED
layout(location = 3) VARYING vec4 uv_desire_and_texture;
#else
vec4 uv_desire_and_texture = vec4(0.0);
#endif
