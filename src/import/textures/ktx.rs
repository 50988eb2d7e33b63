//! KTX2 with Basis Universal data, ETC1S or UASTC, as `KHR_texture_basisu` allows.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use basisu::{DecodeFlags, TargetFormat, Transcoder};
use image::RgbaImage;
use ktx2::{ColorModel, Header, LevelIndex, SupercompressionScheme};

use super::size::{MAX_UNPACKED_BYTES, Size, pixels};

/// UASTC codes each square of this many pixels a side in `BLOCK_BYTES`.
const BLOCK_SIDE: u32 = 4;
const BLOCK_BYTES: usize = 16;
/// In the data format descriptor.
const COLOR_MODEL_OFFSET: usize = 12;

pub fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(&ktx2::MAGIC)
}

pub fn size(bytes: &[u8]) -> Result<Size> {
    let (header, _) = open(bytes)?;
    Ok([header.pixel_width, header.pixel_height])
}

/// The largest mip level.
pub fn decode(bytes: &[u8]) -> Result<RgbaImage> {
    let (header, level) = open(bytes)?;
    let is_zstd = header.supercompression_scheme == Some(SupercompressionScheme::Zstandard);
    let inflated = is_zstd.then(|| inflate(bytes, header, level)).transpose()?;
    let texels = Transcoder::new(inflated.as_deref().unwrap_or(bytes))
        .and_then(|transcoder| transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
    let image = texels.ok().and_then(|it| RgbaImage::from_raw(header.pixel_width, header.pixel_height, it));
    image.context("its Basis data is damaged")
}

/// The header and the first level. Checks the offsets and sizes, which the transcoder takes on trust.
/// `ktx2::Reader` is not used, because it overflows on a damaged format descriptor.
fn open(bytes: &[u8]) -> Result<(Header, &[u8])> {
    const DAMAGED: &str = "its KTX2 header is damaged, or the file is cut short";
    let range = |offset: u64, length: u64| {
        bytes.get(offset as usize..offset.saturating_add(length) as usize).context(DAMAGED)
    };
    let header = bytes.first_chunk().and_then(|it| Header::from_bytes(it).ok()).context(DAMAGED)?;
    let level = LevelIndex::from_bytes(bytes[Header::LENGTH..].first_chunk().context(DAMAGED)?);
    let index = header.index;
    range(index.kvd_byte_offset.into(), index.kvd_byte_length.into())?;
    range(index.sgd_byte_offset, index.sgd_byte_length)?;
    let descriptor = range(index.dfd_byte_offset.into(), index.dfd_byte_length.into())?;
    let model = ColorModel::new(*descriptor.get(COLOR_MODEL_OFFSET).context(DAMAGED)?);
    ensure!(
        matches!(model, Some(ColorModel::ETC1S | ColorModel::UASTC)),
        "it is KTX2, but holds neither ETC1S nor UASTC data"
    );
    ensure!(
        header.layer_count <= 1 && header.face_count == 1 && header.pixel_depth == 0,
        "it is an array, a cube map or a volume"
    );
    ensure!(
        pixels([header.pixel_width, header.pixel_height]) <= MAX_UNPACKED_BYTES / 4,
        "it unpacks to more than the limit of {} MiB",
        MAX_UNPACKED_BYTES >> 20
    );
    Ok((header, range(level.byte_offset, level.byte_length)?))
}

/// The same file with its first level inflated. The transcoder's own Zstandard decoder is not used,
/// because it takes as much memory as a damaged file asks for.
fn inflate(file: &[u8], header: Header, packed: &[u8]) -> Result<Vec<u8>> {
    let header = Header { supercompression_scheme: None, level_count: 1, ..header };
    let blocks = pixels([header.pixel_width, header.pixel_height].map(|side| side.div_ceil(BLOCK_SIDE)));
    let (start, length) = (file.len(), blocks as usize * BLOCK_BYTES);
    let mut bytes = file.to_vec();
    bytes.resize(start + length, 0);
    ruzstd::decoding::StreamingDecoder::new(packed)
        .ok()
        .and_then(|mut decoder| decoder.read_exact(&mut bytes[start..]).ok())
        .context("its Zstandard data is damaged")?;
    let level = LevelIndex {
        byte_offset: start as u64,
        byte_length: length as u64,
        uncompressed_byte_length: length as u64,
    };
    bytes[..Header::LENGTH].copy_from_slice(&header.as_bytes());
    bytes[Header::LENGTH..][..LevelIndex::LENGTH].copy_from_slice(&level.as_bytes());
    Ok(bytes)
}
