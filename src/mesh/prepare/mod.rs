//! From a mesh as a file gives it to geometry that is ready to draw.

mod bevels;
mod contacts;
mod corner_table;
mod creases;
mod crests;
mod deviation;
mod edges;
mod lods;
mod normals;
mod order;
mod roles;
mod simplify;

use std::collections::HashMap;

use glam::Vec3;
use rayon::prelude::*;

use super::{
    AlphaMode, Component, FaceClass, Geometry, Lod, LodTree, Mesh, NO_NEIGHBOUR, Part, Piece, bounds_of,
    gather,
};
use crate::progress::Progress;
use corner_table::CornerTable;
pub(super) use corner_table::weld;
use edges::{Corners, Wanted};
use normals::Fans;

/// Welds, orients, shades, cuts into pieces and simplifies a mesh. `patch_of` gives each triangle's
/// patch. Triangles with no area, and second copies of a triangle, are left out.
pub fn prepare(mesh: &Mesh, patch_of: &[u32]) -> Geometry {
    let mut progress = Progress::start("preparing a mesh");
    let (mut geometry, sheet_of) =
        arrange(mesh, patch_of, !mesh.exact_normals, |share| progress.reach(0.4 * share));
    if !mesh.exact_normals {
        contacts::find_contacts(&mut geometry, &sheet_of);
    }
    progress.reach(0.5);
    lods::add_lods(&mut geometry);
    geometry
}

/// The same in a fifth of the time, with no levels of detail and none of the lines that must be searched for.
pub fn prepare_draft(mesh: &Mesh, patch_of: &[u32]) -> Geometry {
    let (mut geometry, _) = arrange(mesh, patch_of, false, |_| {});
    let whole = |piece: &Piece| LodTree {
        lods: vec![Lod { pieces: vec![piece.clone()], error: 0.0 }],
        children: Vec::new(),
    };
    geometry.lod_trees = geometry.pieces.iter().map(whole).collect();
    geometry
}

/// The full mesh with its edges, and the sheet of each triangle. With `finds_form`, those include bevels and crests, which
/// a built-in shape does not have.
fn arrange(
    mesh: &Mesh,
    patch_of: &[u32],
    finds_form: bool,
    mut report: impl FnMut(f32),
) -> (Geometry, Vec<u32>) {
    let table = CornerTable::new(mesh);
    report(0.3);
    let is_sculpted = finds_form.then(|| crests::sculpted_sheets(&table));
    let ((creases, fans), bevels) = rayon::join(
        || {
            let creases = creases::find(mesh, &table);
            let fans = Fans::new(mesh, &table, &creases);
            (creases, fans)
        },
        || is_sculpted.as_ref().map_or(Vec::new(), |is_sculpted| bevels::find(&table, is_sculpted)),
    );
    let alike = first_alike(&mesh.parts);
    let roles = roles::roles(mesh, &table);
    let class = |(&source, &sheet): (&u32, &u32)| {
        let (role, size) = roles[sheet as usize];
        FaceClass {
            patch: patch_of[source as usize],
            part: alike[mesh.part_of[source as usize] as usize],
            role,
            size,
            component: mesh
                .component_of
                .get(mesh.triangles[source as usize][0] as usize)
                .copied()
                .unwrap_or(0),
        }
    };
    let classes: Vec<_> = table.sources.iter().zip(&table.sheet_of).map(class).collect();
    let closed = table.closed && mesh.parts.iter().all(|part| part.material.alpha_mode == AlphaMode::Opaque);
    let faceted = !mesh.exact_normals && fans.is_faceted(&table);
    let tiles = order::tiles(&table, &classes);
    let order = tiles.concat();
    report(0.9);

    let mut geometry = Geometry { parts: mesh.parts.clone(), closed, faceted, ..Geometry::default() };
    geometry.components =
        if mesh.components.is_empty() { vec![Component::Still] } else { mesh.components.clone() };
    let vertex_of = add_vertices(&mut geometry, mesh, &table, &fans, &order);
    geometry.triangles = gather(vertex_of.as_chunks().0, &order);
    geometry.neighbours = neighbours(&table, &order);
    geometry.polygon_of = gather(&mesh.polygon_of, &gather(&table.sources, &order));
    let corners = Corners { table: &table, creases: &creases, vertex_of: &vertex_of, classes: &classes };
    let wanted =
        Wanted { junctions: !mesh.exact_normals, folds: faceted, facets: !mesh.exact_normals && !faceted };
    geometry.edges = edges::feature_edges(corners, &bevels, &geometry.positions, wanted);
    if let Some(is_sculpted) = &is_sculpted {
        crests::add_crests(&mut geometry, corners, is_sculpted);
    }
    let mut start = 0;
    for tile in tiles {
        let class = classes[tile[0] as usize];
        let triangles = start..start + tile.len() as u32;
        start = triangles.end;
        geometry.pieces.push(Piece { class, triangles });
    }
    (geometry, gather(&table.sheet_of, &order))
}

/// Per part, the first that looks the same. A model of thousands of groups then still has few pieces.
fn first_alike(parts: &[Part]) -> Vec<u32> {
    let mut firsts = HashMap::new();
    parts.iter().zip(0..).map(|(part, index)| *firsts.entry(&part.material).or_insert(index)).collect()
}

/// Makes one vertex for each fan, texture coordinate and colour, in the order of first use.
/// Gives each corner's vertex.
fn add_vertices(
    geometry: &mut Geometry,
    mesh: &Mesh,
    table: &CornerTable,
    fans: &Fans,
    order: &[u32],
) -> Vec<u32> {
    /// A fan's vertices are searched this far back, which bounds the work at the hub of a huge fan.
    const SEARCH: usize = 16;
    const NONE: u32 = u32::MAX;
    let influences = |source: u32| mesh.rig.as_ref().map(|rig| &rig.influences[source as usize]);
    let looks =
        |source: u32| (mesh.uvs.get(source as usize), mesh.colors.get(source as usize), influences(source));
    let [low, high] = bounds_of(mesh.positions.iter().copied());
    let diagonal = low.distance(high);
    let mut vertex_of = vec![0; table.places.len()];
    let mut latest_of_fan = vec![NONE; fans.normals.len()];
    let mut first_at_place = vec![NONE; mesh.positions.len()];
    let (mut sources, mut earlier) = (Vec::new(), Vec::new());
    for corner in order.iter().flat_map(|&triangle| 3 * triangle as usize..3 * triangle as usize + 3) {
        let (fan, source, place) =
            (fans.fan_of[corner] as usize, table.vertices[corner], table.places[corner] as usize);
        let known = |vertex: u32| (vertex != NONE).then_some(vertex);
        let same =
            std::iter::successors(known(latest_of_fan[fan]), |&vertex| known(earlier[vertex as usize]))
                .take(SEARCH)
                .find(|&vertex| looks(sources[vertex as usize]) == looks(source));
        vertex_of[corner] = same.unwrap_or_else(|| {
            let vertex = sources.len() as u32;
            sources.push(source);
            earlier.push(std::mem::replace(&mut latest_of_fan[fan], vertex));
            first_at_place[place] = first_at_place[place].min(vertex);
            geometry.positions.push(
                mesh.positions[place] + fans.shifts.get(place).map_or(Vec3::ZERO, |&shift| shift * diagonal),
            );
            geometry.normals.push(fans.normals[fan]);
            geometry.welded.push(first_at_place[place]);
            vertex
        });
    }
    geometry.uvs = gather(&mesh.uvs, &sources);
    geometry.colors = gather(&mesh.colors, &sources);
    geometry.rig = mesh.rig.as_ref().map(|rig| rig.for_vertices(&sources));
    vertex_of
}

fn neighbours(table: &CornerTable, order: &[u32]) -> Vec<[u32; 3]> {
    let mut rank = vec![0; order.len()];
    for (new, &old) in order.iter().enumerate() {
        rank[old as usize] = new as u32;
    }
    let across = |corner: usize| table.twin(corner).map_or(NO_NEIGHBOUR, |twin| rank[twin / 3]);
    order.par_iter().map(|&triangle| [0, 1, 2].map(|corner| across(3 * triangle as usize + corner))).collect()
}

/// Points as meshopt takes them.
fn adapter(positions: &[Vec3]) -> meshopt::VertexDataAdapter<'_> {
    meshopt::VertexDataAdapter::new(bytemuck::cast_slice(positions), size_of::<Vec3>(), 0)
        .expect("the stride divides the length of a slice of points")
}
