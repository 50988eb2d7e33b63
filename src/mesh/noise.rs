//! Smooth random values in space.

use glam::{IVec3, Vec3};

/// Gradient noise from -1 to 1, whose bumps are about 1 across.
pub fn noise(point: Vec3, seed: u32) -> f32 {
    // Gradient noise is zero on its lattice, so the lattice is moved off the round numbers.
    let point = point + Vec3::new(0.37, 0.61, 0.23);
    let (cell, within) = (point.floor().as_ivec3(), point - point.floor());
    let fade = within * within * within * (within * (within * 6.0 - 15.0) + 10.0);
    let mut sum = 0.0;
    for corner in 0..8 {
        let step = IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
        let weight = Vec3::select(step.cmpeq(IVec3::ONE), fade, 1.0 - fade).element_product();
        sum += weight * gradient(cell.wrapping_add(step), seed).dot(within - step.as_vec3());
    }
    // Stretches the usual values over the range, and rounds off the rare ones that would leave it.
    let stretched = 3.0 * sum;
    stretched / (1.0 + stretched * stretched).sqrt()
}

fn gradient(cell: IVec3, seed: u32) -> Vec3 {
    let pack = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    let cell = cell.as_uvec3();
    random_fractions(scramble(pack(cell.x, cell.y)) ^ pack(cell.z, seed)) * 2.0 - 1.0
}

/// Three independent numbers in `0..1` that depend on `key` alone.
#[inline]
pub(super) fn random_fractions(key: u64) -> Vec3 {
    const RANGE: u32 = 1 << 21;
    let bits = scramble(key);
    let fraction = |shift: u32| ((bits >> shift) as u32 % RANGE) as f32 / RANGE as f32;
    Vec3::new(fraction(0), fraction(21), fraction(42))
}

/// The SplitMix64 hash.
#[inline]
pub(super) fn scramble(key: u64) -> u64 {
    let key = key.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let key = (key ^ key >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let key = (key ^ key >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ key >> 31
}
