//! PLY, as text or binary in either byte order.

mod header;

use std::str::SplitAsciiWhitespace;

use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3, Vec2};

use super::builder::{Builder, ModelVertex};
use super::bytes::{Bytes, Scalar};
use super::color::channel;
use super::materials::{Definition, Map};
use super::text::{number, quoted};
use crate::files::decode_text;
use header::{Element, ElementProperty, Header, PropertyRole};

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let text;
    let (header, mut body) = match split_binary(bytes) {
        Some((header, data)) if header.contains("format binary") => {
            let header = Header::parse(&header)?;
            let body = Elements::Binary { rest: Bytes(data), big_endian: header.big_endian };
            (header, body)
        }
        _ => {
            text = decode_text(bytes);
            ensure!(text.trim_start().to_lowercase().starts_with("ply"), "it does not start with `ply`");
            let (header, data) =
                text.split_once("end_header").context("the file is cut short: it has no `end_header`")?;
            (Header::parse(header)?, Elements::Text(data.split_ascii_whitespace()))
        }
    };
    if header.count("face") == 0 && header.count("tristrips") == 0 {
        ensure!(
            !header.has_splats(),
            "it is a point cloud of Gaussian splats; graftal draws surfaces, so mesh it first"
        );
        builder.loose_points = header.count("vertex");
        return Ok(());
    }
    builder.expect(header.count("vertex"), header.count("face"))?;
    header.note_omissions(&mut builder.warnings);
    let mut contents = Contents::default();
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let mut row = ElementRow::default();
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

enum Elements<'a> {
    Text(SplitAsciiWhitespace<'a>),
    Binary { rest: Bytes<'a>, big_endian: bool },
}

impl Elements<'_> {
    fn next(&mut self, scalar: Scalar) -> Result<f64> {
        match self {
            Self::Text(words) => number(words.next().context("the file is cut short")?),
            Self::Binary { rest, big_endian } => Ok(scalar.decode(rest.take(scalar.size())?, *big_endian)),
        }
    }
}

/// One item of any element. What its element lacks stays empty.
#[derive(Default)]
struct ElementRow {
    position: Option<DVec3>,
    normal: Option<DVec3>,
    uv: Option<DVec2>,
    color: Option<[u8; 4]>,
    corners: Vec<f64>,
    corner_uvs: Vec<f64>,
    texture: u16,
}

impl ElementRow {
    fn read(&mut self, element: &Element, body: &mut Elements) -> Result<()> {
        self.corners.clear();
        self.corner_uvs.clear();
        for &ElementProperty { role, scalar, length } in &element.properties {
            for _ in 0..length.map_or(Ok(1.0), |length| body.next(length))? as usize {
                let value = body.next(scalar)?;
                match role {
                    PropertyRole::Position(axis) => self.position.get_or_insert_default()[axis] = value,
                    PropertyRole::Normal(axis) => self.normal.get_or_insert_default()[axis] = value,
                    PropertyRole::Uv(axis) => self.uv.get_or_insert_default()[axis] = value,
                    PropertyRole::Color(index) => {
                        self.color.get_or_insert([255; 4])[index] = color_channel(value, scalar)
                    }
                    PropertyRole::Alpha => {
                        self.color.get_or_insert([255; 4])[3] = color_channel(value, scalar)
                    }
                    PropertyRole::Corners => self.corners.push(value),
                    PropertyRole::CornerUvs => self.corner_uvs.push(value),
                    PropertyRole::Texture => self.texture = value as u16,
                    PropertyRole::Splat | PropertyRole::Other => {}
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

/// Tells whether some colours have any transparency. Programs that paint scans leave alpha at 0 or 1 in
/// 255, all over or only where they painted, so it counts only if some value lies between the extremes.
fn settle_alpha(mut colors: Vec<&mut [u8; 4]>) -> bool {
    let has_alpha = colors.iter().any(|color| (2..u8::MAX).contains(&color[3]));
    if !has_alpha {
        colors.iter_mut().for_each(|color| color[3] = u8::MAX);
    }
    has_alpha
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
    vertices: Vec<ModelVertex>,
    faces: Vec<Face>,
    corners: Vec<u32>,
    corner_uvs: Vec<Vec2>,
}

impl Contents {
    fn add(&mut self, element: &str, row: &ElementRow) -> Result<()> {
        match element {
            "vertex" => self.vertices.push(ModelVertex {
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

    fn add_face(&mut self, corners: &[f64], row: &ElementRow) -> Result<()> {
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
        let vertex_colors = self.vertices.iter_mut().filter_map(|vertex| vertex.color.as_mut());
        let face_colors = self.faces.iter_mut().filter_map(|face| face.color.as_mut());
        let has_alpha = settle_alpha(vertex_colors.collect()) | settle_alpha(face_colors.collect());
        let definition = |base_map| Definition {
            is_alpha_a_guess: !has_alpha,
            ..Definition::classic(None, base_map, None)
        };
        if has_alpha {
            builder.define("", definition(None));
        }
        let mut parts = Vec::new();
        for name in textures {
            let map = builder.image(name).map(Map::repeating);
            builder.define(name, definition(map));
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
                    let mut color = vertex.color.or(face.color);
                    if let Some((color, face_color)) = color.as_mut().zip(face.color) {
                        color[3] = color[3].min(face_color[3]);
                    }
                    *corner = builder.vertex(ModelVertex { uv, color, ..*vertex })?;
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
