// Hatching: patches on triangles, and how a tonal art map is blended.

// The tables of this file are read as texels of four words, which lavapipe fetches far faster than it loads.

struct HatchedTriangle {
    uvec3 corners;
    uint first_lap;
};

// One patch on one triangle. A triangle's laps follow each other from the top down to an opaque one.
struct Lap {
    vec2 first;   // the patch's coordinates at the three corners
    vec2 second;
    vec2 third;
    uint outline; // bytes: how transparent it is at the three corners
    uint number;  // of the patch
};

// The width over which a patch fades out, in its own coordinates.
const float LAP_FEATHER = 0.011;

// A layer of a map's texture holds three tones and, in red, the one before them: white in the first layer.
// So six tones take two layers, and one fetch always finds both of the tones to blend.
const uint TONES_PER_LAYER = 3u;

// How to draw one darkness. There are TONE_MIXES of these, from bare paper to solid ink.
struct ToneMix {
    float tone; // 0 is white, and 1.5 lies halfway between the first and the second
    float weight;
    // Signed bytes: the share of weight to add at three points on the way to the next rung.
    uint level_boosts; // and in the last byte, that halfway between two patches
    uint octave_boosts;
};

const uint TONE_MIXES = 256u;

// The share of an octave over which solid strokes pass from one rung to the next. Elsewhere only one shows.
const float LEVEL_BLEND = 0.5;

// Boosts are measured where the finer rung's share, to this power, is 1/4, 1/2 and 3/4. The middle one is then
// at 2/3, where the two rungs' strokes are equally wide and hide the most of each other.
const float BOOST_POWER = 1.71;

// The weight of a stroke as it is in the map is 1, and at this weight no paper is left.
const float MAX_WEIGHT = 3.0;

// Strokes of less weight are finer than the map's texels, so they fade instead of thinning further.
const float FINEST_WEIGHT = 0.4;

// The settings of one style.
struct Hatch {
    Viewport viewport;
    uint style;
    vec3 ink;
    vec3 paper;
    float layers; // of one level; levels follow from coarse to fine, and then green and blue if there are any
    float finest_level;
    float copies;       // of the map in one unit of a lap's coordinates
    vec2 turn;          // cosine and sine
    float width;        // of a stroke, in pixels
    float coarse_width; // of a stroke, as a share of the coarsest level's side
    float highlight;
    float darkest;
    float gamma;
    float material;
};
