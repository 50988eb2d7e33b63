//! Triangle meshes, and the geometry that is computed on them. Knows nothing of Vulkan.

mod chains;
mod components;
mod cut;
mod field;
mod flats;
mod foliage;
mod geometry;
mod groups;
pub mod impostor;
mod lapped;
mod material;
mod noise;
mod prepare;
mod query;
mod recolor;
mod rig;
mod sampling;
mod shape_operator;
mod shapes;
mod sites;
mod spacing;
mod subdivide;

use std::collections::BTreeMap;

use glam::{Affine3A, DVec3, Vec2, Vec3, Vec4};

pub use chains::{Stretch, stretches};
pub use components::{Repeat, is_similarity};
pub use cut::cut;
pub use field::direction_field;
pub use flats::edge_directions;
pub use foliage::with_crowns;
pub use geometry::*;
pub use lapped::{Lap, lap};
pub use material::*;
pub use noise::noise;
pub use prepare::{prepare, prepare_draft};
pub use query::{height_at, nearest_point};
pub use recolor::recolor;
pub use rig::*;
pub use sampling::sample_evenly;
pub use shape_operator::Stencil;
pub use shapes::{built_in, terrain_height};
pub use spacing::measure_spacings;
pub use subdivide::subdivide;

/// The most triangles that one mesh may have.
pub const MAX_TRIANGLES: usize = 20_000_000;

/// What every importer and every built-in shape gives.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// Relative to `origin`, in the file's own axes and units.
    pub positions: Vec<Vec3>,
    /// Keeps the precision of a model that lies far from zero.
    pub origin: DVec3,
    /// Per vertex, or empty.
    pub normals: Vec<Vec3>,
    /// Whether `normals` come from a formula, so that creases lie exactly where they differ.
    pub exact_normals: bool,
    /// Per vertex with (0, 0) at an image's top left, or empty.
    pub uvs: Vec<Vec2>,
    /// Per vertex as sRGB and alpha, or empty.
    pub colors: Vec<[u8; 4]>,
    /// Counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// Per triangle, an index into `parts`.
    pub part_of: Vec<u32>,
    /// Per triangle, the polygon that it was cut from. A polygon's triangles are consecutive.
    pub polygon_of: Vec<u32>,
    pub parts: Vec<Part>,
    /// For each group that lies within another, that one's name. A group need have no faces of its own.
    pub group_parents: BTreeMap<String, String>,
    pub rig: Option<Rig>,
    /// Meshes that the file places many times. Each is here once, where the first of its copies is.
    pub repeats: Vec<Repeat>,
    /// As [`Self::find_components`] leaves them; if empty, the mesh is one still component.
    pub components: Vec<Component>,
    /// Per vertex, or empty.
    pub component_of: Vec<u16>,
}

/// The faces that share a group and a material.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub group: String,
    pub material_name: String,
    pub material: Material,
    /// An index into `Mesh::repeats`.
    pub repeat: Option<u32>,
}

impl Mesh {
    /// The lowest and the highest corner of the box around it, with all copies of its repeats.
    pub fn bounds(&self) -> [Vec3; 2] {
        bounds_of(self.positions.iter().copied().chain(self.corners_of_copies()))
    }

    pub fn material_of(&self, triangle: u32) -> &Material {
        &self.parts[self.part_of[triangle as usize] as usize].material
    }

    /// Its colour in full light and its alpha at a point of a triangle, given as the weights of the corners.
    fn color_at(&self, triangle: usize, weights: Vec3) -> Vec4 {
        let corners = self.triangles[triangle].map(|corner| corner as usize);
        let (mut uv, mut tint) = (Vec2::ZERO, Vec4::ZERO);
        for (corner, weight) in corners.into_iter().zip(weights.to_array()) {
            uv += weight * self.uvs.get(corner).copied().unwrap_or_default();
            tint += weight
                * self.colors.get(corner).map_or(Vec4::ONE, |it| Vec4::from(it.map(f32::from)) / 255.0);
        }
        self.material_of(triangle as u32).color_at(uv) * tint
    }

    /// About `count` points of some triangles, spread by area, each as its triangle and the weights of the corners.
    fn scatter_points(&self, triangles: &[usize], count: usize) -> Vec<(usize, Vec3)> {
        let area_of = |&triangle: &usize| {
            f64::from(area_vector(corners(&self.positions, self.triangles[triangle])).length())
        };
        let share = triangles.iter().map(area_of).sum::<f64>() / count as f64;
        let (mut points, mut covered) = (Vec::new(), 0.0);
        for triangle in triangles.iter().filter(|_| share.is_normal()) {
            covered += area_of(triangle);
            while (points.len() as f64 + 0.5) * share < covered {
                let pair = noise::random_fractions(points.len() as u64);
                let [u, v] =
                    if pair.x + pair.y > 1.0 { [1.0 - pair.x, 1.0 - pair.y] } else { [pair.x, pair.y] };
                points.push((*triangle, Vec3::new(1.0 - u - v, u, v)));
            }
        }
        points
    }

    /// A part's group, and then each group that holds that one.
    pub fn groups_of<'a>(&'a self, part: &'a Part) -> impl Iterator<Item = &'a String> {
        std::iter::successors(Some(&part.group), |group| self.group_parents.get(*group))
    }

    pub fn group_names(&self) -> impl Iterator<Item = &String> {
        let own = self.parts.iter().map(|part| &part.group);
        own.chain(self.repeats.iter().flat_map(|repeat| &repeat.groups))
            .chain(self.group_parents.values())
            .filter(|name| !name.is_empty())
    }

    pub fn material_names(&self) -> impl Iterator<Item = &String> {
        self.parts.iter().map(|part| &part.material_name).filter(|name| !name.is_empty())
    }

    /// Leaves out the triangles for which `keep` is false.
    pub fn retain_triangles(&mut self, keep: impl Fn(usize) -> bool) {
        let kept: Vec<u32> = (0..self.triangles.len() as u32).filter(|&index| keep(index as usize)).collect();
        self.triangles = gather(&self.triangles, &kept);
        self.part_of = gather(&self.part_of, &kept);
        self.polygon_of = gather(&self.polygon_of, &kept);
    }

    pub fn area(&self) -> f64 {
        let area_factors: Vec<f64> = self.repeats.iter().map(Repeat::area_factor).collect();
        let area = |(triangle, &part): (&[u32; 3], &u32)| {
            let factor = self.parts[part as usize].repeat.map_or(1.0, |repeat| area_factors[repeat as usize]);
            let [a, b, c] = corners(&self.positions, *triangle).map(|corner| corner.as_dvec3());
            factor * (b - a).cross(c - a).length() / 2.0
        };
        self.triangles.iter().zip(&self.part_of).map(area).sum()
    }

    /// Moves `positions` and turns `origin` with them. A mirrored mesh still faces outward.
    pub fn transform(&mut self, transform: Affine3A) {
        // Scaled first, or the inverse of a very small or very large matrix would overflow.
        let largest = transform.matrix3.abs().to_cols_array().into_iter().fold(0.0, f32::max);
        let linear = transform.matrix3 / largest;
        let for_normals = linear.inverse().transpose();
        for position in &mut self.positions {
            *position = transform.transform_point3(*position);
        }
        for normal in &mut self.normals {
            *normal = (for_normals * *normal).normalize_or_zero();
        }
        self.origin = transform.as_daffine3().transform_vector3(self.origin);
        self.repeats.iter_mut().for_each(|repeat| repeat.transform(transform));
        if let Some(rig) = &mut self.rig {
            rig.transform(transform, for_normals);
        }
        if linear.determinant() < 0.0 {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
    }

    /// Adds a polygon that has been cut into triangles.
    pub fn push_polygon(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>, part: u32) {
        let polygon = self.polygon_of.last().map_or(0, |last| last + 1);
        self.triangles.extend(triangles);
        self.part_of.resize(self.triangles.len(), part);
        self.polygon_of.resize(self.triangles.len(), polygon);
    }

    /// Adds a convex quad, cut along its shorter diagonal.
    fn push_quad(&mut self, [a, b, c, d]: [u32; 4], part: u32) {
        let length = |from: u32, to: u32| self.positions[from as usize].distance(self.positions[to as usize]);
        // The margin keeps rounding from choosing between equal diagonals.
        let halves =
            if length(a, c) <= 1.01 * length(b, d) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
        self.push_polygon(halves, part);
    }

    /// Adds a vertex that is a weighted mean of others.
    fn push_blend(&mut self, shares: &[(u32, f32)]) -> u32 {
        fn blend<T: std::iter::Sum + std::ops::Mul<f32, Output = T>>(
            shares: &[(u32, f32)],
            value: impl Fn(usize) -> T,
        ) -> T {
            shares.iter().map(|&(vertex, share)| value(vertex as usize) * share).sum()
        }
        self.positions.push(blend(shares, |vertex| self.positions[vertex]));
        if !self.normals.is_empty() {
            self.normals.push(blend(shares, |vertex| self.normals[vertex]).normalize_or_zero());
        }
        if !self.uvs.is_empty() {
            self.uvs.push(blend(shares, |vertex| self.uvs[vertex]));
        }
        if !self.colors.is_empty() {
            let color = blend(shares, |vertex| Vec4::from(self.colors[vertex].map(f32::from)));
            self.colors.push(color.round().to_array().map(|channel| channel as u8));
        }
        if let Some(rig) = &mut self.rig {
            rig.push_blend(shares);
        }
        self.positions.len() as u32 - 1
    }
}

/// The lowest and the highest corner of the box around some points.
pub fn bounds_of(points: impl IntoIterator<Item = Vec3>) -> [Vec3; 2] {
    let nothing = [Vec3::INFINITY, Vec3::NEG_INFINITY];
    points.into_iter().fold(nothing, |[low, high], point| [low.min(point), high.max(point)])
}

/// The values at some indices; none if there are no values, as for an attribute that a mesh lacks.
pub fn gather<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    if values.is_empty() { Vec::new() } else { indices.iter().map(|&index| values[index as usize]).collect() }
}

#[inline]
fn corners(positions: &[Vec3], [a, b, c]: [u32; 3]) -> [Vec3; 3] {
    [positions[a as usize], positions[b as usize], positions[c as usize]]
}

/// A triangle's normal, as long as its area.
#[inline]
pub fn area_vector([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) / 2.0
}

#[cfg(test)]
mod tests;
