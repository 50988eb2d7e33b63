//! PLY, as text or binary in either byte order.

use std::str::SplitAsciiWhitespace;

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec2, DVec3, Vec2};

use super::builder::{Builder, Vertex};
use super::bytes::{Bytes, Scalar};
use super::{channel, number, quoted};
use crate::files::decode_text;
use crate::mesh::Material;

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let text;
    let (header, mut body) = match split_binary(bytes) {
        Some((header, data)) if header.contains("format binary") => {
            let header = Header::parse(&header)?;
            let body = Body::Binary { rest: Bytes(data), big_endian: header.big_endian };
            (header, body)
        }
        _ => {
            text = decode_text(bytes);
            ensure!(text.trim_start().to_lowercase().starts_with("ply"), "it does not start with `ply`");
            let (header, data) =
                text.split_once("end_header").context("the file is cut short: it has no `end_header`")?;
            (Header::parse(header)?, Body::Text(data.split_ascii_whitespace()))
        }
    };
    let count = |name: &str| {
        header.elements.iter().find(|element| element.name == name).map_or(0, |element| element.count)
    };
    if count("face") == 0 && count("tristrips") == 0 {
        builder.loose_points = count("vertex");
        return Ok(());
    }
    builder.expect(count("vertex"), count("face"))?;
    let mut contents = Contents::default();
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let mut row = Row::default();
        for index in 0..element.count {
            let added = row.read(element, &mut body).and_then(|()| contents.add(&element.name, &row));
            added.with_context(|| format!("{} {} of {}", quoted(&element.name), index + 1, element.count))?;
        }
    }
    contents.build(&header.textures, builder)
}

/// The header as text, and the bytes after its last line.
fn split_binary(bytes: &[u8]) -> Option<(String, &[u8])> {
    let end = bytes.windows(10).position(|window| window == b"end_header")?;
    let (header, rest) = (&bytes[..end], &bytes[end + 10..]);
    let rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
    // The data may start with a byte that looks like a line's end.
    let line_end = if rest.starts_with(b"\r\n") && header.contains(&b'\n') { 2 } else { 1 };
    Some((decode_text(header), rest.get(line_end..)?))
}

#[derive(Default)]
struct Header {
    big_endian: bool,
    elements: Vec<Element>,
    textures: Vec<String>,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

struct Property {
    role: Role,
    scalar: Scalar,
    /// For a list, the type of its length.
    length: Option<Scalar>,
}

#[derive(Clone, Copy)]
enum Role {
    Position(usize),
    Normal(usize),
    Uv(usize),
    Color(usize),
    Corners,
    CornerUvs,
    Texture,
    Other,
}

impl Header {
    fn parse(text: &str) -> Result<Self> {
        let mut header = Self::default();
        for (line, line_number) in text.lines().zip(1..) {
            header.parse_line(line).with_context(|| format!("line {line_number}"))?;
        }
        Ok(header)
    }

    fn parse_line(&mut self, line: &str) -> Result<()> {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", "ascii" | "binary_little_endian", ..] => {}
            ["format", "binary_big_endian", ..] => self.big_endian = true,
            ["comment", "TextureFile", ref name @ ..] => self.textures.push(name.join(" ")),
            ["element", name, count] => {
                let count =
                    count.parse().ok().with_context(|| format!("{} is not a count", quoted(count)))?;
                self.elements.push(Element { name: name.to_lowercase(), count, properties: Vec::new() });
            }
            ["property", "list", length, kind, name] => {
                self.add_property(name, kind, Some(scalar(length)?))?
            }
            ["property", kind, name] => self.add_property(name, kind, None)?,
            ["format" | "element" | "property", ..] => bail!("{} is not a valid header line", quoted(line)),
            _ => {}
        }
        Ok(())
    }

    fn add_property(&mut self, name: &str, kind: &str, length: Option<Scalar>) -> Result<()> {
        let role = match name.to_lowercase().trim_start_matches("diffuse_") {
            "x" => Role::Position(0),
            "y" => Role::Position(1),
            "z" => Role::Position(2),
            "nx" | "normal_x" => Role::Normal(0),
            "ny" | "normal_y" => Role::Normal(1),
            "nz" | "normal_z" => Role::Normal(2),
            "s" | "u" | "texture_u" | "texture_s" => Role::Uv(0),
            "t" | "v" | "texture_v" | "texture_t" => Role::Uv(1),
            "red" | "r" => Role::Color(0),
            "green" | "g" => Role::Color(1),
            "blue" | "b" => Role::Color(2),
            "vertex_indices" | "vertex_index" => Role::Corners,
            "texcoord" => Role::CornerUvs,
            "texnumber" => Role::Texture,
            _ => Role::Other,
        };
        let element = self.elements.last_mut().context("a property comes before any element")?;
        element.properties.push(Property { role, scalar: scalar(kind)?, length });
        Ok(())
    }
}

fn scalar(name: &str) -> Result<Scalar> {
    Ok(match name {
        "char" | "int8" => Scalar::I8,
        "uchar" | "uint8" => Scalar::U8,
        "short" | "int16" => Scalar::I16,
        "ushort" | "uint16" => Scalar::U16,
        "int" | "int32" => Scalar::I32,
        "uint" | "uint32" => Scalar::U32,
        "float" | "float32" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => bail!("{} is not a PLY type", quoted(name)),
    })
}

enum Body<'a> {
    Text(SplitAsciiWhitespace<'a>),
    Binary { rest: Bytes<'a>, big_endian: bool },
}

impl Body<'_> {
    fn next(&mut self, scalar: Scalar) -> Result<f64> {
        match self {
            Self::Text(words) => number(words.next().context("the file is cut short")?),
            Self::Binary { rest, big_endian } => Ok(scalar.decode(rest.take(scalar.size())?, *big_endian)),
        }
    }
}

/// One item of any element. What its element lacks stays empty.
#[derive(Default)]
struct Row {
    position: Option<DVec3>,
    normal: Option<DVec3>,
    uv: Option<DVec2>,
    color: Option<[u8; 4]>,
    corners: Vec<f64>,
    corner_uvs: Vec<f64>,
    texture: u16,
}

impl Row {
    fn read(&mut self, element: &Element, body: &mut Body) -> Result<()> {
        self.corners.clear();
        self.corner_uvs.clear();
        for &Property { role, scalar, length } in &element.properties {
            for _ in 0..length.map_or(Ok(1.0), |length| body.next(length))? as usize {
                let value = body.next(scalar)?;
                match role {
                    Role::Position(axis) => self.position.get_or_insert_default()[axis] = value,
                    Role::Normal(axis) => self.normal.get_or_insert_default()[axis] = value,
                    Role::Uv(axis) => self.uv.get_or_insert_default()[axis] = value,
                    Role::Color(index) => {
                        self.color.get_or_insert([255; 4])[index] = color_channel(value, scalar)
                    }
                    Role::Corners => self.corners.push(value),
                    Role::CornerUvs => self.corner_uvs.push(value),
                    Role::Texture => self.texture = value as u16,
                    Role::Other => {}
                }
            }
        }
        Ok(())
    }
}

fn color_channel(value: f64, scalar: Scalar) -> u8 {
    match scalar {
        Scalar::F32 | Scalar::F64 if value <= 1.0 => channel(value),
        Scalar::U16 => channel(value / scalar.unit()),
        _ => value as u8,
    }
}

fn flipped(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}

struct Face {
    corners: u32,
    color: Option<[u8; 4]>,
    has_uvs: bool,
    texture: u16,
}

/// Elements may come in any order, so all are read before any is used.
#[derive(Default)]
struct Contents {
    vertices: Vec<Vertex>,
    faces: Vec<Face>,
    corners: Vec<u32>,
    corner_uvs: Vec<Vec2>,
}

impl Contents {
    fn add(&mut self, element: &str, row: &Row) -> Result<()> {
        match element {
            "vertex" => self.vertices.push(Vertex {
                position: row.position.context("it has no `x`, `y` and `z`")?,
                normal: row.normal.map(|normal| normal.as_vec3()),
                uv: row.uv.map(|uv| flipped(uv.x, uv.y)),
                color: row.color,
            }),
            "face" => self.add_face(&row.corners, row)?,
            "tristrips" => {
                for (index, three) in
                    row.corners.split(|&corner| corner == -1.0).flat_map(|strip| strip.windows(3).enumerate())
                {
                    self.add_face(&[three[index % 2], three[1 - index % 2], three[2]], row)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_face(&mut self, corners: &[f64], row: &Row) -> Result<()> {
        for &corner in corners {
            ensure!(f64::from(corner as u32) == corner, "{corner} is not the index of a vertex");
            self.corners.push(corner as u32);
        }
        let has_uvs = row.corner_uvs.len() == 2 * corners.len();
        if has_uvs {
            self.corner_uvs.extend(row.corner_uvs.chunks(2).map(|uv| flipped(uv[0], uv[1])));
        }
        self.faces.push(Face {
            corners: corners.len() as u32,
            color: row.color,
            has_uvs,
            texture: row.texture,
        });
        Ok(())
    }

    fn build(mut self, textures: &[String], builder: &mut Builder) -> Result<()> {
        let mut parts = Vec::new();
        for name in textures {
            let texture = builder.texture(name);
            builder.materials.insert(name.clone(), Material { texture, ..Material::default() });
            parts.push(builder.part("", name)?);
        }
        for (index, &vertex) in self.vertices.iter().enumerate() {
            builder.vertex(vertex).with_context(|| format!("vertex {}", index + 1))?;
        }
        let (mut rest, mut uvs) = (&mut self.corners[..], self.corner_uvs.into_iter());
        let mut plain = None;
        for (index, face) in self.faces.iter().enumerate() {
            let corners = rest.split_off_mut(..face.corners as usize).unwrap_or_default();
            for corner in corners.iter_mut() {
                let vertex = self.vertices.get(*corner as usize).with_context(|| {
                    format!(
                        "face {} uses vertex {corner}, but there are only {}",
                        index + 1,
                        self.vertices.len()
                    )
                })?;
                if face.has_uvs || face.color.is_some() {
                    let uv = if face.has_uvs { uvs.next() } else { vertex.uv };
                    *corner = builder.vertex(Vertex { uv, color: vertex.color.or(face.color), ..*vertex })?;
                }
            }
            let part = match parts.get(usize::from(face.texture)).or(plain.as_ref()) {
                Some(&part) => part,
                None => *plain.insert(builder.part("", "")?),
            };
            builder.polygon(corners, part)?;
        }
        Ok(())
    }
}
