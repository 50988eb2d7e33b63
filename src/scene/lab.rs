//! Settings for comparing and studying dynamic placement.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How dynamic graftals are placed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum PlacementRule {
    /// In parallel on the GPU; old graftals yield only to older ones.
    Elections,
    /// One by one on the CPU, as in Kowalski et al. 1999, flicker included.
    Serial,
}

/// Switches for studying dynamic placement and culling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Lab {
    /// Stops placement, so that the camera can fly around the graftals that there are.
    pub freeze: bool,
    /// Places every frame from nothing, and stops after this many rounds of elections.
    #[schemars(range(min = 0, max = 63))]
    pub rounds: Option<u32>,
    /// Colours graftals by age: yellow at birth, then red, then blue; grey while they leave.
    pub ages: bool,
    /// Draws every triangle of the full meshes with no culling, to check the shortcuts against.
    pub brute_force: bool,
    /// Turns occlusion culling on or off. With `None`, scenes with enough triangles have it.
    pub occlusion: Option<bool>,
    /// Keeps culling and choosing levels of detail for where the camera is now, so that it can fly around the result.
    pub freeze_culling: bool,
}
