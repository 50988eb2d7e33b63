#version 460
// Turns each piece of a silhouette, a suggestive contour or a feature edge into a segment of pen line. Neighbouring pieces
// compute the same rib where they meet, so they join without knowing of each other.
//
// Switches:
//   CROWDING      some pen thins its lines where they crowd
//   HIDDEN_LINES  some pen draws hidden lines
#include "common/compute.glsl"
#include "lines/line_points.glsl"

readonly buffer Pieces LIST_OF(LinePiece) pieces;

const uint BISECTIONS = 3u;
// A dash and its gap take from this many pixels to twice as many.
const float DASH_PIXELS = 8.0;
const float DASH_SHARE = 0.62;

// Draws the stretches of a line that a surface hides. Dashes are counted off along the object's axis that the line
// follows best, so they run on from piece to piece and stay put while the camera moves.
void draw_hidden(vec2 range, vec3 ink, uint name) {
    vec3 run = abs(to.position - from.position), axis = run.x >= max(run.y, run.z) ? vec3(1.0, 0.0, 0.0) : run.y >= run.z ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0);
    float period = exp2(ceil(log2(DASH_PIXELS * pixel_length(instance, from.position)))), share = pen.hidden == HIDDEN_DASHED ? DASH_SHARE : 1.0;
    vec2 ends = vec2(dot(from.position, axis), dot(to.position, axis)) / period, shown = mix(ends.xx, ends.yy, range);
    float first = floor(min(shown.x, shown.y));
    uint count = ends.x == ends.y ? 0u : min(uint(max(shown.x, shown.y) - first) + 1u, MAX_PIECES);
    for (uint dash = 0u; dash < count; dash++) {
        vec2 t = clamp((first + float(dash) + vec2(0.0, share) - ends.x) / (ends.y - ends.x), range.x, range.y);
        LinePoint start = line_point_at(t.x), end = line_point_at(t.y);
        vec3 middle = 0.5 * (start.at + end.at);
        if (t.x == t.y || max(gap_behind(middle, 1.5 * start.outward), gap_behind(middle, -1.5 * start.outward)) > -4.0) continue;
        start.clarity = end.clarity = 1.0;
        start.rank = end.rank = 0.0;
        start.width = end.width = 0.4 * pen_width(pen, instance.gauge * pixels_per_unit(middle.z), 0.0);
        vec3 color = hazed(pen.hidden == HIDDEN_FAINT ? mix(ink, env.paper, 0.6) : ink, middle.z);
        draw_piece(start, end, packUnorm4x8(vec4(color, 1.0)), middle.z, hash(name, dash));
    }
}

// The point at one share of a piece, as heavy as it is at another.
LinePoint blend(LinePoint start, LinePoint end, float place, float weight) {
    float pressure = mix(sqrt(start.clarity), sqrt(end.clarity), weight);
    return LinePoint(mix(start.at, end.at, place), unit(mix(start.outward, end.outward, place)), mix(start.width, end.width, weight),
                     pressure * pressure, mix(start.rank, end.rank, weight), mix(start.stray, end.stray, place), 0.0);
}

void main() {
    if (thread_index() >= COUNT(pieces)) return;
    LinePiece piece = pieces.items[thread_index()];
    Visit visit = Visit(instance_of(piece.id), piece.index, submesh_of(piece.id));
    start_line(visit);
    probe_stubs();
    uint number = piece.place & 0xffffu;
    vec2 range = clip_to_picture(), shares = vec2(number, number + 1u) / float(piece.place >> 16u);
    vec2 ends = vec2(t_on_screen(range, shares.x), t_on_screen(range, shares.y));
    vec3 ink = unpackUnorm4x8(pen.color).rgb;
#ifdef HIDDEN_LINES
    if (pen.hidden != HIDDEN_OMITTED && number == 0u) draw_hidden(range, ink, hash(visit.index, visit.instance));
#endif

    // Its two ends, and then a bisection for the place where it passes behind something.
    vec2 bounds = vec2(0.0, 1.0);
    LinePoint start, end, before, after;
    float abruptness = 1.0, level;
    uint step = 0u;
    do {
        float middle = step < 2u ? float(step) : 0.5 * (bounds.x + bounds.y);
        LinePoint point = line_point_at(step == 1u ? ends.y : mix(ends.x, ends.y, middle));
        if (step == 0u) {
            start = before = point;
        } else if (step == 1u) {
            end = after = point;
            abruptness = abruptness_between(start, end, level);
        } else if (point.clarity > level == start.clarity > level) {
            bounds.x = middle;
            before = point;
        } else {
            bounds.y = middle;
            after = point;
        }
    } while (++step < 2u + BISECTIONS && abruptness > 0.0);
#ifdef CROWDING
    if (abruptness > 0.0) {
        // Probes this near to an occluder are unsteady, so each side of the cut is as heavy as its other end.
        float cut = mix(bounds.x, bounds.y, saturate((level - before.clarity) / (after.clarity - before.clarity)));
        before = blend(start, end, cut, cut * (1.0 - abruptness));
        after = blend(start, end, cut, mix(cut, 1.0, abruptness));
    }
#endif
    float away = range_of(to_world(instance, mix(from.position, to.position, 0.5 * (ends.x + ends.y))));
    uint color = packUnorm4x8(vec4(hazed(ink, away), 1.0)), name = hash(hash(visit.instance, visit.index), number);
    // The parts before and after the cut, as far as they show.
    bool is_cut = abruptness > 0.0;
    uint part = is_cut && start.clarity + before.clarity > 0.0 ? 0u : 1u;
    do {
        LinePoint tips[2] = LinePoint[](part == 1u && is_cut ? after : start, part == 0u ? before : end);
        draw_piece(tips[0], tips[1], color, away, name + 2u * part);
    } while (++part < 2u && after.clarity + end.clarity > 0.0);
}
