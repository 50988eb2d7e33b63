//! Skins and animations.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, Mat4, Vec4};

use super::data::Data;
use super::document::{self, item};
use super::tree::NodeTree;
use crate::import::text::printable;
use crate::mesh::{AnimatedProperty, Channel, Clip, Interpolation, Joint};

/// A skin's joints, from the space of its mesh's own numbers.
pub fn read_skin(data: &Data, tree: &NodeTree, index: usize) -> Result<Vec<Joint>> {
    let skin = item(&data.document.skins, "skin", index)?;
    let matrices = skin.inverse_bind_matrices.map(|accessor| data.table(accessor)).transpose()?;
    if let Some(matrices) = &matrices {
        ensure!(
            matrices.width == 16 && matrices.rows() >= skin.joints.len(),
            "skin {index} lacks a matrix for some joint"
        );
        ensure!(
            matrices.values.iter().all(|value| value.is_finite()),
            "skin {index} holds a number that is not finite"
        );
    }
    data.spend(skin.joints.len(), size_of::<Joint>())?;
    let joint = |(row, &node): (usize, &usize)| {
        let matrix =
            matrices.as_ref().map_or(Mat4::IDENTITY, |matrices| Mat4::from_cols_array(&matrices.row(row)));
        Ok(Joint {
            node: *item(&tree.rank_of, "node", node)?,
            from_rest: DAffine3::from_mat4(matrix.as_dmat4()),
        })
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

/// Every animation that moves something. `morphs` gives the rig's morphs for each node that has some.
pub fn read_clips(data: &Data, tree: &NodeTree, morphs: &BTreeMap<usize, Range<usize>>) -> Result<Vec<Clip>> {
    let mut clips = Vec::new();
    for (index, animation) in data.document.animations.iter().enumerate() {
        let mut channels = Vec::new();
        for channel in &animation.channels {
            let Some(node) = channel.target.node else { continue };
            let mut read = || {
                let rank = *item(&tree.rank_of, "node", node)?;
                let targets = match channel.target.path.as_str() {
                    "translation" => vec![AnimatedProperty::Translation(rank)],
                    "rotation" => vec![AnimatedProperty::Rotation(rank)],
                    "scale" => vec![AnimatedProperty::Scale(rank)],
                    "weights" => {
                        morphs.get(&node).cloned().unwrap_or_default().map(AnimatedProperty::Weight).collect()
                    }
                    _ => Vec::new(),
                };
                read_channels(
                    data,
                    item(&animation.samplers, "sampler", channel.sampler)?,
                    &targets,
                    &mut channels,
                )
            };
            read().with_context(|| format!("in animation {index}"))?;
        }
        if !channels.is_empty() {
            clips.push(Clip {
                name: animation.name.as_deref().map_or(index.to_string(), printable),
                channels,
            });
        }
    }
    Ok(clips)
}

/// Adds a channel for each of the targets whose values a sampler interleaves.
fn read_channels(
    data: &Data,
    sampler: &document::AnimationSampler,
    targets: &[AnimatedProperty],
    channels: &mut Vec<Channel>,
) -> Result<()> {
    let (times, output) = (data.table(sampler.input)?.values, data.table(sampler.output)?);
    let (interpolation, per_key) = match sampler.interpolation.as_str() {
        "STEP" => (Interpolation::Step, 1),
        "CUBICSPLINE" => (Interpolation::Cubic, 3),
        _ => (Interpolation::Linear, 1),
    };
    let rows = times.len() * per_key * targets.len();
    if rows == 0 {
        return Ok(());
    }
    data.spend(output.rows(), size_of::<glam::DVec4>())?;
    ensure!(output.rows() >= rows, "a sampler has {} values, and its times need {rows}", output.rows());
    ensure!(
        times.iter().chain(&*output.values).all(|value| value.is_finite()),
        "a sampler holds a number that is not finite"
    );
    ensure!(times.is_sorted(), "a sampler's times do not rise");
    for (offset, &target) in targets.iter().enumerate() {
        let values =
            (offset..rows).step_by(targets.len()).map(|row| Vec4::from(output.row(row)).as_dvec4()).collect();
        channels.push(Channel { target, interpolation, times: times.clone(), values });
    }
    Ok(())
}
