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
    uvec3 groups; // a dispatch with one invocation for each item
    uint count;   // goes on past the capacity, which tells the host how far to grow the list
    uint capacity;
    uvec3 padding; // so that the items can also be fetched as texels
};

struct Light {
    vec3 toward;
    vec3 color; // times its strength
    float strength;
};

// "Pixels" are those of the reference images, 720 to the picture's height, unless a name says otherwise.
struct View {
    vec3 eye;
    vec3 right;
    vec3 up;
    vec3 forward;
    vec2 size;
    float focal; // pixels for one unit of length, one unit away
    float near;
    float far;
    float haze_from;
    vec2 mark_distances; // the range that the sort's buckets cover
    vec3 paper;
    float seconds; // since the last frame
    uint tick;     // counts every placement since the scene was opened
    uint seed;
    float ambient;
    Light lights[MAX_LIGHTS];
};

// The part of the view that an attachment shows.
struct Viewport {
    vec2 origin;
    vec2 extent;
    float scale; // the attachment's own pixels for one pixel
};

// An item of the bucket sort.
struct SortItem {
    uint bucket;
    uvec2 key;   // the order within a bucket
    uint weight; // the room that it takes in the output
    uint subject;
};

const uint BUCKETS_PER_BLOCK = 128u;
