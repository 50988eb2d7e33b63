//! The smoothest field that stays near the wished directions, as one sparse linear solve (Knöppel et al.
//! 2013). It minimises, over the cells' doubled directions z,
//!
//! Σ area · weight · |z − wish|²  +  reach² · Σ |z − the neighbour's z, carried over|².

use glam::{Vec2, Vec3A};

use super::Wish;
use super::form::{Cell, Form};

const MAX_ITERATIONS: usize = 1000;

/// The solver stops when the squared residual has fallen by this factor.
const TOLERANCE: f64 = 1e-10;

/// Per cell, a unit tangent. A sure direction spreads about as far as `reach`, and farther among unsure ones.
pub fn solve(form: &Form, wishes: &[Wish], reach: f32) -> Vec<Vec3A> {
    let row = |(index, wish): (u32, &Wish)| {
        let cell = &form.cells[index as usize];
        let mut row = MatrixRow { diagonal: cell.area * wish.weight, links: Vec::new() };
        for &index in form.neighbours.of(index) {
            let other = &form.cells[index as usize];
            let stiffness = reach * reach * conductance(cell, other);
            let rotation = cell.frame.doubled(cell.frame.carry(other.frame.x, other.frame.normal));
            row.diagonal += stiffness;
            row.links.push((index, -stiffness * rotation));
        }
        row
    };
    let matrix: Vec<MatrixRow> = (0..).zip(wishes).map(row).collect();
    let target = form.cells.iter().zip(wishes).map(|(cell, wish)| wish.sum * cell.area).collect();
    let doubled = conjugate_gradients(&matrix, target);
    form.cells.iter().zip(doubled).map(|(cell, doubled)| cell.frame.halved(doubled)).collect()
}

/// About the length of two cells' border over their distance, which makes the sum over neighbours the
/// integral of |∇z|² whatever the cells' shapes.
fn conductance(a: &Cell, b: &Cell) -> f32 {
    ((a.area + b.area) / (3.0 * a.position.distance_squared(b.position))).clamp(0.01, 10.0)
}

/// A row of a Hermitian, positive definite matrix of complex numbers.
struct MatrixRow {
    diagonal: f32,
    links: Vec<(u32, Vec2)>,
}

impl MatrixRow {
    fn times(&self, own: Vec2, all: &[Vec2]) -> Vec2 {
        let mut sum = own * self.diagonal;
        for &(column, entry) in &self.links {
            sum += entry.rotate(all[column as usize]);
        }
        sum
    }
}

/// Solves `matrix · x = residual`, with the diagonal as preconditioner.
fn conjugate_gradients(matrix: &[MatrixRow], mut residual: Vec<Vec2>) -> Vec<Vec2> {
    let dot =
        |a: &[Vec2], b: &[Vec2]| a.iter().zip(b).map(|(a, b)| a.as_dvec2().dot(b.as_dvec2())).sum::<f64>();
    let precondition = |residual: &[Vec2]| -> Vec<Vec2> {
        residual.iter().zip(matrix).map(|(&value, row)| value / row.diagonal).collect()
    };
    let mut solution = vec![Vec2::ZERO; matrix.len()];
    let mut heading = precondition(&residual);
    let mut error = dot(&residual, &heading);
    let enough = error * TOLERANCE;
    for _ in 0..MAX_ITERATIONS {
        let product: Vec<Vec2> =
            matrix.iter().zip(&heading).map(|(row, &own)| row.times(own, &heading)).collect();
        let step = (error / dot(&heading, &product)) as f32;
        if error <= enough || !step.is_finite() {
            break;
        }
        for index in 0..matrix.len() {
            solution[index] += heading[index] * step;
            residual[index] -= product[index] * step;
        }
        let downhill = precondition(&residual);
        let previous = std::mem::replace(&mut error, dot(&residual, &downhill));
        for (heading, downhill) in heading.iter_mut().zip(downhill) {
            *heading = downhill + *heading * (error / previous) as f32;
        }
    }
    solution
}
