//! The materials, buffers and textures that a model names, wherever its exporter thought they were.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use image::RgbaImage;

use super::{quoted, read_plain_file};

/// A larger texture is scaled down to this many pixels a side.
const KEPT_TEXTURE_SIDE: u32 = 2048;
const MAX_TEXTURE_SIDE: u32 = 16_384;
/// The most memory that one model's textures may take together.
const MAX_TEXTURE_BYTES: usize = 512 << 20;

#[derive(Clone)]
pub struct SideFiles {
    model: PathBuf,
    /// Shared by all clones.
    found: Rc<RefCell<BTreeSet<PathBuf>>>,
    textures: HashMap<PathBuf, Arc<RgbaImage>>,
    texture_bytes: usize,
}

impl SideFiles {
    pub fn beside(model: &Path) -> Self {
        Self { model: model.into(), found: Rc::default(), textures: HashMap::new(), texture_bytes: 0 }
    }

    /// The model's own file name with another extension.
    pub fn namesake(&self, extension: &str) -> String {
        self.model.with_extension(extension).file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// Finds a file in any letter case and with either kind of slash. A path from another machine is
    /// tried without its leading folders, beside the model and in a `textures` folder.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let folder =
            self.model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let steps: Vec<_> = name.split('/').filter(|step| !step.is_empty()).take(64).collect();
        let tails = (0..steps.len()).map(|first| steps[first..].to_vec());
        let mut guesses = tails.chain(steps.last().map(|&file| vec!["textures", file]));
        let follow = |steps: Vec<&str>| {
            steps.into_iter().try_fold(folder.to_owned(), entry).filter(|path| path.is_file())
        };
        Some(folder.join(&name)).filter(|path| path.is_file()).or_else(|| guesses.find_map(follow))
    }

    /// Reads a file; `kind` says what it is in an error.
    pub fn read(&self, kind: &str, name: &str) -> Result<Vec<u8>> {
        read_plain_file(&self.require(kind, name)?)
    }

    fn require(&self, kind: &str, name: &str) -> Result<PathBuf> {
        let path = self.find(name).with_context(|| format!("the {kind} {} is missing", quoted(name)))?;
        self.found.borrow_mut().insert(path.clone());
        Ok(path)
    }

    /// Every file that was asked for and exists.
    pub fn found(&self) -> Vec<PathBuf> {
        self.found.borrow().iter().cloned().collect()
    }

    pub fn texture(&mut self, name: &str) -> Result<Arc<RgbaImage>> {
        let path = self.require("texture", name)?;
        if let Some(texture) = self.textures.get(&path) {
            return Ok(texture.clone());
        }
        let texture = self.decode_texture(name, &read_plain_file(&path)?)?;
        self.textures.insert(path, texture.clone());
        Ok(texture)
    }

    pub fn decode_texture(&mut self, name: &str, bytes: &[u8]) -> Result<Arc<RgbaImage>> {
        let mut decode = || {
            ensure!(
                self.texture_bytes < MAX_TEXTURE_BYTES,
                "the model's textures are over {} MiB",
                MAX_TEXTURE_BYTES >> 20
            );
            // Some formats have no signature, and are known by the name alone.
            let format = image::guess_format(bytes).or_else(|_| image::ImageFormat::from_path(name))?;
            let mut reader = image::ImageReader::with_format(Cursor::new(bytes), format);
            let mut limits = image::Limits::default();
            (limits.max_image_width, limits.max_image_height) =
                (Some(MAX_TEXTURE_SIDE), Some(MAX_TEXTURE_SIDE));
            reader.limits(limits);
            let mut image = reader.decode()?;
            if image.width().max(image.height()) > KEPT_TEXTURE_SIDE {
                image = image.thumbnail(KEPT_TEXTURE_SIDE, KEPT_TEXTURE_SIDE);
            }
            let image = image.into_rgba8();
            ensure!(!image.is_empty(), "it has no pixels");
            self.texture_bytes += image.len();
            Ok(Arc::new(image))
        };
        decode().with_context(|| format!("cannot use the texture {}", quoted(name)))
    }
}

/// The entry of a folder that has a name, in any letter case.
fn entry(folder: PathBuf, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = name.to_lowercase();
    let entries = folder.read_dir().ok()?.flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted)
        .map(|entry| entry.path())
        .min()
}
