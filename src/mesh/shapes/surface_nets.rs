//! The surface where a signed distance is zero, as quads (Gibson 1998).

use std::collections::HashMap;

use glam::{IVec3, Vec3};
use rayon::prelude::*;

use crate::mesh::Mesh;

/// Meshes the surface inside `bounds` on a grid of side `cell`. Vertices lie on the surface itself
/// and take their normals from it, so that no trace of the grid shows in a silhouette.
pub fn surface_nets(distance: impl Fn(Vec3) -> f32 + Sync, [low, high]: [Vec3; 2], cell: f32) -> Mesh {
    let at = |node: IVec3| low + (node.as_vec3() - 1.0) * cell;
    let side = ((high - low).max_element() / cell) as u32 + 3;
    let mut nodes = Vec::new();
    collect_near_surface(
        &|node| distance(low + (node - 1.0) * cell) / cell,
        IVec3::ZERO,
        side.next_power_of_two() as i32,
        &mut nodes,
    );
    let values: HashMap<IVec3, f32> = nodes.iter().copied().collect();

    // Each grid edge that crosses the surface gives a quad, with a vertex in each cell around it.
    let mut vertex_in = HashMap::new();
    let mut crossings: Vec<(Vec3, f32)> = Vec::new();
    let mut quads = Vec::new();
    for (node, value) in nodes {
        for axis in 0..3 {
            let [along, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
            let Some(&next) = values.get(&(node + along)).filter(|&&next| (next < 0.0) != (value < 0.0))
            else {
                continue;
            };
            let crossing = at(node).lerp(at(node + along), value / (value - next));
            let mut quad = [node - u - v, node - v, node, node - u].map(|cell| {
                let vertex = *vertex_in.entry(cell).or_insert(crossings.len());
                crossings.resize(vertex_in.len(), (Vec3::ZERO, 0.0));
                crossings[vertex] = (crossings[vertex].0 + crossing, crossings[vertex].1 + 1.0);
                vertex as u32
            });
            if next < 0.0 {
                quad.reverse();
            }
            quads.push(quad);
        }
    }
    let (positions, normals) =
        crossings.par_iter().map(|&(sum, count)| project(&distance, sum / count, cell)).unzip();
    let mut mesh = Mesh { positions, normals, ..Mesh::default() };
    quads.into_iter().for_each(|quad| mesh.push_quad(quad, 0));
    mesh
}

/// Lists the grid nodes of a cube that may end a crossing edge, with their distances in cells.
fn collect_near_surface(
    distance: &impl Fn(Vec3) -> f32,
    corner: IVec3,
    side: i32,
    nodes: &mut Vec<(IVec3, f32)>,
) {
    let half = (side - 1) as f32 / 2.0;
    let value = distance(corner.as_vec3() + half);
    if value.is_nan() || value.abs() > half * 3f32.sqrt() + 1.1 {
        return;
    }
    if side == 1 {
        return nodes.push((corner, value));
    }
    for child in 0..8 {
        let step = IVec3::new(child & 1, child >> 1 & 1, child >> 2);
        collect_near_surface(distance, corner + step * (side / 2), side / 2, nodes);
    }
}

/// Moves a point onto the surface by Newton's method, and gives the normal there.
fn project(distance: impl Fn(Vec3) -> f32, mut point: Vec3, cell: f32) -> (Vec3, Vec3) {
    let gradient = |point: Vec3| {
        let difference =
            |axis: Vec3| distance(point + axis * cell / 2.0) - distance(point - axis * cell / 2.0);
        Vec3::from(Vec3::AXES.map(difference)) / cell
    };
    let slope = gradient(point);
    for _ in 0..3 {
        point -= (slope * distance(point) / slope.length_squared().max(0.05)).clamp_length_max(cell / 4.0);
    }
    (point, gradient(point).normalize_or(Vec3::Y))
}
