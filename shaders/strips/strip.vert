#version 460
// The four corners of a segment: its ribs, lengthened to make room for the bow and the soft edge.
// A tip that narrows fast enough is one triangle instead, and the fragments cut off its point.
// Each corner is told its distances from the segment's sides, in the attachment's own pixels.
//
// Switches:
//   BRUSHES    some primitive has bristles, grain or an image
//   STAND_INS  some segments may be stand-ins
#include "common/basics.glsl"
#include "layout/crowds.glsl"
#include "strips/segment_texels.glsl"

layout(push_constant, scalar) uniform Push { Viewport viewport; };

readonly buffer Segments LIST_OF(Segment) segments;
uniform usamplerBuffer segments_texels;

layout(location = 0) noperspective out vec4 inside;   // from the left chord, the right chord, the start and the end
layout(location = 1) noperspective out vec4 progress; // along the left and the right chord; the swell of their ink
layout(location = 2) flat out uvec4 paint;          // the segment's bows, edges, fill and ink, packed
#ifdef BRUSHES
layout(location = 3) flat out vec4 brush;
layout(location = 4) noperspective out vec3 pixel_and_along; // in the picture, and along the primitive
#endif

#ifdef STAND_INS
layout(location = 5) flat out uvec4 stand_in; // the segment's along, open and brush; its flags if it is one
#endif

// A stand-in changes its mip level at this fraction, over so wide a range. The finer level lasts longer, since that is sharper.
const float LEVEL_BORDER = 0.7;
const float LEVEL_BLEND = 0.3;
const float FAR_INSIDE = 1e4;
// An edge has faded out half a pixel beyond itself.
const float SOFT_EDGE = 0.6;
// In the segment's own lengths. A longer triangle would cover more than the two that it replaces.
const float MAX_TIP_LENGTH = 2.6;

// How far a point is from the chord of an edge, on the side that `inward` points to.
float from_chord(vec2 point, vec2 from, vec2 to, vec2 inward) {
    vec2 normal = perpendicular(to - from);
    return dot(point - from, unit((dot(normal, inward) < 0.0 ? -normal : normal) + 1e-3 * inward));
}

// From 0 at the start of a chord to 1 at its end. Like a distance, it is exact across both triangles.
float along_chord(vec2 point, vec2 from, vec2 to) {
    return dot(point - from, to - from) / max(dot(to - from, to - from), 1.0);
}

// A rib's left and right corner.
mat2 corners_of(vec4 rib, uint room, bool is_fan) {
    vec2 rooms = unpackHalf2x16(room) + SOFT_EDGE / viewport.scale;
    return mat2(rib.xy - (rib.zw + rooms.x * unit(rib.zw)), rib.xy + (rib.zw + (is_fan ? 0.0 : rooms.y) * unit(rib.zw)));
}

// Where the two sides that lead from one rib to another would meet, in their own lengths.
vec2 meeting_of(mat2 from, mat2 to) {
    vec2 left = perpendicular(to[0] - from[0]), right = perpendicular(to[1] - from[1]), base = from[1] - from[0];
    float convergence = dot(to[0] - from[0], right);
    return abs(convergence) < 1e-3 ? vec2(0.0) : vec2(dot(base, right), dot(base, left)) / convergence;
}

uint in_own_pixels(uint halves) {
    return packHalf2x16(viewport.scale * unpackHalf2x16(halves));
}

void main() {
    uint index = uint(gl_InstanceIndex) * SEGMENTS_PER_INSTANCE + uint(gl_VertexIndex) / 4u, count = COUNT(segments);
    Segment segment = FETCH_SEGMENT(segments_texels, min(index, count - 1u));
    vec4 start = segment.start, end = segment.end;
    uint flags = segment.flags;
    bool at_end = (gl_VertexIndex & 2) != 0, on_right = (gl_VertexIndex & 1) != 0, is_fan = (flags & SEGMENT_FAN) != 0u;
    vec4 rib = at_end ? end : start;
    mat2 own = corners_of(rib, at_end ? segment.end_room : segment.start_room, is_fan);
    mat2 other = corners_of(at_end ? start : end, at_end ? segment.start_room : segment.end_room, is_fan);
    vec2 meeting = meeting_of(other, own);
    bool is_tip = (flags & (at_end ? SEGMENT_LAST : SEGMENT_FIRST)) != 0u && !is_fan
               && min(meeting.x, meeting.y) > 1.0 && max(meeting.x, meeting.y) < MAX_TIP_LENGTH;
    vec2 corner = is_tip ? mix(other[0], own[0], meeting.x) : on_right ? own[1] : own[0];
    // From 0 at the start to 1 at the end, and beyond them at a tip.
    float reach = is_tip ? 0.5 * (meeting.x + meeting.y) : 1.0, share = at_end ? reach : 1.0 - reach;
    // The last instance's spare segments shrink to a point.
    bool is_drawn = index < count && segment.fill != NOT_DRAWN;
    vec3 place = vec3(2.0 * (corner - viewport.origin) / viewport.extent - 1.0, mix(segment.depths.x, segment.depths.y, share));
    gl_Position = vec4(is_drawn ? place : vec3(0.0), 1.0);

    vec2 across = unit(unit(start.zw) + unit(end.zw)), forward = unit(end.xy - start.xy);
    if ((flags & SEGMENT_LINE) != 0u) {
        // A line's segments are too short to have a reliable direction, but its ribs are square to it.
        inside.xy = length(rib.zw) + (on_right ? vec2(1.0, -1.0) : vec2(-1.0, 1.0)) * distance(corner, rib.xy);
    } else {
        inside.x = from_chord(corner, start.xy - start.zw, end.xy - end.zw, across);
        inside.y = is_fan ? FAR_INSIDE : from_chord(corner, start.xy + start.zw, end.xy + end.zw, -across);
    }
    // A fan's ends stay hard, or one that closes on itself would show a seam.
    inside.z = (flags & SEGMENT_FIRST) != 0u && !is_fan ? from_chord(corner, start.xy, start.xy + unit(start.zw), forward) : FAR_INSIDE;
    inside.w = (flags & SEGMENT_LAST) != 0u && !is_fan ? from_chord(corner, end.xy, end.xy + unit(end.zw), -forward) : FAR_INSIDE;
    inside *= viewport.scale;

    vec2 run = unpackUnorm2x16(segment.along), open = unpackUnorm2x16(segment.open);
    float along = mix(run.x, run.y, share);
    progress.x = along_chord(corner, start.xy - start.zw, end.xy - end.zw);
    progress.y = along_chord(corner, start.xy + start.zw, end.xy + end.zw);
    progress.zw = mix(along / max(open, 1e-3), vec2(1.0), equal(open, vec2(0.0)));
    paint = uvec4(in_own_pixels(segment.bows), in_own_pixels(segment.edges), segment.fill, segment.ink);
#ifdef BRUSHES
    vec4 brush_bytes = unpackUnorm4x8(segment.brush);
    pixel_and_along = vec3(corner, along);
    brush = vec4(brush_bytes.xy, (flags & SEGMENT_IMAGE) != 0u ? 255.0 * brush_bytes.z : -1.0, brush_bytes.w);
#endif
#ifdef STAND_INS
    stand_in = uvec4(segment.along, segment.open, segment.brush, (flags & SEGMENT_STAND_IN) != 0u ? flags : 0u);
    if (stand_in.w != 0u) {
        vec4 box = unpackUnorm4x8(segment.start_room);
        vec2 in_cell = mix(box.xy, box.zw, bvec2(on_right, at_end)), cell = vec2(segment.bows & 0xffu, segment.bows >> 8u & 0xffu);
        place.xy = 2.0 * (mix(start.xy, end.xy, in_cell.y) + (2.0 * in_cell.x - 1.0) * start.zw - viewport.origin) / viewport.extent - 1.0;
        gl_Position = vec4(is_drawn ? place : vec3(0.0), 1.0);
        // Its place in the atlas, how far down its sides the ink reaches, and its mip level. No cell gets under four texels across.
        float side = float(IMPOSTOR_CELL * (flags >> SEGMENT_ZOOM_SHIFT & 0xffu));
        progress = vec4((cell + in_cell) * side / vec2(IMPOSTOR_LAYER_WIDTH, IMPOSTOR_LAYER_HEIGHT), segment.bows >> 16u & 0xffu, float(segment.bows >> 24u) / 255.0);
        float level = log2(side / max(min(distance(start.xy, end.xy), 2.0 * length(start.zw)) * viewport.scale, 4.0));
        // Blending two levels takes twice the texels, so that is done only where one gives way to the next.
        inside.x = floor(level) + saturate((fract(level) - LEVEL_BORDER) / LEVEL_BLEND + 0.5);
    }
#endif
}
