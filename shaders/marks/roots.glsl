// A static graftal as it stands in this frame. Finding roots and planting them share this.
//
// Switches:
//   BY_HAND  some graftal was placed by hand
#include "marks/graftal_instance.glsl"
#include "marks/ramps.glsl"
#include "marks/sizes.glsl"

readonly buffer OverridesTable { Overrides overrides[]; };

// Roots are in an order of which every prefix is evenly spread, and each knows the spacing of its own
// prefix. Showing those whose spacing is wide enough on screen holds the density there at any distance:
// Kowalski's priority levels (1999, §5), chosen at each root, and Kaplan's T = (1 − light)·N (2000, §5.4).
float thinning_fade(Layer layer, Instance instance, GraftalInstance graftal, float spacing_pixels) {
    if (layer.spacing == 0.0) return 1.0;
    float facing = dot(graftal.normal, unit(to_eye(graftal.position)));
    Lighting lighting = light_at(graftal.position, graftal.normal);
    float density = mix(1.0, emphasis_of(layer, instance, graftal, facing, lighting), layer.thin_emphasis)
                  * mix(1.0, abs(facing), layer.thin_slant);
    float stagger = 1.0 + layer.vary_detail * deviations(seed_of(graftal.id) + 4u).x;
    return gate(min(spacing_pixels, 1e15) * sqrt(density) * stagger / layer.spacing);
}

// Set in the index of a root that was found on the back of its face, where it stands with its normal turned over.
const uint ROOT_TURNED = 0x80000000u;

Instance instance_for(Planting planting, uint index) {
    Instance instance = fetch_instance(index);
    instance.gauge *= planting.gauge_share;
    return instance;
}

GraftalInstance instantiate_root(Root root, uint instance_index, Instance instance, Planting planting, Layer layer, bool is_turned) {
    GraftalInstance graftal;
    graftal.id = uvec2(hash(root.number, planting.seed), STATIC_ID | hash(instance_index, planting.seed) % STATIC_ID);
    graftal.position = to_world(instance, root.position);
    graftal.normal = rotate(instance.rotation, unpack_direction(root.normal));
    graftal.normal *= is_turned ? -1.0 : 1.0;
    graftal.comb = rotate(instance.rotation, unpackSnorm4x8(root.direction).xyz);
    vec4 color = unpackUnorm4x8(root.color);
    graftal.material = vec4(color.rgb, float(color.a > 0.0));
    graftal.color = vec4(color.rgb, float(color.a == 1.0));
#ifdef BY_HAND
    graftal.overrides = overrides[planting.overrides + (root.own & ROOT_PLACE)];
#else
    graftal.overrides = NO_OVERRIDES;
#endif
    graftal.detail = 1.0;

    float view_depth = view_depth_at(graftal.position);
    float scale = instance.scale * pixels_per_unit(view_depth), natural = natural_pixels(layer, instance.gauge, view_depth);
    graftal.pixels = largest_pixels(layer, natural, planting.closest * scale) * (1.0 - unpackSnorm4x8(root.direction).w);
    // It has shrunk to nothing by the time that it is culled for its size.
    graftal.fade = saturate(natural / max(layer.vanish, 1e-6) - 1.0) * thinning_fade(layer, instance, graftal, root.spacing * scale);
    return graftal;
}
