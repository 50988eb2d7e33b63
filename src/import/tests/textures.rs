use base64::prelude::{BASE64_STANDARD, Engine};

use super::*;
use crate::import::textures::kept_sizes;
use crate::import::warnings::Warnings;

/// The colours of the four quarters of an image of 8 × 8.
const QUADRANTS: [[u8; 4]; 4] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 0, 0]];

// That image as Basis Universal 1.15 and libwebp pack it.
const ETC1S: &str = "q0tUWCAyMLsNChoKAAAAAAEAAAAIAAAACAAAAAAAAAAAAAAAAQAAAAEAAAABAAAAaAAAAD\
    wAAACkAAAAJAAAAMgAAAAAAAAAkQAAAAAAAABZAQAAAAAAAAQAAAAAAAAAAAAAAAAAAAA8AAAAAAAAAAIAOACjAQIAAwMAAAAAAA\
    AAAAAAAAA/AAAAAAAAAAAA/////0AAPw8AAAAAAAAAAP////8fAAAAS1RYd3JpdGVyAEJhc2lzIFVuaXZlcnNhbCAxLjE1AAAGAA\
    MALAAAAA0AAAAwAAAAAAAAAAAAAAAAAAAAAgAAAAIAAAACAAAAIMBEAAAAAAAA4kQEMBEAAAAAAIAsEAAmAAAAAAAAEAKACQAAAA\
    AAAARwdDZUVVVVBQAAAKiqqqoCAMFEAAAAAAAA8t8niAEwBUAAAAAAgGQgAiIECAAAAIIopzjFAGACAAAAAAAAAQQAPw3kAA==";
const UASTC: &str = "q0tUWCAyMLsNChoKAAAAAAEAAAAIAAAACAAAAAAAAAAAAAAAAQAAAAEAAAAAAAAAaAAAAC\
    wAAACUAAAALAAAAAAAAAAAAAAAAAAAAAAAAADAAAAAAAAAAEAAAAAAAAAAQAAAAAAAAAAsAAAAAAAAAAIAKACmAQIAAwMAABAAAA\
    AAAAAAAAB/AwAAAAAAAAAA/////x8AAABLVFh3cml0ZXIAQmFzaXMgVW5pdmVyc2FsIDEuMTUAAAQAAAB/fwAA9x8A4B96AAAAAA\
    AAAAAAABfgH+AfAg8AAAAAAAAAAAAXAOD/HwLgAQAAAAAAAAAA9/8fAAB8DwAAAAAAAAAAAA==";
const UASTC_ZSTD: &str = "q0tUWCAyMLsNChoKAAAAAAEAAAAIAAAACAAAAAAAAAAAAAAAAQAAAAEAAAACAAAAaAAAAC\
    wAAACUAAAAJAAAAAAAAAAAAAAAAAAAAAAAAAC4AAAAAAAAADAAAAAAAAAAQAAAAAAAAAAsAAAAAAAAAAIAKACmAQIAAwMAAAAAAA\
    AAAAAAAAB/AwAAAAAAAAAA/////x8AAABLVFh3cml0ZXIAQmFzaXMgVW5pdmVyc2FsIDEuMTUAACi1L/0gQD0BANj3HwDgH3oAF+\
    Af4B8CDwDg/x8C4AH3/x8AAHwEAEPtAoiZuU0BjA==";
const LOSSY_WEBP: &str = "UklGRqQAAABXRUJQVlA4WAoAAAAQAAAABwAABwAAQUxQSA0AAAABDzD/ERHiD/8R/Y8HAF\
    ZQOCBwAAAA8AIAnQEqCAAIAADAEiWwAnRH/+4AbxB/SQZI7Y2UDwAA/v2evocz84f/8tJes/+vx/9mN/heJznwu27/0UW79//8og\
    fxJm013//zzrv/P/15zD/+cpRC49btP/3JyPyf/70Lf/rKRD9//6emkPMQAA==";

fn bytes_of(base64: &str) -> Vec<u8> {
    BASE64_STANDARD.decode(base64).unwrap()
}

pub fn quadrants_in_every_format() -> Vec<(&'static str, Vec<u8>)> {
    let image = RgbaImage::from_fn(8, 8, |x, y| Rgba(QUADRANTS[(x / 4 + y / 4 * 2) as usize]));
    vec![
        ("etc1s.ktx2", bytes_of(ETC1S)),
        ("uastc.ktx2", bytes_of(UASTC)),
        ("zstd.ktx2", bytes_of(UASTC_ZSTD)),
        ("lossy.webp", bytes_of(LOSSY_WEBP)),
        ("lossless.webp", encoded(&image, ImageFormat::WebP)),
        ("a.png", encoded(&image, ImageFormat::Png)),
    ]
}

fn textured_box(images: &[&[u8]]) -> Gltf {
    painted_box(json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }), images)
}

#[test]
fn webp_and_ktx2_are_read_through_their_extensions() {
    for (name, bytes) in quadrants_in_every_format() {
        let extension = if name.ends_with("ktx2") { "KHR_texture_basisu" } else { "EXT_texture_webp" };
        let mut gltf = textured_box(&[&bytes]);
        gltf.json["textures"][0] = json!({ "extensions": { extension: { "source": 0 } } });
        gltf.json["extensionsRequired"] = json!([extension]);
        let model = load_gltf(gltf);
        assert_eq!(model.warnings, [""; 0], "{name}");
        let texels = texels(&only_material(&model).texture);
        for (corner, expected) in [0, 7, 56, 63].map(|index| texels[index]).into_iter().zip(QUADRANTS) {
            assert!(corner.iter().zip(expected).all(|(a, b)| a.abs_diff(b) < 24), "{name}: {corner:?}");
        }
    }
}

#[test]
fn a_texture_falls_back_to_its_source_or_names_the_extension_that_it_needs() {
    let mut gltf = textured_box(&[&png([9; 4]), &bytes_of(ETC1S)[..100]]);
    gltf.json["textures"][0]["extensions"] = json!({ "KHR_texture_basisu": { "source": 1 } });
    let model = load_gltf(gltf);
    assert_eq!(texels(&only_material(&model).texture)[0], [9; 4]);
    assert_warns(&model, "`image 1`: its KTX2 header is damaged");

    let mut gltf = textured_box(&[&png([9; 4])]);
    gltf.json["textures"][0] = json!({ "extensions": { "EXT_texture_avif": { "source": 0 } } });
    assert_warns(&load_gltf(gltf), "texture 0 is left out: it needs `EXT_texture_avif`");
}

#[test]
fn the_sizes_that_a_ktx2_header_claims_take_no_memory() {
    const WIDTH: usize = 20;
    const INFLATED_LENGTH: usize = 96;
    let with = |offset: usize, words: [u32; 2]| {
        let mut bytes = bytes_of(UASTC_ZSTD);
        bytes[offset..][..8].copy_from_slice(bytemuck::cast_slice(&words));
        load_gltf(textured_box(&[&bytes]))
    };
    assert_warns(&with(WIDTH, [u32::MAX; 2]), "more than the limit of 512 MiB");
    assert_warns(&with(WIDTH, [20_000, 8]), "the limit is 16384 a side");
    assert_warns(&with(WIDTH, [64, 64]), "Zstandard data is damaged");
    assert_eq!(texels(&only_material(&with(INFLATED_LENGTH, [u32::MAX; 2])).texture)[0], QUADRANTS[0]);
}

#[test]
fn a_texture_keeps_4096_pixels_a_side_and_the_colour_of_transparent_texels() {
    let color = [200, 100, 50, 0];
    let model = load_gltf(textured_box(&[&png_row(&[color; 4096])]));
    assert_eq!((texels(&only_material(&model).texture).len(), model.warnings.len()), (4096, 0));
    let model = load_gltf(textured_box(&[&png_row(&[color; 8192])]));
    assert_eq!(texels(&only_material(&model).texture), [color; 4096]);
    assert_warns(&model, "scaled down to 4096 pixels a side: 1 texture");
}

#[test]
fn the_largest_textures_are_halved_until_all_fit_the_budget() {
    let mut warnings = Warnings::default();
    let sizes = kept_sizes(&[[256, 256], [1024, 1024], [1024, 512], [512, 256]], 3 << 20, &mut warnings);
    assert_eq!(sizes, [[256, 256], [512, 512], [512, 256], [512, 256]]);
    assert_eq!(warnings.into_lines(), ["scaled down to fit all textures in 3 MiB: 2 textures"]);
}

#[test]
fn materials_share_an_image_and_an_unused_one_is_not_read() {
    let mut gltf = textured_box(&[&png([9; 4]), b"damaged"]);
    let material =
        |index: usize| json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": index } } });
    gltf.json["materials"] = json!([material(0), material(0), material(1)]);
    let mut second = gltf.primitive().clone();
    second["material"] = json!(1);
    gltf.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(second);
    let model = load_gltf(gltf);
    let [first, second] = [0, 1].map(|part| model.mesh.parts[part].material.texture.clone().unwrap());
    assert!(std::sync::Arc::ptr_eq(&first.image, &second.image));
    assert_eq!(model.warnings, [""; 0]);
}
