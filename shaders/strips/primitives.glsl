// What a mark's primitives come to in this frame. Measuring and building strips share this.
#include "layout/marks.glsl"
#include "marks/ramps.glsl"

readonly buffer Marks LIST_OF(Mark) marks;

struct MarkEffects {
    Signals signals;
    Effects effects; // of the layer's ramps
    float pixels;    // the graftal's length
};

MarkEffects effects_of(Mark mark) {
    Signals signals = signals_of(mark);
    // λ = τρσ, so that veins and edges arrive gently with the graftal.
    if (layers[mark.layer].detail_grows != 0u) signals.first.x *= mark.fade;
    float view_depth = view_depth_at(mark.root);
    // A mark that the camera is about to pass has left the picture; one with depths is clipped instead.
    bool is_in_front = view_depth > 2.0 * view.near || graftals[mark.graftal].solid != 0u;
    float pixels = is_in_front ? mark.size * pixels_per_unit(max(view_depth, 0.25 * mark.size)) : 0.0;
    Effects effects = apply_ramps(NO_EFFECTS, layers[mark.layer].drawing, signals);
    effects.width *= mark.width;
    return MarkEffects(signals, effects, pixels);
}
