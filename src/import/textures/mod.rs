//! A model's images. Their headers are read as they are named, and their pixels only once all are
//! known, so that they can share one memory budget and be decoded in parallel.

mod decode;
mod ktx;
mod recipe;
mod size;

use std::borrow::Cow;
use std::collections::{BinaryHeap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use image::RgbaImage;
use rayon::prelude::*;

use super::plain_file::read_plain_file;
use super::text::quoted;
use super::warnings::{Warnings, counted};
pub use recipe::{ChannelSource, Edit, ImageId, Mask, Recipe, Transmission};
use size::{Size, pixels};

/// A larger texture is scaled down to this many pixels a side.
const KEPT_SIDE: u32 = 4096;
/// The most memory that one model's textures may take together.
const BUDGET_BYTES: u64 = 512 << 20;
/// Bounds the time that decoding takes, since a small file can hold a vast image.
const MAX_DECODED_PIXELS: u64 = 1 << 32;

/// Where an image's encoded bytes are.
pub enum ImageSource {
    File(PathBuf),
    Embedded(Vec<u8>),
}

struct EncodedImage {
    name: String,
    source: ImageSource,
    size: Size,
}

#[derive(Default)]
pub struct ImageCatalog {
    images: Vec<EncodedImage>,
    by_path: HashMap<PathBuf, ImageId>,
}

impl ImageSource {
    fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        Ok(match self {
            Self::File(path) => read_plain_file(path)?.into(),
            Self::Embedded(bytes) => bytes.into(),
        })
    }
}

impl ImageCatalog {
    /// Adds an image, if its header is sound.
    pub fn add(&mut self, name: &str, source: ImageSource) -> Result<ImageId> {
        if let ImageSource::File(path) = &source
            && let Some(&id) = self.by_path.get(path)
        {
            return Ok(id);
        }
        let size = source.bytes().and_then(|bytes| decode::size(name, &bytes));
        let (id, size) = (ImageId(self.images.len()), size.with_context(|| cannot_use(name))?);
        if let ImageSource::File(path) = &source {
            self.by_path.insert(path.clone(), id);
        }
        self.images.push(EncodedImage { name: name.into(), source, size });
        Ok(id)
    }

    /// Makes each recipe's texture; none where its images are damaged.
    pub fn make(&self, recipes: &[Recipe], warnings: &mut Warnings) -> Vec<Option<Arc<RgbaImage>>> {
        let mut decoded = 0;
        let mut jobs = Vec::new();
        for (index, recipe) in recipes.iter().enumerate() {
            if warnings.or_warn(self.spend(recipe, &mut decoded)).is_some() {
                jobs.push(index);
            }
        }
        let full: Vec<_> = jobs.iter().map(|&index| self.full_size(&recipes[index])).collect();
        let sizes = kept_sizes(&full, BUDGET_BYTES, warnings);

        // Oversized images go one at a time, or the peak memory would grow with the number of cores.
        let (large, small): (Vec<_>, Vec<_>) =
            (0..jobs.len()).partition(|&job| pixels(full[job]) > pixels([KEPT_SIDE; 2]));
        let run = |job: usize| (jobs[job], self.follow(&recipes[jobs[job]], sizes[job]));
        let mut results: Vec<_> = small.into_par_iter().map(run).collect();
        results.extend(large.into_iter().map(run));

        let mut textures = vec![None; recipes.len()];
        for (index, (texture, faults)) in results {
            textures[index] = texture.map(Arc::new);
            for fault in faults {
                warnings.or_warn::<()>(Err(fault));
            }
        }
        textures
    }

    fn sources(&self, recipe: &Recipe) -> impl Iterator<Item = &EncodedImage> {
        recipe.image.into_iter().chain(recipe.mask.map(|mask| mask.image)).map(|id| &self.images[id.0])
    }

    /// Counts a recipe's pixels toward `MAX_DECODED_PIXELS`.
    fn spend(&self, recipe: &Recipe, decoded: &mut u64) -> Result<()> {
        for image in self.sources(recipe) {
            ensure!(
                *decoded + pixels(image.size) <= MAX_DECODED_PIXELS,
                "{}: the model's images pass the limit of {MAX_DECODED_PIXELS} pixels",
                cannot_use(&image.name)
            );
            *decoded += pixels(image.size);
        }
        Ok(())
    }

    fn full_size(&self, recipe: &Recipe) -> Size {
        [0, 1].map(|axis| self.sources(recipe).map(|image| image.size[axis]).max().unwrap_or(1))
    }

    /// A damaged mask is done without, so there may be both a texture and faults.
    fn follow(&self, recipe: &Recipe, size: Size) -> (Option<RgbaImage>, Vec<anyhow::Error>) {
        let mut faults = Vec::new();
        let mut load = |id: ImageId| {
            let EncodedImage { name, source, .. } = &self.images[id.0];
            let image = source.bytes().and_then(|bytes| decode::pixels(name, &bytes, size));
            image.map_err(|error| faults.push(error.context(cannot_use(name)))).ok()
        };
        let (image, mask) = (recipe.image.and_then(&mut load), recipe.mask.and_then(|it| load(it.image)));
        let is_lost = image.is_none() && (recipe.image.is_some() || mask.is_none());
        ((!is_lost).then(|| recipe.apply(image, mask, size)), faults)
    }
}

fn cannot_use(name: &str) -> String {
    format!("cannot use the texture {}", quoted(name))
}

/// Cuts each side to `KEPT_SIDE`, and then halves the largest texture until all fit in `budget` bytes.
pub fn kept_sizes(full: &[Size], budget: u64, warnings: &mut Warnings) -> Vec<Size> {
    let capped: Vec<_> = full.iter().map(|size| size.map(|side| side.min(KEPT_SIDE))).collect();
    let mut sizes = capped.clone();
    let mut largest: BinaryHeap<_> = sizes.iter().map(|&size| pixels(size)).zip(0..).collect();
    let mut total: u64 = largest.iter().map(|entry| entry.0).sum();
    while 4 * total > budget
        && let Some((before @ 2.., index)) = largest.pop()
    {
        sizes[index] = sizes[index].map(|side| side.div_ceil(2));
        total -= before - pixels(sizes[index]);
        largest.push((pixels(sizes[index]), index));
    }
    let changed = |before: &[Size]| before.iter().zip(&sizes).filter(|(old, new)| old != new).count();
    if changed(&capped) > 0 {
        let textures = counted(changed(full), "texture");
        warnings.warn(format!("scaled down to fit all textures in {} MiB: {textures}", budget >> 20));
    } else if changed(full) > 0 {
        let textures = counted(changed(full), "texture");
        warnings.warn(format!("scaled down to {KEPT_SIDE} pixels a side: {textures}"));
    }
    sizes
}
