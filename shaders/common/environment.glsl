// The lights, the paper, the haze and the clock.
#include "common/basics.glsl"

uniform EnvironmentBlock { Environment shared_environment; };
// Copied before any branch, as `view` is.
Environment env = shared_environment;

// From 0 where the haze begins to 1 where only paper is left, and on past both.
float haze_at(float range) {
    return (range - env.haze.x) / (env.haze.y - env.haze.x);
}

vec3 hazed(vec3 color, float range) {
    return mix(color, env.paper, saturate(haze_at(range)));
}
