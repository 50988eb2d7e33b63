//! The structure that a model file gives its mesh: what is repeated, what moves as a whole, and what bends.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use glam::{Affine3A, Mat3A, Vec3};

use super::groups::Lists;
use super::{Component, MAX_TRIANGLES, Mesh, Part, Rig, bounds_of};

/// A joint is looked at so many times in each clip, to see how it moves.
const MOMENTS: u32 = 24;
/// Further joints that move as a whole are posed vertex by vertex.
const MAX_RIGID_JOINTS: usize = 4096;

/// The copies of a mesh that a file places many times.
#[derive(Clone, Debug, Default)]
pub struct Repeat {
    /// From the first copy to each, itself included. Each only turns, moves and scales evenly.
    pub transforms: Vec<Affine3A>,
    /// For each copy.
    pub groups: Vec<String>,
}

impl Repeat {
    pub(super) fn transform(&mut self, transform: Affine3A) {
        let (transform, inverse) = (transform.as_daffine3(), transform.as_daffine3().inverse());
        self.transforms
            .iter_mut()
            .for_each(|copy| *copy = (transform * copy.as_daffine3() * inverse).as_affine3a());
    }

    /// The area of all copies over that of the first.
    pub(super) fn area_factor(&self) -> f64 {
        self.transforms.iter().map(|copy| f64::from(copy.x_axis.length_squared())).sum()
    }
}

/// Whether a matrix only turns and scales evenly.
pub fn is_similarity(matrix: Mat3A) -> bool {
    let square = matrix.transpose() * matrix;
    let scale = square.x_axis.x;
    square.abs_diff_eq(Mat3A::IDENTITY * scale, 1e-3 * scale) && (1e-12..1e12).contains(&matrix.determinant())
}

impl Mesh {
    /// Its triangles, with those of every copy.
    pub fn triangle_count(&self) -> usize {
        let copies =
            |part: &Part| part.repeat.map_or(1, |repeat| self.repeats[repeat as usize].transforms.len());
        self.part_of.iter().map(|&part| copies(&self.parts[part as usize])).sum()
    }

    /// For each repeat, its triangles.
    fn triangles_of_repeats(&self) -> Lists<u32> {
        let repeat = |(&part, triangle): (&u32, u32)| Some((self.parts[part as usize].repeat?, triangle));
        Lists::new(self.repeats.len(), self.part_of.iter().zip(0..).filter_map(repeat))
    }

    /// Points whose box is that of all copies of the repeats.
    pub(super) fn corners_of_copies(&self) -> Vec<Vec3> {
        let mut corners = Vec::new();
        let lists = (!self.repeats.is_empty()).then(|| self.triangles_of_repeats());
        for (repeat, number) in self.repeats.iter().zip(0..) {
            let triangles = lists.iter().flat_map(|lists| lists.of(number));
            let mut vertices: Vec<u32> =
                triangles.flat_map(|&triangle| self.triangles[triangle as usize]).collect();
            vertices.sort_unstable();
            vertices.dedup();
            let [low, high] = bounds_of(vertices.iter().map(|&vertex| self.positions[vertex as usize]));
            // Only a copy whose ball reaches past the box so far can widen it.
            let (center, radius, mut known) = (low.midpoint(high), 0.5 * low.distance(high), [low, high]);
            for copy in repeat.transforms.iter().filter(|_| !vertices.is_empty()) {
                let (middle, reach) = (copy.transform_point3(center), radius * copy.x_axis.length());
                if (middle - reach).cmplt(known[0]).any() || (middle + reach).cmpgt(known[1]).any() {
                    known = bounds_of(
                        vertices
                            .iter()
                            .map(|&it| copy.transform_point3(self.positions[it as usize]))
                            .chain(known),
                    );
                }
            }
            corners.extend(known.into_iter().filter(|corner| corner.is_finite()));
        }
        corners
    }

    /// Gives every copy of a repeat triangles of its own, for edits that treat copies differently.
    pub fn expand_repeats(&mut self) -> Result<()> {
        if self.repeats.is_empty() {
            return Ok(());
        }
        let count = self.triangle_count();
        ensure!(
            count <= MAX_TRIANGLES,
            "with every instance it has {count} triangles, and the limit is {MAX_TRIANGLES}"
        );
        let (lists, mut parts) = (self.triangles_of_repeats(), HashMap::new());
        self.parts.iter_mut().for_each(|part| part.repeat = None);
        for (repeat, number) in std::mem::take(&mut self.repeats).into_iter().zip(0..) {
            for (copy, group) in repeat.transforms.iter().zip(&repeat.groups).skip(1) {
                let mut vertices = HashMap::new();
                for &triangle in lists.of(number) {
                    let corners = self.triangles[triangle as usize].map(|vertex| {
                        *vertices.entry(vertex).or_insert_with(|| self.push_moved(vertex, copy))
                    });
                    let first = self.part_of[triangle as usize];
                    let part = *parts.entry((first, group.clone())).or_insert_with(|| {
                        self.parts.push(Part { group: group.clone(), ..self.parts[first as usize].clone() });
                        self.parts.len() as u32 - 1
                    });
                    self.push_polygon([corners], part);
                }
            }
        }
        Ok(())
    }

    fn push_moved(&mut self, vertex: u32, transform: &Affine3A) -> u32 {
        let new = self.push_blend(&[(vertex, 1.0)]);
        self.positions[new as usize] = transform.transform_point3(self.positions[new as usize]);
        if let Some(normal) = self.normals.get_mut(new as usize) {
            *normal = transform.transform_vector3(*normal).normalize_or_zero();
        }
        new
    }

    /// Sorts its vertices into components. Without `allows_rigid`, all that moves is posed.
    pub fn find_components(&mut self, allows_rigid: bool) {
        let (mut components, mut component_of) = (vec![Component::Still], vec![0; self.positions.len()]);
        if let Some(rig) = &self.rig {
            let mut number =
                |component: Component| match components.iter().position(|known| *known == component) {
                    Some(known) => known as u16,
                    None => {
                        components.push(component);
                        components.len() as u16 - 1
                    }
                };
            let of_joint: Vec<u16> =
                joint_components(rig, &self.triangles, allows_rigid).into_iter().map(&mut number).collect();
            component_of = rig
                .influences
                .iter()
                .map(|it| it.joints.first().map_or(0, |joint| of_joint[joint.0 as usize]))
                .collect();
        }
        let lists = self.triangles_of_repeats();
        for (repeat, number) in self.repeats.iter().zip(0..) {
            for vertex in lists.of(number).iter().flat_map(|&triangle| self.triangles[triangle as usize]) {
                component_of[vertex as usize] = components.len() as u16;
            }
            components.push(Component::Repeated(repeat.transforms.as_slice().into()));
        }
        (self.components, self.component_of) = (components, component_of);
    }
}

/// For each joint, the component of the vertices that follow it.
fn joint_components(rig: &Rig, triangles: &[[u32; 3]], allows_rigid: bool) -> Vec<Component> {
    let count = rig.skeleton.joints.len();
    let (mut is_used, mut bends, mut moves) = (vec![false; count], vec![false; count], vec![false; count]);
    for corners in triangles {
        let influences = corners.map(|vertex| &rig.influences[vertex as usize]);
        let joints = || influences.iter().flat_map(|it| &it.joints).map(|joint| joint.0 as usize);
        let is_mixed = joints().any(|joint| Some(joint) != joints().next())
            || influences.iter().any(|it| !it.morphs.is_empty());
        joints().for_each(|joint| (is_used[joint], bends[joint]) = (true, bends[joint] || is_mixed));
    }
    for pose in (0..rig.skeleton.clips.len()).flat_map(|clip| rig.poses(clip, MOMENTS)) {
        for (joint, matrix) in pose.joints.iter().enumerate() {
            moves[joint] |= !matrix.abs_diff_eq(Affine3A::IDENTITY, 1e-4);
            bends[joint] |= !is_similarity(matrix.matrix3);
        }
    }
    let (driven, mut rigid) = (rig.driven_joints(), 0);
    let component = |joint: usize| match driven[joint] {
        _ if !is_used[joint] => Component::Still,
        _ if bends[joint] => Component::Posed,
        None if !moves[joint] => Component::Still,
        Some(false) => Component::Posed,
        _ if !allows_rigid || rigid == MAX_RIGID_JOINTS => Component::Posed,
        _ => {
            rigid += 1;
            Component::Rigid(joint as u32)
        }
    };
    (0..count).map(component).collect()
}
