//! Cutouts, glass, textures and emissive colour.

use glam::Vec3;
use image::RgbaImage;
use serde_json::json;

use crate::gltf::*;
use crate::support::*;

const EYE: Vec3 = Vec3::new(0.0, 0.0, 5.0);
const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const INKED: &str = r##"(outline: (color: "#000000", light: 0, wobble: 0, cusps: 45))"##;

fn at(picture: &RgbaImage, x: f32, y: f32, z: f32) -> [u8; 4] {
    picture[pixel_of(Vec3::new(x, y, z), EYE.z)].0
}

/// A green disc of radius 0.5 on a clear card, before a small red cube.
fn leaf(mode: &str) -> Gltf {
    let disc = |x: u32, y: u32| {
        if (x as f32 - 127.5).hypot(y as f32 - 127.5) < 64.0 { GREEN } else { [0, 0, 255, 0] }
    };
    let mut model = Gltf::new();
    let material = model.textured(&RgbaImage::from_fn(256, 256, |x, y| disc(x, y).into()), json!({}));
    model.add(
        "leaf",
        &square(Vec3::ZERO, 1.0),
        with(material, json!({"alphaMode": mode, "doubleSided": true})),
    );
    model.add("cube", &cube(Vec3::new(0.9, 0.9, -1.0), 0.15), plain([1.0, 0.0, 0.0, 1.0]));
    model
}

#[test]
fn a_cutout_is_a_hole_for_colour_lines_and_picking_and_its_card_gets_no_ink() {
    let bench = Bench::new();
    for mode in ["MASK", "BLEND"] {
        let scene = leaf(mode).scene(&bench, EYE, INKED);
        let picture = bench.render(&scene, &[]);
        assert_eq!([at(&picture, 0.0, 0.0, 0.0), at(&picture, 0.9, 0.9, -0.85)], [GREEN, RED], "{mode}");
        assert!(at(&picture, 0.9, 1.05, -0.85)[0] < 40, "the cube's edge shows through the card");
        assert!((0..720).all(|y| (0..480).all(|x| picture[(x, y)].0 == [255; 4])), "{mode}");
        let (x, y) = pixel_of(Vec3::new(-0.8, 0.0, 0.0), EYE.z);
        assert!(bench.script(&scene, &format!("pick {x} {y}")).contains("nothing"));
    }
    let opaque = bench.render(&leaf("OPAQUE").scene(&bench, EYE, INKED), &[]);
    assert_eq!(at(&opaque, -0.8, 0.0, 0.0), BLUE, "an opaque material ignores alpha");
}

#[test]
fn graftals_hatching_and_svg_keep_out_of_a_cutouts_holes() {
    let (bench, model) = (Bench::new(), leaf("MASK"));
    let radius = 0.5 * FOCAL / EYE.z;
    for placement in ["Dynamic(base: 1)", "Even(amount: Count(2000))"] {
        let scene = model.scene(
            &bench,
            EYE,
            &format!("(layers: [(placement: {placement}, length: 0.02, pixels: 16)])"),
        );
        bench.script(&scene, "hide cube; step; dump marks marks.csv");
        let marks = bench.marks("marks.csv");
        assert!(
            marks.len() > 30
                && marks.iter().all(|mark| (mark.x - 640.0).hypot(mark.y - 360.0) < radius + 6.0),
            "{placement}"
        );
    }
    let hatched = bench.render(&model.scene(&bench, EYE, "\"hatch\""), &["-c", "hide cube; set lights []"]);
    let inked = hatched.enumerate_pixels().filter(|(.., pixel)| pixel[0] < 128);
    let distances: Vec<f32> = inked.map(|(x, y, _)| (x as f32 - 640.0).hypot(y as f32 - 360.0)).collect();
    assert!(distances.len() > 10_000 && distances.iter().all(|&distance| distance < radius + 6.0));

    bench.run(&["render", bench.input(&model.scene(&bench, EYE, INKED)), "-o", "leaf.svg"]);
    let svg = bench.read("leaf.svg");
    assert!(svg.contains("#00ff00") && svg.contains("#ff0000") && !svg.contains("#0000ff"));
}

#[test]
fn foliage_does_not_thin_out_with_distance() {
    let bench = Bench::new();
    let needle = |x: u32, y: u32| {
        if (x * 7919 + y * y * 104_729 + x * x * y) % 97 < 24 { [0, 0, 0, 255] } else { [0; 4] }
    };
    let mut model = Gltf::new();
    let material =
        model.textured(&RgbaImage::from_fn(256, 256, |x, y| needle(x / 2, y / 2).into()), json!({}));
    model.add("twig", &square(Vec3::ZERO, 1.0), with(material, json!({"alphaMode": "MASK"})));
    for distance in [5.0, 20.0, 60.0] {
        let picture = bench.render(&model.scene(&bench, Vec3::Z * distance, "()"), &[]);
        let coverage = mean_darkness(&picture) * 1280.0 * 720.0 / (2.0 * FOCAL / distance).powi(2);
        assert!((0.17..0.36).contains(&coverage), "{coverage} from {distance}");
    }
}

fn cube_in_case(glass: serde_json::Value) -> Gltf {
    let mut model = Gltf::new();
    model.add("cube", &cube(Vec3::ZERO, 0.3), plain([1.0, 0.0, 0.0, 1.0]));
    model.add("case", &cube(Vec3::ZERO, 0.9), glass);
    model
}

#[test]
fn glass_is_a_wash_with_its_own_outline_over_what_is_behind_it() {
    let bench = Bench::new();
    let blended = with(plain([0.0, 0.0, 1.0, 0.25]), json!({"alphaMode": "BLEND"}));
    let picture = bench.render(&cube_in_case(blended).scene(&bench, EYE, INKED), &[]);
    assert_eq!(
        [at(&picture, 0.0, 0.0, 0.3), at(&picture, 0.7, 0.0, 0.9)],
        [[191, 0, 64, 255], [191, 191, 255, 255]]
    );
    assert!(at(&picture, 0.3, 0.0, 0.3)[0] < 40 && at(&picture, 0.9, 0.0, 0.9)[0] < 40);

    let transmissive = with(
        plain([1.0; 4]),
        json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}),
    );
    let [red, green, ..] =
        at(&bench.render(&cube_in_case(transmissive).scene(&bench, EYE, INKED), &[]), 0.0, 0.0, 0.3);
    assert!(red == 255 && green < 100);
}

#[test]
fn glass_grows_graftals_only_if_a_patch_asks_and_tints_those_behind_it() {
    let bench = Bench::new();
    let model = cube_in_case(with(plain([0.0, 0.0, 1.0, 0.5]), json!({"alphaMode": "BLEND"})));
    for placement in ["Dynamic(base: 1)", "Even(amount: Count(2000))"] {
        let style = format!(
            "(layers: [(placement: {placement}, variation: (color: 0, hue: 0), ink: \"#ff0000\", ramps: [(of: Edges, by: Facing, keys: [(0, 0)])])])"
        );
        let scene = model.scene(&bench, EYE, &style);
        let ask = r#"add objects.model.patches (faces: Group("case"), style: "own")"#;
        bench.script(
            &scene,
            &format!("step; dump marks bare.csv; screenshot bare.png; {ask}; step; dump marks asked.csv"),
        );
        let reach =
            |name: &str| bench.marks(name).iter().map(|mark| (mark.x - 640.0).abs()).fold(0.0, f32::max);
        assert!((40.0..95.0).contains(&reach("bare.csv")) && reach("asked.csv") > 250.0, "{placement}");
        assert!(bench.image("bare.png").pixels().all(|pixel| pixel[2] > 120), "{placement}");
    }
}

#[test]
fn textures_wrap_and_filter_as_their_samplers_say() {
    let bench = Bench::new();
    let image = RgbaImage::from_fn(2, 1, |x, _| [RED, BLUE][x as usize].into());
    // At u = 1.25, 1.75 and 0.45.
    for (wrap, expected) in [(10497, [RED, BLUE, RED]), (33071, [BLUE, BLUE, RED]), (33648, [BLUE, RED, RED])]
    {
        let mut model = Gltf::new();
        let material = model.textured(&image, json!({"wrapS": wrap, "magFilter": 9728}));
        model.add("card", &square(Vec3::ZERO, 3.0), material);
        let picture = bench.render(&model.scene(&bench, Vec3::Z * 8.0, "()"), &[]);
        assert_eq!([1.5, 2.5, -0.1].map(|x| picture[pixel_of(Vec3::X * x, 8.0)].0), expected, "{wrap}");
    }
}

#[test]
fn a_large_texture_is_sharp_in_a_4k_picture() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    let stripes = RgbaImage::from_fn(4096, 2, |x, _| [RED, BLUE][x as usize / 2 % 2].into());
    let material = model.textured(&stripes, json!({}));
    model.add("card", &square(Vec3::ZERO, 1.0), material);
    let picture =
        bench.render(&model.scene(&bench, Vec3::Z * 1.5, "(outline: (width: 0))"), &["--size", "3840x2160"]);
    let reds: Vec<u8> = (1900..1940).map(|x| picture[(x, 1080)][0]).collect();
    assert!(reds.contains(&255) && reds.contains(&0), "{reds:?}");
}

#[test]
fn emissive_colour_adds_as_light_and_no_shadow_darkens_it() {
    let bench = Bench::new();
    let mut model = Gltf::new();
    let glow = model.texture(
        &RgbaImage::from_fn(2, 1, |x, _| [GREEN, [0, 0, 0, 255]][x as usize].into()),
        json!({"magFilter": 9728}),
    );
    let lamp =
        with(plain([0.0, 0.0, 0.2158, 1.0]), json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": glow}));
    model.add("lamp", &square(Vec3::ZERO, 1.0), lamp);
    model.add(
        "ember",
        &square(Vec3::X * 1.6, 0.3),
        with(plain([0.25, 0.0, 0.0, 1.0]), json!({"emissiveFactor": [0.25, 0, 0]})),
    );
    let lit = bench.render(&model.scene(&bench, EYE, "()"), &[]);
    assert_eq!(
        [-0.5, 0.5, 1.6].map(|x| at(&lit, x, 0.0, 0.0)),
        [[0, 255, 128, 255], [0, 0, 128, 255], [188, 0, 0, 255]]
    );
    let dark = model.scene(&bench, EYE, r##"(surface: (shading: Toon, shadow: "#000000"))"##);
    let dark = bench.render(&dark, &["-c", "set lights []"]);
    assert_eq!([-0.5, 0.5].map(|x| at(&dark, x, 0.0, 0.0)), [[0, 255, 128, 255], [0, 0, 0, 255]]);
}

#[test]
fn a_smoothed_edge_keeps_the_surfaces_own_colour_and_width() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    let mast = moved(ball(Vec3::ZERO, 1.0, 3), |point| {
        Vec3::new(0.012 * point.x + 0.15 * point.y, point.y, 0.012 * point.z)
    });
    model.add("sail", &square(Vec3::X * -1.5, 0.2), plain([0.0, 0.0, 1.0, 1.0]));
    model.add("mast", &mast, plain([1.0, 0.0, 0.0, 1.0]));
    let scene = model.scene(&bench, EYE, "()");
    let [smooth, fine] = ["1", "4"].map(|samples| bench.render(&scene, &["--supersample", samples]));
    let hard = bench.render(&model.scene(&bench, EYE, "(outline: (width: 0))"), &[]);
    let right = |picture: &RgbaImage| image::imageops::crop_imm(picture, 500, 0, 780, 720).to_image();
    let [smooth, fine, hard] = [smooth, fine, hard].map(|picture| right(&picture));
    assert!(smooth.pixels().all(|pixel| pixel[0] == 255 && pixel[1] == pixel[2]));
    assert!((mean_darkness(&smooth) / mean_darkness(&hard) - 1.0).abs() < 0.03);
    assert!(difference(&smooth, &fine) < 0.5 * difference(&hard, &fine));
}
