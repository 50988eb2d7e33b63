// Colours are sRGB throughout. A window that would encode them again must be given them DECODED.
//
// Switches:
//   DECODED  the window encodes sRGB itself

vec3 for_window(vec3 color) {
#ifdef DECODED
    return mix(color / 12.92, pow((color + 0.055) / 1.055, vec3(2.4)), greaterThan(color, vec3(0.04045)));
#else
    return color;
#endif
}
