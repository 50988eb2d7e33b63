//! The header of a PLY file, and what its properties mean.

use anyhow::{Context, Result, bail};

use crate::import::bytes::Scalar;
use crate::import::text::quoted;
use crate::import::warnings::Warnings;

#[derive(Default)]
pub struct Header {
    pub big_endian: bool,
    pub elements: Vec<Element>,
    pub textures: Vec<String>,
}

pub struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<ElementProperty>,
}

pub struct ElementProperty {
    pub role: PropertyRole,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum PropertyRole {
    Position(usize),
    Normal(usize),
    Uv(usize),
    Color(usize),
    Alpha,
    Corners,
    CornerUvs,
    Texture,
    /// A part of the colour or shape of a Gaussian splat.
    Splat,
    Other,
}

impl Header {
    pub fn parse(text: &str) -> Result<Self> {
        let mut header = Self::default();
        for (line, line_number) in text.lines().zip(1..) {
            header.parse_line(line).with_context(|| format!("line {line_number}"))?;
        }
        Ok(header)
    }

    pub fn count(&self, name: &str) -> usize {
        self.elements.iter().find(|element| element.name == name).map_or(0, |element| element.count)
    }

    pub fn has_splats(&self) -> bool {
        self.elements.iter().flat_map(|element| &element.properties).any(|it| it.role == PropertyRole::Splat)
    }

    pub fn note_omissions(&self, warnings: &mut Warnings) {
        if self.has_splats() {
            warnings.omit("Gaussian splats");
        }
        for (element, things) in [("edge", "lines"), ("material", "PLY materials")] {
            if self.count(element) > 0 {
                warnings.omit(things);
            }
        }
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
            "x" => PropertyRole::Position(0),
            "y" => PropertyRole::Position(1),
            "z" => PropertyRole::Position(2),
            "nx" | "normal_x" => PropertyRole::Normal(0),
            "ny" | "normal_y" => PropertyRole::Normal(1),
            "nz" | "normal_z" => PropertyRole::Normal(2),
            "s" | "u" | "texture_u" | "texture_s" => PropertyRole::Uv(0),
            "t" | "v" | "texture_v" | "texture_t" => PropertyRole::Uv(1),
            "red" | "r" => PropertyRole::Color(0),
            "green" | "g" => PropertyRole::Color(1),
            "blue" | "b" => PropertyRole::Color(2),
            "alpha" | "a" => PropertyRole::Alpha,
            "f_dc_0" | "rot_0" | "packed_rotation" => PropertyRole::Splat,
            "vertex_indices" | "vertex_index" => PropertyRole::Corners,
            "texcoord" => PropertyRole::CornerUvs,
            "texnumber" => PropertyRole::Texture,
            _ => PropertyRole::Other,
        };
        let element = self.elements.last_mut().context("a property comes before any element")?;
        element.properties.push(ElementProperty { role, scalar: scalar(kind)?, length });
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
