use super::*;

fn sampled(geometry: &Geometry, count: usize) -> Vec<Vec3> {
    let points = sample_evenly(geometry, geometry.patch_triangles(0), count, 5);
    points.into_iter().map(|point| geometry.interpolate(&geometry.positions, point)).collect()
}

#[test]
fn every_prefix_is_free_of_clumps_and_of_holes() {
    for shape in [Shape::Plane, Shape::Sphere] {
        let geometry = prepared(&built_in(&shape).unwrap());
        let points = sampled(&geometry, 4000);
        let nearest =
            |among: &[Vec3], to: Vec3| among.iter().map(|point| point.distance(to)).fold(f32::MAX, f32::min);
        for count in [30, 77, 300, 1001] {
            let spacing = (geometry.area(geometry.patch_triangles(0)) / count as f32).sqrt();
            assert!((1..count).all(|index| nearest(&points[..index], points[index]) > 0.55 * spacing));
            assert!(points.iter().all(|&probe| nearest(&points[..count], probe) < 1.5 * spacing));
        }
    }
}

#[test]
fn a_greater_count_only_appends_and_a_seed_changes_all() {
    let geometry = prepared(&built_in(&Shape::Cone).unwrap());
    let sample = |count, seed| sample_evenly(&geometry, geometry.patch_triangles(0), count, seed);
    assert_eq!(sample(9000, 1)[..777], sample(777, 1));
    assert!(sample(50, 1).iter().all(|point| !sample(50, 2).contains(point)));
    assert!(sample_evenly(&geometry, 0..0, 10, 1).is_empty());
}

#[test]
fn points_follow_area_and_not_the_size_of_triangles() {
    // Archimedes: bands of equal height on a sphere have equal area.
    let points = sampled(&prepared(&built_in(&Shape::Sphere).unwrap()), 10_000);
    assert_near(points.iter().filter(|point| point.y > 0.8).count() as f32, 1000.0, 0.04);
}

#[test]
fn the_nearest_point_of_a_cube_is_the_clamped_point() {
    let geometry = prepared(&built_in(&Shape::Cube).unwrap());
    for to in [Vec3::new(0.3, 4.0, -0.2), Vec3::new(2.0, 2.0, 0.5), Vec3::splat(-3.0)] {
        let nearest = geometry.interpolate(&geometry.positions, nearest_point(&geometry, 0..12, to).unwrap());
        assert!(nearest.distance(to.clamp(Vec3::NEG_ONE, Vec3::ONE)) < 1e-6);
    }
    assert_eq!(height_at(&geometry, 0.5, 0.5), Some(1.0));
}
