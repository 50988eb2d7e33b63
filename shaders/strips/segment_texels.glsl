// A list of segments as texels: two for its header, and five for each.
#include "common/basics.glsl"
#include "layout/marks.glsl"

#define SEGMENT_TEXEL(texels, index, part) texelFetch(texels, 2 + 5 * int(index) + part)
#define FETCH_SEGMENT(texels, index) \
    segment_of(SEGMENT_TEXEL(texels, index, 0), SEGMENT_TEXEL(texels, index, 1), SEGMENT_TEXEL(texels, index, 2), SEGMENT_TEXEL(texels, index, 3), SEGMENT_TEXEL(texels, index, 4))

Segment segment_of(uvec4 start, uvec4 end, uvec4 shape, uvec4 run, uvec4 paint) {
    return Segment(uintBitsToFloat(start), uintBitsToFloat(end), shape.x, shape.y, shape.z, shape.w, uintBitsToFloat(run.xy), run.z, run.w, paint.x, paint.y, paint.z, paint.w);
}
