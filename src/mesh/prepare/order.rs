//! Sorting triangles so that those which are culled together lie together.

use glam::{DVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::corner_table::CornerTable;
use crate::mesh::{FaceClass, area_vector};

/// Triangles are culled in runs of this many.
const RUN: usize = 32;
/// Sorting goes on inside a run down to this many, for the vertex cache.
pub const LEAF: usize = 8;
/// A piece of more triangles than this is cut into tiles.
const MAX_PIECE_TRIANGLES: usize = 100_000;
const TILE: usize = 32_768;
/// The tile of a sheet that faces one way, such as ground, which is seen near and far at once.
const SHEET_TILE: usize = 1024;
/// The mean normal of triangles that face one way is at least this long.
const ONE_WAY: f32 = 0.7;

/// The widths of a run that a difference of 1 between two normals counts as. Compact runs are occluded more often, but
/// roots and scatters follow the order of the full mesh, so stored scenes depend on the first.
const FULL_NORMAL_WEIGHT: f32 = 2.0;
pub const LOD_NORMAL_WEIGHT: f32 = 0.7;

#[derive(Clone, Copy)]
struct Item {
    /// The centre of the triangle's box, which the two halves of a grid square share; then its normal.
    key: [f32; 6],
    index: u32,
}

impl Item {
    #[inline]
    fn new([a, b, c]: [Vec3; 3], index: u32) -> Self {
        let centre = a.min(b).min(c).midpoint(a.max(b).max(c));
        let normal = area_vector([a, b, c]).normalize_or_zero();
        Self { key: [centre.x, centre.y, centre.z, normal.x, normal.y, normal.z], index }
    }
}

/// The triangles of each piece in drawing order. Pieces come by rising class.
pub fn tiles(table: &CornerTable, classes: &[FaceClass]) -> Vec<Vec<u32>> {
    let mut triangles: Vec<u32> = (0..classes.len() as u32).collect();
    triangles.sort_by(|&a, &b| classes[a as usize].order(&classes[b as usize]));
    let corners = |triangle: u32| table.corners(triangle as usize);
    let mut tiles = Vec::new();
    for group in triangles.chunk_by(|&a, &b| classes[a as usize] == classes[b as usize]) {
        let size = match group.len() {
            _ if faces_one_way(group.iter().map(|&triangle| corners(triangle))) => SHEET_TILE,
            ..=MAX_PIECE_TRIANGLES => MAX_PIECE_TRIANGLES,
            _ => TILE,
        };
        let mut items: Vec<_> =
            group.par_iter().map(|&triangle| Item::new(corners(triangle), triangle)).collect();
        sort(&mut items, size, 0.0);
        tiles.extend(items.chunks(size).map(|tile| tile.iter().map(|item| item.index).collect::<Vec<_>>()));
    }
    tiles.into_par_iter().map(|tile| in_runs(tile.into_iter(), FULL_NORMAL_WEIGHT, corners)).collect()
}

/// Whether some triangles are like ground.
pub fn faces_one_way(triangles: impl Iterator<Item = [Vec3; 3]>) -> bool {
    let vectors = triangles.map(|corners| area_vector(corners).as_dvec3());
    let (facing, area) =
        vectors.fold((DVec3::ZERO, 0.0), |(facing, area), vector| (facing + vector, area + vector.length()));
    facing.length() > f64::from(ONE_WAY) * area
}

/// Orders so many triangles by place alone.
pub fn by_place(count: u32, corners: impl Fn(u32) -> [Vec3; 3] + Sync) -> Vec<u32> {
    let mut items: Vec<_> =
        (0..count).into_par_iter().map(|triangle| Item::new(corners(triangle), triangle)).collect();
    sort(&mut items, LEAF, 0.0);
    items.into_iter().map(|item| item.index).collect()
}

/// Orders triangles so that each run is compact and faces much the same way.
pub fn in_runs(
    triangles: impl Iterator<Item = u32>,
    normal_weight: f32,
    corners: impl Fn(u32) -> [Vec3; 3],
) -> Vec<u32> {
    let (mut areas, mut facing) = (Vec::new(), Vec3::ZERO);
    let measured = triangles.map(|triangle| {
        let corners = corners(triangle);
        facing += area_vector(corners);
        areas.push(area_vector(corners).length());
        Item::new(corners, triangle)
    });
    let mut items: Vec<_> = measured.collect();
    let (area, middle) = (areas.iter().sum::<f32>(), areas.len() / 2);
    // A few vast faces must not set the scale for the many small ones of a building's details.
    let limit = if facing.length() > ONE_WAY * area {
        f32::MAX
    } else {
        4.0 * *areas.select_nth_unstable_by(middle, f32::total_cmp).1
    };
    let run_width = ((area / items.len() as f32).min(limit) * RUN as f32).sqrt();
    sort(&mut items, LEAF, normal_weight * run_width);
    items.into_iter().map(|item| item.index).collect()
}

/// Halves the items along their widest key, again and again, until they lie in groups of `leaf`.
/// Every cut is at `leaf` times a power of two, so aligned runs of such a length are groups too.
fn sort(items: &mut [Item], leaf: usize, normal_weight: f32) {
    if items.len() <= leaf {
        return;
    }
    let extent = |offset: usize| {
        let keys = items.iter().map(|item| Vec3A::from_slice(&item.key[offset..]));
        let (low, high) =
            keys.fold((Vec3A::MAX, Vec3A::MIN), |(low, high), key| (low.min(key), high.max(key)));
        high - low
    };
    let (size, spread) = (extent(0), extent(3) * normal_weight);
    let axis = if spread.max_element() > size.max_element() {
        3 + spread.max_position()
    } else {
        size.max_position()
    };
    let middle = items.len().div_ceil(leaf).next_power_of_two() / 2 * leaf;
    items.select_nth_unstable_by(middle, |a, b| {
        a.key[axis].total_cmp(&b.key[axis]).then(a.index.cmp(&b.index))
    });
    let (first, second) = items.split_at_mut(middle);
    if middle > 4 * SHEET_TILE {
        rayon::join(|| sort(first, leaf, normal_weight), || sort(second, leaf, normal_weight));
    } else {
        sort(first, leaf, normal_weight);
        sort(second, leaf, normal_weight);
    }
}
