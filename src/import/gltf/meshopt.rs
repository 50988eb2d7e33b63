//! Buffer views that are compressed with meshoptimizer.

use anyhow::{Result, bail};
use bytemuck::{Pod, pod_collect_to_vec};

use super::document::Meshopt;
use crate::import::text::quoted;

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
