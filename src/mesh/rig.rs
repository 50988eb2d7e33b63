//! What moves an animated mesh: a tree of nodes, the clips that drive them, and each vertex's pulls.

use std::sync::Arc;

use glam::{Affine3A, DAffine3, DQuat, DVec3, DVec4, Mat3A, Vec3};

/// A posed vertex is its rest position plus its weighted morphs, moved by its weighted joints.
#[derive(Clone, Debug)]
pub struct Rig {
    pub skeleton: Arc<Skeleton>,
    /// From the skeleton's space to the mesh's.
    pub frame: DAffine3,
    /// Per vertex.
    pub influences: Vec<Influences>,
}

/// What one vertex follows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Influences {
    /// Joints, with shares that sum to 1.
    pub joints: Vec<(u32, f32)>,
    /// Morphs, with what each adds to the position and the normal at a weight of 1.
    pub morphs: Vec<(u32, [Vec3; 2])>,
}

#[derive(Debug, Default)]
pub struct Skeleton {
    /// A parent comes before its children.
    pub nodes: Vec<Node>,
    pub joints: Vec<Joint>,
    /// Per morph, the weight that the mesh at rest already holds.
    pub rest_weights: Vec<f32>,
    pub clips: Vec<Clip>,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub parent: Option<usize>,
    /// Applied after the three below. No clip changes it.
    pub matrix: DAffine3,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
}

#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub node: usize,
    /// From the mesh at rest to the node's own space.
    pub from_rest: DAffine3,
}

/// One named animation.
#[derive(Debug)]
pub struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
}

/// One value over time.
#[derive(Debug)]
pub struct Channel {
    pub target: AnimatedProperty,
    pub interpolation: Interpolation,
    /// In seconds, rising; never empty.
    pub times: Arc<[f32]>,
    /// One for each time; if cubic, three: the slope in, the value and the slope out.
    pub values: Vec<DVec4>,
}

/// A property of a node, or the weight of a morph.
#[derive(Clone, Copy, Debug)]
pub enum AnimatedProperty {
    Translation(usize),
    Rotation(usize),
    Scale(usize),
    Weight(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interpolation {
    Step,
    Linear,
    Cubic,
}

/// A rig at one moment.
pub struct Pose {
    /// Per joint, from the mesh at rest to the posed mesh.
    pub joints: Vec<Affine3A>,
    /// Per morph.
    pub weights: Vec<f32>,
}

impl Pose {
    /// A vertex's position and normal, as `pose_vertices.comp` has them if no joint is stretched.
    pub fn apply(&self, influences: &Influences, mut position: Vec3, mut normal: Vec3) -> (Vec3, Vec3) {
        for &(morph, [offset, turn]) in &influences.morphs {
            position += self.weights[morph as usize] * offset;
            normal += self.weights[morph as usize] * turn;
        }
        let moved = influences.joints.iter().map(|&(joint, share)| {
            let joint = &self.joints[joint as usize];
            (share * joint.transform_point3(position), share * joint.transform_vector3(normal))
        });
        let (position, normal) = moved.reduce(|a, b| (a.0 + b.0, a.1 + b.1)).unwrap_or((position, normal));
        (position, normal.normalize_or_zero())
    }
}

impl Rig {
    /// The share of its length by which a straight edge between two vertices may stray from the posed mesh, whatever it
    /// does at rest. If they follow different joints altogether, it is that of the chord of a quarter circle.
    pub fn parting(&self, from: u32, to: u32) -> f32 {
        const QUARTER_CIRCLE: f32 = 0.2;
        let [from, to] = [from, to].map(|vertex| &self.influences[vertex as usize]);
        let in_common = |&(joint, share): &(u32, f32)| {
            to.joints.iter().find(|other| other.0 == joint).map_or(0.0, |other| other.1.min(share))
        };
        QUARTER_CIRCLE
            * match from.morphs == to.morphs {
                true if from.joints == to.joints => 0.0,
                true => 1.0 - from.joints.iter().map(in_common).sum::<f32>(),
                false => 1.0,
            }
    }

    /// The pose at a time in a clip, which repeats.
    pub fn pose(&self, clip: usize, seconds: f32) -> Pose {
        let Skeleton { nodes, joints, rest_weights, clips } = &*self.skeleton;
        let (mut nodes, mut weights) = (nodes.clone(), vec![0.0; rest_weights.len()]);
        let time = seconds.rem_euclid(clips[clip].duration().max(f32::MIN_POSITIVE));
        for channel in &clips[clip].channels {
            let value = channel.at(time);
            match channel.target {
                AnimatedProperty::Translation(node) => nodes[node].translation = value.truncate(),
                AnimatedProperty::Rotation(node) => nodes[node].rotation = rotation(value),
                AnimatedProperty::Scale(node) => nodes[node].scale = value.truncate(),
                AnimatedProperty::Weight(morph) => weights[morph] = value.x as f32 - rest_weights[morph],
            }
        }
        let (placed, to_skeleton) = (place_nodes(&nodes), self.frame.inverse());
        let matrix =
            |joint: &Joint| (self.frame * placed[joint.node] * joint.from_rest * to_skeleton).as_affine3a();
        Pose { joints: joints.iter().map(matrix).collect(), weights }
    }

    /// So many poses, evenly spread over a clip.
    pub fn poses(&self, clip: usize, count: u32) -> impl Iterator<Item = Pose> {
        let step = self.skeleton.clips[clip].duration() / count as f32;
        (0..count).map(move |moment| self.pose(clip, moment as f32 * step))
    }

    /// For each joint, `None` if no clip drives its node or one above it, and else whether it keeps its size.
    pub(super) fn driven_joints(&self) -> Vec<Option<bool>> {
        let Skeleton { nodes, joints, clips, .. } = &*self.skeleton;
        let mut driven: Vec<Option<bool>> = vec![None; nodes.len()];
        for channel in clips.iter().flat_map(|clip| &clip.channels) {
            let (node, keeps_size) = match channel.target {
                AnimatedProperty::Translation(node) | AnimatedProperty::Rotation(node) => (node, true),
                AnimatedProperty::Scale(node) => (
                    node,
                    channel.values.iter().all(|scale| {
                        scale.truncate().abs_diff_eq(nodes[node].scale, 1e-3 * nodes[node].scale.x.abs())
                    }),
                ),
                AnimatedProperty::Weight(_) => continue,
            };
            driven[node] = Some(driven[node].unwrap_or(true) && keeps_size);
        }
        for (index, node) in nodes.iter().enumerate() {
            if let Some(above) = node.parent.and_then(|parent| driven[parent]) {
                driven[index] = Some(driven[index].unwrap_or(true) && above);
            }
        }
        joints.iter().map(|joint| driven[joint.node]).collect()
    }

    /// The same rig for a mesh made of some of the vertices.
    pub fn for_vertices(&self, vertices: &[u32]) -> Self {
        let influences = vertices.iter().map(|&vertex| self.influences[vertex as usize].clone()).collect();
        Self { skeleton: self.skeleton.clone(), frame: self.frame, influences }
    }

    pub(super) fn transform(&mut self, transform: Affine3A, for_normals: Mat3A) {
        self.frame = transform.as_daffine3() * self.frame;
        for (_, [position, normal]) in
            self.influences.iter_mut().flat_map(|influences| &mut influences.morphs)
        {
            (*position, *normal) = (transform.transform_vector3(*position), for_normals * *normal);
        }
    }

    pub(super) fn push_blend(&mut self, shares: &[(u32, f32)]) {
        let mut blend = Influences::default();
        for &(vertex, share) in shares {
            let Influences { joints, morphs } = &self.influences[vertex as usize];
            for &(joint, weight) in joints {
                *entry(&mut blend.joints, joint) += weight * share;
            }
            for &(morph, [position, normal]) in morphs {
                let sum = entry(&mut blend.morphs, morph);
                *sum = [sum[0] + position * share, sum[1] + normal * share];
            }
        }
        self.influences.push(blend);
    }
}

/// The value for a key in a short list, which is added if need be.
fn entry<T: Default>(list: &mut Vec<(u32, T)>, key: u32) -> &mut T {
    let index = list.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
        list.push((key, T::default()));
        list.len() - 1
    });
    &mut list[index].1
}

impl Influences {
    pub(super) fn strongest_joint(&self) -> Option<u32> {
        self.joints.iter().max_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))).map(|pull| pull.0)
    }

    /// Where a vertex goes from its rest position.
    pub fn posed(&self, rest: Vec3, pose: &Pose) -> Vec3 {
        let offsets = self.morphs.iter().map(|&(morph, [offset, _])| offset * pose.weights[morph as usize]);
        let morphed = rest + offsets.sum::<Vec3>();
        self.joints
            .iter()
            .map(|&(joint, share)| pose.joints[joint as usize].transform_point3(morphed) * share)
            .sum()
    }
}

/// Each node's transform, with those of its ancestors applied.
pub fn place_nodes(nodes: &[Node]) -> Vec<DAffine3> {
    let mut placed: Vec<DAffine3> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let own = node.matrix
            * DAffine3::from_scale_rotation_translation(node.scale, node.rotation, node.translation);
        placed.push(node.parent.map_or(own, |parent| placed[parent] * own));
    }
    placed
}

/// The rotation for four numbers that are roughly a unit quaternion.
pub fn rotation(value: DVec4) -> DQuat {
    DQuat::from_vec4(value.normalize_or(DVec4::W))
}

impl Clip {
    /// In seconds.
    pub fn duration(&self) -> f32 {
        self.channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f32::max)
    }
}

impl Channel {
    /// Interpolates as glTF 2.0 lays down in its appendix C.
    fn at(&self, time: f32) -> DVec4 {
        let after = self.times.partition_point(|&key| key <= time);
        let (from, to) = (after.saturating_sub(1), after.min(self.times.len() - 1));
        let span = f64::from(self.times[to] - self.times[from]);
        let t = if span > 0.0 { f64::from(time - self.times[from]) / span } else { 0.0 };
        let values = &self.values;
        match (self.interpolation, self.target) {
            (Interpolation::Step, _) => values[from],
            (Interpolation::Linear, AnimatedProperty::Rotation(_)) => {
                rotation(values[from]).slerp(rotation(values[to]), t).into()
            }
            (Interpolation::Linear, _) => values[from].lerp(values[to], t),
            (Interpolation::Cubic, _) => {
                let slopes = values[3 * from + 2] * (1.0 - t) - values[3 * to] * t;
                values[3 * from + 1].lerp(values[3 * to + 1], t * t * (3.0 - 2.0 * t))
                    + slopes * span * t * (1.0 - t)
            }
        }
    }
}
