// What moves the vertices of animated meshes.

// A vertex's runs of `JointPull`s and `MorphPull`s. One that never moves has none.
struct Binding {
    uint first_joint;
    uint end_joint;
    uint first_morph;
    uint end_morph;
};

struct JointPull {
    uint joint;
    float share;
};

// What a morph adds to a vertex at a weight of 1.
struct MorphPull {
    uint morph;
    vec3 position;
    vec3 normal;
};

// An affine map from an object at rest to the same object now.
struct Joint {
    vec3 x_axis;
    vec3 y_axis;
    vec3 z_axis;
    vec3 origin;
};
