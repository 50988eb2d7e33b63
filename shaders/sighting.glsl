// What a dynamic graftal asks of the difference image from where it stands, and whether it may stay.

float dynamic_pixels(Layer layer, float gauge, float ahead) {
    return min(drawn_pixels(layer, natural_pixels(layer, gauge, ahead)), layer.longest.y);
}

// v = v0·(rs/d)² (Kowalski et al. 1999, §4.2), but never less than the grid can tell apart.
float volume_for(Layer layer, float drawn) {
    float ratio = drawn / layer.pixels;
    return max(layer.volume * ratio * ratio, 4.0 * float(grid.site_side * grid.site_side));
}

// Each layer on each instance has its own desire, and takes nothing from another's. Never zero.
uint owner_for(uint layer, uint id) {
    return (hash(layer, instance_of(id)) & 0xffffu) | 1u;
}

// A root this many lengths behind the visible surface counts as hidden.
const float BURIED_DEPTH = 0.75;

// A graftal lives on `leeway` times the desire floor, while its root or its tip can be seen.
Sighting sight(Anchor anchor, uint layer_index, float leeway) {
    Layer layer = layers[layer_index];
    Instance instance = instance_for(layer, anchor.id);
    Spot spot = spot_at(anchor, instance);
    vec3 root = project(spot.position);
    float facing = dot(spot.normal, unit(view.eye - spot.position));
    float drawn = dynamic_pixels(layer, instance.gauge, root.z);
    DesireRule rule = styles[layer.style].desires[layer.channel];
    float desire = desire_at(rule, facing, light_at(spot.normal).tone, spot.painted, spot.uv);

    bool is_buried = (root.z - surface_ahead(root.xy)) * pixels_per_unit(root.z) > BURIED_DEPTH * drawn;
    bool is_behind = layer.behind != 0u && (facing < 0.0 || is_buried);
    vec2 outward = unit(project_step(root, spot.normal));
    bool is_seen = spot.presence > 0.0 && can_be_seen(root, outward, drawn, drawn * layer.reach);

    Sighting sighting;
    sighting.is_buried = uint(is_buried);
    uint plane = layer.channel + (is_behind ? grid.channels : 0u);
    sighting.claim = Claim(root.xy, plane, owner_for(layer_index, anchor.id), desire, volume_for(layer, drawn), NONE, 0u);
    sighting.fate = !is_seen || distance(spot.position, view.eye) > view.far ? FATE_HIDDEN
                  : desire < leeway * grid.desire_floor ? FATE_UNWANTED : FATE_KEPT;
    return sighting;
}
