use glam::Affine3A;
use proptest::prelude::*;

use super::*;
use crate::mesh::{Mesh, NO_NEIGHBOUR, Part, bounds_of, built_in, direction_field, prepare};
use crate::scene::{Blobs, Shape};
use crate::{files, import};

fn prepared(mesh: &Mesh) -> Geometry {
    prepare(mesh, &vec![0; mesh.triangles.len()])
}

/// The laps of each triangle.
fn lapped(geometry: &Geometry) -> Vec<Vec<Lap>> {
    lap(geometry, &[], &Lapping::default()).split_inclusive(Lap::is_opaque).map(<[Lap]>::to_vec).collect()
}

/// A body with two thin limbs.
fn figure() -> Mesh {
    let limb = |x: f32| vec![[0.0, 0.0, 0.0, 0.12], [x, 1.5, 0.0, 0.12], [x, 2.2, 0.6, 0.08]];
    let limbs = vec![vec![[0.0, 0.0, 0.0, 1.0]], limb(-0.7), limb(0.9)];
    built_in(&Shape::Blobs(Blobs { limbs, blend: 0.15, cells: 64 })).unwrap()
}

fn assert_covered(geometry: &Geometry) {
    let laps = lapped(geometry);
    assert_eq!(laps.len(), geometry.full_triangles().len());
    assert!(laps.iter().all(|on_triangle| on_triangle.last().is_some_and(Lap::is_opaque)));
    assert!(
        laps.iter().flatten().flat_map(|lap| lap.coordinates).all(|corner| corner.abs().max_element() < 4.0)
    );
}

#[test]
fn patches_cover_every_triangle() {
    let shapes = [Shape::Sphere, Shape::Cube, Shape::Plane, Shape::Cylinder, Shape::Cone];
    // And real models, where `GRAFTAL_MODELS` names a folder of them.
    let files = std::env::var_os("GRAFTAL_MODELS").into_iter().flat_map(|it| files::entries(it.as_ref()));
    let models = files.filter(|path| import::is_model(path)).map(|path| import::load(&path).unwrap().mesh);
    for mesh in shapes.iter().map(|shape| built_in(shape).unwrap()).chain([figure()]).chain(models) {
        assert_covered(&prepared(&mesh));
    }
}

#[test]
fn patches_cover_a_surface_with_holes() {
    let whole = figure();
    let mut holed =
        Mesh { triangles: Vec::new(), part_of: Vec::new(), polygon_of: Vec::new(), ..whole.clone() };
    for &triangle in &whole.triangles {
        if (whole.positions[triangle[0] as usize] * 6.0).map(f32::sin).element_product() < 0.3 {
            holed.push_polygon([triangle], 0);
        }
    }
    assert_covered(&prepared(&holed));
}

proptest! {
    /// Random triangles on few points share edges many times over, or nothing, or have no area.
    #[test]
    fn patches_cover_any_heap_of_triangles(
        points in prop::array::uniform12(prop::array::uniform3(-3..3)),
        triangles in prop::collection::vec(prop::array::uniform3(0..12u32), 1..40),
        scale in prop::sample::select(vec![1e-6, 1.0, 1e6]),
    ) {
        let positions = points.map(|point| glam::IVec3::from(point).as_vec3()).to_vec();
        let mut mesh = Mesh { positions, parts: vec![Part::default()], ..Mesh::default() };
        triangles.into_iter().for_each(|triangle| mesh.push_polygon([triangle], 0));
        mesh.transform(Affine3A::from_scale(Vec3::splat(scale)));
        assert_covered(&prepared(&mesh));
    }
}

#[test]
fn strokes_run_along_the_field_with_little_stretch() {
    let geometry = prepared(&figure());
    let (laps, field) = (lapped(&geometry), direction_field(&geometry, &[]));
    let [low, high] = bounds_of(geometry.positions.iter().copied());
    let (mut good, mut total) = (0.0, 0.0);
    for (triangle, corners) in (0u32..).zip(geometry.full_triangles()) {
        let [a, b, c] = geometry.corners(triangle).map(|corner| corner / low.distance(high));
        let [p, q, r] = laps[triangle as usize].last().unwrap().coordinates;
        let flat_area = (q - p).perp_dot(r - p);
        // Where one unit of x in the patch leads on the surface.
        let stroke = ((b - a) * (r - p).y - (c - a) * (q - p).y) / flat_area;
        let area = (b - a).cross(c - a).length();
        let aligned = stroke.normalize().dot(field[corners[0] as usize]).abs() > 15f32.to_radians().cos();
        total += area;
        good += if aligned && (0.5..2.0).contains(&(flat_area / area)) { area } else { 0.0 };
    }
    assert!(good / total > 0.95, "{}", good / total);
}

#[test]
fn patches_are_smaller_where_curvature_is_high() {
    let geometry = prepared(&figure());
    let laps = lapped(&geometry);
    let patch_of = |triangle: u32| laps[triangle as usize].last().unwrap().patch as usize;
    let triangles = 0..laps.len() as u32;
    let mut areas = vec![0.0; laps.len()];
    triangles.clone().for_each(|triangle| areas[patch_of(triangle)] += geometry.area(triangle..triangle + 1));
    let mean_area = |heights: std::ops::Range<f32>| {
        let there = triangles.clone().filter(|&triangle| heights.contains(&geometry.corners(triangle)[0].y));
        there.clone().map(|triangle| areas[patch_of(triangle)]).sum::<f32>() / there.count() as f32
    };
    let (body, limbs) = (mean_area(-1.0..0.5), mean_area(1.3..3.0));
    assert!(body > 3.0 * limbs, "{body} against {limbs}");
}

#[test]
fn an_outline_is_feathered_and_has_no_step_between_triangles() {
    let geometry = prepared(&figure());
    let laps = lapped(&geometry);
    for (triangle, neighbours) in (0u32..).zip(&geometry.neighbours) {
        for (corner, &other) in neighbours.iter().enumerate().filter(|&(_, &other)| other != NO_NEIGHBOUR) {
            // Where a patch stops short of a neighbour on which it would show, it has faded to nothing.
            let shown = |lap: &&Lap| lap.patch < laps[other as usize].last().unwrap().patch;
            let stops = |lap: &&Lap| laps[other as usize].iter().all(|there| there.patch != lap.patch);
            for lap in laps[triangle as usize].iter().filter(shown).filter(stops) {
                assert_eq!([lap.opacity[(corner + 1) % 3], lap.opacity[(corner + 2) % 3]], [0.0; 2]);
            }
        }
    }
    assert!(laps.iter().flatten().flat_map(|lap| lap.opacity).any(|opacity| (0.3..0.7).contains(&opacity)));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let geometry = prepared(&figure());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| lapped(&geometry))
    };
    assert!(on(1) == on(3));
}
