//! glTF 2.0, as JSON or in a GLB container.

mod animation;
mod assembly;
mod cameras;
mod data;
mod document;
mod draco;
mod fields;
mod groups;
mod materials;
mod meshopt;
mod omissions;
mod primitive;
mod tree;

use anyhow::{Context, Result, ensure};

use super::builder::Builder;
use super::bytes::Bytes;
use super::text::quoted;
use document::{GltfDocument, Versioned};

const JSON_CHUNK: &[u8] = b"JSON";
const BINARY_CHUNK: &[u8] = b"BIN\0";

/// Required extensions whose names hold one of these are read, or leave the geometry as it is.
const KNOWN_EXTENSIONS: &[&str] = &[
    "KHR_draco_mesh_compression",
    "_meshopt_compression",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "_material",
    "_texture",
    "_lights",
    "KHR_animation_pointer",
    "KHR_node_visibility",
];

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let (json, chunk) = if bytes.starts_with(b"glTF") { split_glb(Bytes(bytes))? } else { (bytes, None) };
    let document = parse(crate::files::decode_text(json).trim_end_matches('\0'))?;
    for extension in &document.extensions_required {
        let known = KNOWN_EXTENSIONS.iter().any(|known| extension.contains(known))
            || omissions::is_invisible(extension);
        ensure!(
            known,
            "it requires the extension {}, which graftal does not read; export it without",
            quoted(extension)
        );
    }
    assembly::assemble(&data::Data::new(&document, chunk, builder.side_files.clone()), builder)
}

fn parse(json: &str) -> Result<GltfDocument> {
    serde_json::from_str(json).or_else(|error| {
        let version = serde_json::from_str::<Versioned>(json).unwrap_or_default().asset.version;
        ensure!(!version.starts_with('1'), "it is glTF 1; export it as glTF 2.0");
        Err(error).context("its JSON is damaged")
    })
}

/// The JSON chunk and the binary chunk.
fn split_glb(mut bytes: Bytes<'_>) -> Result<(&[u8], Option<&[u8]>)> {
    let (_magic, version, length) = (bytes.u32()?, bytes.u32()?, bytes.u32()? as usize);
    ensure!(version == 2, "it is GLB version {version}; export it as glTF 2.0");
    let mut bytes = Bytes(&bytes.0[..bytes.0.len().min(length.saturating_sub(12))]);
    let (mut json, mut binary) = (None, None);
    while bytes.0.len() >= 8 {
        let (length, kind) = (bytes.u32()?, bytes.take(4)?);
        let contents = bytes.take(length as usize)?;
        match kind {
            JSON_CHUNK => json = json.or(Some(contents)),
            BINARY_CHUNK => binary = binary.or(Some(contents)),
            _ => {}
        }
    }
    Ok((json.context("it has no JSON chunk")?, binary))
}
