//! The parts of glTF 2.0's JSON that graftal uses, under the specification's own names. Those that
//! graftal has a type for too start with `Gltf`.
//!
//! What a model can do without stays a [`Value`], so that a fault in it need not be an error.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;

/// The modes of a primitive.
pub const POINTS: u32 = 0;
pub const TRIANGLES: u32 = 4;
pub const STRIP: u32 = 5;
pub const FAN: u32 = 6;

/// The item that an index in the file refers to.
pub fn item<'a, T>(items: &'a [T], kind: &str, index: usize) -> Result<&'a T> {
    items.get(index).with_context(|| format!("there is no {kind} {index}; the file has {}", items.len()))
}

/// Declares JSON objects whose every field may be left out.
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty,)* })*) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        pub struct $name { $($(#[$attribute])* pub $field: $kind,)* }
    )*};
}

/// Accessors by the name of an attribute.
pub type Attributes = BTreeMap<String, usize>;

objects! {
    Versioned { asset: Asset, }
    Asset { version: String, }
    GltfDocument {
        extensions_required: Vec<String>,
        extensions_used: Vec<String>,
        extensions: Value,
        scene: usize,
        scenes: Vec<GltfScene>,
        nodes: Vec<GltfNode>,
        meshes: Vec<GltfMesh>,
        cameras: Vec<Value>,
        skins: Vec<Skin>,
        animations: Vec<GltfAnimation>,
        materials: Vec<Value>,
        textures: Vec<Value>,
        samplers: Vec<Value>,
        images: Vec<GltfImage>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<GltfBuffer>,
    }
    GltfScene { nodes: Vec<usize>, }
    GltfNode {
        name: Option<String>,
        children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        camera: Value,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: [f64; 4],
        scale: Option<[f64; 3]>,
        weights: Option<Vec<f32>>,
        extensions: NodeExtensions,
    }
    NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")] instancing: Instancing,
        #[serde(rename = "KHR_lights_punctual")] light: Value,
        #[serde(rename = "KHR_node_visibility")] visibility: Value,
    }
    Instancing { attributes: Attributes, }
    GltfMesh { name: Option<String>, primitives: Vec<GltfPrimitive>, weights: Vec<f32>, }
    GltfPrimitive {
        attributes: Attributes,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<Attributes>,
        extensions: PrimitiveExtensions,
    }
    PrimitiveExtensions { #[serde(rename = "KHR_draco_mesh_compression")] draco: Option<Draco>, }
    Draco { buffer_view: usize, attributes: BTreeMap<String, u32>, }
    Skin { joints: Vec<usize>, inverse_bind_matrices: Option<usize>, }
    GltfAnimation { name: Option<String>, channels: Vec<AnimationChannel>, samplers: Vec<AnimationSampler>, }
    AnimationChannel { sampler: usize, target: ChannelTarget, }
    ChannelTarget { node: Option<usize>, path: String, }
    AnimationSampler { input: usize, output: usize, interpolation: String, }
    TextureUse { index: usize, tex_coord: u32, extensions: TextureUseExtensions, }
    TextureUseExtensions { #[serde(rename = "KHR_texture_transform")] transform: TextureTransform, }
    TextureTransform { offset: [f32; 2], rotation: f32, scale: Option<[f32; 2]>, tex_coord: Option<u32>, }
    GltfImage { uri: Option<String>, buffer_view: Option<usize>, }
    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")] shape: String,
        sparse: Option<Sparse>,
    }
    Sparse { count: usize, indices: SparseList, values: SparseList, }
    SparseList { buffer_view: usize, byte_offset: usize, component_type: u32, }
    BufferView { buffer: usize, byte_offset: usize, byte_length: usize, byte_stride: usize, extensions: ViewExtensions, }
    ViewExtensions {
        #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")] meshopt: Option<Meshopt>,
    }
    Meshopt {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        byte_stride: usize,
        count: usize,
        mode: String,
        filter: Option<String>,
    }
    GltfBuffer { uri: Option<String>, }
}
