// Anchors: from a pixel to a point that sticks to a mesh, and from there back to the world.
//
// Switches:
//   PAINTED  some vertex has a colour, texture coordinates or paint
#include "common/shading.glsl"

// A point of a surface, in world space.
struct SurfacePoint {
    vec3 position;
    vec3 normal;
    vec3 comb;     // the painted direction, as long as it is strong
    vec4 material;
    float painted; // desire
    vec2 uv;
    float presence;
};

SurfacePoint surface_point_at(Anchor anchor, Instance instance) {
    uvec3 corners = triangles[anchor.triangle];
    vec3 weights = vec3(1.0 - anchor.weights.x - anchor.weights.y, anchor.weights);
    vec3 position = vec3(0.0), normal = vec3(0.0);
    vec3 color = vec3(1.0);
    vec4 paint = vec4(0.0);
    vec2 uv = vec2(0.0);
    for (int corner = 0; corner < 3; corner++) {
        Vertex vertex = vertices[corners[corner]];
        position += weights[corner] * vertex.position;
        normal += weights[corner] * unpack_direction(vertex.normal);
#ifdef PAINTED
        VertexPaint painted = fetch_paint(corners[corner]);
        color -= weights[corner] * (1.0 - unpackUnorm4x8(painted.color).rgb);
        paint += weights[corner] * unpackSnorm4x8(painted.paint);
        uv += weights[corner] * painted.uv;
#endif
    }
    normal = unit(rotate(instance.rotation, (anchor.id & FLIPPED) == 0u ? normal : -normal));
    vec4 material = material_at(submeshes[submesh_of(anchor.id)], color, uv);
    return SurfacePoint(to_world(instance, position), normal, rotate(instance.rotation, paint.xyz), material, paint.w, uv, PRESENCE(corners.x));
}

mat3 corners_of(uint triangle) {
    uvec3 corners = triangles[triangle];
    return mat3(vertices[corners.x].position, vertices[corners.y].position, vertices[corners.z].position);
}

// The weights of the corners where the line through `point` along `direction` meets their plane.
vec3 weights_along(mat3 corners, vec3 point, vec3 direction) {
    vec3 first = corners[1] - corners[0], second = corners[2] - corners[0], offset = point - corners[0];
    float whole = dot(cross(first, second), direction);
    vec2 weights = vec2(dot(cross(offset, second), direction), dot(cross(first, offset), direction));
    weights = abs(whole) > 1e-36 ? weights / whole : vec2(1.0 / 3.0);
    return vec3(1.0 - weights.x - weights.y, weights);
}

// Rounding can put a ray just outside the triangle that it drew, most of all when that is under a pixel.
vec3 inside(vec3 weights) {
    weights = max(weights, 0.0);
    return weights / (weights.x + weights.y + weights.z);
}

const uint MAX_WALK_STEPS = 96u;

// The anchor under a pixel whose ID is `id`: a ray test against one triangle (Kowalski et al. 1999, §4.1).
Anchor anchor_under(vec2 pixel, uvec2 id) {
    Instance instance = fetch_instance(instance_of(id.x));
    Ray ray = ray_through(pixel);
    vec3 start = to_object(instance, view.origin + ray.start);
    vec3 direction = rotate(instance.rotation * vec4(-1.0, -1.0, -1.0, 1.0), ray.direction);
    mat3 corners = corners_of(id.y);
    vec3 weights = inside(weights_along(corners, start, direction));
    uvec3 link = links[id.y];
    if (link.y != LOD_TRIANGLE) return Anchor(id.x, id.y, weights.yz);

    // A simpler mesh stood in. Anchors belong to the full one, so walk over it to the same place.
    vec3 target = corners * weights;
    Anchor best = Anchor(id.x, link.x, vec2(1.0 / 3.0));
    float nearest = 1e30;
    uint triangle = link.x, came_from = NONE;
    for (uint steps = 0u; steps < MAX_WALK_STEPS && triangle != NONE; steps++) {
        corners = corners_of(triangle);
        weights = weights_along(corners, target, cross(corners[1] - corners[0], corners[2] - corners[0]));
        float miss = distance(corners * inside(weights), target);
        if (miss < nearest) {
            nearest = miss;
            best = Anchor(id.x, triangle, inside(weights).yz);
        }
        // Cross the edge that the target lies farthest beyond, but never straight back.
        link = links[triangle];
        weights = mix(weights, vec3(1.0), equal(link, uvec3(came_from)));
        float least = min(weights.x, min(weights.y, weights.z));
        came_from = triangle;
        triangle = least >= 0.0 ? NONE : least == weights.x ? link.x : least == weights.y ? link.y : link.z;
    }
    return best;
}
