//! A surface as points: one for each cell of a grid that it passes through.

use glam::{Mat3, Vec2, Vec3};

use super::{Detail, Finish, Subject};
use crate::mesh::noise::random_fractions;
use crate::mesh::{MeshPoint, area_vector};

/// The side of a cell, in samples. It is under two, so that splats of two by two leave no gaps.
const VOXEL: f32 = 1.3;
/// How far such splats reach beyond the true outline, in samples.
const SPLAT_OVERHANG: f32 = 0.6;
/// A chain of edges darkens the cells that it passes through by up to this share, as it grows through those lengths
/// in samples. Shorter ones are clutter, which a pen thins away.
const LINE_INK: f32 = 0.6;
const LINE_LENGTHS: [f32; 2] = [8.0, 32.0];

/// Tufts are this share of their length apart, and that share wide at the root. Their tips droop by the last.
const TUFT_SPACING: f32 = 0.85;
const TUFT_WIDTH: f32 = 0.36;
const TUFT_DROOP: f32 = 0.45;

#[derive(Clone, Copy)]
pub struct Surfel {
    /// In samples from the centre.
    pub position: Vec3,
    pub normal: Vec3,
    pub color: Vec3,
    /// Its place between the two colours that fit best.
    pub color_mix: f32,
    /// Of its splat, in samples.
    pub side: usize,
    pub is_inked: bool,
    /// The share by which lines have darkened it.
    pub ink: f32,
    /// Then its normal is that of the surface below.
    pub is_tuft: bool,
}

/// Sums over the surface within one cell of the grid, weighted by opaque area.
#[derive(Clone, Copy, Default)]
struct Voxel {
    area: f32,
    opaque_area: f32,
    inked_area: f32,
    tufted_area: f32,
    position: Vec3,
    normal: Vec3,
    color: Vec3,
    /// The share by which lines darken it.
    ink: f32,
}

/// Also gives the ends of the line that best fits their colours.
pub fn of(
    subject: &Subject<'_>,
    detail: Detail,
    center: Vec3,
    radius: f32,
    finish_at: impl Fn(MeshPoint) -> Finish,
) -> (Vec<Surfel>, [Vec3; 2]) {
    let (mut grid, scale) = (Grid::new(detail.radius_in_samples()), detail.radius_in_samples() / radius);
    let to_samples = |point: Vec3| (point - center) * scale;
    for &triangle in subject.triangles {
        for (point, position, area) in spread_over(triangle, subject.corners(triangle).map(to_samples)) {
            let normal = subject.geometry.interpolate(subject.normals, point);
            grid.at(position).add(position, normal, area, &finish_at(point));
        }
    }
    for (ends, chain) in subject.lines.iter().filter(|_| detail.is_painted) {
        let [from, to] = ends.map(to_samples);
        let ink =
            LINE_INK * ((chain * scale - LINE_LENGTHS[0]) / (LINE_LENGTHS[1] - LINE_LENGTHS[0])).min(1.0);
        let steps = from.distance(to).ceil();
        for step in 0..steps as u32 {
            let voxel = grid.at(from.lerp(to, (step as f32 + 0.5) / steps));
            voxel.ink = voxel.ink.max(ink);
        }
    }
    let voxels = Vec::from_iter(grid.in_order().filter(|voxel| voxel.opaque_area > 0.0));
    let colors = principal_colors(&voxels);
    let (mut surfels, length) = (Vec::new(), subject.tuft_length * scale);
    for (voxel, seed) in voxels.iter().zip(0..) {
        let Some(surfel) = voxel.surfel(detail, colors, subject.ink, seed) else { continue };
        let chances = random_fractions(!seed);
        surfels.push(surfel);
        if length > VOXEL
            && chances.x * (TUFT_SPACING * length).powi(2) < voxel.tufted_area.min(VOXEL * VOXEL)
        {
            let tuft = tuft(surfel, length * (0.7 + 0.5 * chances.y));
            surfels.extend(tuft.filter(|it| it.position.length() < 1.1 * detail.radius_in_samples()));
        }
    }
    (surfels, colors)
}

/// A drooping spike on a surfel: a flat one for each of two sides from which it may be seen.
fn tuft(root: Surfel, length: f32) -> impl Iterator<Item = Surfel> {
    let (first, second) = root.normal.normalize_or(Vec3::Y).any_orthonormal_pair();
    (0..length as u32).flat_map(move |step| {
        let along = step as f32 / length;
        let middle = root.position + length * along * (root.normal - TUFT_DROOP * along * Vec3::Y);
        let reach = (0.5 * TUFT_WIDTH * length * (1.0 - along)) as i32;
        let offsets = (-reach..=reach).flat_map(move |aside| [first, second].map(|it| it * aside as f32));
        offsets.map(move |offset| Surfel { position: middle + offset, side: 2, is_tuft: true, ..root })
    })
}

/// Points of a triangle that are under a sample apart, each with its position and the area that it stands for.
fn spread_over(triangle: u32, [a, b, c]: [Vec3; 3]) -> impl Iterator<Item = (MeshPoint, Vec3, f32)> {
    let area = area_vector([a, b, c]).length();
    let count = (3.0 * area).max(a.distance(b).max(a.distance(c))).ceil().max(1.0);
    (0..count as u32).map(move |number| {
        // Even steps in area from the first corner, and golden-ratio steps across.
        let along = ((number as f32 + 0.5) / count).sqrt();
        let across = (0.5 + f64::from(number) * 0.618_033_989).fract() as f32;
        let weights = along * Vec2::new(1.0 - across, across);
        (MeshPoint { triangle, weights }, a + (b - a) * weights.x + (c - a) * weights.y, area / count)
    })
}

/// A cube around the origin. Few of its cells hold anything.
struct Grid {
    radius: f32,
    side: usize,
    /// Per cell, its place in `voxels` plus one, or 0.
    numbers: Vec<u32>,
    voxels: Vec<Voxel>,
}

impl Grid {
    fn new(radius: f32) -> Self {
        let side = (2.0 * radius / VOXEL).ceil() as usize;
        Self { radius, side, numbers: vec![0; side.pow(3)], voxels: Vec::new() }
    }

    fn at(&mut self, position: Vec3) -> &mut Voxel {
        let cell = ((position + self.radius) / VOXEL).as_usizevec3().min([self.side - 1; 3].into());
        let number = &mut self.numbers[(cell.y * self.side + cell.z) * self.side + cell.x];
        if *number == 0 {
            self.voxels.push(Voxel::default());
            *number = self.voxels.len() as u32;
        }
        &mut self.voxels[*number as usize - 1]
    }

    fn in_order(&self) -> impl Iterator<Item = Voxel> {
        self.numbers.iter().filter_map(|number| Some(self.voxels[number.checked_sub(1)? as usize]))
    }
}

impl Voxel {
    fn add(&mut self, position: Vec3, normal: Vec3, area: f32, finish: &Finish) {
        let weight = area * finish.color.w;
        self.area += area;
        self.opaque_area += weight;
        self.inked_area += weight * f32::from(finish.is_inked);
        self.tufted_area += weight * f32::from(finish.has_tufts);
        self.position += weight * position;
        // The two sides of a thin plate must not cancel.
        self.normal += weight * normal * normal.dot(self.normal).signum();
        self.color += weight * finish.color.truncate();
    }

    /// A cell with little in it, as in foliage, gets one sample or none, by chance. What a pen would draw, such
    /// as a rope, always gets one if there is paint to hold it.
    fn surfel(&self, detail: Detail, [first, second]: [Vec3; 2], ink: Vec3, seed: u64) -> Option<Surfel> {
        let is_solid = self.opaque_area > 0.8 && self.opaque_area > 0.9 * self.area;
        let is_inked = detail.is_painted && self.inked_area > 0.5 * self.area;
        let (color, span) = (self.color / self.opaque_area, second - first);
        (is_solid || is_inked || random_fractions(seed).x < 0.7 * self.opaque_area).then(|| Surfel {
            position: self.position / self.opaque_area * (1.0 - SPLAT_OVERHANG / detail.radius_in_samples()),
            normal: self.normal.normalize_or_zero(),
            color: color.lerp(ink, self.ink),
            color_mix: (color - first).dot(span) / span.length_squared().max(1e-6),
            side: 1 + usize::from(is_solid),
            is_inked,
            ink: self.ink,
            is_tuft: false,
        })
    }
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
