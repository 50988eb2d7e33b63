//! The two ways in which glTF geometry is compressed.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytemuck::{Pod, pod_collect_to_vec};

use super::data::{Data, Table, fraction, width};
use super::document::{Draco, Meshopt, Primitive};
use crate::import::quoted;

/// Unpacks a view of `EXT_meshopt_compression`. The library takes the sizes on trust.
pub fn decode_meshopt(bytes: &[u8], packed: &Meshopt) -> Result<Vec<u8>> {
    let (count, stride) = (packed.count, packed.byte_stride);
    let decoded = match (packed.mode.as_str(), stride) {
        ("ATTRIBUTES", _) => decode_attributes(bytes, count, stride)?,
        ("TRIANGLES", _) if count % 3 != 0 => bail!("{count} indices are not whole triangles"),
        ("TRIANGLES", 2) => pod_collect_to_vec(&meshopt::decode_index_buffer::<u16>(bytes, count)?),
        ("TRIANGLES", 4) => pod_collect_to_vec(&meshopt::decode_index_buffer::<u32>(bytes, count)?),
        ("INDICES", 2) => pod_collect_to_vec(&meshopt::decode_index_sequence::<u16>(bytes, count)?),
        ("INDICES", 4) => pod_collect_to_vec(&meshopt::decode_index_sequence::<u32>(bytes, count)?),
        (mode, _) => bail!("there is no mode {} with a stride of {stride}", quoted(mode)),
    };
    Ok(match (packed.filter.as_deref().unwrap_or("NONE"), stride) {
        ("NONE", _) => decoded,
        ("OCTAHEDRAL", 4) => filtered(&decoded, meshopt::decode_filter_oct::<i8>),
        ("OCTAHEDRAL", 8) => filtered(&decoded, meshopt::decode_filter_oct::<i16>),
        ("QUATERNION", 8) => filtered(&decoded, meshopt::decode_filter_quat),
        ("EXPONENTIAL", 4..) => filtered(&decoded, meshopt::decode_filter_exp::<1>),
        ("COLOR", 4) => filtered(&decoded, meshopt::decode_filter_color::<u8>),
        ("COLOR", 8) => filtered(&decoded, meshopt::decode_filter_color::<u16>),
        (filter, _) => bail!("there is no filter {} with a stride of {stride}", quoted(filter)),
    })
}

fn decode_attributes(bytes: &[u8], count: usize, stride: usize) -> Result<Vec<u8>> {
    // The safe interface takes the stride from a type.
    macro_rules! by_words {
        ($($words:literal)*) => {
            match stride {
                $(_ if stride == 4 * $words => pod_collect_to_vec(&meshopt::decode_vertex_buffer::<[u32; $words]>(bytes, count)?),)*
                _ => bail!("the stride is {stride}, and it must be a multiple of 4 up to 128"),
            }
        };
    }
    Ok(by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32))
}

fn filtered<T: Pod>(bytes: &[u8], filter: fn(&mut [T])) -> Vec<u8> {
    let mut items = pod_collect_to_vec(bytes);
    filter(&mut items);
    pod_collect_to_vec(&items)
}

/// By the name of an attribute.
type Tables = BTreeMap<String, Table>;

/// Unpacks a primitive of `KHR_draco_mesh_compression` into its attributes and triangles.
pub fn decode_draco(data: &Data, primitive: &Primitive, draco: &Draco) -> Result<(Tables, Vec<[u32; 3]>)> {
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
        tables.insert(name.clone(), Table { values, width });
    }
    Ok((tables, mesh.faces().iter().map(|face| face.map(|point| point.0)).collect()))
}
