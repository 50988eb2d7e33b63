//! Geometry that is compressed with Draco.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};

use super::data::{AccessorTable, Data, fraction, width};
use super::document::{Draco, GltfPrimitive};
use crate::import::text::quoted;

/// By the name of an attribute.
type Tables = BTreeMap<String, AccessorTable>;

/// Unpacks a primitive of `KHR_draco_mesh_compression` into its attributes and triangles.
pub fn decode_draco(
    data: &Data,
    primitive: &GltfPrimitive,
    draco: &Draco,
) -> Result<(Tables, Vec<[u32; 3]>)> {
    /// More than all the attributes of any real vertex.
    const BYTES_PER_POINT: u64 = 512;
    // The accessors say how large the result is, so a damaged stream cannot ask for much more.
    let mut claimed = 0;
    for &accessor in primitive.indices.iter().chain(primitive.attributes.get("POSITION")) {
        claimed = claimed.max(data.accessor(accessor)?.count);
    }
    let bytes = data.view(draco.buffer_view)?;
    data.spend(claimed, size_of::<u32>())?;
    let most = 3 * claimed as u64;
    let limits = draco_core::DecodeLimits::default()
        .with_max_faces(most)
        .with_max_points(most)
        .with_max_decoded_bytes(most * BYTES_PER_POINT);
    let mut mesh = draco_core::Mesh::new();
    draco_core::MeshDecoder::new()
        .decode(&mut draco_core::DecoderBuffer::new(bytes).with_limits(limits), &mut mesh)
        .map_err(|error| anyhow!("its Draco data is damaged: {error}"))?;
    ensure!(mesh.num_points() as u64 <= most, "its Draco data holds more points than its accessors say");

    let mut tables = BTreeMap::new();
    for (name, &id) in &draco.attributes {
        let Some(&accessor) = primitive.attributes.get(name) else { continue };
        let accessor = data.accessor(accessor)?;
        let attribute = mesh
            .attribute_by_unique_id(id)
            .with_context(|| format!("its Draco data lacks {}", quoted(name)))?;
        let (width, fraction) = (width(accessor)?, fraction(accessor)?);
        data.spend(mesh.num_points(), width * size_of::<f32>())?;
        let values = attribute.read_f32s(mesh.num_points(), width).into_iter().map(fraction).collect();
        tables.insert(name.clone(), AccessorTable { values, width });
    }
    Ok((tables, mesh.faces().iter().map(|face| face.map(|point| point.0)).collect()))
}
