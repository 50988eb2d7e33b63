// What every shader needs: lists, hashes and packing.
#extension GL_EXT_scalar_block_layout : require
#extension GL_EXT_control_flow_attributes : require

layout(scalar) buffer;
layout(scalar) uniform;

#include "layout/view.glsl"

const float PI = 3.14159265;

// The members of a list's buffer block.
#define LIST_OF(Item) { ListHeader header; Item items[]; }
#define COUNT(list) min(list.header.count, list.header.capacity)

// Takes `amount` slots of a list, and sets `slot` to the first. Slots past the capacity are counted but
// must not be written. The list's indirect dispatch grows with it, by so many `lanes` for each item.
#define RESERVE_LANES(list, amount, slot, lanes)                                      \
    {                                                                                 \
        slot = atomicAdd(list.header.count, amount);                                  \
        uint groups_ = groups_for(min(slot + amount, list.header.capacity) * lanes);  \
        if (groups_ > groups_for(slot * lanes)) {                                     \
            atomicMax(list.header.groups_x, min(groups_, MAX_GROUPS));               \
            if (groups_ > MAX_GROUPS) atomicMax(list.header.groups_y, (groups_ - 1u) / MAX_GROUPS + 1u); \
        }                                                                             \
    }

#define APPEND_LANES(list, item, lanes)                                               \
    {                                                                                 \
        uint slot_;                                                                   \
        RESERVE_LANES(list, 1u, slot_, lanes);                                        \
        if (slot_ < list.header.capacity) list.items[slot_] = item;                   \
    }

#define RESERVE(list, amount, slot) RESERVE_LANES(list, amount, slot, 1u)
#define APPEND(list, item) APPEND_LANES(list, item, 1u)

// Appends an item for each set bit of `mask`, which `item` sees as `bit`.
#define APPEND_BITS(list, mask, item)                                                 \
    if (mask != 0u) {                                                                 \
        uint slot_, left_ = mask;                                                     \
        RESERVE(list, uint(bitCount(left_)), slot_);                                  \
        do {                                                                          \
            uint bit = uint(findLSB(left_));                                          \
            if (slot_ < list.header.capacity) list.items[slot_] = item;               \
            slot_++;                                                                  \
        } while ((left_ &= left_ - 1u) != 0u);                                        \
    }

uint groups_for(uint invocations) {
    return (invocations + GROUP_SIZE - 1u) / GROUP_SIZE;
}

// One round of the PCG generator, used as a hash (Jarzynski and Olano 2020).
uint hash(uint value) {
    uint state = value * 747796405u + 2891336453u;
    uint word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return (word >> 22u) ^ word;
}

uint hash(uint first, uint second) {
    return hash(hash(first) + second);
}

// Four numbers from 0 to 1.
vec4 chances(uint seed) {
    return unpackUnorm4x8(hash(seed));
}

// Four numbers from -1 to 1.
vec4 deviations(uint seed) {
    return chances(seed) * 2.0 - 1.0;
}

float saturate(float value) {
    return clamp(value, 0.0, 1.0);
}

float luminance(vec3 color) {
    return dot(color, vec3(0.299, 0.587, 0.114));
}

// Unlike `normalize`, these give zero for zero.
vec2 unit(vec2 vector) {
    return vector * inversesqrt(max(dot(vector, vector), 1e-30));
}

vec3 unit(vec3 vector) {
    return vector * inversesqrt(max(dot(vector, vector), 1e-30));
}

vec2 perpendicular(vec2 vector) {
    return vec2(-vector.y, vector.x);
}

vec3 rotate(vec4 quaternion, vec3 vector) {
    return vector + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, vector) + quaternion.w * vector);
}

// A direction is stored as a point of the unfolded octahedron.
vec3 unfold_direction(vec2 point) {
    vec3 direction = vec3(point, 1.0 - abs(point.x) - abs(point.y));
    direction.xy += mix(vec2(1.0), vec2(-1.0), greaterThanEqual(point, vec2(0.0))) * max(-direction.z, 0.0);
    return normalize(direction);
}

vec3 unpack_direction(uint bits) {
    return unfold_direction(unpackSnorm2x16(bits));
}

uint pack_direction(vec3 direction) {
    direction /= max(abs(direction.x) + abs(direction.y) + abs(direction.z), 1e-20);
    vec2 signs = mix(vec2(-1.0), vec2(1.0), greaterThanEqual(direction.xy, vec2(0.0)));
    return packSnorm2x16(direction.z >= 0.0 ? direction.xy : (1.0 - abs(direction.yx)) * signs);
}

uint pack_pixel(uvec2 pixel) {
    return pixel.x | pixel.y << 16u;
}

// The middle of a packed pixel.
vec2 unpack_pixel(uint bits) {
    return vec2(bits & 0xffffu, bits >> 16u) + 0.5;
}

// From blue at 0 through green and yellow to red at 1.
vec3 heat_color(float value) {
    return clamp(1.4 - abs(3.2 * saturate(value) - vec3(2.7, 1.7, 0.5)), 0.15, 0.95);
}
