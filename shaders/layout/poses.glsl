// What moves the vertices of animated meshes.

// A vertex's runs of `JointWeight`s and `MorphDelta`s.
struct InfluenceRanges {
    uint vertex;
    uint first_joint;
    uint end_joint;
    uint first_morph;
    uint end_morph;
};

struct JointWeight {
    uint joint;
    float share;
};

// What a morph adds to a vertex at a weight of 1.
struct MorphDelta {
    uint morph;
    vec3 position;
    vec3 normal;
};

// An affine map from an object at rest to the same object now.
struct JointMatrix {
    vec3 x_axis;
    vec3 y_axis;
    vec3 z_axis;
    vec3 origin;
};
