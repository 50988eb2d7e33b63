//! The materials of OBJ, 3DS, PLY and STL.

use super::samples::{chunk, studio_with};
use super::*;
use crate::tables::Wrap;
use AlphaMode::{Cutout, Glass, Opaque};

/// A square that spans its textures, in the first material of a library that has these statements.
pub fn load_mtl(statements: &str, images: &[(&str, &[u8])]) -> Model {
    let square = b"mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n\
        vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4";
    let library = format!("newmtl m\n{statements}");
    load_files(&[&[("a.obj", &square[..]), ("a.mtl", library.as_bytes())], images].concat()).unwrap()
}

fn transparency(model: &Model) -> (AlphaMode, f32) {
    (only_material(model).alpha_mode, only_material(model).opacity)
}

#[test]
fn d_and_tr_give_the_opacity_as_their_exporters_mean_it() {
    for (statements, expected) in [
        ("d 0.25", (Glass, 0.25)),
        ("d -halo 0.25", (Glass, 0.25)),
        ("Tr 0.25", (Glass, 0.75)),
        ("Tr 0", (Opaque, 1.0)),
        ("d 1\nTr 1", (Opaque, 1.0)),
        ("Tr 0.25\nd 0.25", (Glass, 0.25)),
        ("d 0\nnewmtl other\nd 0", (Opaque, 1.0)),
        ("d 0\nnewmtl other\nd 1", (Glass, 0.1)),
        ("Tr 1\nnewmtl other\nTr 1", (Opaque, 1.0)),
        ("Tr 0.25\nnewmtl other\nTr 1", (Glass, 0.25)),
        ("Tr 1\nnewmtl other\nTr 0", (Glass, 0.1)),
    ] {
        assert_eq!(transparency(&load_mtl(statements, &[])), expected, "{statements}");
    }
}

#[test]
fn map_d_becomes_the_alpha_of_the_texture() {
    let grey = png_row(&[[255; 4], [0, 0, 0, 255]]);
    let images = [
        ("a.png", &png_row(&[[1, 2, 3, 255]])[..]),
        ("grey.png", &grey),
        ("cut.png", &png_row(&[[0, 0, 0, 255], [255, 255, 255, 0]])),
    ];
    for (statements, [red, green, blue]) in [
        ("map_Kd a.png\nmap_d grey.png", [1, 2, 3]),
        ("map_d cut.png\nmap_Kd a.png\nd 0\nnewmtl other\nd 1", [1, 2, 3]),
        ("map_d -imfchan r grey.png", [255; 3]),
    ] {
        let model = load_mtl(statements, &images);
        assert_eq!(texels(&only_material(&model).texture), [[red, green, blue, 255], [red, green, blue, 0]]);
        assert_eq!(transparency(&model), (Cutout(0.5), 1.0), "{statements}");
    }
    assert_eq!(transparency(&load_mtl("map_Kd grey.png\nmap_d grey.png", &images)), (Opaque, 1.0));
}

#[test]
fn the_alpha_of_map_kd_alone_cuts_holes_but_makes_no_glass() {
    for (statements, alphas, mode, warnings) in [
        ("", [255, 0], Cutout(0.5), 0),
        ("", [0, 0], Opaque, 0),
        ("", [90, 90], Opaque, 1),
        ("map_d a.png", [90, 90], Glass, 0),
    ] {
        let image = png_row(&alphas.map(|alpha| [9, 9, 9, alpha]));
        let model = load_mtl(&format!("map_Kd a.png\n{statements}"), &[("a.png", &image)]);
        assert_eq!((transparency(&model).0, model.warnings.len()), (mode, warnings), "{alphas:?}");
    }
}

#[test]
fn ke_glows_unless_it_is_a_filler() {
    for (statements, emissive) in [
        ("Kd 1 1 1\nKe 1 0.2 0", [255, 51, 0]),
        ("Kd 1 0.2 0\nKe 1 0.2 0", [0; 3]),
        ("Ke 1 1 1\nnewmtl other\nKe 1 1 1", [0; 3]),
        ("Ke 0 0 0\nmap_Ke a.png", [255; 3]),
        ("Ke 1 1 1\nmap_Ke missing.png", [0; 3]),
    ] {
        let model = load_mtl(statements, &[("a.png", &png([9; 4]))]);
        assert_eq!(only_material(&model).emissive, emissive, "{statements}");
        assert_eq!(only_material(&model).emissive_texture.is_some(), statements.contains("a.png"));
    }
}

#[test]
fn a_map_is_scaled_moved_and_clamped_without_moving_its_neighbour() {
    let model = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nvt 1 1\nusemtl moved\nf 1/1 2/1 3/1\nusemtl plain\nf 3/1 2/1 1/1";
    let library = "newmtl moved\nmap_Kd -s 2 3 1 -o 0.5 -0.25 -clamp on a.png\nnewmtl plain\nmap_Kd a.png";
    let files = [("a.obj", model.as_bytes()), ("a.mtl", library.as_bytes()), ("a.png", &png([255; 4]))];
    let mesh = load_files(&files).unwrap().mesh;
    let uvs: Vec<_> = mesh.triangles.iter().map(|corners| mesh.uvs[corners[0] as usize].to_array()).collect();
    assert_eq!(uvs, [[2.5, 1.0 - 2.75], [1.0, 0.0]]);
    let wraps = [0, 1].map(|part| mesh.parts[part].material.texture.as_ref().unwrap().sampler.wrap);
    assert_eq!(wraps, [[Wrap::Clamp; 2], [Wrap::Repeat; 2]]);
}

#[test]
fn kd_stands_in_for_a_texture_whose_pixels_are_damaged() {
    let image = png([9; 4]);
    let model = load_mtl("Kd 1 0 0\nmap_Kd a.png", &[("a.png", &image[..image.len() - 24])]);
    assert_eq!(only_material(&model).color, Some([255, 0, 0]));
    assert_warns(&model, "cannot use the texture `a.png`");
}

fn percentage(kind: u16, value: u16) -> Vec<u8> {
    chunk(kind, &[&chunk(0x0030, &[&value.to_le_bytes()])])
}

/// A 3DS map of an image that is white on the left and black on the right.
fn load_studio_map(kind: u16, flags: u16, more: &[u8]) -> Model {
    let map = chunk(kind, &[&chunk(0xa300, &[b"A.PNG\0"]), &chunk(0xa351, &[&flags.to_le_bytes()]), more]);
    load_files(&[("a.3ds", &studio_with(&map, &[], &[])), ("a.png", &png_row(&[[255; 4], [0, 0, 0, 255]]))])
        .unwrap()
}

#[test]
fn a_3ds_material_is_transparent_unless_all_would_be_invisible() {
    let load = |percent| load_bytes("a.3ds", studio_with(&percentage(0xa050, percent), &[], &[]));
    assert_eq!([0, 75, 100].map(|it| transparency(&load(it))), [(Opaque, 1.0), (Glass, 0.25), (Opaque, 1.0)]);
}

#[test]
fn a_3ds_opacity_map_cuts_holes_and_may_be_negated() {
    for (flags, alphas) in [(0, [255, 0]), (0x08, [0, 255])] {
        let model = load_studio_map(0xa210, flags, &[]);
        let material = only_material(&model);
        assert_eq!(texels(&material.texture), alphas.map(|alpha| [255, 255, 255, alpha]));
        assert_eq!((material.alpha_mode, material.color), (Cutout(0.5), Some([255, 0, 0])));
    }
}

#[test]
fn a_3ds_map_wraps_by_its_flags_and_tiles_about_its_centre() {
    for (flags, wrap) in [(0, Wrap::Repeat), (0x02, Wrap::Mirror), (0x10, Wrap::Clamp)] {
        let model = load_studio_map(0xa200, flags, &chunk(0xa354, &[&3f32.to_le_bytes()]));
        assert_eq!(only_material(&model).texture.as_ref().unwrap().sampler.wrap, [wrap; 2]);
        assert_eq!(model.mesh.uvs[0].to_array(), [-1.0, 1.0]);
    }
}

#[test]
fn self_illumination_moves_colour_from_the_shaded_to_the_emitted() {
    let model = load_bytes("a.3ds", studio_with(&percentage(0xa084, 50), &[], &[]));
    assert_eq!(
        (only_material(&model).color, only_material(&model).emissive),
        (Some([188, 0, 0]), [188, 0, 0])
    );
    let model = load_studio_map(0xa33d, 0, &[]);
    assert_eq!(
        (only_material(&model).emissive, texels(&only_material(&model).emissive_texture).len()),
        ([255; 3], 2)
    );
}

#[test]
fn ply_alpha_counts_only_if_some_of_it_is_partial() {
    let load = |[a, b, c]: [u8; 3], face: u8| {
        let text = format!(
            "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
             property uchar alpha\nelement face 1\nproperty list uchar int vertex_indices\nproperty uchar alpha\n\
             end_header\n0 0 0 {a}\n1 0 0 {b}\n0 1 0 {c}\n3 0 1 2 {face}\n"
        );
        let model = load_bytes("a.ply", text);
        (transparency(&model).0, [0, 1, 2].map(|vertex| model.mesh.colors[vertex][3]))
    };
    assert_eq!(load([255, 100, 0], 0), (Glass, [255, 100, 0]));
    assert_eq!(load([0; 3], 100), (Glass, [100; 3]));
    assert_eq!(load([0; 3], 0), (Opaque, [255; 3]));
    assert_eq!(load([255, 255, 0], 255), (Opaque, [255; 3]));
}

#[test]
fn the_colour_in_an_stl_header_has_an_alpha_unless_it_is_text() {
    for (header, expected) in [
        (b"COLOR=\xff\0\0\x33", (Glass, 0.2)),
        (b"COLOR=\xff\0\0\0", (Opaque, 1.0)),
        (b"COLOR=red ", (Opaque, 1.0)),
    ] {
        let bytes = [header, &samples::stl_binary()[header.len()..]].concat();
        assert_eq!(transparency(&load_bytes("a.stl", bytes)), expected);
    }
}
