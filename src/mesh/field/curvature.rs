//! Principal curvature of the overall form, and how sure it is.

use glam::{Mat3, Vec2, Vec3};

use super::form::Form;

/// A surface that turns by fewer radians than this along the mesh's diagonal is as good as flat.
const FLAT: f32 = 1.0;

/// Keeps the fit solvable where all neighbours lie on one line.
const DAMPING: f32 = 1e-4;

/// The doubled direction in which the form bends most. Its length is the confidence, from 0 to 1.
pub fn principal_direction(form: &Form, cell: u32) -> Vec2 {
    let samples = samples(form, cell);
    let (quadric, unexplained) = fit_quadric(&samples);
    // The principal curvatures are `mean ± skew.length()`, and `skew` is the greater one's doubled direction.
    let mean = 0.5 * (quadric.x + quadric.z);
    let skew = Vec2::new(0.5 * (quadric.x - quadric.z), quadric.y);
    let (most, least) = (mean.abs() + skew.length(), (mean.abs() - skew.length()).abs());
    let contrast = (most - least) / (most + FLAT);
    skew.normalize_or_zero() * mean.signum() * contrast * contrast * (1.0 - unexplained).powi(2)
}

/// A step to a nearby cell, and how the normal changes on it. Both are divided by the step's length, and
/// weighted.
struct Sample {
    step: Vec2,
    turn: Vec2,
}

/// From the cells within two edges.
fn samples(form: &Form, cell: u32) -> Vec<Sample> {
    /// The hub of a fan has any number of neighbours, which say nothing new about those on its rim.
    const HUB: usize = 32;
    let near = form.neighbours.of(cell);
    let beyond = near.iter().map(|&other| form.neighbours.of(other)).filter(|list| list.len() < HUB);
    let mut around: Vec<u32> = beyond.flatten().chain(near).copied().collect();
    around.sort_unstable();
    around.dedup();
    let here = &form.cells[cell as usize];
    let sample = |other: u32| {
        let there = &form.cells[other as usize];
        let step = here.frame.flatten(there.position - here.position);
        // The far side of a thin limb folds back over the near side.
        let weight =
            here.frame.normal.dot(there.frame.normal).max(0.0) / step.length().max(1e-3 * form.radius);
        Sample { step: step * weight, turn: here.frame.flatten(there.frame.normal) * weight }
    };
    around.into_iter().map(sample).collect()
}

/// The quadric z = −(ax² + 2bxy + cy²)/2 whose normals match best, as (a, b, c), and the share of the normals'
/// change that it leaves unexplained.
fn fit_quadric(samples: &[Sample]) -> (Vec3, f32) {
    let equations = samples.iter().flat_map(|&Sample { step, turn }| {
        [(Vec3::new(step.x, step.y, 0.0), turn.x), (Vec3::new(0.0, step.x, step.y), turn.y)]
    });
    let (mut matrix, mut target, mut total) = (Mat3::IDENTITY * DAMPING, Vec3::ZERO, 1e-12);
    for (row, value) in equations {
        matrix += Mat3::from_cols(row * row.x, row * row.y, row * row.z);
        target += row * value;
        total += value * value;
    }
    let quadric = matrix.inverse() * target;
    if !quadric.is_finite() {
        return (Vec3::ZERO, 1.0);
    }
    (quadric, (1.0 - quadric.dot(target) / total).clamp(0.0, 1.0))
}
