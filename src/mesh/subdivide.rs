//! Catmull–Clark subdivision.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, ensure};
use glam::Vec3;

use super::prepare::weld;
use super::{MAX_TRIANGLES, Mesh};

/// Rounds a mesh off by splitting each polygon into quads, `rounds` times. Texture coordinates and
/// colours are spread linearly; an open border becomes a spline that keeps its corners.
pub fn subdivide(mesh: &Mesh, rounds: u32) -> Result<Mesh> {
    let mut mesh = mesh.clone();
    for round in 0..rounds {
        let polygons = polygons(&mesh);
        let corners: usize = polygons.iter().map(|polygon| polygon.vertices.len()).sum();
        let triangles = 2.0 * corners as f64 * 4f64.powf(f64::from(rounds - round - 1));
        ensure!(
            triangles <= MAX_TRIANGLES as f64,
            "`subdivide: {rounds}` would make {triangles} triangles; the limit is {MAX_TRIANGLES}"
        );
        split(&mut mesh, &polygons);
    }
    Ok(mesh)
}

struct Polygon {
    vertices: Vec<u32>,
    part: u32,
}

impl Polygon {
    fn sides(&self) -> impl Iterator<Item = [u32; 2]> {
        self.vertices.iter().zip(self.vertices.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
    }
}

/// Puts polygons together again from their triangles.
fn polygons(mesh: &Mesh) -> Vec<Polygon> {
    let mut polygons = Vec::new();
    let mut first = 0;
    for run in mesh.polygon_of.chunk_by(|a, b| a == b) {
        let (triangles, part) = (&mesh.triangles[first..first + run.len()], mesh.part_of[first]);
        match outline(triangles) {
            Some(vertices) => polygons.push(Polygon { vertices, part }),
            None => polygons
                .extend(triangles.iter().map(|triangle| Polygon { vertices: triangle.to_vec(), part })),
        }
        first += run.len();
    }
    polygons
}

/// The border of some triangles, if it is one loop.
fn outline(triangles: &[[u32; 3]]) -> Option<Vec<u32>> {
    let mut sides: Vec<_> = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    sides.sort_unstable();
    let border: Vec<_> =
        sides.iter().filter(|&&(from, to)| sides.binary_search(&(to, from)).is_err()).collect();
    let start = border.first()?.0;
    let after = |vertex: &u32| {
        let side = border.binary_search_by_key(vertex, |side| side.0).ok()?;
        Some(border[side].1).filter(|&next| next != start)
    };
    let vertices: Vec<_> = std::iter::successors(Some(start), after).take(border.len() + 1).collect();
    (vertices.len() == border.len()).then_some(vertices)
}

fn sorted([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// One round.
fn split(mesh: &mut Mesh, polygons: &[Polygon]) {
    let place_of = weld(mesh);
    let places = |ends: [u32; 2]| sorted(ends.map(|end| place_of[end as usize]));
    (mesh.normals, mesh.exact_normals) = (Vec::new(), false);
    (mesh.triangles, mesh.part_of, mesh.polygon_of) = Default::default();

    let mut centres = Vec::new();
    let mut faces_at: BTreeMap<[u32; 2], Mean> = BTreeMap::new();
    for polygon in polygons {
        let share = 1.0 / polygon.vertices.len() as f32;
        let centre =
            mesh.push_blend(&polygon.vertices.iter().map(|&vertex| (vertex, share)).collect::<Vec<_>>());
        polygon
            .sides()
            .for_each(|side| faces_at.entry(places(side)).or_default().add(mesh.positions[centre as usize]));
        centres.push(centre);
    }
    let moved = moved_places(&mesh.positions[..place_of.len()], &faces_at);

    let mut middles = HashMap::new();
    for side in polygons.iter().flat_map(Polygon::sides) {
        middles.entry(sorted(side)).or_insert_with(|| {
            let middle = mesh.push_blend(&side.map(|end| (end, 0.5)));
            let (faces, position) = (faces_at[&places(side)], &mut mesh.positions[middle as usize]);
            if faces.count == 2 {
                *position = position.midpoint(faces.value());
            }
            middle
        });
    }
    for (position, &place) in mesh.positions.iter_mut().zip(&place_of) {
        *position = moved[place as usize];
    }
    for (polygon, centre) in polygons.iter().zip(centres) {
        let sides: Vec<_> = polygon.sides().collect();
        for (&before, &after) in sides.iter().zip(sides.iter().cycle().skip(1)) {
            mesh.push_quad(
                [after[0], middles[&sorted(after)], centre, middles[&sorted(before)]],
                polygon.part,
            );
        }
    }
}

/// Where the old vertices go, given the centres of the faces at each edge.
fn moved_places(positions: &[Vec3], faces_at: &BTreeMap<[u32; 2], Mean>) -> Vec<Vec3> {
    let mut around = vec![[Mean::default(); 3]; positions.len()];
    for (&[a, b], centres) in faces_at {
        for (place, other) in [(a, b), (b, a)] {
            let [faces, neighbours, border] = &mut around[place as usize];
            faces.add(centres.value());
            neighbours.add(positions[other as usize]);
            if centres.count != 2 {
                border.add(positions[other as usize]);
            }
        }
    }
    let moved =
        |(&old, [faces, neighbours, border]): (&Vec3, [Mean; 3])| match (border.count, neighbours.count) {
            (0, valence @ 3..) => old + (faces.value() + neighbours.value() - 2.0 * old) / valence as f32,
            (2, 3..) => old.lerp(border.value(), 0.25),
            _ => old,
        };
    positions.iter().zip(around).map(moved).collect()
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: Vec3,
    count: u32,
}

impl Mean {
    fn add(&mut self, point: Vec3) {
        self.sum += point;
        self.count += 1;
    }

    fn value(self) -> Vec3 {
        self.sum / self.count as f32
    }
}
