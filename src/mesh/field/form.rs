//! A mesh's overall form: its vertices gathered into cells, whose means leave out the fine detail.

use glam::Vec3A;

use super::TangentFrame;
use crate::mesh::groups::Lists;
use crate::mesh::sites::Sites;

/// A cell ends where the normal has turned this far (a cosine), so that a thin limb keeps its roundness.
const CELL_TURN: f32 = 0.75;

const NO_CELL: u32 = u32::MAX;

pub struct Form {
    pub cells: Vec<Cell>,
    /// Per vertex.
    pub cell_of: Vec<u32>,
    /// The cells that an edge leads to.
    pub neighbours: Lists<u32>,
    /// How far a cell reaches from its first site.
    pub radius: f32,
}

pub struct Cell {
    pub position: Vec3A,
    pub frame: TangentFrame,
    pub area: f32,
    pub vertices: u32,
}

impl Form {
    pub fn new(sites: &Sites, radius: f32) -> Self {
        let (cell_of, count) = gather(sites, radius);
        let cell = |site: u32| cell_of[site as usize];
        let edges = (0..sites.len() as u32)
            .flat_map(|site| sites.neighbours.of(site).iter().map(move |&other| (site, other)))
            .map(|(site, other)| (cell(site), cell(other)));
        let neighbours = Lists::of_sets(count, edges.filter(|(from, to)| from != to));
        Self { cells: average(sites, &cell_of, count), cell_of, neighbours, radius }
    }
}

/// Floods a cell from each site that is still free. Returns every vertex's cell, and the number of cells.
fn gather(sites: &Sites, radius: f32) -> (Vec<u32>, usize) {
    let mut cell_of = vec![NO_CELL; sites.len()];
    let mut count = 0;
    for seed in 0..sites.len() {
        let site = sites.site_of[seed] as usize;
        if cell_of[site] != NO_CELL {
            cell_of[seed] = cell_of[site];
            continue;
        }
        cell_of[seed] = count;
        let mut open = vec![seed as u32];
        while let Some(site) = open.pop() {
            for &other in sites.neighbours.of(site) {
                if cell_of[other as usize] == NO_CELL
                    && sites.distance(seed as u32, other) < radius
                    && sites.normals[seed].dot(sites.normals[other as usize]) > CELL_TURN
                {
                    cell_of[other as usize] = count;
                    open.push(other);
                }
            }
        }
        count += 1;
    }
    (cell_of, count as usize)
}

fn average(sites: &Sites, cell_of: &[u32], count: usize) -> Vec<Cell> {
    // A vertex without any area still gives its cell a place and a normal.
    let mut areas = vec![1e-14; sites.len()];
    for corners in &sites.triangles {
        let [a, b, c] = corners.map(|site| sites.positions[site as usize]);
        let third = (b - a).cross(c - a).length() / 6.0;
        corners.iter().for_each(|&site| areas[site as usize] += third);
    }
    let mut sums = vec![(Vec3A::ZERO, Vec3A::ZERO, 0.0, 0); count];
    for (vertex, &area) in areas.iter().enumerate() {
        let (position, normal, total, vertices) = &mut sums[cell_of[vertex] as usize];
        *position += sites.positions[vertex] * area;
        *normal += sites.normals[vertex] * area;
        *total += area;
        *vertices += 1;
    }
    let cell = |(position, normal, area, vertices): (Vec3A, Vec3A, f32, u32)| Cell {
        position: position / area,
        frame: TangentFrame::new((normal / area).normalize_or(Vec3A::Y)),
        area,
        vertices,
    };
    sums.into_iter().map(cell).collect()
}
