//! Cutting a mesh along a curve, so that a painted patch has a smooth border.

use std::collections::HashMap;

use glam::Vec3;

use super::Mesh;

/// The most times that a coarse edge is halved to follow the curve.
const REFINEMENTS: usize = 8;
/// How far the cut may stray from the curve, as a share of the mesh's diagonal.
const TOLERANCE: f32 = 5e-4;
/// A longer edge across the curve is halved even if the field is straight along it, as it is on a radius.
const MAX_CROSSING: f32 = 0.1;

/// Splits triangles along the curve where `field`, a signed distance, is zero.
///
/// Afterwards the sum of the field at a triangle's corners tells which side it is on.
pub fn cut(mesh: &mut Mesh, field: impl Fn(Vec3) -> f32) {
    let [low, high] = mesh.bounds();
    let [tolerance, longest] = [TOLERANCE, MAX_CROSSING].map(|share| share * low.distance(high));
    let mut values = Vec::new();
    for _ in 0..REFINEMENTS {
        let halved = split_edges(mesh, &mut values, &field, |[(a, at_a), (b, at_b)]| {
            let near = at_a.abs().min(at_b.abs()) < a.distance(b);
            let bends = near && (field(a.midpoint(b)) - at_a.midpoint(at_b)).abs() > tolerance;
            (bends || (at_a * at_b < 0.0 && a.distance(b) > longest)).then_some(0.5)
        });
        if !halved {
            break;
        }
    }
    split_edges(mesh, &mut values, &field, |[(_, at_a), (_, at_b)]| {
        // A crossing very near an end is taken to pass through it.
        let crosses = at_a.min(at_b) < -tolerance / 2.0 && at_a.max(at_b) > tolerance / 2.0;
        crosses.then(|| at_a / (at_a - at_b))
    });
}

/// Splits each edge at the share that `choose` gives for its ends and their `values` of the field.
/// Tells whether any was split.
fn split_edges(
    mesh: &mut Mesh,
    values: &mut Vec<f32>,
    field: impl Fn(Vec3) -> f32,
    choose: impl Fn([(Vec3, f32); 2]) -> Option<f32>,
) -> bool {
    values.extend(mesh.positions[values.len()..].iter().map(|&position| field(position)));
    let mut made = HashMap::new();
    let triangles = std::mem::take(&mut mesh.triangles);
    let mut sources = Vec::with_capacity(triangles.len());
    for (source, triangle) in triangles.into_iter().enumerate() {
        let splits = [0, 1, 2].map(|side| {
            let mut ends = [triangle[side], triangle[(side + 1) % 3]];
            // Both sides of a seam must compute the very same point.
            if mesh.positions[ends[0] as usize].to_array() > mesh.positions[ends[1] as usize].to_array() {
                ends.reverse();
            }
            let share = choose(ends.map(|end| (mesh.positions[end as usize], values[end as usize])))?;
            Some(
                *made
                    .entry(ends)
                    .or_insert_with(|| mesh.push_blend(&[(ends[0], 1.0 - share), (ends[1], share)])),
            )
        });
        push_fragments(&mut mesh.triangles, triangle, splits);
        sources.resize(mesh.triangles.len(), source as u32);
    }
    mesh.part_of = super::gather(&mesh.part_of, &sources);
    mesh.polygon_of = super::gather(&mesh.polygon_of, &sources);
    !made.is_empty()
}

/// Adds what is left of a triangle, given the new vertex, if any, on the side after each corner.
fn push_fragments(triangles: &mut Vec<[u32; 3]>, [a, b, c]: [u32; 3], splits: [Option<u32>; 3]) {
    match splits {
        [None, None, None] => triangles.push([a, b, c]),
        [Some(ab), None, None] => triangles.extend([[a, ab, c], [ab, b, c]]),
        [Some(ab), Some(bc), None] => triangles.extend([[ab, b, bc], [a, ab, bc], [a, bc, c]]),
        [Some(ab), Some(bc), Some(ca)] => {
            triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]])
        }
        [ab, bc, ca] => push_fragments(triangles, [b, c, a], [bc, ca, ab]),
    }
}
