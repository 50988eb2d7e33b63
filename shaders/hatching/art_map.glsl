// Ink from a tonal art map (Praun et al. 2001, §5), at any tone and any scale. SOLID strokes are thresholded,
// and a COLORED map has layers of its own for red, green and blue. src/tam/mixing.rs mirrors this file.
//
// Switches:
//   COLORED  the map has layers of its own for red, green and blue
//   SOLID    threshold strokes to solid ink
#include "hatching/hatch_relay.glsl"

uniform sampler2DArray art_map;
uniform usamplerBuffer mixes;

// How the map is blended for one darkness.
struct ToneBlend {
    float layer;
    vec4 lighter;  // picks a tone from a texel
    vec4 darker;
    float arrival; // how far the strokes that only the darker tone has are there
    float weight;
    // Strokes that share a place overlap, and leave more paper bare than either alone. These make up for it.
    vec3 level_boosts;
    vec3 octave_boosts;
    float patch_boost;
};

ToneBlend tone_blend_for(float darkness) {
    uvec4 words = texelFetch(mixes, int(darkness * float(TONE_MIXES - 1u) + 0.5));
    ToneMix chosen = ToneMix(uintBitsToFloat(words.x), uintBitsToFloat(words.y), words.z, words.w);
    uint tone = uint(chosen.tone);
    vec4 lighter = vec4(equal(uvec4(tone % TONES_PER_LAYER), uvec4(0u, 1u, 2u, 3u)));
    vec4 boosts = unpackSnorm4x8(chosen.level_boosts);
    return ToneBlend(float(tone / TONES_PER_LAYER), lighter, lighter.wxyz, fract(chosen.tone), chosen.weight,
                  boosts.xyz, unpackSnorm4x8(chosen.octave_boosts).xyz, boosts.w);
}

// Gets a greater darkness from the same strokes: solid ones swell, and the paper between others turns grey.
ToneBlend darkened(ToneBlend mixed, float from, float to) {
#ifdef SOLID
    mixed.weight *= max(to, 1e-6) / max(from, 1e-6);
#else
    mixed.weight = mix(mixed.weight, MAX_WEIGHT, (to - from) / max(1.0 - from, 1e-6));
#endif
    return mixed;
}

// The share of a pixel that is covered when strokes are thinned to `weight` of their width.
//
// The paper's threshold, clamp(8t − 3.5), has jagged edges. Here the map's value gives the distance to a
// stroke's spine, and `half_width`, which comes from the pixel's derivatives, turns that into pixels.
float thinned(float value, float weight, float half_width) {
    float drawn = max(weight, FINEST_WEIGHT);
    vec2 edges = (vec2(drawn, -drawn) - 2.0 * (1.0 - value)) * max(half_width, 0.5);
    return (saturate(edges.x + 0.5) - saturate(edges.y + 0.5)) * weight / drawn;
}

// The ink at one rung of a ladder of scales that doubles without end. Rungs 0 to `finest_level` are the map's
// levels. Those beyond repeat its first or last level in octaves, so width and tone hold at any zoom.
vec3 ink_at_octave(ToneBlend mixed, vec2 point, float octave, float weight, float half_width) {
    // A coarse level is repeated to fill its layer. Keeping to its first copy spares the cache.
    float level = clamp(octave, 0.0, hatch.finest_level);
    vec3 at = vec3(fract(point * exp2(octave - level)) * exp2(level - hatch.finest_level), level * hatch.layers + mixed.layer);
    vec4 tones = textureLod(art_map, at, 0.0);
#if defined(SOLID)
    return vec3(max(thinned(dot(tones, mixed.lighter), weight, half_width),
                    thinned(dot(tones, mixed.darker), weight * mixed.arrival, half_width)));
#else
    vec4 blend = mix(mixed.lighter, mixed.darker, mixed.arrival) * weight;
#if defined(COLORED)
    vec3 next = vec3(0.0, 0.0, hatch.layers * (hatch.finest_level + 1.0));
    return blend * mat3x4(tones, textureLod(art_map, at + next, 0.0), textureLod(art_map, at + 2.0 * next, 0.0));
#else
    return vec3(dot(tones, blend));
#endif
#endif
}

// The ink of a patch that has `share` of a pixel. `footprint` is the pixel's side, in copies of the map, and
// `width` a stroke's width in such pixels.
vec3 ink_of_patch(ToneBlend mixed, vec2 point, float footprint, float width, float share) {
    float exact = log2(hatch.coarse_width / (width * footprint));
    float octave = floor(exact);
#ifdef SOLID
    float finer = saturate((exact - octave - 0.5) / LEVEL_BLEND + 0.5);
#else
    float finer = exact - octave;
#endif
    vec2 weights = vec2(1.0 - finer, finer);
#ifdef SOLID
    // Between nested levels, old strokes need only thin to the width that they have in the finer one.
    bool nested = octave >= 0.0 && octave < hatch.finest_level;
    weights.x += nested ? 0.5 * finer : 0.0;
    vec3 nearness = max(1.0 - abs(4.0 * pow(finer, BOOST_POWER) - vec3(1.0, 2.0, 3.0)), 0.0);
    weights *= 1.0 + dot(nested ? mixed.level_boosts : mixed.octave_boosts, nearness);
    weights *= mixed.weight * (1.0 + mixed.patch_boost * 4.0 * share * (1.0 - share));
#endif
    // Many pixels need only one of the two rungs, and a fetch is the dearest thing here.
    float above = floor(finer);
    vec3 ink = vec3(0.0);
    do {
        float weight = share * mix(weights.x, weights.y, above);
        vec3 more = ink_at_octave(mixed, point, octave + above, weight, 0.5 * width * exp2(exact - octave - above));
#ifdef SOLID
        ink = max(ink, more);
#else
        ink += more;
#endif
    } while (above++ < ceil(finer));
#ifndef SOLID
    ink = mix(ink, vec3(share), (mixed.weight - 1.0) / (MAX_WEIGHT - 1.0));
#endif
    return ink;
}

// The ink of two patches together.
vec3 together(vec3 above, vec3 below) {
#ifdef SOLID
    return above + below - above * below;
#else
    return above + below;
#endif
}
