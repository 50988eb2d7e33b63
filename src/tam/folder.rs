//! A map as a folder of PNG files, and its contact sheet.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::{DynamicImage, Rgb, RgbImage, imageops};

use super::{COARSEST, TonalArtMap, darkness};
use crate::files;

const MAX_TONES: usize = 24;
const MAX_LEVELS: usize = 5;

fn image_path(folder: &Path, tone: usize, level: usize) -> PathBuf {
    folder.join(format!("tone{}_{}.png", tone + 1, COARSEST << level))
}

/// Every file of a folder that could belong to its map.
pub fn image_paths(folder: &Path) -> impl Iterator<Item = PathBuf> {
    (0..MAX_TONES).flat_map(move |tone| (0..MAX_LEVELS).map(move |level| image_path(folder, tone, level)))
}

/// Reads as many tones and levels as the folder holds.
pub fn read(folder: &Path) -> Result<TonalArtMap> {
    let exists = |tone, level| image_path(folder, tone, level).exists();
    let last_tone = (0..MAX_TONES).rfind(|&tone| (0..MAX_LEVELS).any(|level| exists(tone, level)));
    let last_level = (0..MAX_LEVELS).rfind(|&level| (0..MAX_TONES).any(|tone| exists(tone, level)));
    let (last_tone, last_level) = last_tone.zip(last_level).with_context(|| {
        format!("`{}` is not a folder with a tonal art map: it has no `tone1_32.png`", folder.display())
    })?;
    let read_tone = |tone| (0..=last_level).map(|level| read_image(folder, tone, level)).collect();
    let tones: Vec<Vec<RgbImage>> = (0..=last_tone).map(read_tone).collect::<Result<_>>()?;
    let mut lighter = 0.0;
    for (tone, images) in tones.iter().enumerate() {
        let darker = darkness(&images[last_level]);
        let path = image_path(folder, tone, last_level);
        let before = if tone == 0 { "bare paper" } else { "the tone before it" };
        ensure!(darker > lighter, "`{}` must be darker than {before}", path.display());
        lighter = darker;
    }
    Ok(TonalArtMap { tones })
}

fn read_image(folder: &Path, tone: usize, level: usize) -> Result<RgbImage> {
    let path = image_path(folder, tone, level);
    let image = image::load_from_memory(&files::read(&path)?)
        .with_context(|| format!("cannot decode `{}`", path.display()))?
        .into_rgba8();
    let (side, (width, height)) = (COARSEST << level, image.dimensions());
    ensure!((width, height) == (side, side), "`{}` is {width}x{height}, not {side}x{side}", path.display());
    Ok(RgbImage::from_fn(side, side, |x, y| {
        let [red, green, blue, alpha] = image.get_pixel(x, y).0.map(u32::from);
        Rgb([red, green, blue].map(|value| (255 - (255 - value) * alpha / 255) as u8))
    }))
}

impl TonalArtMap {
    /// Writes every image and `sheet.png` into a folder, which is made if need be.
    pub fn write(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder `{}`", folder.display()))?;
        let colored = self.is_colored();
        for (tone, images) in self.tones.iter().enumerate() {
            for (level, image) in images.iter().enumerate() {
                write_png(&image_path(folder, tone, level), image.clone(), colored)?;
            }
        }
        write_png(&folder.join("sheet.png"), self.contact_sheet(), colored)
    }

    /// Tones from left to right and levels from top to bottom, each in a thin frame.
    fn contact_sheet(&self) -> RgbImage {
        const GAP: u32 = 12;
        let finest = COARSEST << (self.levels() - 1);
        let top = |level: usize| GAP + (0..level).map(|above| (COARSEST << above) + GAP).sum::<u32>();
        let left = |tone: usize| GAP + tone as u32 * (finest + GAP);
        let mut sheet = RgbImage::from_pixel(left(self.tones.len()), top(self.levels()), Rgb([255; 3]));
        for (tone, images) in self.tones.iter().enumerate() {
            for (level, image) in images.iter().enumerate() {
                let (x, y) = (i64::from(left(tone)), i64::from(top(level)));
                let frame = RgbImage::from_pixel(image.width() + 2, image.height() + 2, Rgb([190; 3]));
                imageops::replace(&mut sheet, &frame, x - 1, y - 1);
                imageops::replace(&mut sheet, image, x, y);
            }
        }
        sheet
    }
}

fn write_png(path: &Path, image: RgbImage, colored: bool) -> Result<()> {
    let bytes = if colored {
        files::encode_png(&image)
    } else {
        files::encode_png(&DynamicImage::from(image).into_luma8())
    };
    files::write(path, &bytes?)
}
