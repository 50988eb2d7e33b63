//! STL, as text or binary.

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec3};

use super::builder::{Builder, ModelVertex};
use super::bytes::Bytes;
use super::color::fraction;
use super::materials::Definition;
use super::text::number;
use crate::mesh::{AlphaMode, Material};

const HEADER_BYTES: usize = 80;
const FACET_BYTES: usize = 50;

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    // Many binary files start with `solid` too, so the test is for text beyond the header.
    let start = crate::files::decode_text(&bytes[..bytes.len().min(512)]).to_ascii_lowercase();
    let is_text =
        (start.trim_start().starts_with("solid") || start.contains("facet normal")) && !start.contains('\0');
    let announced = bytes.get(HEADER_BYTES..).and_then(|rest| Bytes(rest).u32().ok());
    let fits_binary =
        announced.is_some_and(|count| HEADER_BYTES + 4 + count as usize * FACET_BYTES == bytes.len());
    if is_text && !fits_binary {
        read_text(&crate::files::decode_text(bytes), builder)
    } else {
        read_binary(bytes, builder)
    }
}

fn read_text(text: &str, builder: &mut Builder) -> Result<()> {
    let (mut solid, mut part, mut corners) = ("", None, Vec::new());
    let mut ended = false;
    for (line, line_number) in text.lines().zip(1..) {
        let mut words = line.split_whitespace();
        let mut read_line = || {
            while let Some(word) = words.next() {
                let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
                if is("vertex") {
                    let mut next = || number(words.next().context("a vertex needs three numbers")?);
                    let position = DVec3::new(next()?, next()?, next()?);
                    corners.push(builder.vertex(ModelVertex { position, ..ModelVertex::default() })?);
                } else if is("endloop") || (is("endfacet") && !corners.is_empty()) {
                    ensure!(
                        corners.len() >= 3,
                        "a facet needs three vertices, and this has {}",
                        corners.len()
                    );
                    let part = *part.insert(part.map_or_else(|| builder.part(solid, ""), Ok)?);
                    builder.polygon(&corners, part)?;
                    corners.clear();
                } else if is("solid") || is("endsolid") || (is("end") && line.contains("end solid")) {
                    ended = !is("solid");
                    // The rest of the line is a name, unless the whole file is on one line.
                    if !line.contains("endloop") {
                        (solid, part) = (
                            line.trim().split_once(char::is_whitespace).map_or("", |(_, name)| name.trim()),
                            None,
                        );
                        break;
                    }
                }
            }
            Ok(())
        };
        read_line().with_context(|| format!("line {line_number}"))?;
    }
    ensure!(ended, "the file is cut short: it has no `endsolid`");
    Ok(())
}

fn read_binary(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let mut rest = Bytes(bytes);
    let header = rest.take(HEADER_BYTES)?;
    let (announced, present) = (rest.u32()? as usize, rest.0.len() / FACET_BYTES);
    if announced > present {
        bail!(
            "the file is cut short or is no STL: its header announces {announced} triangles, and it holds {present}"
        );
    }
    // A program that writes as it goes may leave the count at zero.
    let count = if announced == 0 { present } else { announced };
    builder.expect(0, count)?;
    let after_key = |length: usize| header.windows(6 + length).find_map(|it| it.strip_prefix(b"COLOR="));
    let magics = after_key(3).map(|rgb| [rgb[0], rgb[1], rgb[2], 255]);
    // Some headers only have words or padding there.
    if let Some(rgba @ &[.., alpha @ 1..=254]) = after_key(4)
        && !rgba.iter().all(|byte| (b' '..=b'~').contains(byte))
    {
        let material =
            Material { opacity: fraction(alpha), alpha_mode: AlphaMode::Glass, ..Material::default() };
        builder.define("", Definition { material, ..Definition::default() });
    }
    let mut corners: Vec<[u32; 4]> = Vec::with_capacity(3 * count);
    for _ in 0..count {
        let _normal = rest.vec3()?;
        let positions = [rest.vec3()?, rest.vec3()?, rest.vec3()?];
        let color = facet_color(rest.u16()?, magics).map_or(0, u32::from_le_bytes);
        corners.extend(
            positions
                .map(|position| [position.x.to_bits(), position.y.to_bits(), position.z.to_bits(), color]),
        );
    }
    // Each vertex is written about six times; sharing them now spares a large scan's memory.
    let (_, vertex_of) = meshopt::generate_vertex_remap(&corners, None);
    let part = builder.part("", "")?;
    for (facet, (triangle, corners)) in vertex_of.chunks(3).zip(corners.chunks(3)).enumerate() {
        for (&vertex, &[x, y, z, color]) in triangle.iter().zip(corners) {
            if vertex as usize == builder.vertex_count() {
                let position = Vec3::from([x, y, z].map(f32::from_bits)).as_dvec3();
                let color = (color != 0).then_some(color.to_le_bytes());
                builder
                    .vertex(ModelVertex { position, color, ..ModelVertex::default() })
                    .with_context(|| format!("triangle {}", facet + 1))?;
            }
        }
        builder.polygon(triangle, part)?;
    }
    Ok(())
}

/// Materialise Magics puts a default colour in the header, and clears a facet's top bit to override it.
/// VisCAM and SolidView set that bit, and swap red and blue.
fn facet_color(bits: u16, magics: Option<[u8; 4]>) -> Option<[u8; 4]> {
    let [low, middle, high] = [0, 5, 10].map(|shift| ((bits >> shift & 31) * 255 / 31) as u8);
    match (magics, bits >> 15) {
        (Some(_), 0) if bits != 0 => Some([low, middle, high, 255]),
        (None, 1) => Some([high, middle, low, 255]),
        _ => magics,
    }
}
