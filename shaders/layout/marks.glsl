// What is drawn in a frame.

// One graftal to draw, in world space. A tuft is one too, even if it has no primitives of its own.
struct Mark {
    uvec2 id;
    uint graftal;
    uint layer;
    vec3 root;
    vec3 x_axis;
    vec3 y_axis;
    float size;     // its drawn length
    float width;    // scales the widths of its primitives
    float bias;     // how far toward the viewer of its root it is hidden and sorted
    uint normal;    // of the surface below
    uint across;    // a direction fixed in that surface
    uint color;
    float detail;   // λ
    float fade;     // τ
    float nearness; // σ
    float light;
    float tone;     // the light times the surface's own lightness
    float room;
    float gust;
    vec3 bend;      // the axis that it curls about; its length is about the angle at the tip
};

// Set in the high word of a static graftal's id; a dynamic one has its birth there.
const uint STATIC_ID = 0x40000000u;

// One primitive of a mark that is to be drawn.
struct MarkPrimitive {
    uint mark;
    uint primitive;
    uint tessellation;
    uint item;   // the mark's, in the sort
    uint offset; // the segments of the mark's earlier parts
};

const uint SEGMENT_FIRST = 1u;
const uint SEGMENT_LAST = 2u;
const uint SEGMENT_LINE = 4u;
const uint SEGMENT_FAN = 8u;
const uint SEGMENT_IMAGE = 16u;
// A stand-in is one segment that shows a cell of an impostor atlas. Some words then have other uses:
//   bows   bytes: the cell's column, row and layer, and how far down its sides the ink reaches
//   rooms  bytes, in `start_room`: the part of the cell that is drawn
//   along  its second colour
//   open   what shadow multiplies colours by, and in alpha half the range of n·l over which it begins
//   brush  signed bytes: the direction of the light in the cell, and the n·l at the shadow's edge
//   edges  halves: the width of the ink, and of a texel at a zoom of 1
const uint SEGMENT_STAND_IN = 32u;
const uint SEGMENT_PAINTED = 64u; // its impostor is, so its two colours are those for black and for white
const uint SEGMENT_ZOOM_SHIFT = 8u;
const uint SEGMENT_LAYER_SHIFT = 16u;

// A stretch of a strip between two ribs, in pixels. Each of its edges is a parabola, so that two triangles
// hold a smooth curve. "Halves" are two 16-bit floats, for the left edge and the right.
struct Segment {
    vec4 start;      // the rib's middle, and the step from there to the right edge
    vec4 end;
    uint bows;       // halves: how far the edges bow inward
    uint start_room; // halves: how far the triangles reach beyond the rib
    uint end_room;
    uint flags;
    vec2 depths;     // at both ribs
    uint along;      // how far along the primitive both ribs are, in 16 bits each
    uint brush;      // bytes: bristles, grain, the image, chance
    uint fill;
    uint ink;
    uint edges;      // halves: the width of the ink
    uint open;
};

// The fill of a segment that is behind the camera.
const uint NOT_DRAWN = 0u;

// One instance of the strip draw paints so many. Four vertices alone would leave most lanes of a GPU idle.
const uint SEGMENTS_PER_INSTANCE = 64u;

// What a tuft remembers, in a hash table by its id.
struct TuftState {
    uint taken;
    uvec2 id;
    uint choices; // three bits each, newest lowest; the current level in the top byte
    uvec3 fades;  // sixteen bits for each level
};

// An active level of a tuft, whose members are to be emitted.
struct ActiveLevel {
    uint tuft;  // in the list of marks
    uint level;
    float fade; // τ
    vec3 root;  // the tuft's, moved aside by the levels above
};

struct MarkReport {
    uvec2 id;
    uint layer;
    vec2 pixel;
    float size;
    float fade;
    float facing;
    uint buried;
};
