//! Lapped patches (Praun et al. 2001, §6): overlapping, flattened pieces of a surface that together cover
//! it, each with its x axis along the direction field and with a feathered outline.

mod flatten;
mod patch;
#[cfg(test)]
mod tests;

use glam::{Vec2, Vec3, Vec3A};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use self::flatten::Flattener;
use self::patch::TexturePatch;
use super::groups::Lists;
use super::sites::Sites;
use super::{Geometry, field};
use crate::progress::Progress;
use crate::scene::Lapping;

/// So many patches grow at once. It is not the number of threads, so that every machine makes the same.
const BATCH: usize = 4;

/// One patch on one triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lap {
    pub patch: u32,
    /// Where the corners lie in the flattened patch, in diagonals of the mesh.
    pub coordinates: [Vec2; 3],
    /// The patch's outline, kept apart from its strokes: 0 outside, 1 inside.
    pub opacity: [f32; 3],
}

impl Lap {
    pub fn is_opaque(&self) -> bool {
        self.opacity == [1.0; 3]
    }
}

/// What patches grow on.
struct FieldMesh {
    sites: Sites,
    /// Per site, the field.
    directions: Vec<Vec3A>,
    /// Per site, the triangles whose first corner it is.
    triangles_from: Lists<u32>,
    radius: f32,
}

/// Covers a mesh with patches. `guides` are those of the direction field.
///
/// For one triangle of the full mesh after another, it gives the patches that show there from the top down.
/// A triangle's last lap, and no other, is opaque.
pub fn lap(geometry: &Geometry, guides: &[Vec3], settings: &Lapping) -> Vec<Lap> {
    let mut progress = Progress::start("laying hatching on a mesh");
    let sites = Sites::new(geometry);
    let surface = FieldMesh {
        directions: field::on_sites(&sites, guides, settings.form),
        triangles_from: Lists::new(sites.len(), sites.triangles.iter().map(|corners| corners[0]).zip(0..)),
        radius: settings.radius,
        sites,
    };
    stack(cover(&surface, &mut progress), surface.sites.triangles.len())
}

/// Grows patches from random triangles until each triangle lies wholly inside one.
fn cover(surface: &FieldMesh, progress: &mut Progress) -> Vec<TexturePatch> {
    let count = surface.sites.triangles.len();
    let mut seeds: Vec<u32> = (0..count as u32).collect();
    seeds.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(0));
    let mut seeds = seeds.into_iter();
    let mut flatteners: Vec<Flattener> = (0..BATCH).map(|_| Flattener::new(surface)).collect();
    let (mut covered, mut done, mut patches) = (vec![false; count], 0, Vec::new());
    while done < count {
        let batch: Vec<u32> = seeds.by_ref().filter(|&seed| !covered[seed as usize]).take(BATCH).collect();
        let grown: Vec<TexturePatch> = flatteners
            .par_iter_mut()
            .zip(&batch)
            .map(|(flattener, &seed)| TexturePatch::grow(flattener, seed))
            .collect();
        for (patch, seed) in grown.into_iter().zip(batch) {
            if covered[seed as usize] {
                continue;
            }
            for (triangle, _) in patch.laps.iter().filter(|(_, lap)| lap.is_opaque()) {
                done += usize::from(!std::mem::replace(&mut covered[*triangle as usize], true));
            }
            patches.push(patch);
        }
        // The last few triangles take as many patches as all the others.
        progress.reach((done as f32 / count as f32).powi(8));
    }
    patches
}

/// Puts the largest patches on top, where they hide the most outlines, and drops what is hidden.
fn stack(mut patches: Vec<TexturePatch>, triangles: usize) -> Vec<Lap> {
    patches.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut hidden = vec![false; triangles];
    let mut showing = Vec::new();
    for (index, patch) in (0..).zip(patches) {
        for (triangle, lap) in patch.laps {
            if !hidden[triangle as usize] {
                hidden[triangle as usize] = lap.is_opaque();
                showing.push((triangle, Lap { patch: index, ..lap }));
            }
        }
    }
    showing.sort_by_key(|&(triangle, _)| triangle);
    showing.into_iter().map(|(_, lap)| lap).collect()
}
