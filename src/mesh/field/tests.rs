use glam::{Affine3A, EulerRot, Quat};

use super::*;
use crate::mesh::{Mesh, built_in, noise, prepare};
use crate::scene::Shape;

/// A turn that aligns nothing with an axis, so that no default direction can be right by chance.
fn askew() -> Quat {
    Quat::from_euler(EulerRot::XYZ, 0.9, 0.3, -1.1)
}

fn prepared(mut mesh: Mesh) -> Geometry {
    mesh.transform(Affine3A::from_quat(askew()));
    prepare(&mesh, &vec![0; mesh.triangles.len()])
}

/// The greatest angle in degrees between the field and a direction that is known, where it is, from the
/// position and the normal in the shape's own space.
fn worst_error(geometry: &Geometry, field: &[Vec3], known: impl Fn(Vec3, Vec3) -> Option<Vec3>) -> f32 {
    let back = askew().inverse();
    let error = |vertex: usize| {
        let known = known(back * geometry.positions[vertex], back * geometry.normals[vertex])?;
        let angle = (back * field[vertex]).angle_between(known).to_degrees();
        Some(angle.min(180.0 - angle))
    };
    (0..field.len()).filter_map(error).max_by(f32::total_cmp).expect("a known direction")
}

fn round_the_tube(position: Vec3, normal: Vec3) -> Option<Vec3> {
    Some(Vec3::Y.cross(position).cross(normal))
}

#[test]
fn the_field_goes_round_a_cylinder() {
    let geometry = prepared(built_in(&Shape::Cylinder).unwrap());
    let round_the_side = |position, normal: Vec3| (normal.y.abs() < 0.5).then(|| Vec3::Y.cross(position));
    let error = worst_error(&geometry, &direction_field(&geometry, &[]), round_the_side);
    assert!(error < 5.0, "{error}°");
}

#[test]
fn the_field_goes_round_the_tube_of_a_torus() {
    for thickness in [0.05, 0.2, 0.4] {
        let geometry = prepared(built_in(&Shape::Torus { thickness }).unwrap());
        let error = worst_error(&geometry, &direction_field(&geometry, &[]), round_the_tube);
        assert!(error < 5.0, "{error}° at a thickness of {thickness}");
    }
}

#[test]
fn the_field_follows_the_form_and_not_its_bumps() {
    let mut mesh = built_in(&Shape::Torus { thickness: 0.35 }).unwrap();
    for (position, normal) in mesh.positions.iter_mut().zip(std::mem::take(&mut mesh.normals)) {
        *position += normal * 0.015 * noise(*position * 12.0, 0);
    }
    mesh.exact_normals = false;
    let geometry = prepared(mesh);
    let error = |detail| worst_error(&geometry, &direction_field_at(&geometry, &[], detail), round_the_tube);
    assert!(error(0.05) < 10.0 && error(0.01) > 2.0 * error(0.05), "{}° and {}°", error(0.05), error(0.01));
}

#[test]
fn each_flat_face_has_one_direction() {
    for shape in [Shape::Cube, Shape::Plane] {
        let geometry = prepared(built_in(&shape).unwrap());
        let field = direction_field(&geometry, &[]);
        for corners in geometry.full_triangles() {
            let [a, b, c] = corners.map(|vertex| field[vertex as usize]);
            assert!(a.dot(b).abs() > 0.999 && a.dot(c).abs() > 0.999);
            assert!(a.is_normalized() && a.dot(geometry.normals[corners[0] as usize]).abs() < 1e-4);
        }
    }
}

#[test]
fn a_guide_of_either_sign_overrules_curvature_where_it_is_painted() {
    let geometry = prepared(built_in(&Shape::Torus { thickness: 0.3 }).unwrap());
    let guide = |(vertex, &position): (usize, &Vec3)| {
        let position = askew().inverse() * position;
        let weight = if position.x > 0.0 { [1.0, -1.0][vertex % 2] } else { 0.0 };
        askew() * Vec3::Y.cross(position).normalize() * weight
    };
    let guides: Vec<Vec3> = geometry.positions.iter().enumerate().map(guide).collect();
    let expected = |position: Vec3, normal| match position.x {
        0.3.. => Some(Vec3::Y.cross(position)),
        ..-0.6 => round_the_tube(position, normal),
        _ => None,
    };
    let error = worst_error(&geometry, &direction_field(&geometry, &guides), expected);
    assert!(error < 5.0, "{error}°");
}
