// Paths with corners, for build_strips.comp. A rib stands on each corner, and is a mitre on screen.

// The direction on screen of the stretch that follows a knot.
vec2 stretch_heading(Primitive primitive, Space space, float shape, int index) {
    int stretches = int(primitive.knots.count) - 1;
    uint first = uint(primitive.path == PATH_POLYGON ? (index + stretches) % stretches : clamp(index, 0, stretches - 1));
    vec3 from = space.origin + space.axes * knot_at(primitive, first, shape).xyz;
    vec3 to = space.origin + space.axes * knot_at(primitive, first + 1u, shape).xyz;
    return unit(to.xy * from.z - from.xy * to.z);
}

// The direction that halves the path's turn at `place`, as much longer than 1 as the mitre is wider than the strip.
vec2 mitre_heading(Primitive primitive, Space space, float shape, float place) {
    vec2 arriving = stretch_heading(primitive, space, shape, int(floor(place - 1e-3)));
    vec2 leaving = stretch_heading(primitive, space, shape, int(floor(place + 1e-3)));
    vec2 through = unit(arriving + leaving);
    return through / max(max(dot(through, arriving), dot(through, leaving)), 1.0 / MITRE_LIMIT);
}
