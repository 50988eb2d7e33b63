#version 460
// Chooses the level of each tuft of one generation, and emits the members of its active levels
// (Markosian et al. 2000, §2.3). Members are derived from the tuft's id, and stored nowhere.
#include "compute.glsl"
#include "scene.glsl"
#include "shading.glsl"
#include "sizes.glsl"
#include "emit.glsl"

readonly buffer Parents LIST_OF(Mark) parents;
// Only the tufts in view have a state. Each frame builds a new table, so nothing is ever deleted.
readonly buffer OldStates { TuftState old_states[]; };
buffer States { TuftState states[]; };

const float GOLDEN_ANGLE = 2.39996323;

bool recall(uvec2 id, out TuftState state) {
    uint size = uint(old_states.length());
    for (uint slot = hash(id.x, id.y) % size; old_states[slot].taken != 0u; slot = slot + 1u == size ? 0u : slot + 1u) {
        state = old_states[slot];
        if (state.id == id) return true;
    }
    return false;
}

// The table has twice as many slots as there can be tufts.
void remember(TuftState state) {
    uint size = uint(states.length()), slot = hash(state.id.x, state.id.y) % size;
    while (atomicExchange(states[slot].taken, 1u) != 0u) slot = slot + 1u == size ? 0u : slot + 1u;
    states[slot].id = state.id;
    states[slot].choices = state.choices;
    states[slot].fades = state.fades;
}

float fade_of(TuftState state, uint level) {
    return unpackUnorm2x16(state.fades[level / 2u])[level % 2u];
}

// Averages the recent choices, and changes level only once the average is well past halfway.
uint filter_choices(uint choices, Graftal tuft, uint choice) {
    uint level = choices >> 24u, sum = 0u;
    choices = (choices << 3u | choice) & 0xffffffu;
    for (uint age = 0u; age < tuft.memory; age++) sum += choices >> 3u * age & 7u;
    float average = float(sum) / float(tuft.memory);
    float lowest = floor(average + 0.5 - tuft.hysteresis), highest = ceil(average - 0.5 + tuft.hysteresis);
    return uint(max(min(float(level), highest), lowest)) << 24u | choices;
}

TuftState advance(Mark mark, Graftal tuft, Layer layer) {
    float detail = layer.detail_grows != 0u ? mark.detail * mark.fade : mark.detail;
    uint choice = 0u;
    while (choice < tuft.levels.count && levels[tuft.levels.first + choice].threshold <= detail) choice++;

    TuftState state;
    bool is_new = !recall(mark.id, state);
    // A tuft that comes into view starts as if it had always been there.
    if (is_new) state = TuftState(1u, mark.id, choice * 0x1249249u, uvec3(0u));
    state.choices = filter_choices(state.choices, tuft, choice);
    // Each τ moves on from where it is, so a transition that is reversed turns back smoothly.
    for (uint pair = 0u; pair < MOST_LEVELS / 2u; pair++) {
        bvec2 is_active = lessThan(2u * pair + uvec2(0u, 1u), uvec2(state.choices >> 24u));
        vec2 own = unpackHalf2x16(tuft.transitions[pair]);
        vec2 change = is_new ? vec2(1.0) : view.seconds / mix(own, vec2(layer.transition), equal(own, vec2(0.0)));
        state.fades[pair] = packUnorm2x16(unpackUnorm2x16(state.fades[pair]) + mix(-change, change, is_active));
    }
    return state;
}

vec3 in_frame(Mark mark, vec3 point) {
    return point.x * mark.x_axis + point.y * mark.y_axis + point.z * unit(cross(mark.x_axis, mark.y_axis)) * mark.size;
}

// The layer's ramps on τ move a member as they do a graftal at a root, but by the member's own τ.
void arrive(inout Mark mark, Layer layer, float fade) {
    Effects effects = apply_ramps(NO_EFFECTS, layer.arriving, Signals(vec4(0.0, fade, 0.0, 0.0), vec4(0.0)));
    mark.root += effects.shift.x * mark.x_axis + effects.shift.y * mark.y_axis;
    turn_and_scale(mark, effects.turn, effects.size);
}

// Copy number `copy` of a member, `fade` of the way from where it starts to where it belongs.
Mark place_member(Mark tuft, Layer layer, Member member, uint copy, uvec2 id, float fade) {
    uint seed = seed_of(id);
    vec4 deviation = deviations(seed + 2u);
    float eased = smoothstep(0.0, 1.0, fade);
    // Strewn copies follow a sunflower's spiral, which is even for any count.
    float angle = GOLDEN_ANGLE * float(copy) + 2.0 * PI * chances(seed_of(tuft.id)).y + 0.5 * deviation.y;
    float radius = member.spread * sqrt((float(copy) + 0.6 + 0.4 * deviation.x) / float(member.count));
    vec3 across = unpack_direction(tuft.across);
    vec3 strewn = radius * tuft.size * (cos(angle) * across + sin(angle) * cross(unpack_direction(tuft.normal), across));

    Mark mark = tuft;
    mark.id = id;
    mark.graftal = member.graftal;
    mark.root += in_frame(tuft, mix(member.from.at, member.to.at, eased)) + strewn * (member.moves_out != 0u ? eased : 1.0);
    float size = mix(member.from.size, member.to.size, eased) * (1.0 + layer.vary_size * deviation.w * eased);
    turn_and_scale(mark, mix(member.from.turn, member.to.turn + layer.vary_turn * deviation.z, eased), size);
    mark.x_axis *= mix(member.from.side, member.to.side, eased);
    mark.color = vary_color(unpackUnorm4x8(tuft.color).rgb, layer, seed + 3u);
    mark.fade *= fade;
    // Its detail is that of its full size, however far it has grown.
    mark.detail *= member.to.size;
    mark.nearness *= member.to.size;
    return mark;
}

// Each level is drawn just behind the one before it.
const float LEVEL_DEPTH = 0.02;

void main() {
    if (thread_index() >= COUNT(parents)) return;
    Mark mark = parents.items[thread_index()];
    Graftal tuft = graftals[mark.graftal];
    Layer layer = layers[mark.layer];
    TuftState state = advance(mark, tuft, layer);
    remember(state);

    // From the highest level down, since each moves those below it aside.
    for (uint number = tuft.levels.count; number-- > 0u;) {
        float level_fade = fade_of(state, number);
        if (level_fade == 0.0) continue;
        Level level = levels[tuft.levels.first + number];
        uint index = 0u, copy = 0u;
        while (index < level.members.count) {
            Member member = members[level.members.first + index];
            uint name = number << 16u | index << 8u | copy;
            uvec2 id = uvec2(hash(mark.id.x, name), STATIC_ID | hash(mark.id.y ^ mark.id.x, name) % STATIC_ID);
            float fade = saturate((level_fade - tuft.stagger * chances(id.x).x) / (1.0 - tuft.stagger));
            Mark child = place_member(mark, layer, member, copy, id, fade);
#ifdef RAMPED_TUFTS
            if (tuft.ramped != 0u) arrive(child, layer, fade);
#endif
            child.bias -= LEVEL_DEPTH * float(number + 1u) * mark.size;
            if (fade > 0.0) emit(child);
            if (++copy == member.count) {
                copy = 0u;
                index++;
            }
        }
        mark.root += in_frame(mark, level.aside * smoothstep(0.0, 1.0, level_fade));
    }
    if (tuft.primitives.count > 0u) APPEND(marks, mark);
}
