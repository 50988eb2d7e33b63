//! From where the inside of a mesh can be seen. Most scans have a few holes, and drawing their back faces
//! from every side would double their cost.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::mesh::{EdgeKind, Geometry, bounds_of};

/// With more holes than this, a mesh is taken to be open on every side.
const MOST_HOLES: usize = 64;
/// A hole this small beside the whole mesh shows nothing worth drawing when seen edge-on.
const SMALL_HOLE: f32 = 0.2;

/// A loop of open edges, as the lid that would close it.
#[derive(Clone, Copy, Debug)]
struct Hole {
    center: Vec3,
    bounds: [Vec3; 2],
    outward: Vec3,
    /// The sine of the angle from below the lid at which a warped rim can still be looked over.
    slack: f32,
}

/// `None` if the inside may show from anywhere.
#[derive(Clone, Debug)]
pub struct Holes(Option<Vec<Hole>>);

impl Holes {
    pub fn of(geometry: &Geometry, diagonal: f32) -> Self {
        let open = geometry.edges.iter().filter(|edge| edge.kind == EdgeKind::Open);
        let mut next: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for [from, to] in open.map(|edge| edge.vertices.map(|vertex| geometry.welded[vertex as usize])) {
            next.entry(from).or_default().push(to);
        }
        if geometry.closed || next.is_empty() {
            return Self(geometry.closed.then(Vec::new));
        }
        let mut holes = Vec::new();
        while let Some(&start) = next.keys().next() {
            let (mut rim, mut at) = (Vec::new(), start);
            while let Some(onward) = next.get_mut(&at).and_then(Vec::pop) {
                if next[&at].is_empty() {
                    next.remove(&at);
                }
                rim.push(geometry.positions[at as usize]);
                at = onward;
            }
            if at != start || holes.len() == MOST_HOLES {
                return Self(None);
            }
            holes.push(Hole::of(&rim, diagonal));
        }
        Self(Some(holes))
    }

    /// The boxes around the holes through which a back face may show from `eye`, which is in the mesh's space
    /// and outside it. `None` if one may show anywhere.
    pub fn facing(&self, eye: Vec3) -> Option<Vec<[Vec3; 2]>> {
        let is_open = |hole: &&Hole| (eye - hole.center).normalize_or_zero().dot(hole.outward) > -hole.slack;
        Some(self.0.as_ref()?.iter().filter(is_open).map(|hole| hole.bounds).collect())
    }
}

impl Hole {
    fn of(rim: &[Vec3], diagonal: f32) -> Self {
        let center = rim.iter().sum::<Vec3>() / rim.len() as f32;
        // A rim runs the way its own faces wind, which is against its lid.
        let area: Vec3 =
            rim.iter().zip(rim.iter().cycle().skip(1)).map(|(&a, &b)| (b - center).cross(a - center)).sum();
        let (outward, radius) =
            (area.normalize_or_zero(), rim.iter().map(|point| point.distance(center)).fold(0.0, f32::max));
        let warp = rim.iter().map(|&point| (point - center).dot(outward).abs()).fold(0.0, f32::max);
        let breadth = area.length() / (2.0 * radius).max(1e-30);
        let slack = if 2.0 * radius < SMALL_HOLE * diagonal { 0.0 } else { 4.0 * warp / breadth.max(1e-30) };
        Self {
            center,
            bounds: bounds_of(rim.iter().copied()),
            outward,
            slack: if outward == Vec3::ZERO { 2.0 } else { slack },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh;
    use crate::scene::Shape;

    fn holes_of(shape: &Shape, keep: impl Fn(Vec3) -> bool) -> Holes {
        let mut mesh = mesh::built_in(shape).unwrap();
        let positions = mesh.positions.clone();
        mesh.triangles.retain(|corners| corners.iter().all(|&corner| keep(positions[corner as usize])));
        mesh.part_of.truncate(mesh.triangles.len());
        mesh.polygon_of.truncate(mesh.triangles.len());
        Holes::of(&mesh::prepare(&mesh, &vec![0; mesh.triangles.len()]), 3.0)
    }

    #[test]
    fn the_inside_shows_only_from_the_side_of_a_hole() {
        let shows = |holes: &Holes, eye| holes.facing(eye).is_none_or(|facing| !facing.is_empty());
        let (above, below) = (Vec3::new(1.0, 3.0, 0.0), Vec3::new(1.0, -3.0, 0.0));
        for open_below in
            [holes_of(&Shape::Plane, |_| true), holes_of(&Shape::Sphere, |point| point.y > -0.5)]
        {
            assert!(shows(&open_below, below) && !shows(&open_below, above));
        }
        assert!(!shows(&holes_of(&Shape::Sphere, |_| true), below));
        let quarter = holes_of(&Shape::Sphere, |point| point.y > -0.01 && point.x > -0.01);
        assert!(shows(&quarter, Vec3::new(-1.0, 3.0, 0.0)), "a warped rim can be looked over");
    }
}
