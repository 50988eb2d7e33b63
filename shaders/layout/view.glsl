// The files of this folder are shared with the host: the build script turns each struct and constant
// into Rust. Keep to one member a line, of 32-bit types.

const uint GROUP_SIZE = 64u;
// The most workgroups along one axis that every device grants.
const uint MAX_GROUPS = 65535u;
const uint NONE = 0xffffffffu;
const uint MAX_LIGHTS = 8u;
// The time that passes at a cut, so that every transition finishes at once.
const float CUT_SECONDS = 1e3;

// The pixels that antialiasing follows an edge each way. Tiles overlap by more than that.
const uint MAX_EDGE_SEARCH = 10u;

// The start of a list that shaders append to.
struct ListHeader {
    // A dispatch with one invocation for each item. Metal has no atomics on a vector's components.
    uint groups_x;
    uint groups_y;
    uint groups_z;
    uint count;   // goes on past the capacity, which tells the host how far to grow the list
    uint capacity;
    uvec3 padding; // so that the items can also be fetched as texels
};

struct Light {
    vec3 toward;
    vec3 color; // times its strength
    float strength;
};

// A camera or a light. "Pixels" are those of its reference images, which for the camera are 720 to the picture's
// height, unless a name says otherwise. View space has x to the right, y down and z ahead.
struct View {
    vec3 origin;
    vec3 right;
    vec3 up;
    vec3 forward;
    // From view space to clip space. After the division by w, x and y are pixels from the picture's middle, and z
    // is reversed depth. It must be symmetric, with square pixels.
    mat4 projection;
    vec3 eye;   // where lines of sight meet: the origin, or under parallel projection a point very far behind it
    vec2 size;
    float near;
    float far;  // nothing at a greater range is drawn
};

// The shadow map has two rows of two tiles, each of so many texels a side.
const uint SHADOW_TILE = 1280u;

// Cascaded shadow maps. Each lane of a vector is one tile, and the next lane round has the next finer cascade.
struct Cascades {
    vec4 ends;      // the view depth up to which it serves; negative if it is not in use
    vec4 scales;    // from units of length across the light's view to shares of a tile
    vec4 offsets_x; // where the world's origin is in it
    vec4 offsets_y;
    vec2 depth;     // the scale and the offset from a distance toward the light to device depth
};

struct Wind {
    vec3 direction;
    float strength;
    float gust_size; // 0 to follow each graftal's length
    vec4 phases;     // of the gusts, their ripples, their meander, and the flutter of single graftals
};

// What a frame has besides its view.
struct Environment {
    vec2 haze;           // the ranges between which colours fade into the paper
    vec2 mark_distances; // the ranges that the sort's buckets cover
    vec3 culling_eye;    // the camera's, unless culling is frozen. Stand-ins take over by their distance from it
    float max_handover;  // no copy of more pixels across than this is only a stand-in
    vec3 paper;
    float seconds;       // since the last frame
    float time;          // since the scene was opened
    uint tick;           // counts every placement since the scene was opened
    uint seed;
    float ambient;
    Light lights[MAX_LIGHTS];
    Cascades cascades;   // of the first light
    Wind wind;
};

// The part of the view that an attachment shows.
struct Viewport {
    vec2 origin;
    vec2 extent;
    float scale; // the attachment's own pixels for one pixel
};

// The side in pixels of a texel of the depth pyramid's first level.
const uint PYRAMID_TEXEL = 4u;

// An item of the bucket sort.
struct SortItem {
    uint bucket;
    uvec2 key;   // the order within a bucket
    uint weight; // the room that it takes in the output
    uint subject;
};

// A number of items, and their weight.
struct Tally {
    uint count;
    uint weight;
};

const uint TALLIES_PER_BLOCK = 128u;

// An item in a sorted run.
struct SortedItem {
    uvec2 key;
    uint index;
    uint weight_so_far; // of the run, up to and including it
};

// The length of the first runs, and how many runs a round of merging joins.
const uint SORT_RUN = 32u;
const uint SORT_MERGE_WAYS = 16u;
