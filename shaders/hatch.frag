#version 460
// Lays the ink of one style over the pixels that the ID image gives to it (Praun et al. 2001). Strokes are
// fixed to points of triangles, so they move with the surface. FIELD, PATCHES and TONE draw what is behind it.
// With BARE no pass has painted the surface's paper, so this one does.
#include "common.glsl"
#include "scene.glsl"
#include "shading.glsl"
#include "layout/hatching.glsl"
#define VARYING in
#include "hatch_relay.glsl"

layout(early_fragment_tests) in;
uniform usampler2D ids;
uniform usamplerBuffer instances_texels;
uniform usamplerBuffer hatched_triangles;
uniform usamplerBuffer laps;

#include "art_map.glsl"

layout(location = 0) out vec4 color;

// However close the camera, one patch fades into another within so many pixels.
const float SEAM_WIDTH = 9.0;
// Below this many of the picture's own pixels, strokes would alias. A small picture gets fewer instead.
const float FINEST_STROKE = 1.3;
// Up to about this darkness, a map's strokes all run one way.
const float UNCROSSED = 0.36;
// Patches that are left less of a pixel than this, or lie under so many others, are not worth a fetch.
const float UNSEEN = 0.004;
const uint MOST_LAPS = 32u;

Instance fetch_instance(uint index) {
    vec4 placement = uintBitsToFloat(texelFetch(instances_texels, int(3u * index)));
    vec4 rotation = uintBitsToFloat(texelFetch(instances_texels, int(3u * index + 1u)));
    return Instance(placement.xyz, placement.w, rotation, 0.0, 0u, uvec2(0u));
}

Lap fetch_lap(uint index) {
    vec4 front = uintBitsToFloat(texelFetch(laps, int(2u * index)));
    uvec4 back = texelFetch(laps, int(2u * index + 1u));
    return Lap(front.xy, front.zw, uintBitsToFloat(back.xy), back.z, back.w);
}

// What a pixel sees.
struct Sight {
    vec3 weights;  // of the triangle's corners
    vec3 normal;
    float facing;  // |n·v|
    float range;
    mat2 slopes;   // how the second and third weight change from one pixel to the next
    uvec3 corners;
};

Sight sight_at(vec2 pixel, uint id, uvec3 corners) {
    Instance instance = fetch_instance(instance_of(id));
    Vertex a = fetch_vertex(corners.x), b = fetch_vertex(corners.y), c = fetch_vertex(corners.z);
    vec3 origin = to_world(instance, a.position) - view.eye;
    vec3 first = instance.scale * rotate(instance.rotation, b.position - a.position);
    vec3 second = instance.scale * rotate(instance.rotation, c.position - a.position);
    vec3 face = cross(first, second);
    float area = length(face);
    face /= area;

    vec3 ray = ray_through(pixel);
    float ahead = dot(origin, face) / dot(ray, face);
    mat2x3 gradients = mat2x3(cross(second, face), cross(face, first)) / area;
    vec2 along = (ray * ahead - origin) * gradients;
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
    mat2 slopes = transpose(steps) * gradients * (ahead / view.focal);
    normal = (id & FLIPPED) == 0u ? normal : -normal;
    return Sight(weights, normal, facing / length(ray), ahead * length(ray), slopes, corners);
}

// The darkness that is asked for: by the light, by painted desire, and by the model's own colours.
float darkness_at(Sight sight, uint id) {
    float light = light_at(sight.normal).tone;
    vec3 vertex_color = vec3(1.0);
    vec2 uv = vec2(0.0);
#ifdef PAINTED
    float shade = 0.0;
    for (int corner = 0; corner < 3; corner++) {
        VertexPaint painted = paints[sight.corners[corner]];
        shade += sight.weights[corner] * unpackSnorm4x8(painted.paint).w;
        vertex_color -= sight.weights[corner] * (1.0 - unpackUnorm4x8(painted.color).rgb);
        uv += sight.weights[corner] * painted.uv;
    }
    light = saturate(light - shade);
#endif
#ifdef MATERIAL
    vec4 material = material_at(patches[patch_of(id)], vertex_color, uv);
    light *= mix(1.0, luminance(material.rgb), material.a * hatch.material);
#endif
    return hatch.darkest * pow(max(1.0 - light / hatch.highlight, 1e-20), hatch.gamma);
}

// One patch at one pixel.
struct Sheet {
    vec2 point;    // in copies of the map
    mat2 slopes;   // how its x and its y change from one pixel to the next
    float opacity;
    uint number;
};

Sheet sheet_at(Sight sight, Lap lap) {
    mat2 edges = mat2(lap.second - lap.first, lap.third - lap.first);
    mat2 slopes = sight.slopes * transpose(edges);
    float feather = LAP_FEATHER / length(slopes[1]);
    float outline = 1.0 - dot(unpackUnorm4x8(lap.outline).xyz, sight.weights);
    float opacity = outline > 1.0 - UNSEEN ? 1.0 : saturate(0.5 + (outline - 0.5) * clamp(feather / SEAM_WIDTH, 1.0, 1e4));
    mat2 to_map = hatch.copies * mat2(hatch.turn.x, -hatch.turn.y, -hatch.turn.y, -hatch.turn.x);
    return Sheet(to_map * (lap.first + edges * sight.weights.yz), slopes * transpose(to_map), opacity, lap.number);
}

// The darkness to choose strokes by. At a glancing angle no one scale suits two directions, so there the
// crossing strokes leave, and those that stay must get heavier.
float darkness_of_strokes(Sight sight, float darkness) {
#ifdef DOTS
    return darkness;
#else
    return mix(min(darkness, UNCROSSED), darkness, smoothstep(0.2, 0.5, sight.facing));
#endif
}

// A pixel's side in the map. The width of strokes along x depends only on how y is foreshortened. In the
// dark, where other strokes cross them, one scale must do for both directions.
float footprint_of(Sheet sheet, float darkness) {
    vec2 sides = vec2(length(sheet.slopes[0]), length(sheet.slopes[1]));
    float for_both = max(sqrt(sides.x * sides.y), 0.55 * max(sides.x, sides.y));
#ifdef DOTS
    float crossed = 1.0;
#else
    float crossed = smoothstep(UNCROSSED, 0.6, darkness);
#endif
    return max(mix(max(sides.y, 0.12 * sides.x), for_both, crossed), 1e-9);
}

// A dash in each square of a grid, in the direction that strokes take.
vec3 field_color(Sheet sheet, vec2 pixel) {
    const float GRID = 11.0;
    vec2 across = unit(sheet.slopes[1] * vec2(1.0, -1.0));
    vec2 offset = mod(pixel, GRID) - 0.5 * GRID;
    float dash = min(0.7 - abs(dot(offset, across)), 0.45 * GRID - length(offset));
    float hue = 2.0 * atan(across.y, across.x);
    return (0.8 + 0.17 * cos(hue + vec3(0.0, 2.1, 4.2))) * (1.0 - saturate(dash * hatch.canvas.scale + 0.5));
}

void main() {
#define RELAY(index, lanes, value) value = relayed[index].lanes;
    RELAYS
    uvec2 id = texelFetch(ids, ivec2(gl_FragCoord.xy), 0).xy;
#ifdef MIXED
    if (patches[patch_of(id.x)].style != hatch.style) discard;
#endif
    vec2 pixel = hatch.canvas.origin + gl_FragCoord.xy / hatch.canvas.scale;
    uvec4 triangle = texelFetch(hatched_triangles, int(id.y));
    Sight sight = sight_at(pixel, id.x, triangle.xyz);
    float darkness = darkness_at(sight, id.x);
    float of_strokes = darkness_of_strokes(sight, darkness);
    Recipe recipe = darkened(recipe_for(of_strokes), of_strokes, darkness);
    float width = max(hatch.width * hatch.canvas.scale, min(hatch.width, FINEST_STROKE));

    vec3 ink = vec3(0.0);
    float uncovered = 1.0;
    // The exits come last, because lavapipe runs the rest of a round that every pixel has left. And there
    // are two, because with one it gives wrong results to the pixels that leave early.
    for (uint lap = triangle.w;; lap++) {
        Sheet sheet = sheet_at(sight, fetch_lap(lap));
        float share = uncovered * sheet.opacity;
        uncovered -= share;
#if defined(FIELD)
        ink += share * field_color(sheet, pixel);
#elif defined(PATCHES)
        ink += share * (0.3 + 0.7 * chances(sheet.number).rgb) * (1.0 - 0.4 * darkness);
#elif defined(TONE)
        ink += share * (1.0 - darkness);
#else
        float footprint = footprint_of(sheet, of_strokes) / hatch.canvas.scale;
        ink = together(ink, ink_of_patch(recipe, sheet.point, footprint, width, share));
#endif
        if (uncovered < UNSEEN) break;
        if (lap == triangle.w + MOST_LAPS) {
            ink /= max(1.0 - uncovered, UNSEEN);
            break;
        }
    }

#if defined(FIELD) || defined(PATCHES) || defined(TONE)
    color = vec4(ink, 1.0);
#else
    // Where a coloured stroke takes less of one channel than of another, the paper's colour fills in.
    ink *= 1.0 - saturate((sight.range - view.haze_from) / (view.far - view.haze_from));
    float cover = max(ink.r, max(ink.g, ink.b));
    color = vec4(hatch.ink * ink + hatch.paper * (cover - ink), cover);
#ifdef BARE
    color += (1.0 - cover) * vec4(hazed(hatch.paper, sight.range), 1.0);
#endif
#endif
}
