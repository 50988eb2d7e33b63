#version 460
// Cuts each line into pieces, and lists those of which an end shows. Inking is far more work than these depth tests.
// A piece that passes behind something takes longer still, so those have a list of their own.
#include "common/compute.glsl"
#include "lines/line_points.glsl"

readonly buffer Candidates LIST_OF(Visit) candidates;
buffer Whole LIST_OF(LinePiece) whole;
buffer Broken LIST_OF(LinePiece) broken;

// A line is tested against the depth image about this many pixels apart.
const float PIECE_PIXELS = 14.0;

void main() {
    if (thread_index() >= COUNT(candidates)) return;
    Visit visit = candidates.items[thread_index()];
    start_line(visit);
    probe_stubs();
    vec2 range = clip_to_picture();
    if (range.x >= range.y || from.weight + to.weight == 0.0) return;

    uint count = clamp(uint(ceil(distance(project_at(range.x).xy, project_at(range.y).xy) / PIECE_PIXELS)), 1u, MAX_PIECES), rib = 0u;
    LinePoint start = LinePoint(vec3(0.0), vec2(0.0), 0.0, 0.0, 0.0, vec2(0.0), 0.0);
    do {
        LinePoint end = line_point_at(t_on_screen(range, float(rib) / float(count)));
        // The first piece draws the hidden stretches of the whole line.
        if (rib > 0u && (start.clarity + end.clarity > 0.0 || (rib == 1u && pen.hidden != HIDDEN_OMITTED))) {
            LinePiece piece = LinePiece(visit.instance | visit.owner << SUBMESH_SHIFT, visit.index, rib - 1u | count << 16u);
            float level;
            if (abruptness_between(start, end, level) > 0.0) APPEND(broken, piece) else APPEND(whole, piece)
        }
        start = end;
    } while (rib++ < count);
}
