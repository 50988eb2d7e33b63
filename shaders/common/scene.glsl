// The scene's tables, which any pass may read.
//
// Switches:
//   BRUTE_FORCE   take no shortcut
//   LARGE_TABLES  some table is too long for a uniform buffer
//   POSED         some mesh is animated
//   SOFTWARE      the device is a CPU
#include "common/basics.glsl"
#include "common/view.glsl"
#include "common/environment.glsl"
#include "layout/meshes.glsl"
#include "layout/styles.glsl"

uniform Styles { Style styles[MAX_STYLES]; };
readonly buffer Vertices { Vertex vertices[]; };
readonly buffer Triangles { uvec3 triangles[]; };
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
uniform usamplerBuffer triangles_texels;
uniform usamplerBuffer paints_texels;
uniform usamplerBuffer instances_texels;
uniform usamplerBuffer nodes_texels;
uniform sampler2DArray images;

// The same as `vertices[index]`, but a texel is quicker to fetch.
Vertex fetch_vertex(uint index) {
    uvec4 words = texelFetch(vertices_texels, int(index));
    return Vertex(uintBitsToFloat(words.xyz), words.w);
}

// Its three words may lie in two texels.
uvec3 fetch_triangle(uint index) {
    uvec4 first = texelFetch(triangles_texels, int(3u * index / 4u)), last = texelFetch(triangles_texels, int((3u * index + 2u) / 4u));
    uint phase = index % 4u;
    return phase == 0u ? first.xyz : phase == 1u ? uvec3(first.w, last.xy) : phase == 2u ? uvec3(first.zw, last.x) : first.yzw;
}

VertexPaint fetch_paint(uint index) {
    uvec4 words = texelFetch(paints_texels, int(index));
    return VertexPaint(uintBitsToFloat(words.xy), words.z, words.w);
}

Instance fetch_instance(uint index) {
    vec4 place = uintBitsToFloat(texelFetch(instances_texels, 3 * int(index))), rotation = uintBitsToFloat(texelFetch(instances_texels, 3 * int(index) + 1));
    uvec4 rest = texelFetch(instances_texels, 3 * int(index) + 2);
    return Instance(place.xyz, place.w, rotation, uintBitsToFloat(rest.x), rest.y, rest.z, uintBitsToFloat(rest.w));
}

Node fetch_node(uint index) {
    vec4 sphere = uintBitsToFloat(texelFetch(nodes_texels, 3 * int(index)));
    uvec4 family = texelFetch(nodes_texels, 3 * int(index) + 1), own = texelFetch(nodes_texels, 3 * int(index) + 2);
    return Node(sphere.xyz, sphere.w, family.x, family.y, family.z, family.w, own.x, own.y, own.z, uintBitsToFloat(own.w));
}

vec3 to_world(Instance instance, vec3 point) {
    return instance.position + instance.scale * rotate(instance.rotation, point);
}

vec3 to_object(Instance instance, vec3 point) {
    return rotate(instance.rotation * vec4(-1.0, -1.0, -1.0, 1.0), point - instance.position) / instance.scale;
}

vec3 eye_in(Instance instance) {
    return to_object(instance, view.eye);
}

// Whether an instance's back faces can be seen from where the eye is, if its material has any.
bool may_show_back(Enclosure enclosure, Instance instance) {
#ifdef BRUTE_FORCE
    return true;
#else
    // The near plane cuts into a surface that the eye is close to.
    vec3 eye = eye_in(instance);
    return distance(eye, clamp(eye, enclosure.low, enclosure.high)) * instance.scale <= 8.0 * view.near;
#endif
}

bool has_flag(Submesh submesh, uint flag) {
    return (submesh.flags & flag) != 0u;
}

// An instance whose gauge is that of a layer's graftals on one of its patches.
Instance instance_for(Layer layer, uint id) {
    Instance instance = fetch_instance(id & MAX_INSTANCES);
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
