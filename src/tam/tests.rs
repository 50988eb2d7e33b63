use std::sync::LazyLock;

use image::{GrayImage, Luma};

use super::*;
use crate::scene::{Color, FilePath, Tone};

static PAPERS_MAP: LazyLock<TonalArtMap> = LazyLock::new(|| generate(&ArtMap::default()).unwrap());

fn generate(settings: &ArtMap) -> Result<TonalArtMap> {
    super::generate(settings, 0)
}

fn small() -> ArtMap {
    ArtMap { levels: 2, candidates: [30, 10], ..ArtMap::default() }
}

/// The darkness of a texel, wherever it wraps to.
fn ink(image: &RgbImage, x: i32, y: i32) -> f32 {
    let wrap = |value: i32| value.rem_euclid(image.width() as i32) as u32;
    1.0 - f32::from(image.get_pixel(wrap(x), wrap(y))[0]) / 255.0
}

fn texels(image: &RgbImage) -> impl Iterator<Item = (i32, i32)> {
    image.enumerate_pixels().map(|(x, y, _)| (x as i32, y as i32))
}

/// The mean difference between texels that lie one step apart.
fn roughness(image: &RgbImage, (right, down): (i32, i32), at: impl Fn(i32, i32) -> bool) -> f32 {
    let chosen = texels(image).filter(|&(x, y)| at(x, y));
    let steps: Vec<f32> =
        chosen.map(|(x, y)| (ink(image, x, y) - ink(image, x - right, y - down)).abs()).collect();
    steps.iter().sum::<f32>() / steps.len() as f32
}

#[test]
fn no_texel_gets_lighter_in_a_darker_tone() {
    for pair in PAPERS_MAP.tones.windows(2) {
        for (lighter, darker) in pair[0].iter().zip(&pair[1]) {
            assert!(lighter.iter().zip(darker.iter()).all(|(lighter, darker)| darker <= lighter));
        }
    }
}

#[test]
fn each_stroke_is_in_every_finer_level() {
    // In the light tones only a stroke's spine is this dark, and most of the paper is bare.
    for images in &PAPERS_MAP.tones[..2] {
        for (level, coarse) in images.iter().enumerate() {
            let spines: Vec<_> = texels(coarse).filter(|&(x, y)| ink(coarse, x, y) > 0.8).collect();
            assert!(!spines.is_empty());
            for fine in &images[level + 1..] {
                let zoom = (fine.width() / coarse.width()) as i32;
                for &(x, y) in &spines {
                    let column = (0..zoom).map(|down| ink(fine, x * zoom + zoom / 2, y * zoom + down));
                    assert!(
                        column.fold(0.0, f32::max) > 0.5,
                        "({x}, {y}) of level {level}, {zoom} times finer"
                    );
                }
            }
        }
    }
}

#[test]
fn each_image_has_its_tone() {
    for (images, tone) in PAPERS_MAP.tones.iter().zip(ArtMap::default().tones) {
        assert_eq!(images.iter().map(RgbImage::width).collect::<Vec<_>>(), [32, 64, 128, 256]);
        for image in images {
            assert!(
                (darkness(image) - tone.darkness).abs() < 0.02,
                "{} for {}",
                darkness(image),
                tone.darkness
            );
        }
    }
}

#[test]
fn strokes_wrap_around_the_edges() {
    let finest = |tone: usize| &PAPERS_MAP.tones[tone][3];
    let (rows, crossed) = (finest(2), finest(4));
    assert!(roughness(rows, (1, 0), |x, _| x == 0) < 2.0 * roughness(rows, (1, 0), |_, _| true));
    assert!(roughness(crossed, (0, 1), |_, y| y == 0) < 1.5 * roughness(crossed, (0, 1), |_, _| true));
    let edge = (0..256).map(|y| ink(rows, 0, y)).sum::<f32>() / 256.0;
    assert!((edge - darkness(rows)).abs() < 0.05, "strokes avoid the edge: {edge}");
}

#[test]
fn strokes_are_spaced_more_evenly_than_random_ones() {
    // The standard deviation of the darkness of 16×16 blocks.
    let blotchiness = |image: &RgbImage| {
        let blocks = image::imageops::thumbnail(image, 16, 16);
        let squares = texels(&blocks).map(|(x, y)| (ink(&blocks, x, y) - darkness(image)).powi(2));
        (squares.sum::<f32>() / 256.0).sqrt()
    };
    let random = generate(&ArtMap { candidates: [1, 1], ..ArtMap::default() }).unwrap();
    for (chosen, random) in PAPERS_MAP.tones.iter().zip(&random.tones) {
        let (chosen, random) = (blotchiness(&chosen[3]), blotchiness(&random[3]));
        assert!(chosen < 0.6 * random, "{chosen} against {random}");
    }
}

#[test]
fn cross_hatching_starts_with_the_fourth_tone() {
    let crossing = |tone: usize| {
        let image = &PAPERS_MAP.tones[tone][3];
        roughness(image, (1, 0), |_, _| true) / roughness(image, (0, 1), |_, _| true)
    };
    assert!(crossing(2) < 0.1 && crossing(3) > 0.3, "{} and {}", crossing(2), crossing(3));
}

#[test]
fn the_seed_alone_chooses_the_strokes() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let settings = ArtMap { candidates: [200, 100], ..small() };
    let map = generate(&settings).unwrap();
    assert!(map == one_thread.install(|| generate(&settings).unwrap()));
    assert!(map == TonalArtMap::from_bytes(&map.to_bytes(), &settings));
    assert!(map != super::generate(&settings, 1).unwrap());
}

#[test]
fn a_stroke_image_gives_strokes_its_shape() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dashed.png");
    let settings = ArtMap { profile: Profile::Image(FilePath(path.clone())), ..small() };
    GrayImage::from_fn(64, 8, |x, _| Luma([if x / 4 % 2 == 0 { 0 } else { 255 }])).save(&path).unwrap();
    let dashes = |settings| roughness(&generate(settings).unwrap().tones[1][1], (1, 0), |_, _| true);
    assert!(dashes(&settings) > 3.0 * dashes(&small()));

    GrayImage::from_pixel(64, 8, Luma([255])).save(&path).unwrap();
    let error = format!("{:#}", generate(&settings).unwrap_err());
    assert!(error.contains("dashed.png") && error.contains("blank"), "{error}");
}

#[test]
fn impossible_tones_are_refused() {
    let mut settings = small();
    settings.tones.swap(1, 2);
    assert!(generate(&settings).unwrap_err().to_string().contains("greater `darkness`"));
    settings.tones = vec![Tone { darkness: 0.6, color: Some(Color([255, 255, 0])), ..Tone::default() }];
    assert!(generate(&settings).unwrap_err().to_string().contains("tone 1 cannot reach"));
    let endless = ArtMap { profile: Profile::Dot, levels: 5, width: 1.0, candidates: [10_000; 2], ..small() };
    assert!(generate(&endless).unwrap_err().to_string().contains("fewer `candidates`"));
}

#[test]
fn a_written_map_reads_back_as_a_drawn_one() {
    let folder = tempfile::tempdir().unwrap();
    let drawn = ArtMap { drawn: Some(FilePath(folder.path().into())), ..ArtMap::default() };
    let error = || format!("{:#}", TonalArtMap::load(&drawn, 0).unwrap_err());
    assert!(error().contains("no `tone1_32.png`"));
    for color in [None, Some(Color([120, 20, 20]))] {
        let mut settings = small();
        settings.tones[0].color = color;
        let map = generate(&settings).unwrap();
        assert_eq!(map.is_colored(), color.is_some());
        map.write(folder.path()).unwrap();
        assert!(TonalArtMap::load(&drawn, 0).unwrap() == map);
    }
    let file = |name: &str| folder.path().join(name);
    std::fs::copy(file("tone1_64.png"), file("tone3_64.png")).unwrap();
    assert!(error().contains("tone3_64.png` must be darker"));
    std::fs::copy(file("tone2_32.png"), file("tone2_64.png")).unwrap();
    assert!(error().contains("tone2_64.png` is 32x32, not 64x64"));
    std::fs::remove_file(file("tone2_32.png")).unwrap();
    assert!(error().contains("tone2_32.png"));
}
