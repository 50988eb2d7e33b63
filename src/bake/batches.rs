//! The order of the indirect commands that draw the meshes. Those that need the same pipeline and texture lie
//! together, so that the number of draw calls does not grow with the number of objects.

use std::ops::Range;
use std::sync::Arc;

use super::meshes::Meshes;
use super::world::Prototype;
use crate::layout::*;
use crate::tables::Texture;

/// The flags of a patch that change how it is rasterised.
const PIPELINE_FLAGS: u32 = SUBMESH_ONE_SIDED
    | SUBMESH_CLOSED
    | SUBMESH_CUTOUT
    | SUBMESH_GLASS
    | SUBMESH_GLOW_MAP
    | SUBMESH_NO_GRAFTALS;

#[derive(Default)]
pub struct Batches {
    pub batches: Vec<Batch>,
}

/// Consecutive commands that one call draws.
pub struct Batch {
    pub style: u32,
    /// Those of [`PIPELINE_FLAGS`] that its patches have.
    pub flags: u32,
    pub texture: Option<Arc<Texture>>,
    pub commands: Range<u32>,
    /// Whether any instance has a colour of its own.
    pub is_tinted: bool,
    /// Whether one of its submeshes has only one instance.
    pub has_single: bool,
}

impl Batch {
    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }
}

impl Batches {
    /// Also tells each patch where its commands are. Open meshes come late, so that ground is
    /// not shaded where something stands on it, and cutouts last, since they gain most from early depth tests.
    pub fn bake(
        submeshes: &mut [Submesh],
        textures: &[Option<Arc<Texture>>],
        meshes: &Meshes,
        prototypes: &[Prototype],
    ) -> Self {
        let key = |index: usize| {
            let (Submesh { flags, style, .. }, address) =
                (submeshes[index], textures[index].as_ref().map(Arc::as_ptr));
            let first_alike = textures.iter().position(|other| other.as_ref().map(Arc::as_ptr) == address);
            (flags & SUBMESH_CUTOUT, !flags & SUBMESH_CLOSED, style, flags & PIPELINE_FLAGS, first_alike)
        };
        let mut order: Vec<_> = (0..submeshes.len()).map(|index| (key(index), index)).collect();
        order.sort_unstable();
        let (mut all, mut next) = (Self::default(), 0);
        for run in order.chunk_by(|a, b| a.0 == b.0) {
            let ((_, _, style, flags, _), first) = run[0];
            let texture = textures[first].clone();
            let mut batch =
                Batch { style, flags, texture, commands: next..next, is_tinted: false, has_single: false };
            for &(_, index) in run {
                let (place, patch) = (&meshes.submeshes[index], &mut submeshes[index]);
                let copies = &prototypes[place.object].instances;
                (patch.first_draw, patch.first_command) = (place.draws.start, next);
                (patch.batch, patch.first_of_batch) = (all.batches.len() as u32, batch.commands.start);
                let has_it = |it: &&Prototype| {
                    it.object == place.object && [0, place.class.component].contains(&it.body)
                };
                if prototypes.iter().filter(has_it).all(|it| it.instances.len() == 1) {
                    patch.flags |= SUBMESH_SINGLE;
                    batch.has_single = true;
                }
                next += place.draws.len() as u32;
                batch.commands.end = next;
                batch.is_tinted |= copies.iter().any(|copy| copy.color != 0);
            }
            all.batches.push(batch);
        }
        all
    }
}
