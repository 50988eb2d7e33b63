//! Runs the program in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use image::RgbaImage;

pub struct Bench {
    folder: tempfile::TempDir,
}

/// A row of `dump marks`.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub id: u64,
    pub layer: String,
    pub x: f32,
    pub y: f32,
    pub size: f32,
    pub fade: f32,
    pub buried: bool,
}

impl Bench {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program, with none of the user's settings and a cache that all tests share.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_graftal"));
        command.args(arguments).current_dir(self.folder.path());
        command.env("GRAFTAL_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        command.env("GRAFTAL_HOME", self.path("home"));
        command
    }

    /// Runs a verb that draws, under the validation layer, and returns what it printed.
    pub fn run(&self, arguments: &[&str]) -> String {
        succeeded(self.command(arguments).arg("--validate").output().unwrap())
    }

    /// The manifest of `mock_driver.c`, which is built on first use. `VK_ICD_FILENAMES` takes it.
    pub fn mock_driver(&self) -> PathBuf {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/mock-driver");
        if !self.path("mock_driver.json").exists() {
            succeeded(Command::new(script).arg(self.folder.path()).output().unwrap());
        }
        self.path("mock_driver.json")
    }

    /// The program on the mock driver, with one of its faults or none.
    pub fn mocked(&self, fault: &str, arguments: &[&str]) -> Command {
        let mut command = self.command(arguments);
        command.env("VK_ICD_FILENAMES", self.mock_driver()).env("MOCK_FAULT", fault);
        command
    }

    /// The program with two devices: the mock driver's and lavapipe's own.
    pub fn mocked_beside_lavapipe(&self, fault: &str, arguments: &[&str]) -> Command {
        let manifest = r#"{"file_format_version": "1.0.0",
            "ICD": {"library_path": "libvulkan_lvp.so", "api_version": "1.3.0"}}"#;
        self.write("lavapipe.json", manifest);
        let both = std::env::join_paths([self.path("lavapipe.json"), self.mock_driver()]).unwrap();
        let mut command = self.mocked(fault, arguments);
        command.env("VK_ICD_FILENAMES", both);
        command
    }

    pub fn json(&self, arguments: &[&str]) -> serde_json::Value {
        serde_json::from_str(&self.run(&[arguments, &["--json"]].concat())).unwrap()
    }

    /// Runs console commands on a scene, which is a built-in name or RON text.
    pub fn script(&self, scene: &str, commands: &str) -> String {
        self.run(&["run", self.input(scene), "-c", commands])
    }

    /// The still of a scene, which is a built-in name or RON text.
    pub fn render(&self, scene: &str, more: &[&str]) -> RgbaImage {
        self.run(&[&["render", self.input(scene), "-o", "still.png"], more].concat());
        self.image("still.png")
    }

    pub fn input<'a>(&self, scene: &'a str) -> &'a str {
        if !scene.starts_with('(') {
            return scene;
        }
        self.write("scene.ron", scene);
        "scene.ron"
    }

    pub fn image(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    pub fn marks(&self, name: &str) -> Vec<Mark> {
        let text = self.read(name);
        assert_eq!(text.lines().next(), Some("id,layer,x,y,size,fade,buried"));
        let mark = |line: &str| {
            let fields: Vec<&str> = line.split(',').collect();
            let [x, y, size, fade] = [2, 3, 4, 5].map(|index| fields[index].parse().unwrap());
            Mark {
                id: fields[0].parse().unwrap(),
                layer: fields[1].into(),
                x,
                y,
                size,
                fade,
                buried: fields[6] == "1",
            }
        };
        text.lines().skip(1).map(mark).collect()
    }
}

pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The message of a run that must fail cleanly with status 1.
pub fn failure(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.code() == Some(1) && !message.contains("panicked"), "{}: {message}", output.status);
    message
}

/// From 0 for white to 1 for black; 0 outside the picture.
pub fn darkness(picture: &RgbaImage, x: f32, y: f32) -> f32 {
    let pixel = picture.get_pixel_checked(x as u32, y as u32).filter(|_| x >= 0.0 && y >= 0.0);
    pixel.map_or(0.0, |pixel| 1.0 - pixel.0[..3].iter().map(|&value| f32::from(value)).sum::<f32>() / 765.0)
}

pub fn mean_darkness(picture: &RgbaImage) -> f32 {
    let sum: f64 =
        picture.enumerate_pixels().map(|(x, y, _)| f64::from(darkness(picture, x as f32, y as f32))).sum();
    (sum / f64::from(picture.width() * picture.height())) as f32
}

/// The mean difference of two pictures' colour channels, from 0 to 255.
pub fn difference(a: &RgbaImage, b: &RgbaImage) -> f32 {
    assert_eq!(a.dimensions(), b.dimensions());
    let channels = a
        .pixels()
        .zip(b.pixels())
        .flat_map(|(a, b)| (0..3).map(|channel| u64::from(a[channel].abs_diff(b[channel]))));
    channels.sum::<u64>() as f32 / (3 * a.width() * a.height()) as f32
}

/// The pixels for one unit at distance 1, with the default camera at 1280×720.
pub const FOCAL: f32 = 1343.5383;

/// Runs another program in the folder.
pub fn other(bench: &Bench, program: &str, arguments: &[&str]) {
    succeeded(Command::new(program).args(arguments).current_dir(bench.path("")).output().expect(program));
}

pub fn rasterised(bench: &Bench, svg: &str) -> RgbaImage {
    other(bench, "rsvg-convert", &["-b", "white", "-o", "rasterised.png", svg]);
    bench.image("rasterised.png")
}

/// A count that `stats` printed, for each time that it ran.
pub fn counts(stats: &str, name: &str) -> Vec<f32> {
    stats.lines().filter_map(|line| line.strip_prefix(name)?.trim().parse().ok()).collect()
}
