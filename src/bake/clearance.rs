//! Keeping scattered copies clear of each other. Each is a disc seen from above, and one that would overlap an earlier
//! one is left out.

use anyhow::Result;
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::baked_mesh::BakedMesh;
use super::instances::{MANY_COPIES, SCATTER_VERSION, to_world};
use super::memo::{Memo, Memoized};
use crate::cache::cached_array;
use crate::layout::Instance;
use crate::scene::Scene;

/// The copies of one object, and the disc that each keeps clear, in the object's space.
#[derive(Debug)]
struct Claimant {
    object: usize,
    copies: Memoized<Vec<Instance>>,
    center: Vec3,
    radius: f32,
}

/// Replaces each object's copies with those that have room.
pub fn keep_clear(
    memo: &mut Memo,
    scene: &Scene,
    baked_meshes: &[BakedMesh],
    copies: &mut [Memoized<Vec<Instance>>],
) -> Result<()> {
    let mut claimants = Vec::new();
    for (object, (described, baked_mesh)) in scene.objects.values().zip(baked_meshes).enumerate() {
        let [low, high] = baked_mesh.prepared.bounds;
        let radius = 0.5
            * (high - low).xz().max_element()
            * described.scatter.as_ref().map_or(0.0, |it| it.keep_clear);
        claimants.extend((radius > 0.0).then(|| Claimant {
            object,
            copies: copies[object].clone(),
            center: low.midpoint(high),
            radius,
        }));
    }
    // The largest go first, so that no search has to cover many cells of a fine grid.
    claimants.sort_by(|a, b| b.largest().total_cmp(&a.largest()));
    let kept = memo.get(&claimants, || {
        if claimants.iter().map(|it| it.copies.len()).sum::<usize>() <= MANY_COPIES {
            return Ok(with_room(&claimants));
        }
        let discs = Vec::from_iter(claimants.iter().map(|it| it.center.extend(it.radius).to_array()));
        let mut inputs = vec![&[SCATTER_VERSION][..], bytemuck::cast_slice(&discs)];
        inputs.extend(claimants.iter().map(|it| bytemuck::cast_slice(&it.copies)));
        Ok(cached_array("scatters", &inputs, || with_room(&claimants)))
    })?;
    let mut first = 0;
    for claimant in &claimants {
        copies[claimant.object] =
            memo.get((&kept, claimant.object), || Ok(claimant.keeping(&kept[first..])))?;
        first += claimant.copies.len();
    }
    Ok(())
}

/// For each copy of one after another, 1 if it has room. Those that were placed by hand always do.
fn with_room(claimants: &[Claimant]) -> Vec<u8> {
    let mut grids =
        Vec::from_iter(claimants.iter().map(|it| DiscGrid::new(4.0 * it.largest(), it.copies.len())));
    for (claimant, grid) in claimants.iter().zip(&mut grids) {
        claimant
            .copies
            .iter()
            .filter(|copy| copy.spacing == 0.0)
            .for_each(|copy| grid.insert(claimant.disc(copy)));
    }
    let of_claimant = |(index, claimant): (usize, &Claimant)| {
        let has_room = |copy: &Instance| {
            let disc = claimant.disc(copy);
            let is_free = copy.spacing > 0.0 && !grids.iter().any(|grid| grid.overlaps(disc));
            if is_free {
                grids[index].insert(disc);
            }
            u8::from(is_free || copy.spacing == 0.0)
        };
        claimant.copies.iter().map(has_room).collect::<Vec<_>>()
    };
    claimants.iter().enumerate().flat_map(of_claimant).collect()
}

impl Claimant {
    fn largest(&self) -> f32 {
        self.radius * self.copies.iter().map(|copy| copy.scale).fold(f32::MIN_POSITIVE, f32::max)
    }

    fn disc(&self, copy: &Instance) -> (Vec2, f32) {
        (to_world(copy, self.center).xz(), self.radius * copy.scale)
    }

    /// Mostly late copies are left out, so the spacings of the others are worked out again for thinning.
    fn keeping(&self, has_room: &[u8]) -> Vec<Instance> {
        let spacings = self.copies.iter().map(|copy| copy.spacing).filter(|&spacing| spacing > 0.0);
        let side = spacings.clone().fold(f32::MAX, f32::min) * (spacings.count() as f32).sqrt();
        let mut kept: Vec<Instance> = self
            .copies
            .iter()
            .zip(has_room)
            .filter_map(|(copy, &is_kept)| (is_kept == 1).then_some(*copy))
            .collect();
        for (copy, rank) in kept.iter_mut().filter(|copy| copy.spacing > 0.0).zip(1u32..) {
            copy.spacing = side / (rank as f32).sqrt();
        }
        kept
    }
}

/// Discs in a spatial hash of linked lists. None is wider than half a cell.
struct DiscGrid {
    cell: f32,
    last_in_bucket: Vec<Option<u32>>,
    /// Each with the one before it in its bucket.
    discs: Vec<(Vec2, f32, Option<u32>)>,
}

impl DiscGrid {
    fn new(cell: f32, capacity: usize) -> Self {
        Self { cell, last_in_bucket: vec![None; capacity.next_power_of_two()], discs: Vec::new() }
    }

    /// Cells that are neighbours along x stay neighbours in memory.
    fn bucket_of(&self, cell: IVec2) -> usize {
        cell.x.wrapping_add(cell.y.wrapping_mul(19_349_663)) as usize & (self.last_in_bucket.len() - 1)
    }

    fn cell_of(&self, point: Vec2) -> IVec2 {
        (point / self.cell).floor().as_ivec2()
    }

    fn insert(&mut self, (center, radius): (Vec2, f32)) {
        let bucket = self.bucket_of(self.cell_of(center));
        let before = self.last_in_bucket[bucket].replace(self.discs.len() as u32);
        self.discs.push((center, radius, before));
    }

    fn overlaps(&self, (center, radius): (Vec2, f32)) -> bool {
        let touches = |&(other, other_radius, _): &(Vec2, f32, Option<u32>)| {
            center.distance(other) < radius + other_radius
        };
        // A large disc meets a finer grid only while that holds nothing but copies placed by hand.
        if self.discs.is_empty() || radius > self.cell {
            return self.discs.iter().any(touches);
        }
        let [low, high] = [-1.0, 1.0].map(|side| self.cell_of(center + side * (radius + 0.25 * self.cell)));
        let cells = (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y)));
        let list = |cell: IVec2| {
            std::iter::successors(self.last_in_bucket[self.bucket_of(cell)], |&index| {
                self.discs[index as usize].2
            })
        };
        cells.flat_map(list).any(|index| touches(&self.discs[index as usize]))
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn grounded_copies_that_keep_clear_rest_on_the_ground_and_never_touch() {
        let scatter = r#"scatter: (over: "floor", amount: Count(600), scale: (0.5, 1.5), keep_clear: 1, grounded: true)"#;
        let text = format!(
            r#"(objects: {{"floor": (shape: Plane, scale: 30), "balls": (style: "outline", copies: [(scale: 6)], {scatter}),
            "pebbles": (style: "outline", scale: 0.3, offset: (4, -7, 0), {scatter})}})"#
        );
        let baked =
            crate::bake::bake(&Scene::parse(&text, Path::new("")).unwrap(), &mut Memo::default()).unwrap();
        let mut balls = Vec::new();
        for (object, center) in [(0, Vec3::ZERO), (2, Vec3::new(4.0, -7.0, 0.0))] {
            let copies = &baked.world.instances[baked.objects[object].instances.clone()];
            assert!((200..600).contains(&copies.len()), "{}", copies.len());
            balls.extend(copies.iter().map(|copy| (to_world(copy, center), copy.scale)));
        }
        for (index, &(center, radius)) in balls.iter().enumerate().skip(1) {
            assert!((center.y - radius).abs() < 1e-3, "{center} {radius}");
            assert!(
                balls[..index]
                    .iter()
                    .all(|other| other.0.xz().distance(center.xz()) > 0.99 * (other.1 + radius))
            );
        }
    }
}
