//! The tree of chunks that a 3DS file is made of.

use anyhow::{Context, Result};

use crate::import::bytes::Bytes;

/// A chunk's kind and its contents.
pub type Chunk<'a> = (u16, Bytes<'a>);

pub fn chunk<'a>(bytes: &mut Bytes<'a>) -> Result<Chunk<'a>> {
    let (kind, length) = (bytes.u16()?, bytes.u32()?);
    let length = length
        .checked_sub(6)
        .with_context(|| format!("the chunk {kind:#06x} is shorter than its own header"))?;
    Ok((kind, Bytes(bytes.take(length as usize).with_context(|| format!("in the chunk {kind:#06x}"))?)))
}

pub fn chunks(mut bytes: Bytes<'_>) -> Result<Vec<Chunk<'_>>> {
    std::iter::from_fn(|| (bytes.0.len() >= 6).then(|| chunk(&mut bytes))).collect()
}

pub fn of_kind<'a>(chunks: &[Chunk<'a>], kind: u16) -> impl Iterator<Item = Bytes<'a>> {
    chunks.iter().filter(move |chunk| chunk.0 == kind).map(|chunk| chunk.1)
}

pub fn string(bytes: &mut Bytes) -> Result<String> {
    let length = bytes.0.iter().take(1024).position(|&byte| byte == 0).context("a name has no end")?;
    Ok(crate::files::decode_text(&bytes.take(length + 1)?[..length]))
}

/// A count, and then so many items.
pub fn list<T>(bytes: &mut Bytes, item: impl Fn(&mut Bytes) -> Result<T>) -> Result<Vec<T>> {
    (0..bytes.u16()?).map(|_| item(bytes)).collect()
}
