//! The order of the indirect commands that draw the meshes: style by style, so that the number of draw calls
//! does not grow with the number of objects.

use std::ops::Range;

use super::BakedObject;
use super::meshes::Meshes;
use crate::layout::{Instance, Patch};

/// A draw's instances are sorted in up to so many buckets.
const MOST_SLICES: usize = 16;

#[derive(Default)]
pub struct Batches {
    pub batches: Vec<Batch>,
    /// The buckets that the visible pieces are sorted into.
    pub buckets: u32,
}

/// Consecutive commands that one call draws.
pub struct Batch {
    pub style: u32,
    pub commands: Range<u32>,
    /// Each patch's object, and its commands.
    pub members: Vec<(usize, Range<u32>)>,
    /// Whether any instance has a colour of its own.
    pub is_tinted: bool,
}

impl Batches {
    /// Also tells each patch where its commands and its buckets are. Open meshes come last: their back faces
    /// are then drawn apart from the closed ones', and ground is not shaded where something stands on it.
    pub fn bake(
        patches: &mut [Patch],
        meshes: &Meshes,
        objects: &[BakedObject],
        instances: &[Instance],
    ) -> Self {
        let key = |index: usize| {
            (!objects[meshes.patches[index].object].body.geometry().closed, patches[index].style)
        };
        let mut order: Vec<_> = (0..patches.len()).map(|index| (key(index), index)).collect();
        order.sort_unstable();
        let (mut all, mut next) = (Self::default(), 0);
        for run in order.chunk_by(|a, b| a.0 == b.0) {
            let ((_, style), _) = run[0];
            let mut batch = Batch { style, commands: next..next, members: Vec::new(), is_tinted: false };
            for &(_, index) in run {
                let (place, patch) = (&meshes.patches[index], &mut patches[index]);
                let copies = &instances[objects[place.object].instances.clone()];
                (patch.first_draw, patch.first_command) = (place.draws.start, next);
                (patch.first_bucket, patch.slices) = (all.buckets, copies.len().clamp(1, MOST_SLICES) as u32);
                all.buckets += patch.slices * place.draws.len() as u32;
                next += place.draws.len() as u32;
                batch.members.push((place.object, patch.first_command..next));
                batch.commands.end = next;
                batch.is_tinted |= copies.iter().any(|copy| copy.color != 0);
            }
            all.batches.push(batch);
        }
        all
    }
}
