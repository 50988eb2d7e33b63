// What surface.vert hands to surface.frag, with VARYING as `out` or `in`. Each is there only if it is needed,
// since a mesh has about as many vertices as it covers pixels. Otherwise it is a variable that nothing reads.
// The style's and the paper's colours come this way too, as lavapipe's fragments are slow to read uniforms.

#ifdef PICTURE
layout(location = 0) VARYING vec4 color_and_haze;
#else
vec4 color_and_haze;
#endif

#if defined(PICTURE) && defined(TOON)
layout(location = 1) VARYING vec4 shadow_and_light; // the shadow's colour, and the tone above its threshold
#else
vec4 shadow_and_light = vec4(1.0);
#endif

#if defined(PICTURE) && defined(HAZE)
layout(location = 2) flat VARYING vec3 paper;
#else
vec3 paper;
#endif

#ifdef TONES
layout(location = 3) VARYING vec2 tone_and_facing;
#else
vec2 tone_and_facing = vec2(0.0);
#endif

#if defined(ID) || defined(IMAGES)
layout(location = 4) flat VARYING uvec3 ids; // the ID image's two words, and the texture
#else
uvec3 ids;
#endif

#ifdef PAINTED
layout(location = 5) VARYING vec4 uv_desire_and_texture;
#else
vec4 uv_desire_and_texture = vec4(0.0);
#endif
