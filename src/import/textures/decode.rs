//! From an encoded image of any format to RGBA pixels.

use std::io::Cursor;
use std::panic::{UnwindSafe, catch_unwind};

use anyhow::{Result, bail, ensure};
use image::imageops::FilterType;
use image::{DynamicImage, ImageFormat, ImageReader, RgbaImage};

use super::ktx;
use super::size::{MAX_UNPACKED_BYTES, Size};

const MAX_SIDE: u32 = 16_384;

/// An image's size, from its header alone.
pub fn size(name: &str, bytes: &[u8]) -> Result<Size> {
    let [width, height] = without_panic(|| match ktx::is_ktx2(bytes) {
        true => ktx::size(bytes),
        false => Ok(reader(name, bytes)?.into_dimensions()?.into()),
    })?;
    ensure!(width > 0 && height > 0, "it has no pixels");
    ensure!(
        width.max(height) <= MAX_SIDE,
        "it is {width} × {height} pixels, and the limit is {MAX_SIDE} a side"
    );
    Ok([width, height])
}

/// An image at a size. Each channel is filtered on its own, so transparent texels keep their colour.
pub fn pixels(name: &str, bytes: &[u8], [width, height]: Size) -> Result<RgbaImage> {
    let (image, format) = without_panic(|| {
        if ktx::is_ktx2(bytes) {
            return Ok((DynamicImage::from(ktx::decode(bytes)?), None));
        }
        let reader = reader(name, bytes)?;
        let format = reader.format();
        Ok((reader.decode()?, format))
    })?;
    let image = if [image.width(), image.height()] == [width, height] {
        image
    } else if image.width() >= width && image.height() >= height {
        image.thumbnail_exact(width, height)
    } else {
        image.resize_exact(width, height, FilterType::Triangle)
    };
    let mut image = image.into_rgba8();
    // In these formats a fourth byte of zero is often mere padding.
    if matches!(format, Some(ImageFormat::Bmp | ImageFormat::Tga)) && image.pixels().all(|it| it[3] == 0) {
        image.pixels_mut().for_each(|texel| texel[3] = u8::MAX);
    }
    Ok(image)
}

fn reader<'a>(name: &str, bytes: &'a [u8]) -> Result<ImageReader<Cursor<&'a [u8]>>> {
    // Some formats have no signature, and are known by the name alone.
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(name));
    let Some(format) = format.ok().filter(ImageFormat::reading_enabled) else {
        bail!("it is not PNG, JPEG, WebP, KTX2, GIF, BMP or TGA");
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MAX_UNPACKED_BYTES);
    reader.limits(limits);
    Ok(reader)
}

/// A decoder's bug must cost one texture, not the user's unsaved work.
fn without_panic<T>(decode: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    catch_unwind(decode).unwrap_or_else(|_| bail!("it is damaged in a way that stopped its decoder"))
}
