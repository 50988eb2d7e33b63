// The desire image of one side of the surface, with a texel for each site.
//
// Switches:
//   BEHIND  work on the surface just behind the silhouette
#include "placement/grid.glsl"

uniform sampler2D desires;

#ifdef BEHIND
#define FIRST_PLANE grid.channels
#else
#define FIRST_PLANE 0u
#endif
