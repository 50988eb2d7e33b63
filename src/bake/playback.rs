//! Which clip an animated mesh plays, and where it can get to.

use anyhow::{Result, ensure};
use glam::Vec3;

use super::hierarchy::enclose;
use super::memo::Memo;
use crate::mesh::{Geometry, Pose, Rig, bounds_of};
use crate::scene::Animation;
use crate::suggest;

/// A clip's reach is measured at this many moments, and widened for what lies between them.
const MOMENTS: u32 = 240;
const MARGIN: f32 = 1.1;

/// How one object plays its model's animation.
#[derive(Clone, Copy, Debug)]
pub struct Playback {
    pub clip: usize,
    pub speed: f32,
    pub start: f32,
    /// The centre and radius of a sphere that holds the mesh throughout the clip.
    pub reach: (Vec3, f32),
}

impl Playback {
    /// Nothing plays on a mesh with no rig. `source` is the stage that made the geometry.
    pub fn bake(
        memo: &mut Memo,
        geometry: &Geometry,
        source: impl std::fmt::Debug,
        animation: &Animation,
    ) -> Result<Option<Self>> {
        let Some(rig) = &geometry.rig else {
            ensure!(animation.clip.is_none(), "`animation.clip` names a clip, but the mesh has no animation");
            return Ok(None);
        };
        let names = || rig.skeleton.clips.iter().map(|clip| clip.name.as_str());
        let clip = animation.clip.as_deref().map_or(Ok(0), |name| {
            let unknown = || anyhow::anyhow!(suggest::unknown("clip", name, names()));
            names().position(|known| known == name).ok_or_else(unknown)
        })?;
        let reach = *memo.get(("reach", source, clip), || Ok(reach(geometry, rig, clip)))?;
        ensure!(reach.0.is_finite() && reach.1 < 1e15, "its animation carries it out of all bounds");
        Ok(Some(Self { clip, speed: animation.speed, start: animation.start, reach }))
    }

    pub fn pose(&self, rig: &Rig, seconds: f64) -> Pose {
        rig.pose(self.clip, (f64::from(self.start) + f64::from(self.speed) * seconds) as f32)
    }
}

/// A posed vertex is a mean of where its joints would take it, so it lies among their boxes.
fn reach(geometry: &Geometry, rig: &Rig, clip: usize) -> (Vec3, f32) {
    let mut boxes = vec![None; rig.skeleton.joints.len()];
    let mut longest = vec![0.0f32; rig.skeleton.rest_weights.len()];
    for (&position, influences) in geometry.positions.iter().zip(&rig.influences) {
        for &(joint, _) in &influences.joints {
            let [low, high] = boxes[joint as usize].get_or_insert([position; 2]);
            (*low, *high) = (low.min(position), high.max(position));
        }
        for &(morph, [offset, _]) in &influences.morphs {
            longest[morph as usize] = longest[morph as usize].max(offset.length());
        }
    }
    let bounds_in = |pose: Pose| {
        let swell: f32 =
            pose.weights.iter().zip(&longest).map(|(weight, length)| weight.abs() * length).sum();
        bounds_of(
            pose.joints.iter().zip(&boxes).filter_map(|(joint, bounds)| Some((joint, (*bounds)?))).flat_map(
                |(joint, [low, high])| {
                    let half = joint.matrix3.abs() * ((high - low) / 2.0 + swell);
                    [-half, half].map(|corner| joint.transform_point3(low.midpoint(high)) + corner)
                },
            ),
        )
    };
    let corners: Vec<Vec3> = rig.poses(clip, MOMENTS).flat_map(bounds_in).collect();
    let (center, radius) =
        enclose(|| bounds_of(corners.iter().copied()).into_iter().map(|corner| (corner, 0.0)));
    (center, MARGIN * radius)
}
