//! Impostors: a mesh as it looks from each of many directions, a few pixels across. The surface is first reduced to
//! one point for each cell of a grid, so the work for each direction does not grow with the mesh.

mod surfels;
mod texels;
mod view;

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Mat3, Vec3, Vec4};
use rayon::prelude::*;

use super::{Geometry, MeshPoint, bounds_of};
use crate::layout::{
    IMPOSTOR_AZIMUTHS, IMPOSTOR_CELL, IMPOSTOR_ELEVATIONS, IMPOSTOR_LAYER_HEIGHT, IMPOSTOR_LAYER_WIDTH,
    IMPOSTOR_LEVELS, IMPOSTOR_RADIUS, ImpostorCell,
};
use texels::Mipmaps;
use view::View;

pub const LAYER_SIZE: [u32; 2] = [IMPOSTOR_LAYER_WIDTH, IMPOSTOR_LAYER_HEIGHT];

pub struct Impostor {
    pub center: Vec3,
    pub radius: f32,
    /// The mean share of its sphere's disc that it covers.
    pub fill: f32,
    /// What the shares in its texels lie between.
    pub colors: [Vec3; 2],
    /// The mip levels of its layers, as `shaders/layout/crowds.glsl` describes them.
    pub levels: Vec<Vec<u8>>,
    /// Their layers count from its own first.
    pub cells: Vec<ImpostorCell>,
}

/// How much an impostor holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detail {
    /// Its cells are so many times `IMPOSTOR_CELL` across.
    pub zoom: u32,
    /// Whether it has full colour, with inner lines and thin parts, rather than two colours.
    pub is_painted: bool,
}

/// What an impostor is made from.
pub struct Subject<'a> {
    pub geometry: &'a Geometry,
    /// Those of the geometry, in the pose that is shown.
    pub positions: &'a [Vec3],
    pub normals: &'a [Vec3],
    pub triangles: &'a [u32],
    /// The edges that its pen draws from any side, each with the length of its chain.
    pub lines: &'a [([Vec3; 2], f32)],
    pub ink: Vec3,
    /// That of the tufts which stand for its graftals, or 0.
    pub tuft_length: f32,
}

/// What a surface is like at a point.
pub struct Finish {
    /// With its opacity.
    pub color: Vec4,
    /// Whether a pen would draw its silhouettes.
    pub is_inked: bool,
    pub has_tufts: bool,
}

impl Detail {
    pub const LEAST: Self = Self { zoom: 1, is_painted: false };

    /// Those that its impostor takes.
    pub fn layers(self) -> u32 {
        let [across, down] = self.grid();
        (directions().count() as u32).div_ceil(across * down) * self.images()
    }

    fn images(self) -> u32 {
        1 + u32::from(self.is_painted)
    }

    /// The cells along each side of a layer.
    fn grid(self) -> [u32; 2] {
        LAYER_SIZE.map(|side| side / (self.zoom * IMPOSTOR_CELL))
    }

    /// The column, the row and the first layer of a view.
    fn place_of(self, view: u32) -> [u32; 3] {
        let [across, down] = self.grid();
        [view % across, view / across % down, view / (across * down) * self.images()]
    }

    /// Along a side of a view, which is drawn with two to a texel's side.
    fn samples(self) -> usize {
        2 * (self.zoom * IMPOSTOR_CELL) as usize
    }

    fn radius_in_samples(self) -> f32 {
        2.0 * self.zoom as f32 * IMPOSTOR_RADIUS
    }
}

impl Impostor {
    pub fn of(subject: &Subject<'_>, detail: Detail, finish_at: impl Fn(MeshPoint) -> Finish) -> Self {
        let corners = || subject.triangles.iter().flat_map(|&triangle| subject.corners(triangle));
        let [low, high] = bounds_of(corners());
        let center = low.midpoint(high);
        let radius = corners().map(|corner| corner.distance(center)).fold(f32::MIN_POSITIVE, f32::max)
            + 0.5 * subject.tuft_length;
        let (surfels, fitted) = surfels::of(subject, detail, center, radius, finish_at);
        let directions = Vec::from_iter(directions());
        let (outlines, views): (Vec<_>, Vec<_>) = directions
            .par_iter()
            .map(|&direction| View::of(&surfels, axes_of(direction), detail))
            .map(|view| (view.measure(), view.images(subject.ink)))
            .collect();
        let fill = outlines.iter().map(|cell| cell.fill).sum::<f32>() / outlines.len() as f32;
        let mut cells = vec![ImpostorCell::default(); (IMPOSTOR_ELEVATIONS * IMPOSTOR_AZIMUTHS) as usize];
        for (((ring, azimuth), cell), view) in directions.into_iter().zip(outlines).zip(0..) {
            let [column, row, layer] = detail.place_of(view);
            cells[(ring * IMPOSTOR_AZIMUTHS + azimuth) as usize] =
                ImpostorCell { place: column | row << 8 | layer << 16, ..cell };
        }
        Self {
            center,
            radius,
            fill,
            colors: if detail.is_painted { [Vec3::ZERO, Vec3::ONE] } else { fitted },
            cells,
            levels: (0..IMPOSTOR_LEVELS as usize).map(|level| layers_at(level, &views, detail)).collect(),
        }
    }
}

impl Subject<'_> {
    fn corners(&self, triangle: u32) -> [Vec3; 3] {
        super::corners(self.positions, self.geometry.triangles[triangle as usize])
    }
}

fn elevation_of(ring: u32) -> f32 {
    ring as f32 * PI / (IMPOSTOR_ELEVATIONS - 1) as f32 - FRAC_PI_2
}

/// As `azimuths_in` of `place_stand_ins.comp`.
fn azimuths_in(ring: u32) -> u32 {
    (IMPOSTOR_AZIMUTHS as f32 * elevation_of(ring).cos()).round().max(1.0) as u32
}

/// The ring and the azimuth of each view.
fn directions() -> impl Iterator<Item = (u32, u32)> {
    (0..IMPOSTOR_ELEVATIONS).flat_map(|ring| (0..azimuths_in(ring)).map(move |azimuth| (ring, azimuth)))
}

/// From the mesh's space to a view's: right, up, and toward the eye.
fn axes_of((ring, azimuth): (u32, u32)) -> Mat3 {
    let turn = azimuth as f32 * TAU / azimuths_in(ring) as f32;
    Mat3::from_rotation_x(elevation_of(ring)) * Mat3::from_rotation_y(-turn)
}

fn layers_at(level: usize, views: &[Vec<Mipmaps>], detail: Detail) -> Vec<u8> {
    let [width, height, side] =
        [LAYER_SIZE[0], LAYER_SIZE[1], detail.zoom * IMPOSTOR_CELL].map(|it| it as usize >> level);
    let mut texels = vec![[0; 4]; detail.layers() as usize * height * width];
    for (images, view) in views.iter().zip(0..) {
        let [column, row, first_layer] = detail.place_of(view).map(|it| it as usize);
        for (image, layer) in images.iter().zip(first_layer..) {
            for (line, y) in image[level].chunks(side).zip(layer * height + row * side..) {
                texels[y * width + column * side..][..side].copy_from_slice(line);
            }
        }
    }
    texels.into_flattened()
}
