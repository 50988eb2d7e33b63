#version 460
// The four corners of a segment: its ribs, lengthened to make room for the bow and the soft edge.
// Each corner is told its distances from the segment's sides, in the attachment's own pixels.
#include "common.glsl"
#include "layout/marks.glsl"

layout(push_constant, scalar) uniform Push { Canvas canvas; };

layout(location = 0) in vec4 start;
layout(location = 1) in vec4 end;
layout(location = 2) in vec4 shape;
layout(location = 3) in vec4 run;
layout(location = 4) in vec4 fill_color;
layout(location = 5) in vec4 ink_color;
layout(location = 6) in vec2 edges;
layout(location = 7) in vec2 open;
layout(location = 8) in vec4 brush_bytes;
layout(location = 9) in uint flags;

layout(location = 0) out vec4 inside;         // from the left chord, the right chord, the start and the end
layout(location = 1) out vec4 progress;       // along the left and the right chord; the swell of their ink
layout(location = 2) flat out vec4 bows_and_edges;
layout(location = 3) flat out vec4 fill;
layout(location = 4) flat out vec4 ink;
#ifdef BRUSHES
layout(location = 5) flat out vec4 brush;
layout(location = 6) out float along_primitive;
#endif

const float FAR_INSIDE = 1e4;

// How far a point is from the chord of an edge, on the side that `inward` points to.
float from_chord(vec2 point, vec2 from, vec2 to, vec2 inward) {
    vec2 normal = perpendicular(to - from);
    return dot(point - from, unit((dot(normal, inward) < 0.0 ? -normal : normal) + 1e-3 * inward));
}

// From 0 at the start of a chord to 1 at its end. Like a distance, it is exact across both triangles.
float along_chord(vec2 point, vec2 from, vec2 to) {
    return dot(point - from, to - from) / max(dot(to - from, to - from), 1.0);
}

void main() {
    bool at_end = gl_VertexIndex >= 2, on_right = gl_VertexIndex % 2 == 1, is_fan = (flags & SEGMENT_FAN) != 0u;
    vec4 rib = at_end ? end : start;
    float side = on_right ? 1.0 : -1.0, room = is_fan && on_right ? 0.0 : 1.15 * shape.z + 0.8 / canvas.scale;
    vec2 corner = rib.xy + side * (rib.zw + room * unit(rib.zw));
    gl_Position = vec4(2.0 * (corner - canvas.origin) / canvas.extent - 1.0, at_end ? run.y : run.x, 1.0);

    vec2 across = unit(unit(start.zw) + unit(end.zw)), forward = unit(end.xy - start.xy);
    if ((flags & SEGMENT_LINE) != 0u) {
        // A line's segments are too short to have a reliable direction, but its ribs are square to it.
        inside.xy = length(rib.zw) + vec2(side, -side) * (length(rib.zw) + room);
    } else {
        inside.x = from_chord(corner, start.xy - start.zw, end.xy - end.zw, across);
        inside.y = is_fan ? FAR_INSIDE : from_chord(corner, start.xy + start.zw, end.xy + end.zw, -across);
    }
    // A fan's ends stay hard, or one that closes on itself would show a seam.
    inside.z = (flags & SEGMENT_FIRST) != 0u && !is_fan ? from_chord(corner, start.xy, start.xy + unit(start.zw), forward) : FAR_INSIDE;
    inside.w = (flags & SEGMENT_LAST) != 0u && !is_fan ? from_chord(corner, end.xy, end.xy + unit(end.zw), -forward) : FAR_INSIDE;
    inside *= canvas.scale;

    float along = at_end ? run.w : run.z;
    progress.x = along_chord(corner, start.xy - start.zw, end.xy - end.zw);
    progress.y = along_chord(corner, start.xy + start.zw, end.xy + end.zw);
    progress.zw = mix(along / max(open, 1e-3), vec2(1.0), equal(open, vec2(0.0)));
    bows_and_edges = vec4(4.0 * shape.xy, edges) * canvas.scale;
    fill = vec4(fill_color.rgb, 1.0) * fill_color.a;
    ink = vec4(ink_color.rgb, 1.0) * ink_color.a;
#ifdef BRUSHES
    along_primitive = along;
    brush = vec4(brush_bytes.xy, (flags & SEGMENT_IMAGE) != 0u ? 255.0 * brush_bytes.z : -1.0, brush_bytes.w);
#endif
}
