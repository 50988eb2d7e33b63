//! How far each stretch of edges is from the more important lines that run beside it. Real models have many within a pixel
//! of each other, such as the borders of a car's panels, and a pen need draw only one of those.

use std::collections::HashMap;

use foldhash::fast::FixedState;
use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::{AlphaMode, Component, EdgeKind, FeatureEdge, Geometry, Stretch, bounds_of};

/// The spacings that are tried, as shares of the mesh's diagonal: the finest, and then so many that each are wider by the ratio.
const FINEST: f32 = 1.0 / 1024.0;
const STEPS: i32 = 10;
const RATIO: f32 = std::f32::consts::SQRT_2;
/// One line can stand for another only if it shows from about the same side: their faces' normals have at least this cosine.
const ALIKE: f32 = 0.7;
/// A stretch is sampled at most so many times.
const MAX_SAMPLES: f32 = 4096.0;

/// A point of a line, with all that decides when the line is drawn.
#[derive(Clone, Copy)]
struct Sample<'a> {
    position: Vec3,
    edge: &'a FeatureEdge,
    normals: [Vec3; 2],
}

/// Gives each stretch its `spacing`. Open borders come first, and then the longest chains.
pub fn measure_spacings(geometry: &Geometry, stretches: &mut [Stretch]) {
    let [low, high] = bounds_of(geometry.positions.iter().copied());
    let first = |index: usize| &stretches[index].edges[0];
    let group = |index: usize| (first(index).class.component, first(index).class.patch);
    let mut order = Vec::from_iter((0..stretches.len()).filter(|&index| can_merge(geometry, first(index))));
    order.sort_by_key(|&it| (group(it), first(it).kind != EdgeKind::Open, !first(it).chain.to_bits()));
    let of_group = |group: &[usize]| {
        let (mut kept, mut spacings) = (group.to_vec(), Vec::new());
        for spacing in (0..=STEPS).map(|step| low.distance(high) * FINEST * RATIO.powi(step)) {
            let mut drawn = Drawn { spacing, cells: HashMap::default() };
            // Those that are shorter than this are not drawn, so they stand for nothing.
            kept.retain(|&index| first(index).chain > 2.0 * spacing);
            kept.retain(|&index| {
                let samples = samples_of(geometry, &stretches[index], spacing);
                let is_needed = !samples.iter().all(|sample| drawn.covers(geometry, sample));
                match is_needed {
                    true => samples.into_iter().for_each(|sample| drawn.add(sample)),
                    false => spacings.push((index, spacing)),
                }
                is_needed
            });
        }
        spacings
    };
    let spacings: Vec<_> =
        order.par_chunk_by(|&a, &b| group(a) == group(b)).flat_map_iter(of_group).collect();
    for (index, spacing) in spacings {
        stretches[index].edges.iter_mut().for_each(|edge| edge.spacing = spacing);
    }
}

/// Lines that may move apart cannot, nor those that a texture cuts, nor those that are only ever silhouettes.
fn can_merge(geometry: &Geometry, edge: &FeatureEdge) -> bool {
    *geometry.component(edge.class) != Component::Posed
        && geometry.material(edge.class).alpha_mode == AlphaMode::Opaque
        && matches!(
            edge.kind,
            EdgeKind::Open | EdgeKind::Crease(_) | EdgeKind::Bevel | EdgeKind::Intersection
        )
}

/// Points along a stretch that are about `spacing` apart, with both of its ends.
fn samples_of<'a>(geometry: &Geometry, stretch: &'a Stretch, spacing: f32) -> Vec<Sample<'a>> {
    let step = spacing.max(stretch.edges[0].chain / MAX_SAMPLES);
    let (mut samples, mut next) = (Vec::new(), 0.0);
    for edge in &stretch.edges {
        let [from, to] = edge.vertices.map(|end| geometry.vertex(end).position);
        let normals = [edge.vertices[0], edge.opposite[0]]
            .map(|it| geometry.normals[geometry.vertex(it).source as usize]);
        let length = from.distance(to);
        while next < length {
            samples.push(Sample { position: from.lerp(to, next / length), edge, normals });
            next += step;
        }
        next -= length;
        if std::ptr::eq(edge, &stretch.edges[stretch.edges.len() - 1]) {
            samples.push(Sample { position: to, edge, normals });
        }
    }
    samples
}

/// The samples of the lines that are kept, in a grid whose cells are twice the spacing, so that a search visits eight.
struct Drawn<'a> {
    spacing: f32,
    cells: HashMap<IVec3, Vec<Sample<'a>>, FixedState>,
}

impl<'a> Drawn<'a> {
    /// A cell that is full has lines enough. That bounds the work at a hub of many.
    const MAX_IN_CELL: usize = 24;

    fn add(&mut self, sample: Sample<'a>) {
        let cell = self.cells.entry((sample.position / (2.0 * self.spacing)).floor().as_ivec3()).or_default();
        cell.extend((cell.len() < Self::MAX_IN_CELL).then_some(sample));
    }

    fn covers(&self, geometry: &Geometry, sample: &Sample<'_>) -> bool {
        let first = (sample.position / (2.0 * self.spacing) - 0.5).floor().as_ivec3();
        let cells =
            (0..8).filter_map(|it| self.cells.get(&(first + IVec3::new(it & 1, it >> 1 & 1, it >> 2))));
        cells.flatten().any(|other| {
            other.position.distance(sample.position) <= self.spacing && other.stands_for(geometry, sample)
        })
    }
}

impl Sample<'_> {
    /// Whether a pen that draws the other line draws this one too, from wherever it sees that.
    fn stands_for(&self, geometry: &Geometry, other: &Self) -> bool {
        let is_alike = |mine: usize, theirs: usize| self.normals[mine].dot(other.normals[theirs]) > ALIKE;
        let has_its_faces = (is_alike(0, 0) && is_alike(1, 1)) || (is_alike(0, 1) && is_alike(1, 0));
        match (self.edge.kind, other.edge.kind) {
            (EdgeKind::Open, _) => !geometry.material(self.edge.class).is_one_sided || has_its_faces,
            (EdgeKind::Intersection, EdgeKind::Intersection) => has_its_faces && self.edge.cover.is_none(),
            (EdgeKind::Crease(_), EdgeKind::Crease(_)) | (EdgeKind::Bevel, EdgeKind::Bevel) => {
                has_its_faces
                    && self.edge.cover.is_none()
                    && self.edge.turn > other.edge.turn - 5.0
                    && (self.edge.breadth == f32::MAX) == (other.edge.breadth == f32::MAX)
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Affine3A;

    use super::*;
    use crate::mesh::{Mesh, built_in, prepare, stretches};
    use crate::scene::Shape;

    /// The spacings of the borders of two squares, one `gap` above the other.
    fn spacings(gap: f32) -> Vec<f32> {
        let mut mesh = Mesh { normals: Vec::new(), uvs: Vec::new(), ..built_in(&Shape::Plane).unwrap() };
        let (mut upper, count) = (mesh.clone(), mesh.positions.len() as u32);
        upper.transform(Affine3A::from_translation(gap * Vec3::Y));
        mesh.positions.extend(upper.positions);
        mesh.push_polygon(upper.triangles.iter().map(|corners| corners.map(|it| it + count)), 0);
        let geometry =
            prepare(&Mesh { exact_normals: false, ..mesh.clone() }, &vec![0; mesh.triangles.len()]);
        let mut all = stretches(&geometry);
        measure_spacings(&geometry, &mut all);
        let borders = all.iter().map(|it| &it.edges[0]).filter(|edge| edge.kind == EdgeKind::Open);
        borders.map(|edge| edge.spacing).collect()
    }

    #[test]
    fn of_two_lines_side_by_side_one_has_their_distance_as_its_spacing() {
        for gap in [0.004, 0.01, 0.05] {
            let spacings = spacings(gap);
            let merged = Vec::from_iter(spacings.iter().filter(|&&spacing| spacing < f32::MAX));
            assert_eq!([spacings.len(), merged.len()], [8, 4]);
            assert!(
                merged.iter().all(|&&spacing| (gap..2.0 * gap).contains(&spacing)),
                "{merged:?} for {gap}"
            );
        }
        assert_eq!(spacings(0.5), [f32::MAX; 8]);
    }
}
