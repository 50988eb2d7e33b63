#version 460
// Chooses the level of each tuft of one generation, and lists its active levels (Markosian et al. 2000, §2.3).
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "common/shading.glsl"
#include "marks/sizes.glsl"
#include "marks/emit.glsl"

readonly buffer Parents LIST_OF(uint) parents;
buffer ActiveLevels LIST_OF(ActiveLevel) active_levels;
// Only the tufts in view have a state. Each frame builds a new table, so nothing is ever deleted.
// Each is a list only for its capacity, which is the table's size. Before the first frame that is 0.
readonly buffer OldStates LIST_OF(TuftState) old_states;
buffer States LIST_OF(TuftState) states;

bool recall(uvec2 id, out TuftState state) {
    uint size = max(old_states.header.capacity, 1u);
    for (uint slot = hash(id.x, id.y) % size; old_states.items[slot].taken != 0u; slot = slot + 1u == size ? 0u : slot + 1u) {
        state = old_states.items[slot];
        if (state.id == id) return true;
    }
    return false;
}

// The table has twice as many slots as there can be tufts.
void remember(TuftState state) {
    uint size = states.header.capacity, slot = hash(state.id.x, state.id.y) % size;
    while (atomicExchange(states.items[slot].taken, 1u) != 0u) slot = slot + 1u == size ? 0u : slot + 1u;
    states.items[slot].id = state.id;
    states.items[slot].choices = state.choices;
    states.items[slot].fades = state.fades;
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
    for (uint pair = 0u; pair < MAX_LEVELS / 2u; pair++) {
        bvec2 is_active = lessThan(2u * pair + uvec2(0u, 1u), uvec2(state.choices >> 24u));
        vec2 own = unpackHalf2x16(tuft.transitions[pair]);
        vec2 change = is_new ? vec2(1.0) : env.seconds / mix(own, vec2(layer.transition), equal(own, vec2(0.0)));
        state.fades[pair] = packUnorm2x16(unpackUnorm2x16(state.fades[pair]) + mix(-change, change, is_active));
    }
    return state;
}

void main() {
    if (thread_index() >= COUNT(parents)) return;
    uint index = parents.items[thread_index()];
    Mark mark = marks.items[index];
    Graftal tuft = graftals[mark.graftal];
    TuftState state = advance(mark, tuft, layers[mark.layer]);
    remember(state);

    // From the highest level down, since each moves those below it aside.
    for (uint number = tuft.levels.count; number-- > 0u;) {
        float fade = fade_of(state, number);
        if (fade == 0.0) continue;
        APPEND(active_levels, ActiveLevel(index, number, fade, mark.root));
        mark.root += in_frame(mark, levels[tuft.levels.first + number].aside * smoothstep(0.0, 1.0, fade));
    }
    marks.items[index].root = mark.root;
}
