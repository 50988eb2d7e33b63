#version 460
// Makes a picture of one of the frame's images or buffers, for `show` and `dump image`.
//
// Switches:
//   BUCKETS        show the histogram of nominees
//   CLUSTERS       show each cluster in a colour of its own
//   DEPTH          show depth
//   DESIRE         show desire
//   DESIRE_BEHIND  show desire behind the silhouette
//   ID             show the ID image
//   LOD            show the level of detail, from blue for the full mesh to red
//   MESHES         show the meshes in grey
//   NOMINEES       show each cell's nominee
//   RESIDUAL       show the desire that is left
//   WINNERS        show the last round's winners
#include "common/basics.glsl"
#include "common/scene.glsl"
#define PUSHED_BEFORE_GRID Viewport viewport;
#include "placement/grid.glsl"

uniform usampler2D ids;
uniform sampler2D image;
readonly buffer Sites { Site sites[]; };
readonly buffer CellNominees { Nominee cell_nominees[]; };
readonly buffer Starts { Tally starts[]; };

readonly buffer ClusterStarts LIST_OF(uvec2) cluster_starts;

layout(location = 0) out vec4 color;

// Desire is dark, as in the paper. Further channels are tinted.
vec3 desire_color(vec4 desire) {
    return (1.0 - desire.x) * (1.0 - desire.y * vec3(0.2, 0.8, 0.8)) * (1.0 - desire.z * vec3(0.8, 0.3, 0.8)) * (1.0 - desire.w * vec3(0.8, 0.7, 0.1));
}

vec3 bucket_color(uint bucket) {
    return mix(vec3(0.2, 0.45, 0.9), vec3(0.95, 0.3, 0.15), float(bucket) / float(DESIRE_BUCKETS - 1u));
}

#if defined(RESIDUAL) || defined(NOMINEES) || defined(WINNERS)
vec3 residual_at(vec2 pixel) {
    uvec2 site = min(uvec2(pixel) / grid.site_side, grid.sites - 1u);
    vec4 left = vec4(0.0);
    for (uint channel = 0u; channel < DESIRE_CHANNELS; channel++) {
        if (channel >= grid.channels) continue;
        Site sampled = sites[(channel * grid.sites.y + site.y) * grid.sites.x + site.x];
        left[channel] = max(float(desire_of(sampled.owner_and_desire)) - float(sampled.demand), 0.0) / float(FULL_DESIRE);
    }
    return desire_color(left);
}
#endif

#if defined(CLUSTERS) || defined(LOD)
// The first triangle and the level of detail of the cluster that has a triangle.
uvec2 cluster_of(uint triangle) {
    uint low = 0u, high = cluster_starts.header.count;
    while (high - low > 1u) {
        uint middle = (low + high) / 2u;
        if (cluster_starts.items[middle].x <= triangle) low = middle; else high = middle;
    }
    return cluster_starts.items[low];
}
#endif

vec3 with_dot(vec3 below, vec3 paint, vec2 offset, float radius) {
    return mix(below, paint, saturate((radius - length(offset)) * viewport.scale + 0.5));
}

void main() {
    vec2 pixel = viewport.origin + gl_FragCoord.xy / viewport.scale;
    ivec2 texel = ivec2(min(pixel, view.size - 1.0));
    vec3 shown = vec3(1.0);
#if defined(ID)
    uvec2 id = texelFetch(ids, texel, 0).xy;
    if (id.x != 0u) shown = 0.1 + 0.4 * chances(id.x & ~FLIPPED).rgb + 0.45 * chances(id.y).rgb;
#elif defined(CLUSTERS)
    uvec2 id = texelFetch(ids, texel, 0).xy;
    if (id.x != 0u) shown = 0.15 + 0.75 * chances(hash(cluster_of(id.y).x, instance_of(id.x))).rgb;
#elif defined(LOD)
    uvec2 id = texelFetch(ids, texel, 0).xy;
    if (id.x != 0u) shown = heat_color(float(cluster_of(id.y).y) / 24.0) * (0.85 + 0.15 * chances(id.y).x);
#elif defined(MESHES)
    uvec2 id = texelFetch(ids, texel, 0).xy;
    if (id.x != 0u) shown = vec3(0.6 + 0.3 * chances(instance_of(id.x)).x);
#elif defined(DEPTH)
    float view_depth = view_depth_of(texelFetch(image, texel, 0).r);
    shown = vec3(saturate(log(view_depth / env.mark_distances.x) / log(env.mark_distances.y / env.mark_distances.x)));
#elif defined(DESIRE)
    shown = desire_color(texelFetch(image, texel, 0));
#elif defined(DESIRE_BEHIND)
    shown = desire_color(texelFetch(image, texel / int(grid.site_side), 0));
#elif defined(RESIDUAL)
    shown = residual_at(pixel);
#elif defined(NOMINEES)
    shown = 0.5 + 0.5 * residual_at(pixel);
    ivec2 home = texel / int(grid.site_side * grid.cell_side);
    for (uint around = 9u * grid.channels; around-- > 0u;) {
        uvec2 cell = uvec2(clamp(home + ivec2(around % 3u, around / 3u % 3u) - 1, ivec2(0), ivec2(grid.cells) - 1));
        Nominee nominee = cell_nominees[(around / 9u * grid.cells.y + cell.y) * grid.cells.x + cell.x];
        if (nominee.priority != 0u) shown = with_dot(shown, bucket_color(bucket_of(nominee.priority)), pixel - unpack_pixel(nominee.pixel), 2.2);
    }
#elif defined(WINNERS)
    shown = 0.5 + 0.5 * residual_at(pixel);
#elif defined(BUCKETS)
    // A bar for each bucket of nominees, weakest on the left; the sort has the strongest first.
    uint tallest = 1u, bucket = min(uint(pixel.x / view.size.x * float(DESIRE_BUCKETS)), DESIRE_BUCKETS - 1u);
    for (uint other = 0u; other < DESIRE_BUCKETS; other++) tallest = max(tallest, starts[other + 1u].count - starts[other].count);
    float height = float(starts[DESIRE_BUCKETS - bucket].count - starts[DESIRE_BUCKETS - bucket - 1u].count) / float(tallest);
    bool in_column = abs(fract(pixel.x / view.size.x * float(DESIRE_BUCKETS)) - 0.5) < 0.42;
    float level = (0.95 - pixel.y / view.size.y) / 0.9;
    if (in_column && level > -0.005 && level < height) shown = bucket_color(bucket);
#endif
    color = vec4(shown, 1.0);
}
