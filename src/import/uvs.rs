//! Gives each vertex the one pair of texture coordinates that its material's maps need.

use std::collections::HashMap;

use glam::{Affine2, Vec2};

use super::materials::Definition;
use super::warnings::Warnings;
use crate::mesh::Mesh;

/// Coordinates beyond this are an exporter's rubbish.
const MAX_COORDINATE: f32 = 1e9;

/// Tells for each part whether it has texture coordinates. If only some faces of a textured part have
/// them, the others move to a new part. `has_uv` is per vertex, and `definitions` per part.
pub fn split_unmapped(
    mesh: &mut Mesh,
    has_uv: &[bool],
    definitions: &mut Vec<&Definition>,
    warnings: &mut Warnings,
) -> Vec<bool> {
    let is_mapped = |triangle: &[u32; 3]| triangle.iter().any(|&vertex| has_uv[vertex as usize]);
    let mut has_uvs = vec![false; mesh.parts.len()];
    for (triangle, &part) in mesh.triangles.iter().zip(&mesh.part_of) {
        has_uvs[part as usize] |= is_mapped(triangle);
    }
    let is_textured: Vec<_> = definitions.iter().map(|definition| definition.mapping().is_some()).collect();
    let mut twins = HashMap::new();
    for (triangle, part) in mesh.triangles.iter().zip(&mut mesh.part_of) {
        let index = *part as usize;
        if is_textured[index] && !is_mapped(triangle) {
            warnings.omit("textures of faces that have no texture coordinates");
            if has_uvs[index] {
                *part = *twins.entry(index).or_insert_with(|| {
                    mesh.parts.push(mesh.parts[index].clone());
                    definitions.push(definitions[index]);
                    has_uvs.push(false);
                    mesh.parts.len() as u32 - 1
                });
            }
        }
    }
    has_uvs
}

/// Numbers the vertices in the order of their first use, and bakes each material's texture transform into
/// `mesh.uvs`. A vertex under several transforms is copied. Gives each new vertex's old number.
pub fn renumber_and_transform(mesh: &mut Mesh, vertex_count: usize, definitions: &[&Definition]) -> Vec<u32> {
    const UNUSED: u32 = u32::MAX;
    let transforms: Vec<Affine2> =
        definitions.iter().map(|definition| definition.mapping().unwrap_or_default().transform).collect();
    let (mut used, mut uvs) = (Vec::new(), Vec::new());
    let (mut first_copies, mut other_copies) = (vec![UNUSED; vertex_count], HashMap::new());
    for (triangle, &part) in mesh.triangles.iter_mut().zip(&mesh.part_of) {
        for vertex in triangle {
            let uv = mesh.uvs.get(*vertex as usize).map(|&uv| {
                let uv = transforms[part as usize].transform_point2(uv);
                if uv.abs().cmplt(Vec2::splat(MAX_COORDINATE)).all() { uv } else { Vec2::ZERO }
            });
            let mut copy = &mut first_copies[*vertex as usize];
            if let Some(uv) = uv.filter(|&uv| *copy != UNUSED && uvs[*copy as usize] != uv) {
                copy = other_copies.entry((*vertex, uv.to_array().map(f32::to_bits))).or_insert(UNUSED);
            }
            if *copy == UNUSED {
                *copy = used.len() as u32;
                used.push(*vertex);
                uvs.extend(uv);
            }
            *vertex = *copy;
        }
    }
    mesh.uvs = uvs;
    used
}
