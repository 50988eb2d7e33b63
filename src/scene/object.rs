//! Objects: a mesh, where it stands, and which styles draw it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Color, FilePath, Shape, UpAxis, Vector};

/// A mesh with a transform. It may be scattered many times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Object {
    /// Its mesh.
    pub shape: Shape,
    /// The axis of a model file that points up, if not the one that its format prescribes.
    pub up: Option<UpAxis>,
    /// Whether to centre the mesh on the origin and scale its longest side to 2.
    pub fit: bool,
    /// Rounds of Catmull–Clark subdivision.
    #[schemars(range(min = 0, max = 5))]
    pub subdivide: u32,
    /// Scales the mesh along its own axes.
    #[schemars(inner(range(min = 1e-6, max = 1e6)))]
    pub stretch: Vector,
    /// Moves the stretched mesh away from the object's origin, as a crown is from the foot of its tree.
    pub offset: Vector,
    /// Where its origin stands.
    pub position: Vector,
    /// Its turn about x, then y, then z, in degrees.
    pub rotation: Vector,
    /// Its size, which also spreads its `copies` apart.
    #[schemars(range(min = 1e-9, max = 1e9))]
    pub scale: f32,
    /// How fast it turns about its own y axis, in degrees a second.
    #[schemars(range(min = -3600, max = 3600))]
    pub spin: f32,
    /// How it plays its model file's animation, if that has any; with `None` it stands at rest.
    pub animation: Option<Animation>,
    /// The length that sizes in its styles are shares of, before `scale`; by default its bounds' diagonal.
    #[schemars(range(min = 1e-9, max = 1e9))]
    pub gauge: Option<f32>,
    /// The style of every face that no patch takes.
    pub style: String,
    /// Its own colour, in place of its style's.
    pub color: Option<Color>,
    /// Regions in other styles; a later one overrides an earlier one.
    #[schemars(length(max = 255))]
    pub patches: Vec<Patch>,
    /// Whether it is left out of the picture. Others can still stand on it.
    pub hidden: bool,
    /// Whether it casts a shadow.
    pub casts_shadow: bool,
    /// Faces that are left out of the picture.
    pub hidden_faces: Vec<Faces>,
    /// Brush dabs that add or take away desire and comb graftals, applied in order.
    pub paint: Vec<Dab>,
    /// Balls `(x, y, z, radius)` that no graftal reaches into, except those placed by hand. The eraser adds them.
    pub bare: Vec<[f32; 4]>,
    /// Copies placed by hand. With any copies or a scatter, only they are drawn.
    pub copies: Vec<Copy>,
    /// Copies strewn over another object.
    pub scatter: Option<Scatter>,
    /// With 32 copies or more, those under so many pixels across are drawn as single marks; 0 keeps every mesh. If left out, it is 28 to 100, by how intricate the mesh is.
    #[schemars(range(min = 0, max = 128))]
    pub stand_in: Option<f32>,
}

impl Default for Object {
    fn default() -> Self {
        Self {
            shape: Shape::Sphere,
            up: None,
            fit: false,
            subdivide: 0,
            stretch: [1.0; 3],
            offset: [0.0; 3],
            position: [0.0; 3],
            rotation: [0.0; 3],
            scale: 1.0,
            spin: 0.0,
            animation: Some(Animation::default()),
            gauge: None,
            style: "fur".into(),
            color: None,
            patches: Vec::new(),
            hidden: false,
            casts_shadow: true,
            hidden_faces: Vec::new(),
            paint: Vec::new(),
            bare: Vec::new(),
            copies: Vec::new(),
            scatter: None,
            stand_in: None,
        }
    }
}

impl Object {
    /// Its own style, and those of its patches.
    pub fn style_names(&self) -> impl Iterator<Item = &String> {
        self.patches.iter().map(|patch| &patch.style).chain([&self.style])
    }

    /// The objects that its copies stand on.
    pub fn supports(&self) -> impl Iterator<Item = &String> {
        self.copies.iter().flat_map(|copy| &copy.on).chain(self.scatter.iter().map(|scatter| &scatter.over))
    }
}

/// One of a model file's animations, played over and over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Animation {
    /// Its name in the file, as `graftal info` lists them; by default the first.
    pub clip: Option<String>,
    /// Seconds of the clip for each second; 0 holds one pose.
    #[schemars(range(min = -100, max = 100))]
    pub speed: f32,
    /// The second of the clip at which it starts.
    #[schemars(range(min = 0, max = 86400))]
    pub start: f32,
}

impl Default for Animation {
    fn default() -> Self {
        Self { clip: None, speed: 1.0, start: 0.0 }
    }
}

/// The faces of an object that share a style.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Patch {
    /// Which faces it takes.
    pub faces: Faces,
    /// The style that draws them.
    pub style: String,
    /// Whether the graftals of the object's other styles shorten, so as not to hang over these faces.
    pub keep_clear: bool,
}

impl Default for Patch {
    fn default() -> Self {
        Self { faces: Faces::All, style: "outline".into(), keep_clear: false }
    }
}

/// A choice of faces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Faces {
    /// Every face.
    All,
    /// The faces with this material.
    Material(String),
    /// The faces of this group or named mesh, and of the groups within it.
    Group(String),
    /// A painted region: the surface inside any of these balls `(x, y, z, radius)`, in the object's space.
    Within(Vec<[f32; 4]>),
}

/// One soft touch of a brush.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Dab {
    /// Its centre, in the object's space.
    pub at: Vector,
    /// Its reach, in the object's space.
    #[schemars(range(min = 1e-9, max = 1e9))]
    pub radius: f32,
    /// The desire that it adds, or takes away if negative. It also shades or lightens hatching.
    #[schemars(range(min = -1, max = 1))]
    pub desire: f32,
    /// The direction that it combs graftals and hatching in.
    pub comb: Option<Vector>,
}

impl Default for Dab {
    fn default() -> Self {
        Self { at: [0.0; 3], radius: 0.25, desire: 0.0, comb: None }
    }
}

/// One copy of an object, relative to the object's own transform.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Copy {
    /// Where it stands.
    pub at: Vector,
    /// An object to stand on: the y of `at` is then a height above that surface.
    pub on: Option<String>,
    /// Its turn about the vertical, in degrees.
    pub turn: f32,
    /// Its size.
    #[schemars(range(min = 1e-9, max = 1e9))]
    pub scale: f32,
    /// Its own colour.
    pub color: Option<Color>,
}

impl Default for Copy {
    fn default() -> Self {
        Self { at: [0.0; 3], on: None, turn: 0.0, scale: 1.0, color: None }
    }
}

/// Upright copies of an object, strewn evenly over another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scatter {
    /// The object to stand on.
    pub over: String,
    /// How many copies.
    pub amount: Amount,
    /// Gathers them in groves.
    pub clumping: Option<Clumping>,
    /// Balls `(x, y, z, radius)` that stay clear, as seen from above.
    pub clearings: Vec<[f32; 4]>,
    /// The smallest and the largest size.
    #[schemars(inner(range(min = 1e-6, max = 1e6)))]
    pub scale: [f32; 2],
    /// The greatest lean from upright, in degrees.
    #[schemars(range(min = 0, max = 180))]
    pub lean: f32,
    /// How much of its width each copy keeps clear of other scattered ones that do so; a copy with no room is left out.
    #[schemars(range(min = 0, max = 10))]
    pub keep_clear: f32,
    /// Whether each copy stands on its lowest part, sunk so that no foot floats on a slope, rather than on its origin.
    pub grounded: bool,
    /// Each copy takes one of these colours.
    pub colors: Vec<Color>,
}

impl Default for Scatter {
    fn default() -> Self {
        Self {
            over: String::new(),
            amount: Amount::Count(100),
            clumping: None,
            clearings: Vec::new(),
            scale: [0.8, 1.2],
            lean: 0.0,
            keep_clear: 0.0,
            grounded: false,
            colors: Vec::new(),
        }
    }
}

/// A number of things on a surface.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Amount {
    /// So many in all.
    Count(#[schemars(range(max = 4_000_000))] u32),
    /// So many on a square whose side is the surface's gauge.
    Density(#[schemars(range(min = 0, max = 1e9))] f32),
}

/// Leaves some regions bare, so that the rest forms clumps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Clumping {
    /// The size of a clump, as a share of the surface's gauge.
    #[schemars(range(min = 1e-6, max = 1e6))]
    pub size: f32,
    /// How bare the gaps are, from 0 to 1.
    #[schemars(range(min = 0, max = 1))]
    pub strength: f32,
}

impl Default for Clumping {
    fn default() -> Self {
        Self { size: 0.1, strength: 1.0 }
    }
}

/// A grey image on the mesh's texture coordinates: black wants everything, white nothing.
pub type DesireMap = FilePath;
