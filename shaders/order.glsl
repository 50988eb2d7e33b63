// Marks and lines are drawn from back to front, by distance and then by name.

buffer Drawn LIST_OF(SortItem) drawn;
layout(push_constant, scalar) uniform Push { uint bucket_count; };

// Distance, unlike depth, keeps its order while the camera turns on the spot.
void queue_for_drawing(float range, uint name, uint segments, uint subject) {
    range = max(range, view.near);
    float nearness = log(view.mark_distances.y / range) / log(view.mark_distances.y / view.mark_distances.x);
    uint bucket = uint(saturate(nearness) * float(bucket_count - 1u));
    APPEND(drawn, SortItem(bucket, uvec2(~floatBitsToUint(range), name), segments, subject));
}
