//! Wavefront OBJ.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, bail, ensure};
use glam::{DVec3, Vec2, Vec3};

use super::builder::{Builder, ModelVertex};
use super::color::channel;
use super::mtl;
use super::statements::{for_each_statement, words};
use super::text::{number, quoted};

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let text = crate::files::decode_text(bytes);
    // Faces are read second, because some exporters write them before their vertices.
    let mut lists = VertexLists::default();
    for_each_statement(&text, |keyword, rest| lists.read(keyword, rest))?;
    let mut faces = FaceList::new(&lists);
    for_each_statement(&text, |keyword, rest| faces.read(keyword, rest, builder))?;
    ensure!(
        builder.vertex_count() > 0 || !faces.has_curves,
        "it holds only free-form curves and surfaces; export it as polygons"
    );
    if text.contains("\n#MRGB ") {
        builder.warnings.omit("ZBrush polypaint");
    }
    builder.loose_points = lists.positions.len();
    mtl::read_libraries(&faces.libraries, &faces.materials, builder);
    Ok(())
}

/// Up to seven numbers, and how many there were.
fn numbers(text: &str) -> Result<([f64; 7], usize)> {
    let (mut values, mut count) = ([0.0; 7], 0);
    for (value, word) in values.iter_mut().zip(words(text)) {
        *value = number(word)?;
        count += 1;
    }
    Ok((values, count))
}

#[derive(Default)]
struct VertexLists {
    positions: Vec<DVec3>,
    /// For as many positions as reach the last one with a colour.
    colors: Vec<Option<[u8; 4]>>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
}

impl VertexLists {
    fn read(&mut self, keyword: &str, rest: &str) -> Result<()> {
        // Exporters write all kinds of rubbish for a normal or a coordinate that they could not compute.
        let lenient = || numbers(rest).map_or(Vec3::NAN, |(values, _)| DVec3::from_slice(&values).as_vec3());
        match keyword {
            "v" => self.read_position(rest)?,
            "vt" => self.uvs.push(lenient().truncate() * Vec2::new(1.0, -1.0) + Vec2::Y),
            "vn" => self.normals.push(lenient()),
            _ => {}
        }
        Ok(())
    }

    fn read_position(&mut self, text: &str) -> Result<()> {
        let (values, count) = numbers(text)?;
        ensure!(count >= 3, "a vertex needs three numbers, and this has {count}");
        let position = DVec3::from_slice(&values);
        ensure!(position.is_finite(), "a vertex is at {position}, which is not a finite position");
        if count >= 6 {
            let color = DVec3::from_slice(&values[3..]);
            let [red, green, blue] =
                (if color.max_element() > 1.5 { color / 255.0 } else { color }).to_array().map(channel);
            self.colors.resize(self.positions.len(), None);
            self.colors.push(Some([red, green, blue, 255]));
        }
        self.positions.push(position);
        Ok(())
    }
}

/// The indices of a corner's texture coordinate and normal.
type Extras = [Option<u32>; 2];

#[derive(Default)]
struct Names {
    object: String,
    group: String,
    material: String,
}

struct FaceList<'a> {
    lists: &'a VertexLists,
    /// The positions, texture coordinates and normals so far, from which negative indices count back.
    seen: [usize; 3],
    /// Per position, its first vertex. Most have no other, which spares them the hash table.
    first_vertices: Vec<Option<(Extras, u32)>>,
    other_vertices: HashMap<(u32, Extras), u32>,
    names: Names,
    part: Option<u32>,
    corners: Vec<u32>,
    libraries: Vec<String>,
    materials: BTreeSet<String>,
    has_curves: bool,
}

impl<'a> FaceList<'a> {
    fn new(lists: &'a VertexLists) -> Self {
        Self {
            lists,
            seen: [0; 3],
            first_vertices: vec![None; lists.positions.len()],
            other_vertices: HashMap::new(),
            names: Names::default(),
            part: None,
            corners: Vec::new(),
            libraries: Vec::new(),
            materials: BTreeSet::new(),
            has_curves: false,
        }
    }

    fn read(&mut self, keyword: &str, rest: &str, builder: &mut Builder) -> Result<()> {
        match keyword {
            "v" => self.seen[0] += 1,
            "vt" => self.seen[1] += 1,
            "vn" => self.seen[2] += 1,
            "f" | "fo" => self.read_face(rest, builder)?,
            "o" => (self.names.object, self.names.group, self.part) = (rest.into(), String::new(), None),
            "g" => (self.names.group, self.part) = (rest.into(), None),
            "usemtl" => (self.names.material, self.part) = (rest.into(), None),
            "mtllib" => self.libraries.push(rest.into()),
            "surf" | "curv" => {
                self.has_curves = true;
                builder.warnings.omit("free-form curves and surfaces");
            }
            "p" => builder.warnings.omit("points"),
            "l" => builder.warnings.omit("lines"),
            "call" => builder.warnings.omit("files included with `call`"),
            "usemap" if rest != "off" && !rest.is_empty() => builder.warnings.omit("`usemap` textures"),
            _ => {}
        }
        Ok(())
    }

    fn read_face(&mut self, text: &str, builder: &mut Builder) -> Result<()> {
        self.corners.clear();
        for word in words(text) {
            let vertex = self.vertex(word, builder)?;
            self.corners.push(vertex);
        }
        ensure!(self.corners.len() >= 3, "a face needs three corners, and this has {}", self.corners.len());
        let part = match self.part {
            Some(part) => part,
            None => {
                let Names { object, group, material } = &self.names;
                self.materials.insert(material.clone());
                *self.part.insert(builder.part(if group.is_empty() { object } else { group }, material)?)
            }
        };
        builder.polygon(&self.corners, part)
    }

    /// The vertex for a corner such as `7`, `7/2`, `7//3` or `-1/-1/-1`.
    fn vertex(&mut self, word: &str, builder: &mut Builder) -> Result<u32> {
        let lists = self.lists;
        let lengths = [lists.positions.len(), lists.uvs.len(), lists.normals.len()];
        let mut indices = [None; 3];
        for (list, field) in word.split('/').take(3).enumerate().filter(|(_, field)| !field.is_empty()) {
            let Ok(written) = field.parse::<i64>() else { bail!("{} is not a face's corner", quoted(word)) };
            let index = if written < 0 { self.seen[list] as i64 + written } else { written - 1 };
            indices[list] = u32::try_from(index).ok().filter(|&index| (index as usize) < lengths[list]);
            if indices[list].is_none() && list > 0 && lengths[list] > 0 && written != 0 {
                builder
                    .warnings
                    .warn("some faces use texture coordinates or normals that the file lacks".into());
            }
        }
        let [Some(position), uv, normal] = indices else {
            bail!("a face uses vertex {}, but the file has vertices 1 to {}", quoted(word), lengths[0]);
        };
        let (extras, first) = ([uv, normal], &mut self.first_vertices[position as usize]);
        match *first {
            Some((same, vertex)) if same == extras => return Ok(vertex),
            Some(_) if let Some(&vertex) = self.other_vertices.get(&(position, extras)) => return Ok(vertex),
            _ => {}
        }
        let vertex = builder.vertex(ModelVertex {
            position: lists.positions[position as usize],
            normal: normal.map(|index| lists.normals[index as usize]),
            uv: uv.map(|index| lists.uvs[index as usize]),
            color: lists.colors.get(position as usize).copied().flatten(),
        })?;
        if first.get_or_insert((extras, vertex)).1 != vertex {
            self.other_vertices.insert((position, extras), vertex);
        }
        Ok(vertex)
    }
}
