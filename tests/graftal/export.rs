//! Stills, films and drawings, checked by other programs where they can be.

use std::process::Command;

use image::{AnimationDecoder, RgbaImage, imageops};

use crate::support::{Bench, difference, failure, other, rasterised, succeeded};

const SMALL: [&str; 2] = ["--size", "320x180"];

fn render(bench: &Bench, input: &str, output: &str, more: &[&str]) {
    bench.run(&[&["render", input, "-o", output], more].concat());
}

/// The share of the pixels that differ plainly.
fn share_apart(a: &RgbaImage, b: &RgbaImage) -> f32 {
    let apart = a
        .pixels()
        .zip(b.pixels())
        .filter(|(a, b)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 80));
    apart.count() as f32 / (a.width() * a.height()) as f32
}

#[test]
fn tiles_and_supersampling_show_the_same_drawing_with_no_seams() {
    let bench = Bench::new();
    render(&bench, "sphere", "whole.png", &["--size", "4096x512"]);
    // Its tiles meet in the middle of the sphere.
    render(&bench, "sphere", "tiled.png", &["--size", "8192x1024"]);
    render(&bench, "sphere", "sampled.png", &["--size", "2048x256", "--supersample", "2"]);
    let whole = bench.image("whole.png");
    assert!(share_apart(&imageops::thumbnail(&bench.image("tiled.png"), 4096, 512), &whole) < 1e-5);
    let (halved, sampled) = (imageops::thumbnail(&whole, 2048, 256), bench.image("sampled.png"));
    assert!(difference(&halved, &sampled) < 0.01 && sampled.pixels().any(|pixel| pixel[0] < 128));
    assert_eq!(
        bench
            .command(&["render", "sphere", "--size", "40000x9", "-o", "a.png"])
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
}

#[test]
fn a_transparent_picture_laid_on_any_paper_is_the_picture_on_that_paper() {
    let bench = Bench::new();
    render(&bench, "sphere", "clear.png", &[&SMALL[..], &["--transparent"]].concat());
    render(&bench, "sphere", "blue.png", &[&SMALL[..], &["-c", "set paper \"#0020c0\""]].concat());
    let (clear, blue) = (bench.image("clear.png"), bench.image("blue.png"));
    assert!(
        clear[(0, 0)][3] == 0 && clear.pixels().filter(|pixel| (20..235).contains(&pixel[3])).count() > 200
    );
    for (pixel, expected) in clear.pixels().zip(blue.pixels()) {
        let alpha = f32::from(pixel[3]) / 255.0;
        for (channel, paper) in [0.0, 32.0, 192.0].into_iter().enumerate() {
            let laid = f32::from(pixel[channel]) * alpha + paper * (1.0 - alpha);
            assert!((laid - f32::from(expected[channel])).abs() < 6.0, "{pixel:?} against {expected:?}");
        }
    }
}

#[test]
fn ranges_run_by_gnu_parallel_give_the_pixels_of_one_whole_run() {
    let bench = Bench::new();
    render(&bench, "truffula-dynamic", "whole/%02d.png", &[&SMALL[..], &["--frames", "6"]].concat());
    let graftal = bench.command(&[]);
    let mut parallel = Command::new("parallel");
    parallel
        .envs(graftal.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .current_dir(bench.path(""));
    parallel.arg("--quote").arg(graftal.get_program()).args(["render", "truffula-dynamic"]).args(SMALL);
    succeeded(
        parallel
            .args(["--frames", "{}", "-o", "parts/%02d.png", ":::", "0..2", "2..5", "5..6"])
            .output()
            .unwrap(),
    );
    let frame = |folder: &str, number: u32| bench.image(&format!("{folder}/{number:02}.png"));
    assert!((0..6).all(|number| frame("whole", number) == frame("parts", number)));
    assert!(frame("whole", 0) != frame("whole", 5));
}

#[test]
fn a_gif_and_an_mp4_hold_the_frames_at_thirty_a_second() {
    let bench = Bench::new();
    let film = "-i $(touch x) -y.mp4";
    for output in ["%d.png", "film.gif", &format!("./{film}")] {
        render(&bench, "truffula", output, &[&SMALL[..], &["--frames", "6"]].concat());
    }
    let gif = std::io::Cursor::new(std::fs::read(bench.path("film.gif")).unwrap());
    let frames = image::codecs::gif::GifDecoder::new(gif).unwrap().into_frames().collect_frames().unwrap();
    assert_eq!(
        frames.iter().map(|frame| std::time::Duration::from(frame.delay()).as_millis()).sum::<u128>(),
        200
    );
    other(&bench, "ffmpeg", &["-i", &format!("./{film}"), "-r", "30", "-start_number", "0", "video%d.png"]);
    for (number, frame) in frames.iter().enumerate() {
        let expected = bench.image(&format!("{number}.png"));
        assert!(difference(frame.buffer(), &expected) < 2.0);
        assert_eq!(frame.buffer()[(0, 0)], expected[(0, 0)], "the sky keeps its very colour");
        assert!(difference(&bench.image(&format!("video{number}.png")), &expected) < 6.0);
    }
    assert!(frames.len() == 6 && !bench.path("video6.png").exists() && !bench.path("x").exists());
}

#[test]
fn without_ffmpeg_an_mp4_says_what_to_do() {
    let bench = Bench::new();
    let message = failure(bench.command(&["render", "sphere", "-o", "a.mp4"]).env("PATH", bench.path("")));
    assert!(message.contains("needs `ffmpeg`"), "{message}");
    assert!(!bench.path("a.mp4").exists());
}

#[test]
fn an_svg_rasterised_by_librsvg_matches_the_png() {
    let bench = Bench::new();
    for (input, style) in
        [("truffula", None), ("sphere", Some("fur")), ("creature", Some("outline")), ("sphere", Some("pen"))]
    {
        let style = style.map_or(Vec::new(), |style| vec!["--style", style]);
        ["a.png", "a.svg"].into_iter().for_each(|output| render(&bench, input, output, &style));
        let (drawn, expected) = (rasterised(&bench, "a.svg"), bench.image("a.png"));
        let (mean, apart) = (difference(&drawn, &expected), share_apart(&drawn, &expected));
        assert!(mean < 2.0 && apart < 0.004, "{input} {style:?}: {mean}, {apart}");
        let text = bench.read("a.svg");
        assert!(text.matches("groupmode=\"layer\"").count() >= 3 && !text.contains("<image"));
    }
}

#[test]
fn a_plotter_draws_where_the_picture_has_ink_and_nowhere_else() {
    let bench = Bench::new();
    render(&bench, "sphere", "a.png", &[]);
    render(&bench, "sphere", "a.svg", &["--plotter"]);
    let text = bench.read("a.svg");
    assert_eq!(text.matches("fill=").count(), text.matches("<path fill=\"none\"").count());
    let (plot, picture) = (rasterised(&bench, "a.svg"), bench.image("a.png"));
    let share_found = |dark: &RgbaImage, among: &RgbaImage| {
        let points: Vec<_> = dark.enumerate_pixels().filter(|(.., pixel)| pixel[0] < 110).collect();
        let is_near =
            |x: u32, y: u32| (0..25).any(|step| among[(x + step % 5 - 2, y + step / 5 - 2)][0] < 190);
        points.iter().filter(|&&(x, y, _)| is_near(x, y)).count() as f32 / points.len() as f32
    };
    let shares = [share_found(&plot, &picture), share_found(&picture, &plot)];
    assert!(shares.iter().all(|&share| share > 0.95), "{shares:?}");
}

#[test]
fn the_outline_of_a_sphere_is_one_stroke_of_the_pen() {
    let bench = Bench::new();
    render(&bench, "sphere", "a.svg", &["--plotter", "--style", "outline"]);
    assert_eq!(bench.read("a.svg").matches("<path").count(), 1);
}

#[test]
fn a_style_with_no_vector_form_says_so() {
    let bench = Bench::new();
    for style in ["dither", "sprites"] {
        let message = failure(&mut bench.command(&["render", "sphere", "--style", style, "-o", "a.svg"]));
        assert!(message.contains("no vector form") && message.contains(style), "{message}");
        assert!(!bench.path("a.svg").exists());
    }
}
