// What ink lines and stand-ins share: the pen's width, and the queue of segments that need no more building.
#include "layout/marks.glsl"
#include "strips/order.glsl"

buffer Lines LIST_OF(Segment) lines;

// Lines are heavier in the dark (Kaplan et al. 2000, equation 4), and lighter far away.
float pen_width(Pen pen, float gauge_pixels, float tone) {
    return pen.width * (1.0 - pen.light * tone) * sqrt(min(gauge_pixels / max(pen.thin_below, 1e-6), 1.0))
         * saturate(2.0 * (gauge_pixels / max(pen.vanish, 1e-6) - 1.0));
}

void queue_segment(Segment segment, float range, uint name) {
    uint slot;
    RESERVE(lines, 1u, slot);
    if (slot >= lines.header.capacity) return;
    lines.items[slot] = segment;
    SortItem item = standing_item(range, name, 1u, slot);
    APPEND(drawn, item);
}
