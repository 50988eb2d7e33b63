// The desire image of one side of the surface, with a texel for each site.

uniform sampler2D desires;

#ifdef BEHIND
#define FIRST_PLANE grid.channels
#else
#define FIRST_PLANE 0u
#endif
