//! From buffers through views to the numbers of accessors.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;

use super::document::{Accessor, GltfDocument, Sparse, item};
use super::meshopt::decode_meshopt;
use crate::import::bytes::Scalar;
use crate::import::plain_file::read_plain_file;
use crate::import::side_files::SideFiles;
use crate::import::text::quoted;
use crate::import::textures::ImageSource;

/// A small file can claim any amount of zeros or repeats. It may unpack to this many bytes, and
/// `UNPACKED_PER_BYTE` more for each byte of its buffers.
const UNPACKED_FREELY: usize = 256 << 20;
const UNPACKED_PER_BYTE: usize = 64;

/// Rows of numbers.
#[derive(Clone)]
pub struct AccessorTable {
    pub values: Arc<[f32]>,
    pub width: usize,
}

impl AccessorTable {
    pub fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    /// A row's first numbers; those that it lacks are 1, as an alpha would be.
    pub fn row<const N: usize>(&self, row: usize) -> [f32; N] {
        std::array::from_fn(
            |column| if column < self.width { self.values[row * self.width + column] } else { 1.0 },
        )
    }
}

/// Reads each buffer, view and accessor when it is first needed.
pub struct Data<'a> {
    pub document: &'a GltfDocument,
    side_files: SideFiles,
    /// The binary chunk of a GLB file.
    chunk: Option<&'a [u8]>,
    buffers: Vec<OnceCell<Vec<u8>>>,
    unpacked_views: Vec<OnceCell<Vec<u8>>>,
    tables: Vec<OnceCell<AccessorTable>>,
    /// The bytes that may still be unpacked.
    allowance: Cell<usize>,
}

fn get_or_make<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl<'a> Data<'a> {
    pub fn new(document: &'a GltfDocument, chunk: Option<&'a [u8]>, side_files: SideFiles) -> Self {
        Self {
            document,
            side_files,
            chunk,
            buffers: vec![OnceCell::new(); document.buffers.len()],
            unpacked_views: vec![OnceCell::new(); document.buffer_views.len()],
            tables: vec![OnceCell::new(); document.accessors.len()],
            allowance: Cell::new(UNPACKED_FREELY + UNPACKED_PER_BYTE * chunk.map_or(0, <[u8]>::len)),
        }
    }

    /// Accounts for `count` items of `size` bytes before they are made.
    pub fn spend(&self, count: usize, size: usize) -> Result<()> {
        let left = self.allowance.get().checked_sub(count.saturating_mul(size));
        self.allowance
            .set(left.with_context(|| format!("it claims {count} items, far more than its data can hold"))?);
        Ok(())
    }

    /// The bytes of a `data:` address, or the path of a side file.
    fn resolve(&self, kind: &str, uri: &str) -> Result<ImageSource> {
        if let Some(rest) = uri.strip_prefix("data:") {
            let (_, encoded) = rest
                .split_once(";base64,")
                .with_context(|| format!("an embedded {kind} is not in base64"))?;
            let digits: Vec<u8> =
                encoded.bytes().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'=').collect();
            let decoded = base64::engine::general_purpose::STANDARD_NO_PAD.decode(digits);
            return decoded
                .map(ImageSource::Embedded)
                .with_context(|| format!("an embedded {kind} is damaged"));
        }
        // Some exporters leave a `%` in a name as it is.
        let decoded = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        let name = if self.side_files.find(uri).is_some() { uri } else { &decoded };
        self.side_files.require(kind, name).map(ImageSource::File)
    }

    fn buffer_range(&self, index: usize, offset: usize, length: usize) -> Result<&[u8]> {
        let bytes = match &item(&self.document.buffers, "buffer", index)?.uri {
            None => self.chunk.with_context(|| format!("buffer {index} has no data"))?,
            Some(uri) => get_or_make(&self.buffers[index], || {
                let bytes = match self.resolve("buffer", uri)? {
                    ImageSource::File(path) => read_plain_file(&path)?,
                    ImageSource::Embedded(bytes) => bytes,
                };
                self.allowance.set(self.allowance.get() + UNPACKED_PER_BYTE * bytes.len());
                Ok(bytes)
            })?,
        };
        let range = bytes.get(offset..offset.saturating_add(length));
        range.with_context(|| {
            format!(
                "buffer {index} is cut short: it has {} bytes, and {length} are needed at {offset}",
                bytes.len()
            )
        })
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = item(&self.document.buffer_views, "buffer view", index)?;
        let Some(packed) = &view.extensions.meshopt else {
            return self.buffer_range(view.buffer, view.byte_offset, view.byte_length);
        };
        let unpack = || {
            let bytes = self.buffer_range(packed.buffer, packed.byte_offset, packed.byte_length)?;
            self.spend(packed.count, packed.byte_stride.max(4))?;
            decode_meshopt(bytes, packed)
                .with_context(|| format!("the meshopt data of buffer view {index} is damaged"))
        };
        get_or_make(&self.unpacked_views[index], unpack).map(Vec::as_slice)
    }

    pub fn accessor(&self, index: usize) -> Result<&'a Accessor> {
        item(&self.document.accessors, "accessor", index)
    }

    pub fn table(&self, index: usize) -> Result<AccessorTable> {
        let accessor = self.accessor(index)?;
        let read = || {
            let fraction = fraction(accessor)?;
            let values = self.numbers(accessor, |value| fraction(value as f32))?;
            Ok(AccessorTable { values: values.into(), width: width(accessor)? })
        };
        get_or_make(&self.tables[index], read).cloned().with_context(|| format!("in accessor {index}"))
    }

    pub fn indices(&self, index: usize) -> Result<Vec<u32>> {
        self.numbers(self.accessor(index)?, |value| value as u32)
            .with_context(|| format!("in accessor {index}"))
    }

    fn numbers<T: Copy + Default>(&self, accessor: &Accessor, convert: impl Fn(f64) -> T) -> Result<Vec<T>> {
        let (scalar, width) = (scalar(accessor.component_type)?, width(accessor)?);
        let mut numbers = match accessor.buffer_view {
            Some(view) => self.rows(view, accessor.byte_offset, [accessor.count, width], scalar, &convert)?,
            None => {
                self.spend(accessor.count, width * size_of::<T>())?;
                vec![T::default(); accessor.count * width]
            }
        };
        if let Some(Sparse { count, indices, values }) = &accessor.sparse {
            let index_type = self::scalar(indices.component_type)?;
            let rows =
                self.rows(indices.buffer_view, indices.byte_offset, [*count, 1], index_type, |row| {
                    row as usize
                })?;
            let values =
                self.rows(values.buffer_view, values.byte_offset, [*count, width], scalar, &convert)?;
            for (row, value) in rows.into_iter().zip(values.chunks(width)) {
                ensure!(
                    row < accessor.count,
                    "a sparse index is {row}, but there are only {} items",
                    accessor.count
                );
                numbers[row * width..][..width].copy_from_slice(value);
            }
        }
        Ok(numbers)
    }

    fn rows<T>(
        &self,
        view: usize,
        offset: usize,
        [count, width]: [usize; 2],
        scalar: Scalar,
        convert: impl Fn(f64) -> T,
    ) -> Result<Vec<T>> {
        let (bytes, row_size) = (self.view(view)?, width * scalar.size());
        let stride = self.document.buffer_views[view].byte_stride.max(row_size);
        let bytes = bytes.get(offset..).unwrap_or_default();
        let present = bytes.len().checked_sub(row_size).map_or(0, |spare| spare / stride + 1);
        ensure!(count <= present, "it claims {count} items, and buffer view {view} holds {present}");
        self.spend(count, width * size_of::<T>())?;
        let numbers = bytes.chunks(stride).take(count).flat_map(|row| row[..row_size].chunks(scalar.size()));
        Ok(numbers.map(|number| convert(scalar.decode(number, false))).collect())
    }

    /// An image's name for messages, and where its encoded bytes are.
    pub fn image(&self, index: usize) -> Result<(String, ImageSource)> {
        let image = item(&self.document.images, "image", index)?;
        let name =
            image.uri.clone().filter(|uri| !uri.starts_with("data:")).unwrap_or(format!("image {index}"));
        match (&image.uri, image.buffer_view) {
            (Some(uri), _) => Ok((name, self.resolve("texture", uri)?)),
            (None, Some(view)) => {
                let bytes =
                    self.view(view).and_then(|bytes| self.spend(bytes.len(), 1).map(|()| bytes.to_vec()));
                Ok((name, ImageSource::Embedded(bytes.with_context(|| format!("in image {index}"))?)))
            }
            (None, None) => bail!("image {index} has no data"),
        }
    }
}

/// Turns an accessor's whole numbers into fractions, if it says that they are.
pub fn fraction(accessor: &Accessor) -> Result<impl Fn(f32) -> f32> {
    let unit = accessor
        .normalized
        .then_some(scalar(accessor.component_type)?.unit() as f32)
        .filter(|&unit| unit > 1.0);
    Ok(move |value: f32| unit.map_or(value, |unit| (value / unit).max(-1.0)))
}

fn scalar(component_type: u32) -> Result<Scalar> {
    Ok(match component_type {
        5120 => Scalar::I8,
        5121 => Scalar::U8,
        5122 => Scalar::I16,
        5123 => Scalar::U16,
        5124 => Scalar::I32,
        5125 => Scalar::U32,
        5126 => Scalar::F32,
        _ => bail!("{component_type} is not a component type"),
    })
}

pub fn width(accessor: &Accessor) -> Result<usize> {
    Ok(match accessor.shape.as_str() {
        "SCALAR" => 1,
        "VEC2" => 2,
        "VEC3" => 3,
        "VEC4" => 4,
        "MAT4" => 16,
        other => bail!("{} is not a type that a mesh or an animation can use", quoted(other)),
    })
}
