//! One box of 1 × 2 × 3, written in every format.

use base64::prelude::{BASE64_STANDARD, Engine};
use bytemuck::cast_slice;
use serde_json::{Value, json};

pub const QUADS: [[u16; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

/// The box as Google's own encoder packs it.
const DRACO_BOX: &str = "RFJBQ08CAgEBAAAACAwACwAAA19LFQEBEAH/AAABAAkDAAACAQEBAA8DARgBCCsBIAQAilOCVFVXVQAgVQUAAIBUNVUVAJCqsqoCAEAAAAAA/z8AAAAAAAAAAAAAAAAAAAAAQEAO";

pub fn points() -> [[f32; 3]; 8] {
    [0, 1, 2, 3, 4, 5, 6, 7].map(|corner: u8| [corner & 1, corner & 2, (corner >> 2) * 3].map(f32::from))
}

pub fn triangles() -> Vec<[u16; 3]> {
    QUADS.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

/// Every sample, by file name.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: String| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        ("box.obj", obj().into()),
        ("wide.OBJ", utf16(obj().replace('\n', "\r\n"))),
        ("text.stl", stl_text().into()),
        ("wide.stl", utf16(stl_text().to_uppercase())),
        ("binary.stl", stl_binary()),
        ("text.ply", ply_text().into()),
        ("marked.ply", format!("\u{feff}{}", ply_text().replace('\n', "\r\n")).into()),
        ("little.ply", ply_binary(false)),
        ("big.ply", ply_binary(true)),
        ("box.3ds", studio(&[[0.0; 3]])),
        ("box.gltf", Gltf::plain().text()),
        ("box.glb", Gltf::plain().binary()),
        ("draco.glb", Gltf::draco().binary()),
        ("meshopt.glb", Gltf::meshopt().binary()),
        ("animated.glb", Gltf::animated().binary()),
    ]
}

pub fn obj() -> String {
    let vertices = points().map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
    let faces = QUADS
        .map(|quad| format!("f {}\n", quad.map(|corner| format!("{}/1", corner + 1)).join(" ")))
        .concat();
    format!("{vertices}vt 0.25 0.25\n{faces}")
}

pub fn stl_text() -> String {
    let vertex = |corner: u16| {
        format!("vertex {}\n", points()[usize::from(corner)].map(|value| format!("{value:e}")).join(" "))
    };
    let facet = |triangle: [u16; 3]| {
        format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", triangle.map(vertex).concat())
    };
    format!("solid a box\n{}endsolid\n", triangles().into_iter().map(facet).collect::<String>())
}

/// Its header starts as a text file does, and its facets are red in VisCAM's way.
pub fn stl_binary() -> Vec<u8> {
    let mut bytes = [format!("{:80}", "solid box").as_bytes(), &12u32.to_le_bytes()].concat();
    for triangle in triangles() {
        bytes.extend([0; 12]);
        bytes.extend(cast_slice(&triangle.map(|corner| points()[usize::from(corner)])));
        bytes.extend(0xfc00u16.to_le_bytes());
    }
    bytes
}

fn ply_header(format: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n\
         element face 6\nproperty list uchar ushort vertex_indices\nproperty uchar red\nproperty uchar green\n\
         property uchar blue\nend_header\n"
    )
}

pub fn ply_text() -> String {
    let vertices = points().map(|[x, y, z]| format!("{x} {y} {z}\n")).concat();
    ply_header("ascii")
        + &vertices
        + &QUADS.map(|[a, b, c, d]| format!("4 {a} {b} {c} {d} 255 0 0\n")).concat()
}

pub fn ply_binary(big: bool) -> Vec<u8> {
    let mut bytes = ply_header(if big { "binary_big_endian" } else { "binary_little_endian" }).into_bytes();
    bytes.extend(
        points()
            .as_flattened()
            .iter()
            .flat_map(|value| if big { value.to_be_bytes() } else { value.to_le_bytes() }),
    );
    for quad in QUADS {
        let corners = quad.map(|corner| if big { corner.to_be_bytes() } else { corner.to_le_bytes() });
        bytes.extend([&[4], corners.as_flattened(), &[255, 0, 0]].concat());
    }
    bytes
}

/// A chunk of a 3DS file.
pub fn chunk(kind: u16, contents: &[&[u8]]) -> Vec<u8> {
    let contents = contents.concat();
    [&kind.to_le_bytes()[..], &(contents.len() as u32 + 6).to_le_bytes(), &contents].concat()
}

/// A red box with a node at each of some places, and a camera.
pub fn studio(places: &[[f32; 3]]) -> Vec<u8> {
    let node = |place: &[f32; 3]| {
        let track = chunk(0xb020, &[&[0; 10], &1u32.to_le_bytes(), &[0; 6], cast_slice(place)]);
        chunk(0xb002, &[&chunk(0xb010, &[b"box\0", &[0, 0, 0, 0, 255, 255]]), &track])
    };
    studio_with(&[], &[], &places.iter().flat_map(node).collect::<Vec<_>>())
}

/// The red box and the camera, with more chunks in the material, in the editor and in the keyframer.
pub fn studio_with(paint: &[u8], objects: &[u8], nodes: &[u8]) -> Vec<u8> {
    let faces: Vec<_> = triangles().into_iter().map(|[a, b, c]| [a, b, c, 0]).collect();
    let painted = chunk(0x4130, &[b"paint\0", &[12, 0], cast_slice(&Vec::from_iter(0..12u16))]);
    let mesh = chunk(
        0x4100,
        &[
            &chunk(0x4110, &[&[8, 0], cast_slice(&points())]),
            &chunk(0x4120, &[&[12, 0], cast_slice(&faces), &painted]),
            &chunk(0x4140, &[&[8, 0], cast_slice(&points().map(|[x, y, _]| [x, y / 2.0]))]),
        ],
    );
    let material = chunk(
        0xafff,
        &[&chunk(0xa000, &[b"paint\0"]), &chunk(0xa020, &[&chunk(0x0011, &[&[255, 0, 0]])]), paint],
    );
    let camera = chunk(0x4700, &[cast_slice(&[9.0f32, 8.0, 7.0, 1.0, 1.0, 1.0, 0.0, 13.5])]);
    let editor = chunk(
        0x3d3d,
        &[&material, &chunk(0x4000, &[b"box\0", &mesh]), &chunk(0x4000, &[b"eye\0", &camera]), objects],
    );
    chunk(0x4d4d, &[&editor, &chunk(0xb000, &[nodes])])
}

/// A glTF file in the making. Accessor 0 holds the positions, and accessor 1 the indices.
pub struct Gltf {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Gltf {
    pub fn plain() -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0, "name": "box" }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
            "accessors": [],
            "bufferViews": [],
        });
        let mut gltf = Self { json, buffer: Vec::new() };
        gltf.floats(&points());
        gltf.accessor(cast_slice(&triangles()), 5123, "SCALAR", 36);
        gltf
    }

    fn draco() -> Self {
        let mut gltf = Self::plain();
        let view = gltf.view(&BASE64_STANDARD.decode(DRACO_BOX).unwrap());
        gltf.primitive()["extensions"]["KHR_draco_mesh_compression"] =
            json!({ "bufferView": view, "attributes": { "POSITION": 0 } });
        (0..2).for_each(|accessor| gltf.json["accessors"][accessor]["bufferView"] = Value::Null);
        gltf.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
        gltf
    }

    /// Its positions are quantised too.
    fn meshopt() -> Self {
        let mut gltf = Self::plain();
        let whole = points().map(|[x, y, z]| [x, y, z, 0.0].map(|value| (value * 1000.0) as u16));
        let indices: Vec<u32> = triangles().into_flattened().into_iter().map(u32::from).collect();
        let streams = [
            (meshopt::encode_vertex_buffer(&whole).unwrap(), "ATTRIBUTES", 8, 8),
            (meshopt::encode_index_buffer(&indices, 8).unwrap(), "TRIANGLES", 2, 36),
        ];
        for (index, (bytes, mode, stride, count)) in streams.into_iter().enumerate() {
            let view = gltf.view(&bytes);
            let mut packed = gltf.json["bufferViews"][view].clone();
            (packed["mode"], packed["byteStride"], packed["count"]) =
                (json!(mode), json!(stride), json!(count));
            gltf.json["bufferViews"][index] = json!({ "buffer": 1, "byteStride": stride, "extensions": { "EXT_meshopt_compression": packed } });
        }
        gltf.json["accessors"][0]["componentType"] = json!(5123);
        gltf.json["nodes"][0]["scale"] = json!([0.001, 0.001, 0.001]);
        gltf.json["extensionsRequired"] = json!(["KHR_mesh_quantization", "EXT_meshopt_compression"]);
        gltf
    }

    /// In two seconds the clip `twist` turns the end at z = 3 by a right angle about z, by a skin,
    /// and the clip `swell` doubles every x, by a morph.
    pub fn animated() -> Self {
        let mut gltf = Self::plain();
        let joints = points().map(|[_, _, z]| [u8::from(z > 0.0), 0, 0, 0]);
        gltf.primitive()["attributes"]["JOINTS_0"] =
            json!(gltf.accessor(joints.as_flattened(), 5121, "VEC4", 8));
        gltf.primitive()["attributes"]["WEIGHTS_0"] = json!(gltf.floats(&[[1.0, 0.0, 0.0, 0.0]; 8]));
        gltf.primitive()["targets"] =
            json!([{ "POSITION": gltf.floats(&points().map(|[x, _, _]| [x, 0.0, 0.0])) }]);
        let binds = [0.0, -3.0].map(|z| glam::Mat4::from_translation(glam::Vec3::Z * z).to_cols_array());
        gltf.json["skins"] = json!([{ "joints": [1, 2], "inverseBindMatrices": gltf.floats(&binds) }]);
        gltf.json["nodes"] =
            json!([{ "mesh": 0, "skin": 0 }, { "children": [2] }, { "translation": [0, 0, 3] }]);
        gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
        let times = gltf.floats(&[[0.0], [2.0]]);
        let turns = gltf
            .floats(&[0.0, 90f32.to_radians()].map(|angle| glam::Quat::from_rotation_z(angle).to_array()));
        let weights = gltf.floats(&[[0.0], [1.0]]);
        let clip = |name: &str, node: usize, path: &str, output: usize| {
            let channel = json!({ "sampler": 0, "target": { "node": node, "path": path } });
            json!({ "name": name, "channels": [channel], "samplers": [{ "input": times, "output": output }] })
        };
        gltf.json["animations"] =
            json!([clip("twist", 2, "rotation", turns), clip("swell", 0, "weights", weights)]);
        gltf
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, bytes: &[u8], component: u32, shape: &str, count: usize) -> usize {
        let view = self.view(bytes);
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "type": shape, "count": count }),
        )
    }

    pub fn floats<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        self.accessor(cast_slice(rows), 5126, &shape, rows.len())
    }

    pub fn text(mut self) -> Vec<u8> {
        let uri = format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(&self.buffer));
        self.json["buffers"] = json!([{ "uri": uri }]);
        self.json.to_string().into()
    }

    pub fn binary(mut self) -> Vec<u8> {
        self.json["buffers"] = json!([{ "byteLength": self.buffer.len() }]);
        let chunk = |kind: &[u8], bytes: &[u8]| [&(bytes.len() as u32).to_le_bytes(), kind, bytes].concat();
        let chunks =
            [chunk(b"JSON", self.json.to_string().as_bytes()), chunk(b"BIN\0", &self.buffer)].concat();
        [b"glTF", cast_slice(&[2, 12 + chunks.len() as u32]), &chunks[..]].concat()
    }
}
