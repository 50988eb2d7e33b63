// The view and the scene's tables, which any pass may read, and the camera's arithmetic.
#include "layout/meshes.glsl"
#include "layout/styles.glsl"

uniform ViewBlock { View shared_view; };
// Copied before any branch, because within one lavapipe fetches a uniform again for every lane.
View view = shared_view;
uniform Styles { Style styles[MAX_STYLES]; };
readonly buffer Instances { Instance instances[]; };
readonly buffer Vertices { Vertex vertices[]; };
readonly buffer Paints { VertexPaint paints[]; };
readonly buffer Triangles { uvec3 triangles[]; };
readonly buffer Nodes { Node nodes[]; };
readonly buffer Edges { Edge edges[]; };
readonly buffer Links { uvec3 links[]; };
readonly buffer MeshDraws { MeshDraw draws[]; };
readonly buffer Roots { Root roots[]; };

// In most scenes these are small enough for uniform buffers. lavapipe reads those faster, but some cards read
// them one lane at a time.
#if defined(SOFTWARE) && !defined(LARGE_TABLES)
#define TABLE(Block, items, rows) uniform Block { items[rows]; }
#else
#define TABLE(Block, items, rows) readonly buffer Block { items[]; }
#endif
TABLE(Layers, Layer layers, FEW_ROWS);
TABLE(Submeshes, Submesh submeshes, SOME_ROWS);
TABLE(Plantings, Planting plantings, SOME_ROWS);
TABLE(Graftals, Graftal graftals, SOME_ROWS);
TABLE(Primitives, Primitive primitives, SOME_ROWS);
TABLE(Ramps, Ramp ramps, SOME_ROWS);
TABLE(Levels, Level levels, SOME_ROWS);
TABLE(Members, Member members, SOME_ROWS);
TABLE(Tessellations, Tessellation tessellations, MANY_ROWS);
TABLE(Choices, uint choices, MANY_ROWS);

uniform usamplerBuffer vertices_texels;
uniform sampler2DArray images;
// The reference depth image, for the passes that declare it. Reflection does not see a sampler that is
// only ever an argument, so none is passed to a function.
uniform sampler2D depths;

// The same as `vertices[index]`, but a texel is quicker to fetch.
Vertex fetch_vertex(uint index) {
    uvec4 words = texelFetch(vertices_texels, int(index));
    return Vertex(uintBitsToFloat(words.xyz), words.w);
}

// x is to the right, y down, and z ahead.
vec3 to_camera(vec3 direction) {
    return vec3(dot(direction, view.right), -dot(direction, view.up), dot(direction, view.forward));
}

// A point's pixel, and how far ahead it is.
vec3 project(vec3 point) {
    vec3 seen = to_camera(point - view.eye);
    return vec3(0.5 * view.size + seen.xy * (view.focal / max(seen.z, view.near)), seen.z);
}

// The pixels that a point moves for a small step in `direction`.
vec2 project_step(vec3 projected, vec3 direction) {
    vec3 moved = to_camera(direction);
    return (moved.xy * view.focal - (projected.xy - 0.5 * view.size) * moved.z) / max(projected.z, view.near);
}

// The ray through a pixel, scaled to go one unit ahead.
vec3 ray_through(vec2 pixel) {
    vec2 offset = (pixel - 0.5 * view.size) / view.focal;
    return view.forward + offset.x * view.right - offset.y * view.up;
}

float pixels_per_unit(float view_depth) {
    return view.focal / max(view_depth, view.near);
}

// Depth is reversed and has no far plane: 1 at the near plane, 0 for the background.
float device_depth_of(float view_depth) {
    return view.near / max(view_depth, view.near);
}

float view_depth_of(float depth) {
    return view.near / max(depth, 1e-20);
}

// How far ahead the visible surface is at a pixel.
float surface_view_depth(vec2 pixel) {
    return view_depth_of(texelFetch(depths, ivec2(clamp(pixel, vec2(0.0), view.size - 1.0)), 0).r);
}

bool is_near_picture(vec2 pixel, float margin) {
    return all(lessThan(abs(pixel - 0.5 * view.size), 0.5 * view.size + margin));
}

vec3 to_world(Instance instance, vec3 point) {
    return instance.position + instance.scale * rotate(instance.rotation, point);
}

vec3 to_object(Instance instance, vec3 point) {
    return rotate(instance.rotation * vec4(-1.0, -1.0, -1.0, 1.0), point - instance.position) / instance.scale;
}

// Whether an instance's back faces can be seen from where the eye is, if its material has any.
bool may_show_back(Enclosure enclosure, Instance instance) {
#ifdef BRUTE_FORCE
    return true;
#else
    // The near plane cuts into a surface that the eye is close to.
    vec3 eye = to_object(instance, view.eye);
    return distance(eye, clamp(eye, enclosure.low, enclosure.high)) * instance.scale <= 8.0 * view.near;
#endif
}

bool has_flag(Submesh submesh, uint flag) {
    return (submesh.flags & flag) != 0u;
}

// An instance whose gauge is that of a layer's graftals on one of its patches.
Instance instance_for(Layer layer, uint id) {
    Instance instance = instances[id & MAX_INSTANCES];
    instance.gauge *= layer.sized_to_part != 0u ? submeshes[id >> SUBMESH_SHIFT & MAX_SUBMESHES].gauge_share : 1.0;
    return instance;
}

// How much of its marks and lines a vertex has kept: less than 1 where an animation shrinks it away.
#ifdef POSED
readonly buffer Presences { float presences[]; };
#define PRESENCE(vertex) presences[vertex]
#else
#define PRESENCE(vertex) 1.0
#endif

uint instance_of(uint id) {
    return id & MAX_INSTANCES;
}

uint submesh_of(uint id) {
    return id >> SUBMESH_SHIFT & MAX_SUBMESHES;
}

// From 0 where the haze begins to 1 where only paper is left, and on past both.
float haze_at(float range) {
    return (range - view.haze_from) / (view.far - view.haze_from);
}

vec3 hazed(vec3 color, float range) {
    return mix(color, view.paper, saturate(haze_at(range)));
}
