#version 460
// Lays the ink of one style over the pixels that the ID image gives to it (Praun et al. 2001). Strokes are
// fixed to points of triangles, so they move with the surface. FIELD, PATCHES and TONE draw what is behind it.
// With BARE no pass has painted the surface's paper, so this one does.
//
// Switches:
//   BARE      no pass has painted the surface's paper, so this one does
//   DOTS      the map is of dots, which have no direction
//   FIELD     show the direction field
//   MATERIAL  the model's own colours darken the tone
//   MIXED     the scene has other styles too
//   PAINTED   some vertex has a colour, texture coordinates or paint
//   PATCHES   show the lapped patches
//   TONE      show the tone
#include "common/basics.glsl"
#include "common/scene.glsl"
#include "common/shading.glsl"
#include "layout/hatching.glsl"
#define VARYING in
#include "hatching/hatch_relay.glsl"

layout(early_fragment_tests) in;
uniform usampler2D ids;
uniform usamplerBuffer hatched_triangles;
uniform usamplerBuffer laps;

#include "hatching/art_map.glsl"

layout(location = 0) out vec4 color;

// However close the camera, one patch fades into another within so many pixels.
const float SEAM_WIDTH = 9.0;
// Below this many of the picture's own pixels, strokes would alias. A small picture gets fewer instead.
const float FINEST_STROKE = 1.3;
// Up to about this darkness, a map's strokes all run one way.
const float UNCROSSED = 0.36;
// Patches that are left less of a pixel than this, or lie under so many others, are not worth a fetch.
const float UNSEEN = 0.004;
const uint MAX_LAPS = 32u;

Lap fetch_lap(uint index) {
    vec4 front = uintBitsToFloat(texelFetch(laps, int(2u * index)));
    uvec4 back = texelFetch(laps, int(2u * index + 1u));
    return Lap(front.xy, front.zw, uintBitsToFloat(back.xy), back.z, back.w);
}

// What a pixel sees.
struct SurfaceSample {
    vec3 weights;  // of the triangle's corners
    vec3 position;
    vec3 normal;
    float facing;  // |n·v|
    float range;
    mat2 slopes;   // how the second and third weight change from one pixel to the next
    uvec3 corners;
};

SurfaceSample sample_surface(vec2 pixel, uint id, uvec3 corners) {
    Instance instance = fetch_instance(instance_of(id));
    Vertex a = fetch_vertex(corners.x), b = fetch_vertex(corners.y), c = fetch_vertex(corners.z);
    Ray sight = ray_through(pixel);
    vec3 origin = to_world(instance, a.position) - view.origin - sight.start;
    vec3 first = instance.scale * rotate(instance.rotation, b.position - a.position);
    vec3 second = instance.scale * rotate(instance.rotation, c.position - a.position);
    vec3 face = cross(first, second);
    float area = length(face);
    face /= area;

    vec3 ray = sight.direction;
    float view_depth = dot(origin, face) / dot(ray, face);
    mat2x3 gradients = mat2x3(cross(second, face), cross(face, first)) / area;
    vec2 along = (ray * view_depth - origin) * gradients;
    // Rounding can put the ray just outside the triangle that it drew, and a sliver has no weights at all.
    vec3 weights = mix(max(vec3(1.0 - along.x - along.y, along), 0.0), vec3(1.0), bvec3(!(dot(along, along) < 1e6)));
    weights /= weights.x + weights.y + weights.z;

    vec3 normal = mat3(unpack_direction(a.normal), unpack_direction(b.normal), unpack_direction(c.normal)) * weights;
    normal = unit(rotate(instance.rotation, normal));
    // A pixel's step is taken on the smooth surface. On the flat triangle, strokes would show every facet.
    // But on a coarse mesh the smooth surface turns away long before the triangle does.
    float facing = max(abs(dot(normal, ray)), max(0.7 * abs(dot(face, ray)), 0.03));
    vec3 slide = ray / (dot(face, ray) < 0.0 ? -facing : facing);
    mat2x3 steps = mat2x3(view.right - slide * dot(normal, view.right), view.up - slide * dot(normal, view.up));
    mat2 slopes = transpose(steps) * gradients * (clip_w(view_depth) / focal_length());
    normal = (id & FLIPPED) == 0u ? normal : -normal;
    return SurfaceSample(weights, view.origin + sight.start + ray * view_depth, normal, facing / length(ray), view_depth * length(ray), slopes, corners);
}

// The darkness that is asked for: by the light, by painted desire, and by the model's own colours.
float darkness_at(SurfaceSample surface, uint id) {
    float light = light_at(surface.position, surface.normal).tone;
    vec3 vertex_color = vec3(1.0);
    vec2 uv = vec2(0.0);
#ifdef PAINTED
    float shade = 0.0;
    for (int corner = 0; corner < 3; corner++) {
        VertexPaint painted = fetch_paint(surface.corners[corner]);
        shade += surface.weights[corner] * unpackSnorm4x8(painted.paint).w;
        vertex_color -= surface.weights[corner] * (1.0 - unpackUnorm4x8(painted.color).rgb);
        uv += surface.weights[corner] * painted.uv;
    }
    light = saturate(light - shade);
#endif
#ifdef MATERIAL
    vec4 material = material_at(submeshes[submesh_of(id)], vertex_color, uv);
    light *= mix(1.0, luminance(material.rgb), material.a * hatch.material);
#endif
    return hatch.darkest * pow(max(1.0 - light / hatch.highlight, 1e-20), hatch.gamma);
}

// One patch at one pixel.
struct PatchSample {
    vec2 point;    // in copies of the map
    mat2 slopes;   // how its x and its y change from one pixel to the next
    float opacity;
    uint number;
};

PatchSample sample_patch(SurfaceSample surface, Lap lap) {
    mat2 edges = mat2(lap.second - lap.first, lap.third - lap.first);
    mat2 slopes = surface.slopes * transpose(edges);
    float feather = LAP_FEATHER / length(slopes[1]);
    float outline = 1.0 - dot(unpackUnorm4x8(lap.outline).xyz, surface.weights);
    float opacity = outline > 1.0 - UNSEEN ? 1.0 : saturate(0.5 + (outline - 0.5) * clamp(feather / SEAM_WIDTH, 1.0, 1e4));
    mat2 to_map = hatch.copies * mat2(hatch.turn.x, -hatch.turn.y, -hatch.turn.y, -hatch.turn.x);
    return PatchSample(to_map * (lap.first + edges * surface.weights.yz), slopes * transpose(to_map), opacity, lap.number);
}

// The darkness to choose strokes by. At a glancing angle no one scale suits two directions, so there the
// crossing strokes leave, and those that stay must get heavier.
float darkness_of_strokes(SurfaceSample surface, float darkness) {
#ifdef DOTS
    return darkness;
#else
    return mix(min(darkness, UNCROSSED), darkness, smoothstep(0.2, 0.5, surface.facing));
#endif
}

// A pixel's side in the map. The width of strokes along x depends only on how y is foreshortened. In the
// dark, where other strokes cross them, one scale must do for both directions.
float footprint_of(PatchSample sampled, float darkness) {
    vec2 sides = vec2(length(sampled.slopes[0]), length(sampled.slopes[1]));
    float for_both = max(sqrt(sides.x * sides.y), 0.55 * max(sides.x, sides.y));
#ifdef DOTS
    float crossed = 1.0;
#else
    float crossed = smoothstep(UNCROSSED, 0.6, darkness);
#endif
    return max(mix(max(sides.y, 0.12 * sides.x), for_both, crossed), 1e-9);
}

// A dash in each square of a grid, in the direction that strokes take.
vec3 field_color(PatchSample sampled, vec2 pixel) {
    const float GRID = 11.0;
    vec2 across = unit(sampled.slopes[1] * vec2(1.0, -1.0));
    vec2 offset = mod(pixel, GRID) - 0.5 * GRID;
    float dash = min(0.7 - abs(dot(offset, across)), 0.45 * GRID - length(offset));
    float hue = 2.0 * atan(across.y, across.x);
    return (0.8 + 0.17 * cos(hue + vec3(0.0, 2.1, 4.2))) * (1.0 - saturate(dash * hatch.viewport.scale + 0.5));
}

void main() {
#define RELAY(index, lanes, value) value = relayed[index].lanes;
    RELAYS
    uvec2 id = texelFetch(ids, ivec2(gl_FragCoord.xy), 0).xy;
#ifdef MIXED
    if (submeshes[submesh_of(id.x)].style != hatch.style) discard;
#endif
    vec2 pixel = hatch.viewport.origin + gl_FragCoord.xy / hatch.viewport.scale;
    uvec4 triangle = texelFetch(hatched_triangles, int(id.y));
    SurfaceSample surface = sample_surface(pixel, id.x, triangle.xyz);
    float darkness = darkness_at(surface, id.x);
    float of_strokes = darkness_of_strokes(surface, darkness);
    ToneBlend mixed = darkened(tone_blend_for(of_strokes), of_strokes, darkness);
    float width = max(hatch.width * hatch.viewport.scale, min(hatch.width, FINEST_STROKE));

    vec3 ink = vec3(0.0);
    float uncovered = 1.0;
    // The exits come last, because lavapipe runs the rest of a round that every pixel has left. And there
    // are two, because with one it gives wrong results to the pixels that leave early.
    for (uint lap = triangle.w;; lap++) {
        PatchSample sampled = sample_patch(surface, fetch_lap(lap));
        float share = uncovered * sampled.opacity;
        uncovered -= share;
#if defined(FIELD)
        ink += share * field_color(sampled, pixel);
#elif defined(PATCHES)
        ink += share * (0.3 + 0.7 * chances(sampled.number).rgb) * (1.0 - 0.4 * darkness);
#elif defined(TONE)
        ink += share * (1.0 - darkness);
#else
        float footprint = footprint_of(sampled, of_strokes) / hatch.viewport.scale;
        ink = together(ink, ink_of_patch(mixed, sampled.point, footprint, width, share));
#endif
        if (uncovered < UNSEEN) break;
        if (lap == triangle.w + MAX_LAPS) {
            ink /= max(1.0 - uncovered, UNSEEN);
            break;
        }
    }

#if defined(FIELD) || defined(PATCHES) || defined(TONE)
    color = vec4(ink, 1.0);
#else
    // Where a coloured stroke takes less of one channel than of another, the paper's colour fills in.
    ink *= 1.0 - saturate(haze_at(surface.range));
    float cover = max(ink.r, max(ink.g, ink.b));
    color = vec4(hatch.ink * ink + hatch.paper * (cover - ink), cover);
#ifdef BARE
    color += (1.0 - cover) * vec4(hazed(hatch.paper, surface.range), 1.0);
#endif
#endif
}
