//! Impostors: a mesh as it looks from each of many directions, a few pixels across. The surface is first reduced to
//! one point for each cell of a grid, so the work for each direction does not grow with the mesh.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Mat3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::noise::random_fractions;
use super::{Geometry, MeshPoint, area_vector, bounds_of};
use crate::layout::{
    IMPOSTOR_AZIMUTHS, IMPOSTOR_CELL, IMPOSTOR_DISTANCES, IMPOSTOR_ELEVATIONS, IMPOSTOR_RADIUS, ImpostorCell,
};

pub const ATLAS_SIZE: [u32; 2] = [IMPOSTOR_AZIMUTHS * IMPOSTOR_CELL, IMPOSTOR_ELEVATIONS * IMPOSTOR_CELL];
/// The last has four texels to a cell's side.
pub const MIP_LEVELS: usize = 4;
/// Each view is drawn with two samples to a texel's side.
const SAMPLES: usize = 2 * IMPOSTOR_CELL as usize;
const RADIUS_IN_SAMPLES: f32 = 2.0 * IMPOSTOR_RADIUS;
/// Cells along each side of the grid. They are under two samples wide, so that splats of two by two leave no gaps.
const VOXELS: usize = 40;
/// How far such splats reach beyond the true outline, in samples.
const SPLAT_OVERHANG: f32 = 0.6;

pub struct Impostor {
    pub center: Vec3,
    pub radius: f32,
    /// The ends of the line that best fits its colours.
    pub colors: [Vec3; 2],
    /// The mip levels of its atlas, as `shaders/layout/crowds.glsl` describes it.
    pub levels: Vec<Vec<u8>>,
    pub cells: Vec<ImpostorCell>,
}

/// Sums over the surface within one cell of the grid, weighted by opaque area.
#[derive(Clone, Copy, Default)]
struct Voxel {
    area: f32,
    opaque_area: f32,
    position: Vec3,
    normal: Vec3,
    color: Vec3,
}

/// In samples from the centre.
struct Surfel {
    position: Vec3,
    normal: Vec3,
    color_mix: f32,
    side: usize,
}

impl Impostor {
    /// `color_at` gives the colour and the opacity of a point of one of `triangles`.
    pub fn of(geometry: &Geometry, triangles: &[u32], color_at: impl Fn(MeshPoint) -> Vec4) -> Self {
        let corners = || triangles.iter().flat_map(|&triangle| geometry.corners(triangle));
        let [low, high] = bounds_of(corners());
        let center = low.midpoint(high);
        let radius = corners().map(|corner| corner.distance(center)).fold(f32::MIN_POSITIVE, f32::max);
        let voxels =
            voxelise(geometry, triangles, |point| (point - center) / radius * RADIUS_IN_SAMPLES, color_at);
        let colors = principal_colors(&voxels);
        let surfels: Vec<Surfel> =
            voxels.iter().zip(0..).filter_map(|(voxel, seed)| voxel.surfel(colors, seed)).collect();
        let (cells, views): (Vec<_>, Vec<_>) = (0..IMPOSTOR_AZIMUTHS * IMPOSTOR_ELEVATIONS)
            .into_par_iter()
            .map(|cell| splat(&surfels, axes_of(cell)))
            .map(|samples| (measure(&samples), cell_levels(samples)))
            .collect();
        Self {
            center,
            radius,
            colors,
            cells,
            levels: (0..MIP_LEVELS).map(|level| atlas_level(&views, level)).collect(),
        }
    }
}

fn voxelise(
    geometry: &Geometry,
    triangles: &[u32],
    to_samples: impl Fn(Vec3) -> Vec3,
    color_at: impl Fn(MeshPoint) -> Vec4,
) -> Vec<Voxel> {
    let mut voxels = vec![Voxel::default(); VOXELS.pow(3)];
    for &triangle in triangles {
        let [a, b, c] = geometry.corners(triangle).map(&to_samples);
        let area = area_vector([a, b, c]).length();
        let count = (3.0 * area).max(a.distance(b).max(a.distance(c))).ceil().max(1.0);
        for number in 0..count as u32 {
            // Even steps in area from the first corner, and golden-ratio steps across.
            let (along, across) = (
                ((number as f32 + 0.5) / count).sqrt(),
                (0.5 + f64::from(number) * 0.618_033_989).fract() as f32,
            );
            let point = MeshPoint { triangle, weights: along * Vec2::new(1.0 - across, across) };
            let position = a + (b - a) * point.weights.x + (c - a) * point.weights.y;
            let cell = ((position / RADIUS_IN_SAMPLES + 1.0) * 0.5 * VOXELS as f32)
                .as_usizevec3()
                .min([VOXELS - 1; 3].into());
            let (voxel, color) = (&mut voxels[(cell.z * VOXELS + cell.y) * VOXELS + cell.x], color_at(point));
            let (weight, normal) = (area / count * color.w, geometry.interpolate(&geometry.normals, point));
            voxel.area += area / count;
            voxel.opaque_area += weight;
            voxel.position += weight * position;
            // The two sides of a thin plate must not cancel.
            voxel.normal += weight * normal * normal.dot(voxel.normal).signum();
            voxel.color += weight * color.truncate();
        }
    }
    voxels.retain(|voxel| voxel.opaque_area > 0.0);
    voxels
}

/// The colours' extent along their principal axis, which power iteration finds.
fn principal_colors(voxels: &[Voxel]) -> [Vec3; 2] {
    let area = voxels.iter().map(|voxel| voxel.opaque_area).sum::<f32>().max(f32::MIN_POSITIVE);
    let mean = voxels.iter().map(|voxel| voxel.color).sum::<Vec3>() / area;
    let offsets = || voxels.iter().map(|voxel| (voxel.color / voxel.opaque_area - mean, voxel.opaque_area));
    let covariance: Mat3 =
        offsets().map(|(it, area)| Mat3::from_cols(it * it.x, it * it.y, it * it.z) * area).sum();
    let axis = (0..16).fold(Vec3::new(0.5, 0.8, 0.3), |axis, _| (covariance * axis).normalize_or_zero());
    let ends = [f32::min, f32::max].map(|pick| offsets().map(|(offset, _)| offset.dot(axis)).fold(0.0, pick));
    ends.map(|end| (mean + end * axis).clamp(Vec3::ZERO, Vec3::ONE))
}

impl Voxel {
    /// A cell with little in it, as in foliage, gets one sample or none, by chance.
    fn surfel(&self, [first, second]: [Vec3; 2], seed: u64) -> Option<Surfel> {
        let is_solid = self.opaque_area > 0.8 && self.opaque_area > 0.9 * self.area;
        let span = second - first;
        (is_solid || random_fractions(seed).x < 0.7 * self.opaque_area).then(|| Surfel {
            position: self.position / self.opaque_area * (1.0 - SPLAT_OVERHANG / RADIUS_IN_SAMPLES),
            normal: self.normal.normalize_or_zero(),
            color_mix: (self.color / self.opaque_area - first).dot(span) / span.length_squared().max(1e-6),
            side: 1 + usize::from(is_solid),
        })
    }
}

/// From the mesh's space to a cell's: right, up, and toward the eye.
fn axes_of(cell: u32) -> Mat3 {
    let azimuth = (cell % IMPOSTOR_AZIMUTHS) as f32 * TAU / IMPOSTOR_AZIMUTHS as f32;
    let elevation = (cell / IMPOSTOR_AZIMUTHS) as f32 * PI / (IMPOSTOR_ELEVATIONS - 1) as f32 - FRAC_PI_2;
    Mat3::from_rotation_x(elevation) * Mat3::from_rotation_y(-azimuth)
}

/// Per sample: the normal's x and y and the colour's mix, premultiplied by the coverage that follows them.
fn splat(surfels: &[Surfel], axes: Mat3) -> Vec<Vec4> {
    let mut nearest = vec![(f32::MIN, None); SAMPLES * SAMPLES];
    for surfel in surfels {
        let at = axes * surfel.position;
        let corner = |coordinate: f32| (coordinate + 0.5 * (SAMPLES + 1 - surfel.side) as f32) as usize;
        let (first, far) = (corner(at.y) * SAMPLES + corner(at.x), surfel.side - 1);
        for sample in [first, first + far, first + far * SAMPLES, first + far * (SAMPLES + 1)] {
            if at.z > nearest[sample].0 {
                nearest[sample] = (at.z, Some(surfel));
            }
        }
    }
    let value = |surfel: &Surfel| {
        let normal = axes * surfel.normal;
        (normal * normal.z.signum()).with_z(surfel.color_mix).extend(1.0)
    };
    nearest.into_iter().map(|(_, surfel)| surfel.map_or(Vec4::ZERO, value)).collect()
}

fn measure(samples: &[Vec4]) -> ImpostorCell {
    let covered = (0..samples.len()).filter(|&sample| samples[sample].w > 0.0);
    let [low, high] =
        bounds_of(covered.map(|sample| Vec3::new((sample % SAMPLES) as f32, (sample / SAMPLES) as f32, 0.0)));
    let bounds =
        [low.x, low.y, high.x + 1.0, high.y + 1.0].map(|edge| (edge / SAMPLES as f32 * 255.0).round() as u8);
    let area = samples.iter().map(|sample| sample.w).sum::<f32>().max(1.0);
    ImpostorCell {
        bounds: u32::from_le_bytes(bounds),
        fill: area / (PI * RADIUS_IN_SAMPLES * RADIUS_IN_SAMPLES),
    }
}

/// Each level gets its distances from its own coverage. Averaging distances would erase whatever is thin.
fn cell_levels(mut values: Vec<Vec4>) -> Vec<Vec<[u8; 4]>> {
    let level = |level: usize| {
        let side = IMPOSTOR_CELL as usize >> level;
        let mean = |texel: usize| {
            let first = texel / side * 4 * side + texel % side * 2;
            (values[first] + values[first + 1] + values[first + 2 * side] + values[first + 2 * side + 1])
                / 4.0
        };
        values = (0..side * side).map(mean).collect();
        let outside =
            spread(side, values.iter().map(|&it| (if it.w > 0.0 { 0.5 - it.w } else { f32::MAX }, it)));
        let inside =
            spread(side, values.iter().map(|&it| (if it.w < 1.0 { it.w - 0.5 } else { f32::MAX }, it)));
        let texel = |(own, (outside, inside)): (&Vec4, (&Nearest, &Nearest))| {
            let (distance, value) = if own.w > 0.0 {
                (inside.0.max(own.w - 0.5), *own)
            } else {
                (-outside.0.max(0.5), outside.1)
            };
            let value = value / value.w.max(1e-6);
            let channels = [
                0.5 + distance * (1 << level) as f32 / IMPOSTOR_DISTANCES,
                0.5 + 0.5 * value.x,
                0.5 + 0.5 * value.y,
                value.z,
            ];
            channels.map(|channel| (channel * 255.0 + 0.5) as u8)
        };
        values.iter().zip(outside.iter().zip(&inside)).map(texel).collect()
    };
    (0..MIP_LEVELS).map(level).collect()
}

/// The distance to a texel, and that texel's value.
type Nearest = (f32, Vec4);

/// A chamfer distance transform. Each texel without a distance takes the value of the nearest that has one.
fn spread(side: usize, seeds: impl Iterator<Item = Nearest>) -> Vec<Nearest> {
    let mut texels: Vec<_> = seeds.collect();
    for _ in 0..2 {
        for (y, x) in (1..side).flat_map(|y| (1..side - 1).map(move |x| (y, x))) {
            let here = y * side + x;
            for (there, step) in
                [(here - 1, 1.0), (here - side, 1.0), (here - side - 1, 1.4), (here - side + 1, 1.4)]
            {
                if texels[there].0 + step < texels[here].0 {
                    texels[here] = (texels[there].0 + step, texels[there].1);
                }
            }
        }
        texels.reverse();
    }
    texels
}

fn atlas_level(views: &[Vec<Vec<[u8; 4]>>], level: usize) -> Vec<u8> {
    let (side, mut bytes) = (IMPOSTOR_CELL as usize >> level, Vec::new());
    for (cells, y) in
        views.chunks(IMPOSTOR_AZIMUTHS as usize).flat_map(|cells| (0..side).map(move |y| (cells, y)))
    {
        cells.iter().for_each(|cell| bytes.extend(cell[level][y * side..][..side].as_flattened()));
    }
    bytes
}
