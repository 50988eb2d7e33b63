//! Finished work: frames as the bytes of a PNG, SVG, GIF or MP4 file.

mod gif;
mod palette;
mod svg;
mod video;

use anyhow::Result;

pub use self::{
    gif::Gif,
    svg::{Svg, svg},
    video::Video,
};
use crate::engine::{Engine, RasterOptions};

/// The last frame as a PNG file. Only one band of a large picture is ever held unpacked.
pub fn png(engine: &mut Engine, raster: RasterOptions) -> Result<Vec<u8>> {
    use std::io::Write;
    let [width, height] = engine.size();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    let mut rows = writer.stream_writer_with_size(1 << 16)?;
    engine.stream_picture(raster, &mut |band| Ok(rows.write_all(band)?))?;
    rows.finish()?;
    writer.finish()?;
    Ok(bytes)
}
