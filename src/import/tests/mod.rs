//! Every format gives the same box; the other modules try each format's own ways, and damage.

mod alpha;
mod cameras;
mod damage;
mod gltf;
mod gltf_materials;
mod groups;
mod materials;
mod obj;
pub mod samples;
mod textures;
mod warnings;

use std::path::Path;

use glam::Vec3;
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};

use super::*;
use crate::mesh::{AlphaMode, Material, Mesh, TextureMap};
use crate::scene::Camera;
use samples::Gltf;

/// Loads the first of some files, which are written side by side.
fn load_files(files: &[(&str, &[u8])]) -> Result<Model> {
    let folder = tempfile::Builder::new().prefix("modèles à ").tempdir()?;
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap())?;
        std::fs::write(path, bytes)?;
    }
    load(&folder.path().join(files[0].0))
}

fn load_bytes(name: &str, bytes: impl AsRef<[u8]>) -> Model {
    load_files(&[(name, bytes.as_ref())]).unwrap()
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let message = format!("{:#}", load_files(&[(name, bytes.as_ref())]).map(drop).unwrap_err());
    assert!(message.contains(name) && message.contains(cause), "{message}");
}

#[track_caller]
fn assert_measures(name: &str, mesh: &Mesh, triangles: usize, extent: [f32; 3], area: f64) {
    let ([low, high], extent) = (mesh.bounds(), Vec3::from(extent));
    assert_eq!(mesh.triangles.len(), triangles, "{name}");
    assert!(
        (high - low - extent).abs().cmple(extent * 1e-3 + extent.max_element() * 1e-6).all(),
        "{name}: {}",
        high - low
    );
    assert!((mesh.area() / area - 1.0).abs() < 1e-2, "{name}: {}", mesh.area());
}

/// Positive if the triangles face outward.
fn volume(mesh: &Mesh) -> f32 {
    let corners =
        mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.positions[vertex as usize]));
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

fn encoded(image: &RgbaImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn png(color: [u8; 4]) -> Vec<u8> {
    encoded(&RgbaImage::from_pixel(2, 2, Rgba(color)), ImageFormat::Png)
}

/// A PNG of one row.
fn png_row(texels: &[[u8; 4]]) -> Vec<u8> {
    encoded(&RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap(), ImageFormat::Png)
}

/// The box with a material, and a texture for each image. Its texture coordinates span the images.
fn painted_box(material: Value, images: &[&[u8]]) -> Gltf {
    let mut gltf = Gltf::plain();
    let uvs = gltf.floats(&samples::points().map(|[x, y, z]| [x, (y + z) / 5.0]));
    gltf.primitive()["attributes"]["TEXCOORD_0"] = json!(uvs);
    gltf.primitive()["material"] = json!(0);
    gltf.json["materials"] = json!([material]);
    gltf.json["images"] = images.iter().map(|bytes| json!({ "bufferView": gltf.view(bytes) })).collect();
    gltf.json["textures"] = (0..images.len()).map(|source| json!({ "source": source })).collect();
    gltf
}

fn load_gltf(gltf: Gltf) -> Model {
    load_bytes("a.glb", gltf.binary())
}

#[track_caller]
fn only_material(model: &Model) -> &Material {
    assert_eq!(model.mesh.parts.len(), 1);
    &model.mesh.parts[0].material
}

#[track_caller]
fn texels(texture: &Option<TextureMap>) -> Vec<[u8; 4]> {
    texture.as_ref().unwrap().image.pixels().map(|texel| texel.0).collect()
}

#[track_caller]
fn assert_warns(model: &Model, words: &str) {
    assert!(matches!(&model.warnings[..], [only] if only.contains(words)), "{:?}", model.warnings);
}

/// `GRAFTAL_MODELS` may name a folder of more models. Its `expected.tsv` has a header and then, for
/// each file, its name, triangles, three extents and area.
#[test]
fn every_model_gives_its_listed_triangles_extent_and_area() {
    for (name, bytes) in samples::all() {
        let model = load_bytes(name, bytes);
        assert_measures(name, &model.mesh, 12, [1.0, 2.0, 3.0], 22.0);
        assert!((volume(&model.mesh) - 6.0).abs() < 0.01, "{name}");
        assert!(model.warnings.is_empty(), "{name}: {:?}", model.warnings);
    }
    if let Some(folder) = std::env::var_os("GRAFTAL_MODELS") {
        for row in crate::files::read_text(&Path::new(&folder).join("expected.tsv")).unwrap().lines().skip(1)
        {
            let fields: Vec<_> = row.split('\t').collect();
            let mesh = load(&Path::new(&folder).join(fields[0])).unwrap().mesh;
            let extent = [2, 3, 4].map(|column| fields[column].parse().unwrap());
            assert_measures(fields[0], &mesh, fields[1].parse().unwrap(), extent, fields[5].parse().unwrap());
        }
    }
}

#[test]
fn the_up_axis_follows_the_format() {
    for (name, bytes) in samples::all() {
        let expected = if name.ends_with("stl") || name.ends_with("3ds") { UpAxis::Z } else { UpAxis::Y };
        assert_eq!(load_bytes(name, bytes).up, expected, "{name}");
    }
}

#[test]
fn face_colours_of_stl_and_ply_reach_the_vertices() {
    for (name, bytes) in [("a.stl", samples::stl_binary()), ("a.ply", samples::ply_binary(true))] {
        let mesh = load_bytes(name, bytes).mesh;
        assert_eq!(mesh.colors, vec![[255, 0, 0, 255]; mesh.positions.len()], "{name}");
    }
}

#[test]
fn ply_strips_may_come_before_their_vertices() {
    let text = "ply\nformat ascii 1.0\nelement tristrips 1\nproperty list int int vertex_indices\nelement vertex 4\n\
        property double x\nproperty double y\nproperty double z\nproperty float quality\nend_header\n\
        5 0 1 2 3 -1\n0 0 0 9\n1 0 0 9\n0 1 0 9\n1 1 0 9\n";
    let mesh = load_bytes("strip.ply", text).mesh;
    assert_eq!(mesh.triangles, [[0, 1, 2], [2, 1, 3]]);
}

#[test]
fn a_3ds_file_gives_its_colours_instances_and_camera() {
    let model = load_bytes("two.3ds", samples::studio(&[[5.0, 0.0, 0.0], [9.0, 0.0, 0.0]]));
    assert_measures("two.3ds", &model.mesh, 24, [5.0, 2.0, 3.0], 44.0);
    let part = &model.mesh.parts[0];
    assert_eq!(
        (part.group.as_str(), part.material_name.as_str(), part.material.color),
        ("box", "paint", Some([255, 0, 0]))
    );
    let camera = model.cameras[0].1;
    assert_eq!((camera.eye, camera.target, camera.fov.round()), ([9.0, 8.0, 7.0], [1.0; 3], 90.0));
}

#[test]
fn a_point_cloud_is_called_one() {
    assert_refused("cloud.obj", "v 0 0 0\nv 1 1 1\n", "point cloud");
    assert_refused("cloud.ply", samples::ply_text().replace("face 6", "face 0"), "point cloud");
    let mut gltf = samples::Gltf::plain();
    gltf.primitive()["mode"] = 0.into();
    assert_refused("cloud.glb", gltf.binary(), "point cloud");
}
