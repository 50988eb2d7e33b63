//! The alpha modes that parts get from what their faces cover.

use std::ops::Range;

use glam::Vec2;

use super::*;
use AlphaMode::{Cutout, Glass, Opaque};

const SIDE: u32 = 128;

/// An image whose alpha is a function of the texture coordinates.
fn image_of(alpha: impl Fn(Vec2) -> f32) -> Vec<u8> {
    let texel = |x: u32, y: u32| {
        let uv = (Vec2::new(x as f32, y as f32) + 0.5) / SIDE as f32;
        Rgba([255, 255, 255, (255.0 * alpha(uv)) as u8])
    };
    encoded(&RgbaImage::from_fn(SIDE, SIDE, texel), ImageFormat::Png)
}

/// A disc in the unit square, with a rim about three texels wide.
fn leaf(uv: Vec2) -> f32 {
    ((0.4 - uv.distance(Vec2::splat(0.5))) * 40.0).clamp(0.0, 1.0)
}

/// Sheets that lie apart, each showing a range of u in so many columns. No triangles share vertices.
fn load_sheets(mut material: Value, image: &[u8], sheets: &[(Range<f32>, u16)]) -> Mesh {
    let (mut positions, mut uvs) = (Vec::new(), Vec::new());
    for (depth, (range, columns)) in sheets.iter().enumerate() {
        for column in 0..*columns {
            for [across, v] in [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]] {
                let u = range.start
                    + (range.end - range.start) * f32::from(column + across) / f32::from(*columns);
                positions.push([u, v.into(), depth as f32]);
                uvs.push([u, v.into()]);
            }
        }
    }
    material["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    let mut gltf = painted_box(material, &[image]);
    let attributes = json!({ "POSITION": gltf.floats(&positions), "TEXCOORD_0": gltf.floats(&uvs) });
    *gltf.primitive() = json!({ "attributes": attributes, "material": 0 });
    load_gltf(gltf).mesh
}

fn blended() -> Value {
    json!({ "alphaMode": "BLEND" })
}

/// The triangles' modes in order, each with the length of its run.
fn runs(mesh: &Mesh) -> Vec<(AlphaMode, usize)> {
    let runs = mesh.part_of.chunk_by(|a, b| a == b);
    runs.map(|run| (mesh.parts[run[0] as usize].material.alpha_mode, run.len())).collect()
}

#[test]
fn a_blended_card_is_opaque_a_cutout_or_glass_by_its_alpha() {
    type Alpha = fn(Vec2) -> f32;
    let cases: [(&str, Alpha, AlphaMode); 9] = [
        ("solid", |_| 1.0, Opaque),
        ("nearly solid", |_| 0.97, Opaque),
        ("leaf", leaf, Cutout(0.5)),
        ("needles that are mostly rim", |uv| (0.4 + 0.6 * (uv.x * 130.0).sin()).max(0.0), Cutout(0.5)),
        ("invisible", |_| 0.0, Cutout(0.5)),
        ("pane", |_| 0.4, Glass),
        ("very clear pane", |_| 0.05, Glass),
        ("round pane", |uv| 0.4 * leaf(uv), Glass),
        ("smoke", |uv| (1.0 - 2.0 * uv.distance(Vec2::splat(0.5))).max(0.0), Glass),
    ];
    for (name, alpha, mode) in cases {
        assert_eq!(runs(&load_sheets(blended(), &image_of(alpha), &[(0.0..1.0, 1)])), [(mode, 2)], "{name}");
    }
}

/// From left to right: a leaf, a pane and a wall.
fn atlas() -> Vec<u8> {
    image_of(|uv| match uv.x {
        ..0.5 => leaf(uv * Vec2::new(2.0, 1.0)),
        ..0.75 => 0.3,
        _ => 1.0,
    })
}

const LEAF: Range<f32> = 0.0..0.5;
const PANE: Range<f32> = 0.5..0.75;
const WALL: Range<f32> = 0.75..1.0;

#[test]
fn only_the_texels_under_the_faces_count() {
    for (range, mode) in [(LEAF, Cutout(0.5)), (PANE, Glass), (WALL, Opaque)] {
        assert_eq!(runs(&load_sheets(blended(), &atlas(), &[(range, 1)])), [(mode, 2)]);
    }
}

#[test]
fn a_mask_keeps_its_cutoff_unless_its_faces_have_no_hole() {
    for (range, cutoff, mode) in
        [(LEAF, 0.25, Cutout(0.25)), (PANE, 0.25, Opaque), (PANE, 0.75, Cutout(0.75))]
    {
        let material = json!({ "alphaMode": "MASK", "alphaCutoff": cutoff });
        assert_eq!(runs(&load_sheets(material, &atlas(), &[(range, 1)])), [(mode, 2)]);
    }
}

#[test]
fn one_pane_among_many_walls_or_leaves_becomes_a_part_of_its_own() {
    for (range, mode) in [(WALL, Opaque), (LEAF, Cutout(0.5))] {
        let sheets = [vec![(range, 1); 300], vec![(PANE, 1)]].concat();
        let mesh = load_sheets(blended(), &atlas(), &sheets);
        assert_eq!(runs(&mesh), [(mode, 600), (Glass, 2)]);
        let names: Vec<_> = mesh.parts.iter().map(|part| (&*part.group, &*part.material_name)).collect();
        assert_eq!(names, [("box", "material 0"); 2]);
    }
}

#[test]
fn a_forest_with_few_samples_for_each_card_is_still_one_cutout() {
    let mesh = load_sheets(blended(), &atlas(), &vec![(LEAF, 1); 70_000]);
    assert_eq!(runs(&mesh), [(Cutout(0.5), 140_000)]);
}

#[test]
fn water_that_fades_at_its_rim_is_opaque_in_the_middle() {
    let water = image_of(|uv| (4.0 - 4.0 * uv.x).min(1.0) * if uv.x < 0.75 { 1.0 } else { 0.7 });
    assert_eq!(runs(&load_sheets(blended(), &water, &[(0.0..1.0, 8)])), [(Opaque, 12), (Glass, 4)]);
}

#[test]
fn solid_specks_in_a_sheet_of_glass_stay_glass() {
    let specks = image_of(|uv| if ((uv.x * 128.0) as u32).is_multiple_of(8) { 1.0 } else { 0.5 });
    assert_eq!(runs(&load_sheets(blended(), &specks, &[(0.0..1.0, 128)])), [(Glass, 256)]);
}

#[test]
fn a_polygon_is_never_split() {
    // The quad's first triangle is wholly solid.
    let image = image_of(|uv| if uv.y > uv.x + 0.1 { 0.3 } else { 1.0 });
    let quad = "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 1\nvt 1 1\nvt 1 0\nvt 0 0\n";
    let load = |faces: &str| {
        let library = b"newmtl m\nmap_Kd a.png\nmap_d a.png";
        let files =
            [("a.obj", &format!("{quad}{faces}").into_bytes()[..]), ("a.mtl", library), ("a.png", &image)];
        runs(&load_files(&files).unwrap().mesh)
    };
    assert_eq!(load("f 1/1 2/2 3/3\nf 1/1 3/3 4/4"), [(Opaque, 1), (Glass, 1)]);
    assert_eq!(load("f 1/1 2/2 3/3 4/4"), [(Glass, 2)]);
}
