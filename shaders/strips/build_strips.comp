#version 460
// Writes the segments of one part of a mark at their place in the drawing order. One instanced draw then
// paints them all, whatever their shapes.
//
// Switches:
//   BENDING  there is wind, or some layer droops
//   CORNERS  some path has corners
#include "common/compute.glsl"
#include "common/scene.glsl"
#include "strips/paths.glsl"
#include "strips/primitives.glsl"
#include "strips/segments.glsl"

readonly buffer Parts LIST_OF(MarkPrimitive) parts;

// A cut across a primitive.
struct Rib {
    vec2 middle;
    vec2 right;
    float depth;
};

Space space_for(Mark mark, Effects effects) {
    vec2 turn = effects.size * vec2(cos(effects.turn), sin(effects.turn));
    vec3 x_axis = direction_to_view(mark.x_axis), y_axis = direction_to_view(mark.y_axis), root = to_view(mark.root);
    vec3 z_axis = unit(cross(x_axis, y_axis)) * mark.size;
    Space space;
    space.axes = mat3(turn.x * x_axis - turn.y * y_axis, turn.x * y_axis + turn.y * x_axis, effects.size * z_axis);
    space.origin = root + effects.shift.x * x_axis + effects.shift.y * y_axis;
    space.bend = direction_to_view(mark.bend);
    space.size = mark.size * effects.size;
    space.side = dot(z_axis, sight_line(root)) > 0.0 ? -1.0 : 1.0;
    space.view_depth = graftals[mark.graftal].solid != 0u ? 0.0 : max(root.z - mark.bias, 0.5 * root.z);
    space.lies = layers[mark.layer].frame >= FRAME_LYING;
    return space;
}

// `along` runs from 0 to 1 over the part that is drawn. A shortened primitive keeps its tapers.
Rib rib_at(Primitive primitive, Space space, Effects effects, float pen, float along) {
    float last = float(primitive.knots.count - 1u), place = along * effects.extent * last;
    if (primitive.path != PATH_CURVE) place = min(along, effects.extent) * last;
    uint index = uint(min(place, last - 1.0));
    vec4 before = knot_at(primitive, index, effects.shape), after = knot_at(primitive, index + 1u, effects.shape);
    vec4 knot = mix(before, after, place - float(index));
    if (effects.extent < 1.0) knot.w *= mix(min(4.0 * (1.0 - along), 1.0), 1.0, effects.extent * effects.extent);

    vec3 seen = in_view(space, knot.xyz), heading = space.axes * (after.xyz - before.xyz);
#ifdef BENDING
    heading = bent(space.axes * after.xyz, space.bend, after.y) - bent(space.axes * before.xyz, space.bend, before.y);
#endif
    vec2 middle = pixel_of_view(seen), forward = heading_on_screen(seen, heading);
    float width = knot.w * effects.width;
    width *= primitive.kind == PRIMITIVE_STROKE ? pen : space.size * pixels_per_unit(seen.z);
    if (space.lies) {
        float area = abs(dot(unit(space.axes[2]), unit(sight_line(seen)))), run = length(cross(unit(heading), unit(sight_line(seen))));
        width *= primitive.kind == PRIMITIVE_STROKE ? 1.0 : mix(0.3, 1.0, saturate(area / max(run, 1e-3)));
    }
#ifdef CORNERS
    if (primitive.path != PATH_CURVE) forward = mitre_heading(primitive, space, effects.shape, place);
#endif
    if (forward == vec2(0.0)) forward = vec2(0.0, -1.0);
    float depth = device_depth_of(space.view_depth > 0.0 ? space.view_depth : seen.z - 0.5 * width / pixels_per_unit(seen.z));
    return Rib(middle, perpendicular(forward) * space.side * max(0.5 * width, 0.005), seen.z > view.near ? depth : -1.0);
}

// A fan is a strip whose right edge has shrunk to its hub.
Rib fan_rib(Rib rim, vec2 hub) {
    return Rib(0.5 * (rim.middle + hub), 0.5 * (hub - rim.middle), rim.depth);
}

// How far inward of the chord between two ribs an edge is at the rib halfway. `side` is -1 for the left.
float bow_of(Rib start, Rib halfway, Rib end, float side) {
    vec2 from = start.middle + side * start.right, to = end.middle + side * end.right;
    vec2 chord = to - from, through = halfway.middle + side * halfway.right - from, normal = perpendicular(unit(chord));
    // The parabola goes through that point, which need not be halfway along the chord.
    float along = clamp(dot(through, chord) / max(dot(chord, chord), 1e-6), 0.25, 0.75);
    float bow = dot(through, normal) / (4.0 * along * (1.0 - along));
    return dot(normal, halfway.right) * side < 0.0 ? bow : -bow;
}

// How far to lengthen the two ribs on one side, so that the triangles hold that edge's bow and its soft half
// pixel. Every pixel more is shaded for nothing.
vec2 room_for(Rib start, Rib end, float bow, float side) {
    vec2 normal = perpendicular(unit(end.middle - start.middle + side * (end.right - start.right)));
    vec2 squareness = abs(vec2(dot(normal, unit(start.right)), dot(normal, unit(end.right))));
    return (max(-bow, 0.0) + 0.5) / max(squareness, 0.4) - 0.5;
}

// The colours and widths that all of a primitive's segments share.
Segment shared_style(Mark mark, Primitive primitive, Effects effects, float pen, float range) {
    vec3 body = unpackUnorm4x8(mark.color).rgb;
    vec3 ink = mix(body, unpackUnorm4x8(layers[mark.layer].ink).rgb, saturate(effects.ink));
    vec4 own = unpackUnorm4x8(primitive.color);
    bool is_ink = primitive.kind == PRIMITIVE_STROKE || primitive.kind == PRIMITIVE_BANDS;
    vec3 fill = own.a > 0.0 ? mix(body, own.rgb, saturate(effects.color)) : is_ink ? ink : body;
    float opacity = primitive.opacity * effects.opacity;

    Segment segment;
    segment.fill = packUnorm4x8(vec4(hazed(fill, range), opacity));
    segment.ink = packUnorm4x8(vec4(hazed(ink, range), opacity));
    segment.edges = packHalf2x16(primitive.edges * effects.edges * pen);
    segment.open = primitive.open;
    segment.brush = primitive.brush | hash(seed_of(mark.id), primitive.knots.first) << 24u;
    segment.flags = mark.layer << SEGMENT_LAYER_SHIFT | (primitive.kind == PRIMITIVE_FAN ? SEGMENT_FAN : 0u)
                  | (primitive.kind == PRIMITIVE_IMAGE ? SEGMENT_IMAGE : 0u);
    return segment;
}

// A stroke from one edge of a ribbon part of the way across it, curved as if round a trunk.
Segment band_across(Segment segment, Rib low, Rib high, uint number, uint seed) {
    vec4 chance = chances(hash(seed, number));
    float side = (number % 2u == 0u) == (chance.w > 0.2) ? 1.0 : -1.0;
    vec2 middle = 0.5 * (low.middle + high.middle), right = 0.5 * side * (low.right + high.right);
    vec2 up = 0.5 * (high.middle - low.middle);
    float bow = 0.12 * length(right);
    segment.start = vec4(middle - 0.94 * right, up);
    segment.end = vec4(middle + mix(0.1, 0.94, chance.x) * right + unit(up) * length(right) * (chance.y - 0.4), 0.25 * chance.x * up);
    segment.bows = packHalf2x16(vec2(-bow, bow));
    segment.start_room = segment.end_room = packHalf2x16(vec2(1.15 * bow + 0.2, 0.2));
    segment.depths = vec2(low.depth);
    segment.along = packUnorm2x16(vec2(0.0, 1.0));
    segment.flags |= SEGMENT_FIRST | SEGMENT_LAST;
    return segment;
}

void main() {
    size_the_draws();
    uint capacity = segments.header.capacity;
    if (thread_index() >= COUNT(parts)) return;
    MarkPrimitive part = parts.items[thread_index()];
    Mark mark = marks.items[part.mark];
    Primitive primitive = primitives[part.primitive];
    Tessellation cut = tessellations[part.tessellation];
    MarkEffects drawing = effects_of(mark);
    Effects effects = apply_ramps(drawing.effects, primitive.ramps, drawing.signals);
    Space space = space_for(mark, effects);
    uint seed = seed_of(mark.id);
    // The pen is lighter on a graftal that is small, or still growing.
    float pen = (1.0 + layers[mark.layer].vary_ink * deviations(seed + 5u).x)
              * sqrt(min(drawing.pixels / layers[mark.layer].pixels, 2.0));
    bool is_bands = primitive.kind == PRIMITIVE_BANDS;
    if (is_bands) effects.opacity *= saturate(drawing.pixels / tessellations[primitive.tessellations].longest - 1.0);
    Segment styled = shared_style(mark, primitive, effects, pen, layers[mark.layer].in_sky != 0u ? 0.0 : range_of(mark.root));
    float bow = cut.bow + 0.4 * length(mark.bend) / float(cut.segments * cut.segments);
    float widest_bow = bow * drawing.pixels * effects.size * max(effects.width, 1.0) + (primitive.kind == PRIMITIVE_STROKE ? 0.5 * pen : 0.0);
    vec2 hub = vec2(0.0);
    if (primitive.kind == PRIMITIVE_FAN) hub = pixel_of_view(in_view(space, knot_at(primitive, NONE, effects.shape).xyz));

    Rib start = rib_at(primitive, space, effects, pen, 0.0);
    if (primitive.kind == PRIMITIVE_FAN) start = fan_rib(start, hub);
    vec2 room_before = vec2(0.0);
    uint first_slot = offsets[part.item] + part.offset, number = 0u;
    do {
        // Two ribs: at the segment's middle and its end, or on both sides of a band.
        vec2 chance = chances(hash(seed + 6u, number)).xy;
        vec2 shares = is_bands ? 0.5 * chance.x + vec2(0.0, 0.2 + 0.3 * chance.y) : vec2(0.5, 1.0);
        vec2 along = (float(number) + shares) / float(cut.segments);
        Rib halfway = rib_at(primitive, space, effects, pen, along.x), end = rib_at(primitive, space, effects, pen, along.y);
        if (primitive.kind == PRIMITIVE_FAN) {
            halfway = fan_rib(halfway, hub);
            end = fan_rib(end, hub);
        }

        vec2 bows = clamp(vec2(bow_of(start, halfway, end, -1.0), bow_of(start, halfway, end, 1.0)), -widest_bow, widest_bow);
        vec2 left = room_for(start, end, bows.x, -1.0), right = room_for(start, end, bows.y, 1.0);
        Segment segment = styled;
        segment.start = vec4(start.middle, start.right);
        segment.end = vec4(end.middle, end.right);
        segment.bows = packHalf2x16(bows);
        segment.start_room = packHalf2x16(max(vec2(left.x, right.x), room_before));
        segment.end_room = packHalf2x16(vec2(left.y, right.y));
        segment.depths = vec2(start.depth, end.depth);
        segment.along = packUnorm2x16(vec2(number, number + 1u) / float(cut.segments));
        if (primitive.path != PATH_POLYGON) segment.flags |= (number == 0u ? SEGMENT_FIRST : 0u) | (number + 1u == cut.segments ? SEGMENT_LAST : 0u);
        if (is_bands) segment = band_across(segment, halfway, end, number + 1u, seed);
        if (min(min(start.depth, halfway.depth), end.depth) < 0.0) segment.fill = NOT_DRAWN;

        if (first_slot + number < capacity) {
            // Neighbours must share their corners to the last bit, or a pixel between them could be missed.
            if (number > 0u && !is_bands) store_end_room(first_slot + number - 1u, segment.start_room);
            store_segment(first_slot + number, segment);
        }
        start = end;
        room_before = vec2(left.y, right.y);
    } while (++number < cut.segments);
}
