//! MP4, by piping frames to `ffmpeg`. It writes to a scratch folder and is given no name of the user's.

use std::io::{ErrorKind, Write};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, anyhow, bail};
use tempfile::TempDir;

use crate::engine::{Engine, RasterOptions};
use crate::files;
use crate::scene::FRAMES_PER_SECOND;

const FILM: &str = "film.mp4";
const LOG: &str = "log.txt";
/// What every player takes: H.264 with even sides, in the colours of HD video.
const ENCODING: &str = "-vf scale=ceil(iw/2)*2:ceil(ih/2)*2:out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 \
    -color_primaries bt709 -color_trc bt709 -crf 17 -movflags +faststart";

pub struct Video {
    ffmpeg: Child,
    folder: TempDir,
    raster: RasterOptions,
}

impl Video {
    pub fn new([width, height]: [u32; 2], raster: RasterOptions) -> Result<Self> {
        let folder = tempfile::tempdir().context("cannot make a scratch folder")?;
        let input = format!(
            "-loglevel error -f rawvideo -pix_fmt rgba -s {width}x{height} -r {FRAMES_PER_SECOND} -i -"
        );
        let started = Command::new("ffmpeg")
            .args(input.split_whitespace().chain(ENCODING.split_whitespace()))
            .arg(FILM)
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(std::fs::File::create(folder.path().join(LOG))?)
            .spawn();
        match started {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                bail!(
                    "an MP4 needs `ffmpeg`, which is not installed; install it, or write a .gif or frames like f_%04d.png"
                )
            }
            started => Ok(Self { ffmpeg: started.context("cannot start `ffmpeg`")?, folder, raster }),
        }
    }

    /// Appends the engine's last frame.
    pub fn add(&mut self, engine: &mut Engine) -> Result<()> {
        engine.stream_picture(self.raster, &mut |band| {
            let sent = self.ffmpeg.stdin.as_mut().is_some_and(|pipe| pipe.write_all(band).is_ok());
            if sent { Ok(()) } else { Err(self.failure()) }
        })
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        if self.ffmpeg.wait()?.success() {
            files::read(&self.folder.path().join(FILM))
        } else {
            Err(self.failure())
        }
    }

    fn failure(&mut self) -> anyhow::Error {
        let status = self.ffmpeg.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
        anyhow!(
            "`ffmpeg` failed ({status}): {}",
            files::read_text(&self.folder.path().join(LOG)).unwrap_or_default().trim()
        )
    }
}

impl Drop for Video {
    /// It has ended already, unless the film was given up.
    fn drop(&mut self) {
        let _ = self.ffmpeg.kill();
        let _ = self.ffmpeg.wait();
    }
}
