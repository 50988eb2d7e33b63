use std::f32::consts::PI;

use super::*;
use crate::scene::{Blobs, Mound, Terrain};

#[test]
fn solids_are_closed_and_have_their_volumes() {
    let capsule = Blobs { limbs: vec![vec![[0.0, 0.0, 0.0, 1.0], [0.0, 2.0, 0.0, 1.0]]], ..Blobs::default() };
    for (shape, expected) in [
        (Shape::Sphere, 4.0 / 3.0 * PI),
        (Shape::Cube, 8.0),
        (Shape::Cylinder, 2.0 * PI),
        (Shape::Cone, 2.0 / 3.0 * PI),
        (Shape::Torus { thickness: 0.25 }, PI * PI / 8.0),
        (Shape::Lathe(vec![[1.0, 3.0], [2.0, 0.0]]), 7.0 * PI),
        (Shape::Blobs(capsule), 10.0 / 3.0 * PI),
    ] {
        let mesh = built_in(&shape).unwrap();
        assert_near(volume(&mesh.positions, &mesh.triangles), expected, 0.005);
        let geometry = prepared(&mesh);
        assert!(geometry.closed, "{shape:?}");
        for (triangle, vertices) in (0..).zip(geometry.full_triangles()) {
            let face = area_vector(geometry.corners(triangle)).normalize();
            assert!(
                vertices.iter().any(|&vertex| geometry.normals[vertex as usize].dot(face) > 0.98),
                "{shape:?}"
            );
        }
    }
}

#[test]
fn a_blob_lies_on_its_ball_with_its_normals() {
    let mesh = built_in(&Shape::Blobs(Blobs { cells: 16, ..Blobs::default() })).unwrap();
    for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
        assert_near(position.length(), 1.0, 1e-4);
        assert!(position.distance(*normal) < 2e-3);
    }
}

#[test]
fn terrain_holds_its_mounds_and_its_valley_at_any_size() {
    let ground = |terrain: &Terrain| prepared(&built_in(&Shape::Terrain(terrain.clone())).unwrap());
    let mounds = vec![Mound { top: [4.0, 3.0, -2.0], radius: 5.0 }];
    let mound = ground(&Terrain { height: 0.0, mounds, ..Terrain::default() });
    assert_near(height_at(&mound, 4.0, -2.0).unwrap(), 3.0, 1e-5);
    assert_eq!((height_at(&mound, -4.0, -2.0), height_at(&mound, 21.0, 0.0)), (Some(0.0), None));

    let valley = Terrain { valley_depth: 20.0, valley_width: 10.0, ..Terrain::default() };
    let (wide, narrow) = (ground(&valley), ground(&Terrain { size: [10.0, 40.0], ..valley }));
    for z in [-15.0, 0.0, 7.0] {
        assert!(height_at(&wide, 0.0, z).unwrap() < 5.5 && height_at(&wide, 14.0, z).unwrap() > 19.0);
        assert_near(height_at(&narrow, 4.0, z).unwrap(), height_at(&wide, 4.0, z).unwrap(), 1e-4);
    }
}

#[test]
fn absurd_shapes_are_refused_by_field() {
    for (shape, field) in [
        (Shape::Terrain(Terrain { size: [1e6; 2], ..Terrain::default() }), "`step`"),
        (Shape::Blobs(Blobs { limbs: vec![Vec::new()], ..Blobs::default() }), "`limbs`"),
        (Shape::Lathe(vec![[1.0, 0.0]; 3]), "`Lathe`"),
    ] {
        assert!(built_in(&shape).map(drop).unwrap_err().to_string().contains(field));
    }
    assert!(
        subdivide(&bare(&Shape::Sphere), 9).map(drop).unwrap_err().to_string().contains("`subdivide: 9`")
    );
}

#[test]
fn noise_is_smooth_and_fills_its_range() {
    let values: Vec<_> =
        (0..20_000).map(|step| noise(Vec3::new(0.01, 0.003, -0.002) * step as f32, 7)).collect();
    assert!(values.windows(2).all(|pair| pair[0].abs() < 1.0 && (pair[0] - pair[1]).abs() < 0.06));
    assert!(values.iter().any(|&value| value > 0.6) && values.iter().any(|&value| value < -0.6));
}

#[test]
fn a_subdivided_cube_has_catmull_and_clarks_points() {
    let mesh = subdivide(&built_in(&Shape::Cube).unwrap(), 1).unwrap();
    assert_eq!(mesh.triangles.len(), 48);
    for expected in [Vec3::splat(5.0 / 9.0), Vec3::new(0.75, 0.75, 0.0), Vec3::X] {
        assert!(mesh.positions.iter().any(|position| position.distance(expected) < 1e-6), "{expected}");
    }
    assert!(prepared(&mesh).closed);
    assert_near(subdivide(&built_in(&Shape::Plane).unwrap(), 3).unwrap().area() as f32, 4.0, 1e-5);
}

#[test]
fn a_cut_follows_a_circle_across_coarse_faces_without_a_crack() {
    for (centre, area) in [(Vec3::new(0.3, -0.2, 1.0), PI / 4.0), (Vec3::ONE, 3.0 * PI / 16.0)] {
        let field = |point: Vec3| point.distance(centre) - 0.5;
        let mut mesh = built_in(&Shape::Cube).unwrap();
        cut(&mut mesh, field);
        let inside = |&triangle: &[u32; 3]| {
            u32::from(corners(&mesh.positions, triangle).map(field).iter().sum::<f32>() < 0.0)
        };
        let geometry = prepare(&mesh, &mesh.triangles.iter().map(inside).collect::<Vec<_>>());
        assert!(geometry.closed);
        assert_near(geometry.area(geometry.patch_triangles(1)), area, 0.015);
        let border: Vec<_> =
            geometry.edges.iter().filter(|edge| edge.kind == EdgeKind::PatchBorder).collect();
        assert!(border.len() > 20);
        assert!(border.iter().all(|edge| field(geometry.positions[edge.vertices[0] as usize]).abs() < 0.01));
    }
}
