// The far field: crowds of copies, and the impostors that stand in for them.

// An impostor has a cell for each direction of view. Those lie on rings, from straight below to straight above, with so
// many on the equator. A texel of its form holds the signed distance to the outline, the normal's x and y, and the mix
// of the crowd's two colours. If it is painted, the next layer has its premultiplied colour.
const uint IMPOSTOR_AZIMUTHS = 48u;
const uint IMPOSTOR_ELEVATIONS = 25u;
// An impostor's zoom, from 1 to 4, multiplies its resolution.
// In texels at a zoom of 1: a cell's side, the radius of the object's bounding sphere, and the distances from the
// outline that a byte spans.
const uint IMPOSTOR_CELL = 32u;
const float IMPOSTOR_RADIUS = 13.0;
const float IMPOSTOR_DISTANCES = 16.0;
// All impostors share one array of such layers.
const uint IMPOSTOR_LAYER_WIDTH = 1536u;
const uint IMPOSTOR_LAYER_HEIGHT = 512u;
const uint IMPOSTOR_LEVELS = 5u;
const float IMPOSTOR_MAX_TILT = 2.0;

struct ImpostorCell {
    uint bounds; // bytes: the left, bottom, right and top of what it shows
    float fill;  // the share of the bounding sphere's disc that it covers
    uint place;  // bytes: its column, row and layer
    // Signed bytes. As shares of the greatest tilt, the slopes of the plane that fits its depths, and its height in radii.
    // Then its area over its perimeter, as a share of the disc's.
    uint shape;
};

// The many copies of one object.
struct Crowd {
    vec3 center;    // of the sphere around its mesh
    float radius;
    float handover; // a copy that is fewer pixels across is only a stand-in
    float closest;  // the spacing of its copies with all shown
    float onset;    // thinning begins where this length is one pixel
    float margin;   // the pixels by which graftals may overhang
    uint style;     // of most of its surface
    uvec2 colors;   // before light
    uint mean_tint; // of its copies' own colours
    float inked;    // the share of its outline that the mesh would have ink on
    uint flags;     // of its segments
};

// The greatest handover size that a zoom of 1 is enough for.
const float SMALL_HANDOVER = 34.0;
// A stand-in fades in over a copy as that shrinks from so many times the handover size.
const float HANDOVER_BAND = 1.3;
// A copy that is thinned away shrinks to nothing while the crowd's spacing grows by this factor.
const float THINNING_BAND = 1.18;

// The side in pixels of a cell of the grid that measures how densely stand-ins lie.
const uint COVER_CELL = 16u;
