//! What each connected sheet of a model is for. A file often holds more than its subject: a floor that runs to
//! the horizon, a sky dome, or a black shell that fakes an outline.

use std::collections::HashMap;

use glam::Vec3;

use super::corner_table::CornerTable;
use crate::mesh::groups::Sets;
use crate::mesh::{Mesh, Role, area_vector, bounds_of, corners};

/// A backdrop is at least this many times as wide as the subject.
const BACKDROP_RATIO: f32 = 2.5;
/// The height of a floor, and of a terrain, as a share of its shorter side.
const FLOOR_HEIGHT: f32 = 0.03;
const TERRAIN_HEIGHT: f32 = 0.25;
/// What stands on a terrain is the subject only if it has this share of the triangles.
const SUBJECT_DETAIL: f32 = 0.05;
/// Sheets that share a cell of a grid with so many along the subject's diagonal are one assembly.
const ASSEMBLY_CELLS: f32 = 48.0;
/// An assembly counts as no smaller than the subject halved so many times.
const MAX_HALVINGS: f32 = 4.0;
/// The brightest channel of a material that can be an inverted hull.
const HULL_BRIGHTNESS: u8 = 48;

#[derive(Clone, Copy)]
struct Sheet {
    bounds: [Vec3; 2],
    triangles: u32,
    area: f32,
    /// From 1 if the faces, as the file winds them, all look away from the sheet's middle, to -1 if at it.
    outwardness: f32,
    /// How much the distance of its vertices from its middle varies, as a share of the greatest.
    unevenness: f32,
    /// Of its first triangle.
    part: u32,
}

/// Per sheet: its role, and the size of the thing that it is part of, as a share of the mesh's diagonal.
pub fn roles(mesh: &Mesh, table: &CornerTable) -> Vec<(Role, f32)> {
    if table.sheets <= 1 || mesh.exact_normals {
        return vec![(Role::Subject, 1.0); table.sheets];
    }
    let sheets = measure(mesh, table);
    let is_backdrop = find_backdrops(&sheets);
    let subject = (0..sheets.len()).filter(|&sheet| !is_backdrop[sheet]);
    let diagonal = diagonal(bounds_of(subject.flat_map(|sheet| sheets[sheet].bounds)));
    let subject_size = if is_backdrop.contains(&true) { diagonal } else { 1.0 };
    // Things that stand on the same ground are not one thing for that.
    let is_ground = |(sheet, &is_backdrop): (&Sheet, &bool)| {
        is_backdrop || (is_level(sheet, TERRAIN_HEIGHT) && self::diagonal(sheet.bounds) > 0.5 * diagonal)
    };
    let is_ground: Vec<bool> = sheets.iter().zip(&is_backdrop).map(is_ground).collect();
    let sizes = assembly_sizes(table, &sheets, &is_ground, diagonal);
    let halvings: Vec<f32> =
        sizes.iter().map(|size| (diagonal / size).log2().clamp(0.0, MAX_HALVINGS)).collect();
    // Ground takes the typical size of what stands on it.
    let (mut sum, mut weight) = (0.0, 0.0);
    for index in (0..sheets.len()).filter(|&index| !is_ground[index]) {
        (sum, weight) =
            (sum + halvings[index] * sheets[index].triangles as f32, weight + sheets[index].triangles as f32);
    }
    let is_hull = find_hulls(mesh, &sheets);
    let role = |(index, sheet): (usize, &Sheet)| {
        let role = match () {
            () if is_backdrop[index] => Role::Backdrop,
            () if is_hull[sheet.part as usize] => Role::InvertedHull,
            () => Role::Subject,
        };
        let halvings = if is_ground[index] { sum / f32::max(weight, 1.0) } else { halvings[index] };
        (role, subject_size / halvings.floor().exp2())
    };
    sheets.iter().enumerate().map(role).collect()
}

fn diagonal([low, high]: [Vec3; 2]) -> f32 {
    low.distance(high)
}

fn measure(mesh: &Mesh, table: &CornerTable) -> Vec<Sheet> {
    let empty =
        Sheet { bounds: bounds_of([]), triangles: 0, area: 0.0, outwardness: 0.0, unevenness: 0.0, part: 0 };
    let mut sheets = vec![empty; table.sheets];
    let as_wound = |source: u32| corners(&table.positions, mesh.triangles[source as usize]);
    for (&source, &sheet) in table.sources.iter().zip(&table.sheet_of).rev() {
        let Sheet { bounds: [low, high], triangles, part, .. } = &mut sheets[sheet as usize];
        let own = bounds_of(as_wound(source));
        (*low, *high, *triangles, *part) =
            (low.min(own[0]), high.max(own[1]), *triangles + 1, mesh.part_of[source as usize]);
    }
    let mut radii = vec![[f32::MAX, 0.0f32]; sheets.len()];
    for (&source, &index) in table.sources.iter().zip(&table.sheet_of) {
        let (sheet, [nearest, farthest]) = (&mut sheets[index as usize], &mut radii[index as usize]);
        let offsets = as_wound(source).map(|corner| corner - sheet.bounds[0].midpoint(sheet.bounds[1]));
        let vector = area_vector(offsets);
        let lean = vector.normalize_or_zero().dot(offsets[0].normalize_or_zero());
        sheet.area += vector.length();
        sheet.outwardness += vector.length() * (10.0 * lean).clamp(-1.0, 1.0);
        (*nearest, *farthest) = (nearest.min(offsets[0].length()), farthest.max(offsets[0].length()));
    }
    for (sheet, [nearest, farthest]) in sheets.iter_mut().zip(radii) {
        sheet.outwardness /= sheet.area.max(f32::MIN_POSITIVE);
        sheet.unevenness = 1.0 - nearest / farthest.max(f32::MIN_POSITIVE);
    }
    sheets
}

/// Backdrops are the largest sheets: as many of those as each lie under or around all that is left.
fn find_backdrops(sheets: &[Sheet]) -> Vec<bool> {
    /// A floor may be made of tiles, but not of more than these.
    const MAX_BACKDROPS: usize = 256;
    let mut by_size: Vec<usize> = (0..sheets.len()).collect();
    by_size.sort_by(|&a, &b| diagonal(sheets[b].bounds).total_cmp(&diagonal(sheets[a].bounds)));
    let all_triangles: u32 = sheets.iter().map(|sheet| sheet.triangles).sum();
    let (mut subject, mut triangles) = (bounds_of([]), 0);
    let mut candidates = Vec::new();
    for (count, &sheet) in by_size.iter().enumerate().skip(1).rev() {
        subject = [subject[0].min(sheets[sheet].bounds[0]), subject[1].max(sheets[sheet].bounds[1])];
        triangles += sheets[sheet].triangles;
        if count <= MAX_BACKDROPS {
            candidates.push((count, subject, triangles as f32 >= SUBJECT_DETAIL * all_triangles as f32));
        }
    }
    // The fewest that will do: the hill that a town stands on, in the middle of a plain, is part of the town.
    let found = candidates.into_iter().rev().find(|&(count, subject, is_detailed)| {
        let backdrops = || by_size[..count].iter().map(|&sheet| &sheets[sheet]);
        let whole = bounds_of(backdrops().flat_map(|sheet| sheet.bounds));
        diagonal(whole) > BACKDROP_RATIO * diagonal(subject)
            && backdrops().all(|sheet| diagonal(sheet.bounds) > diagonal(subject))
            && backdrops().all(|sheet| lies_under(sheet, subject, is_detailed) || surrounds(sheet, subject))
    });
    let mut is_backdrop = vec![false; sheets.len()];
    by_size[..found.map_or(0, |found| found.0)].iter().for_each(|&sheet| is_backdrop[sheet] = true);
    is_backdrop
}

/// Whether its height is under a share of its shorter side.
fn is_level(sheet: &Sheet, share: f32) -> bool {
    let extent = sheet.bounds[1] - sheet.bounds[0];
    extent.y < share * extent.x.min(extent.z)
}

fn lies_under(sheet: &Sheet, [low, high]: [Vec3; 2], is_detailed: bool) -> bool {
    is_level(sheet, if is_detailed { TERRAIN_HEIGHT } else { FLOOR_HEIGHT })
        && sheet.bounds[0].y < low.y.midpoint(high.y)
}

/// A head surrounds its eyes too, but it faces outward and is no sphere or box.
fn surrounds(sheet: &Sheet, [low, high]: [Vec3; 2]) -> bool {
    let margin = 0.1 * low.distance(high);
    let holds = sheet.bounds[0].cmple(low + margin).all() && sheet.bounds[1].cmpge(high - margin).all();
    let is_vast = diagonal(sheet.bounds) > 2.0 * BACKDROP_RATIO * low.distance(high);
    holds && is_vast && (sheet.outwardness < -0.5 || sheet.unevenness < 0.03)
}

/// Per part, whether it is an inverted hull: nearly black, one-sided, turned inside out, and no larger in area
/// than the model that it wraps could make it.
fn find_hulls(mesh: &Mesh, sheets: &[Sheet]) -> Vec<bool> {
    let mut totals = vec![(0.0, 0.0); mesh.parts.len()];
    for sheet in sheets {
        let (area, outwardness) = &mut totals[sheet.part as usize];
        (*area, *outwardness) = (*area + sheet.area, *outwardness + sheet.area * sheet.outwardness);
    }
    let all_area: f32 = totals.iter().map(|total| total.0).sum();
    let is_hull = |(part, (area, outwardness)): (&crate::mesh::Part, (f32, f32))| {
        let material = &part.material;
        let is_black = material
            .color
            .is_some_and(|color| color.iter().chain(&material.emissive).all(|&it| it <= HULL_BRIGHTNESS));
        material.is_one_sided && is_black && outwardness < -0.2 * area && area < 0.7 * all_area
    };
    mesh.parts.iter().zip(totals).map(is_hull).collect()
}

/// Per sheet, the diagonal of all the sheets that it touches, and that those touch in turn.
fn assembly_sizes(table: &CornerTable, sheets: &[Sheet], is_ground: &[bool], subject: f32) -> Vec<f32> {
    let (mut assemblies, mut first_in_cell) = (Sets::new(sheets.len()), HashMap::new());
    let mut last = None;
    for (triangle, &sheet) in
        table.sheet_of.iter().enumerate().filter(|(_, sheet)| !is_ground[**sheet as usize])
    {
        // Two points that one grid parts seldom lie across a line of the other as well.
        for corner in table.corners(triangle) {
            let cells = [0.0, 0.5].map(|shift| (corner * (ASSEMBLY_CELLS / subject) + shift).as_ivec3());
            if last.replace((sheet, cells)) != Some((sheet, cells)) {
                for cell in cells.into_iter().enumerate() {
                    assemblies.join(sheet, *first_in_cell.entry(cell).or_insert(sheet));
                }
            }
        }
    }
    let (assembly_of, count) = assemblies.numbered();
    let mut bounds = vec![bounds_of([]); count];
    for (sheet, &assembly) in sheets.iter().zip(&assembly_of) {
        let [low, high] = &mut bounds[assembly as usize];
        (*low, *high) = (low.min(sheet.bounds[0]), high.max(sheet.bounds[1]));
    }
    assembly_of.iter().map(|&assembly| diagonal(bounds[assembly as usize])).collect()
}
