//! Writes small glTF files.

use base64::Engine;
use glam::Vec3;
use image::RgbaImage;
use serde_json::{Value, json};

use crate::support::Bench;

pub type Triangle = [Vec3; 3];

pub struct Gltf {
    pub json: Value,
    bytes: Vec<u8>,
}

/// A square that faces +z.
pub fn square(center: Vec3, half: f32) -> Vec<Triangle> {
    let corner = |x: f32, y: f32| center + Vec3::new(x, y, 0.0) * half;
    vec![
        [corner(-1.0, -1.0), corner(1.0, -1.0), corner(1.0, 1.0)],
        [corner(-1.0, -1.0), corner(1.0, 1.0), corner(-1.0, 1.0)],
    ]
}

pub fn cube(center: Vec3, half: f32) -> Vec<Triangle> {
    let faces = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
    let face = |(axis, sign): (usize, f32)| {
        let place = move |point: Vec3| {
            center
                + half
                    * (Vec3::AXES[axis] * sign
                        + Vec3::AXES[(axis + 1) % 3] * point.x * sign
                        + Vec3::AXES[(axis + 2) % 3] * point.y)
        };
        square(Vec3::ZERO, 1.0).into_iter().map(move |triangle| triangle.map(place))
    };
    faces.flat_map(face).collect()
}

/// A cube that has been divided so many times and made round.
pub fn ball(center: Vec3, radius: f32, divisions: u32) -> Vec<Triangle> {
    let divide = |[a, b, c]: Triangle| {
        let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    };
    let divided =
        (0..divisions).fold(cube(Vec3::ZERO, 1.0), |all, _| all.into_iter().flat_map(divide).collect());
    moved(divided, |point| center + radius * point.normalize())
}

pub fn moved(triangles: Vec<Triangle>, place: impl Fn(Vec3) -> Vec3) -> Vec<Triangle> {
    triangles.into_iter().map(|triangle| triangle.map(&place)).collect()
}

pub fn reversed(triangles: Vec<Triangle>) -> Vec<Triangle> {
    triangles.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

/// A one-sided material, with linear channels and alpha.
pub fn plain(color: [f32; 4]) -> Value {
    json!({"pbrMetallicRoughness": {"baseColorFactor": color}})
}

pub fn with(mut material: Value, more: Value) -> Value {
    material.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    material
}

impl Gltf {
    pub fn new() -> Self {
        Self { json: json!({"asset": {"version": "2.0"}}), bytes: Vec::new() }
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let list =
            self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len()});
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn accessor<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let (view, kind) =
            (self.view(bytemuck::cast_slice(rows.as_flattened())), ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1]);
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": 5126, "count": rows.len(), "type": kind}),
        )
    }

    /// Gives what a material names a texture by.
    pub fn texture(&mut self, image: &RgbaImage, sampler: Value) -> Value {
        let mut png = std::io::Cursor::new(Vec::new());
        image.write_to(&mut png, image::ImageFormat::Png).unwrap();
        let view = self.view(png.get_ref());
        let source = self.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
        let sampler = self.push("samplers", sampler);
        json!({"index": self.push("textures", json!({"source": source, "sampler": sampler}))})
    }

    pub fn textured(&mut self, image: &RgbaImage, sampler: Value) -> Value {
        json!({"pbrMetallicRoughness": {"baseColorTexture": self.texture(image, sampler)}})
    }

    /// Adds a node with a mesh and a material of its own. A texture covers x and y from -1 to 1.
    pub fn add(&mut self, name: &str, triangles: &[Triangle], material: Value) -> usize {
        let points = triangles.as_flattened();
        let positions = self.accessor(&Vec::from_iter(points.iter().map(Vec3::to_array)));
        let uvs =
            self.accessor(&Vec::from_iter(points.iter().map(|it| [0.5 + 0.5 * it.x, 0.5 - 0.5 * it.y])));
        let material = self.push("materials", with(material, json!({"name": format!("{name} paint")})));
        let primitive =
            json!({"attributes": {"POSITION": positions, "TEXCOORD_0": uvs}, "material": material});
        let mesh = self.push("meshes", json!({"primitives": [primitive]}));
        self.push("nodes", json!({"name": name, "mesh": mesh}))
    }

    /// Saves it as `model.gltf`, and gives a scene that shows it where it is. `style` is a name in quotes, or RON.
    pub fn scene(&self, bench: &Bench, eye: Vec3, style: &str) -> String {
        let (mut json, data) = (self.json.clone(), base64::prelude::BASE64_STANDARD.encode(&self.bytes));
        json["buffers"] = json!([{"uri": format!("data:application/octet-stream;base64,{data}")}]);
        bench.write("model.gltf", json.to_string());
        scene_of("model.gltf", eye, style)
    }
}

pub fn scene_of(file: &str, Vec3 { x, y, z }: Vec3, style: &str) -> String {
    let (name, own) = if style.starts_with('"') { (style, "()") } else { ("\"own\"", style) };
    format!(
        r#"(camera: (eye: ({x}, {y}, {z})), objects: {{"model": (shape: File("{file}"), style: {name})}}, styles: {{"own": {own}}})"#
    )
}

/// The pixel of a point, for a camera on the z axis.
pub fn pixel_of(point: Vec3, eye: f32) -> (u32, u32) {
    let scale = crate::support::FOCAL / (eye - point.z);
    ((640.0 + point.x * scale) as u32, (360.0 - point.y * scale) as u32)
}
