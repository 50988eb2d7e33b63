// Meshes, their instances, and the hierarchy that culls them. Colours are RGBA8, directions octahedral.

struct Vertex {
    vec3 position;
    uint normal;
};

struct VertexPaint {
    vec2 uv;
    uint color;
    uint paint; // the comb's direction and the desire, as four signed bytes
};

// The second principal direction is the normal's cross product with the first.
struct VertexCurvature {
    vec4 derivative; // in those directions u and v: uuu, uuv, uvv and vvv
    vec2 principal;
    uint direction;
};

// In `links`, a triangle of the full mesh has its three neighbours, and a simpler one has
// (a full triangle nearby, SIMPLER, 0).
const uint LOD_TRIANGLE = 0xfffffffeu;

// One copy of an object. Instance 0 is the world itself.
struct Instance {
    vec3 position;
    float scale;
    vec4 rotation;
    float gauge;
    uint color; // alpha says whether it has one
    uint crowd;    // its place in `crowds` plus one, or 0
    float spacing; // if scattered, the distance between neighbours when it and all before it are shown; else 0
};

// The first word of the ID image: the instance, the patch, and whether the face is seen from behind.
const uint SUBMESH_SHIFT = 20u;
const uint MAX_INSTANCES = 0xfffffu;
const uint MAX_SUBMESHES = 0x7ffu;
const uint FLIPPED = 0x80000000u;

// The box, in an object's space, outside which an eye sees none of its back faces. An open mesh's is endless.
struct Enclosure {
    vec3 low;
    vec3 high;
};

const uint SUBMESH_ONE_SIDED = 1u;
const uint SUBMESH_CLOSED = 2u;
const uint SUBMESH_CUTOUT = 4u;
const uint SUBMESH_GLASS = 8u;
const uint SUBMESH_GLOW_MAP = 16u; // its texture's alpha multiplies its glow
const uint SUBMESH_NO_GRAFTALS = 32u;
const uint SUBMESH_NO_LINES = 64u;
// How its texture wraps. The next bit up says the same of v.
const uint SUBMESH_CLAMP_U = 128u;
const uint SUBMESH_MIRROR_U = 512u;
const uint SUBMESH_YARDSTICK = 2048u; // `flat`, which is drawn whole
const uint SUBMESH_POSED = 4096u;     // the boxes of its draws hold it only at rest
const uint SUBMESH_NO_SHADOW = 8192u;
const uint SUBMESH_SINGLE = 16384u;   // only one instance has it

struct Submesh {
    uint style;
    uint flags;
    uint color;        // of its material; alpha says whether the model has any colours there
    uint image;        // its texture's thumbnail in `images`, or NONE
    uint mark_color;   // `color`, times the texture's mean if there was no room for a thumbnail
    uint optics;       // bytes: opacity, a cutout's cutoff, and the share of its colour that is emissive
    float gauge_share; // for layers that are sized to the part
    Enclosure enclosure;
    // Its mesh draws have a slot each for an indirect command, among those of its batch.
    uint first_draw;
    uint first_command;
    uint batch;
    uint first_of_batch;
};

// Each of these has its own copy of the indirect commands: add the second to the first for placement's coarser
// meshes with both sides.
const uint DRAWS_TWO_SIDED = 1u;
const uint DRAWS_FOR_PLACEMENT = 2u;
// Occlusion culling has no use for those. It has the draws there whose indices it has compacted, from clusters of up to so many.
const uint DRAWS_COMPACTED = 2u;
const uint COMPACTED_TRIANGLES = 32u;

// The most of these that one indirect command draws. It is a power of two.
const uint MAX_JOINED_DRAWS = 32u;

// A cluster, or a whole piece.
struct MeshDraw {
    uint first_triangle;
    uint triangle_count;
    vec3 low;
    vec3 high;
};

// The per-instance attributes of a mesh draw.
struct DrawnInstance {
    vec3 position;
    float scale;
    vec4 rotation;
    uint color;
    uint material;
    uint optics;
    uint id; // the ID image's first word
};

struct DrawIndexedCommand {
    uint index_count;
    uint instance_count;
    uint first_index;
    int vertex_offset;
    uint first_instance;
};

const uint EDGE_OPEN = 1000u;
const uint EDGE_PATCH_BORDER = 1001u;
const uint EDGE_MATERIAL_BORDER = 1002u;
const uint EDGE_INTERSECTION = 1003u;
const uint EDGE_BEVEL = 1004u;
const uint EDGE_CREST = 1005u;
const uint EDGE_FACET = 1006u; // in these two, `opposite` holds the third corners of its faces
const uint EDGE_FOLD = 1007u;

// An edge's kind is followed by the quarter octaves by which its chain is longer than its spacing, or 0 if it has none.
const uint EDGE_SPACING_SHIFT = 10u;
// In pixels. A pen that avoids crowding leaves out a line that is nearer than this to others which can stand for it.
const float MIN_LINE_SPACING = 0.7;

// Three texels, of which the last is needed only to ink it.
struct Edge {
    uvec2 vertices;
    uvec2 opposite;
    uint kind_and_turn; // a crease's angle in degrees, or one of the above; then a half, the degrees by which the surface turns across the chain
    float chain;        // the length of the chain of edges that it is part of
    float breadth;      // of the bevel that it is part of
    uint cover;         // the direction from which a flat face that it lies in hides it, or NONE
    uvec2 beyond;
    vec2 loose;         // how far the chain goes on beyond each vertex, if it meets no other line at its end
};

// What a node's elements and its `owner` are.
const uint NODE_GROUP = 0u;     // none
const uint NODE_INSTANCE = 1u;  // none; an instance, in whose space its children lie
const uint NODE_REGION = 2u;    // its first children, which are levels, finest first; a submesh. The rest are regions
const uint NODE_LEVEL = 3u;     // none. Its children are the pieces of one level of detail
const uint NODE_PIECE = 4u;     // the draw of it all, counted from its submesh's first; a submesh
const uint NODE_CLUSTER = 5u;   // the same
const uint NODE_TRIANGLES = 6u; // triangles; a submesh
const uint NODE_CHAINS = 7u;    // its children, which are levels, finest first; a submesh. Theirs are edges, and `first` is their widest spacing
const uint NODE_EDGES = 8u;     // feature edges; a submesh
const uint NODE_ROOTS = 9u;     // roots, widest spacing first; a planting
const uint NODE_CROWD = 10u;    // none, and `first` is the crowd. Its children come widest spacing first
const uint NODE_COPY = 11u;     // an instance in the crowd `first`

// The triangles or edges that are searched for lines together. Each has a bit of one word.
const uint LINE_CLUSTER = 32u;

// What a walk of the hierarchy is still looking for. Each may choose another level of detail.
const uint FOR_PICTURE = 1u;
const uint FOR_PLACEMENT = 2u;
const uint FOR_LINES = 4u;

struct Node {
    vec3 center;
    float radius;
    uint kind;
    uint owner;
    uint first_child;
    uint child_count;
    uint first;
    uint count;
    uint axis;    // clusters and triangles: the axis of the cone of their normals; chains: their kind, unless creases
    // Clusters and triangles: the sine of the cone's angle. Levels: their error. Chains: the longest.
    // Roots, crowds and copies: the widest spacing below. Groups and instances: the pixels by which graftals may overhang.
    float spread;
};

// A node, or an element of one, as one instance has it.
struct Visit {
    uint instance;
    uint index;
    uint owner; // during the walk, its purposes
};

// Marks a visit's index as a feature edge's rather than a triangle's.
const uint IS_EDGE = 0x80000000u;
// Marks it as that of a triangle with a suggestive contour.
const uint IS_SUGGESTIVE = 0x40000000u;

// A stretch of a line, short enough for the depth tests at its ends to tell what shows of it.
struct LinePiece {
    uint id;    // as the ID image's first word
    uint index; // as a visit's
    uint place; // 16 bits each: its number, and how many the line has
};

// A point that sticks to a mesh.
struct Anchor {
    uint id; // as the ID image's first word
    uint triangle;
    vec2 weights;
};

struct PickResult {
    Anchor anchor;
    vec3 position;
    vec3 object_position;
    vec3 normal;
};
