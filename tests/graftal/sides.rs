//! Which sides of a face show, and that a back is drawn as a front is.

use glam::{Quat, Vec3};
use proptest::prelude::*;
use serde_json::json;

use crate::gltf::*;
use crate::support::*;

const EYE: Vec3 = Vec3::new(0.0, 0.0, 5.0);

fn obj(triangles: &[Triangle]) -> String {
    let face = |corners: &Triangle| {
        corners.map(|it| format!("v {} {} {}\n", it.x, it.y, it.z)).concat() + "f -3 -2 -1\n"
    };
    triangles.iter().map(face).collect()
}

#[test]
fn an_inverted_hull_shows_only_around_its_model_and_grows_nothing() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("ball", &ball(Vec3::ZERO, 0.8, 3), plain([1.0, 0.0, 0.0, 1.0]));
    model.add("hull", &reversed(ball(Vec3::ZERO, 1.0, 3)), plain([0.0, 0.0, 0.0, 1.0]));
    let picture = bench.render(&model.scene(&bench, EYE, "()"), &[]);
    assert_eq!(
        [0.0, 0.92].map(|x| picture[pixel_of(Vec3::X * x, EYE.z)].0),
        [[255, 0, 0, 255], [0, 0, 0, 255]]
    );
    for style in ["\"fur\"", "\"pen\""] {
        bench.script(&model.scene(&bench, EYE, style), "step; dump marks marks.csv");
        let marks = bench.marks("marks.csv");
        assert!(
            marks.len() > 20 && marks.iter().all(|mark| (mark.x - 640.0).hypot(mark.y - 360.0) < 225.0),
            "{style}"
        );
    }
}

#[test]
fn a_face_that_is_stored_twice_shows_each_sides_material_and_no_diagonal() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("front", &square(Vec3::ZERO, 1.0), plain([1.0, 0.0, 0.0, 1.0]));
    model.add("back", &reversed(square(Vec3::ZERO, 1.0)), plain([0.0, 0.0, 1.0, 1.0]));
    for (eye, color) in [(EYE, [255, 0, 0, 255]), (-EYE, [0, 0, 255, 255])] {
        let picture = bench.render(&model.scene(&bench, eye, "(outline: ())"), &[]);
        assert!((400..880).all(|x| picture[(x, 300)].0 == color), "from {eye}");
    }
}

#[test]
fn a_wall_that_faces_away_leaves_neither_lines_nor_graftals() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("wall", &reversed(square(Vec3::ZERO, 1.0)), plain([1.0, 0.0, 0.0, 1.0]));
    for style in ["\"leaves\"", "\"pen\"", "\"fur\""] {
        assert_eq!(mean_darkness(&bench.render(&model.scene(&bench, EYE, style), &[])), 0.0, "{style}");
    }
}

#[test]
fn the_back_of_a_sheet_and_the_inside_of_a_room_are_drawn_as_a_front_is() {
    let bench = Bench::new();
    let fold = |side: f32| moved(square(Vec3::X * side, 1.0), |point| point.with_z(0.6 * point.x.abs()));
    let room = moved(reversed(cube(Vec3::ZERO, 7.0)), |point| Quat::from_rotation_y(0.7) * point);
    for (name, front) in [("sheet", [fold(-1.0), fold(1.0)].concat()), ("room", room)] {
        for style in ["\"outline\"", "\"pen\"", "\"leaves\"", "\"hatch\""] {
            let [front, back] =
                [(front.clone(), false), (reversed(front.clone()), true)].map(|(faces, is_two_sided)| {
                    let mut model = Gltf::new();
                    model.add("it", &faces, json!({"doubleSided": is_two_sided}));
                    bench.render(
                        &model.scene(&bench, EYE, style),
                        &["--size", "320x180", "-c", "set lights.0.from (-1, 0.3, 0.3)"],
                    )
                });
            let ratio = mean_darkness(&back) / mean_darkness(&front);
            let [front, back] = [front, back].map(|picture| image::imageops::blur(&picture, 8.0));
            assert!(
                (0.9..1.1).contains(&ratio) && difference(&front, &back) < 5.0,
                "{name} in {style}: {ratio}"
            );
        }
    }
}

#[test]
fn a_bowl_that_is_wound_inward_draws_like_one_wound_outward() {
    let bench = Bench::new();
    let bowl: Vec<_> =
        ball(Vec3::ZERO, 1.0, 3).into_iter().filter(|face| face.iter().all(|it| it.y < 0.3)).collect();
    let [outward, inward] = [bowl.clone(), reversed(bowl)].map(|faces| {
        bench.write("bowl.obj", obj(&faces));
        bench.render(&scene_of("bowl.obj", Vec3::new(0.0, 2.0, 5.0), "\"outline\""), &[])
    });
    assert!(mean_darkness(&outward) > 0.01 && difference(&outward, &inward) < 0.02);
}

/// A ball or a cube, perhaps open, perhaps inside out, and whether it is two-sided.
fn shell() -> impl Strategy<Value = (Vec<Triangle>, bool)> {
    let place = (prop::array::uniform3(-0.5f32..0.5), 0.3f32..1.6, -0.2f32..2.0);
    (place, any::<[bool; 3]>()).prop_map(
        |((center, radius, cut), [is_round, is_inside_out, is_two_sided])| {
            let center = Vec3::from(center);
            let mut faces = if is_round { ball(center, radius, 3) } else { cube(center, 0.6 * radius) };
            faces.retain(|face| {
                (face.iter().sum::<Vec3>() / 3.0 - center).dot(Vec3::new(0.6, 0.5, 0.6)) < cut * radius
            });
            (if is_inside_out { reversed(faces) } else { faces }, is_two_sided)
        },
    )
}

/// The shell that a ray meets first.
fn cast(shells: &[(Vec<Triangle>, bool)], eye: Vec3, ray: Vec3) -> Option<usize> {
    let distance = |&[a, b, c]: &Triangle, is_two_sided: bool| {
        let normal = (b - a).cross(c - a);
        let distance = (a - eye).dot(normal) / ray.dot(normal);
        let is_within = [(a, b), (b, c), (c, a)]
            .iter()
            .all(|&(from, to)| (to - from).cross(eye + ray * distance - from).dot(normal) >= 0.0);
        (distance > 0.0 && is_within && (is_two_sided || ray.dot(normal) < 0.0)).then_some(distance)
    };
    let hits = shells.iter().enumerate().flat_map(|(index, (faces, is_two_sided))| {
        faces.iter().filter_map(move |face| Some((distance(face, *is_two_sided)?, index)))
    });
    hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, max_shrink_iters: 8, rng_seed: prop::test_runner::RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn open_inverted_and_nested_meshes_draw_as_by_brute_force_and_as_rays_see_them(
        shells in prop::collection::vec(shell(), 1..=3),
        eye in (prop::array::uniform3(0.1f32..1.0), prop::sample::select(vec![0.3f32, 0.9, 5.0])),
    ) {
        let (bench, mut model, eye) = (Bench::new(), Gltf::new(), (Vec3::from(eye.0) - 0.4).normalize() * eye.1);
        for (index, (faces, is_two_sided)) in shells.iter().enumerate() {
            let color = Vec3::AXES[index].extend(1.0).into();
            model.add(&index.to_string(), faces, with(plain(color), json!({"doubleSided": is_two_sided})));
        }
        let scene = model.scene(&bench, eye, r##"(surface: (shading: Smooth, shadow: "#808080"))"##);
        bench.script(&scene, "step; screenshot quick.png; set lab.brute_force true; step; screenshot plain.png");
        let (quick, plain) = (bench.image("quick.png"), bench.image("plain.png"));
        // A simpler mesh may move an edge by up to a pixel.
        let unlike = quick.pixels().zip(plain.pixels()).filter(|(a, b)| (0..3).any(|it| a[it].abs_diff(b[it]) > 24));
        prop_assert!(unlike.count() < 4000);

        let (back, right) = (eye.normalize(), Vec3::Y.cross(eye).normalize());
        let probes = (0..32).flat_map(|column| (0..18).map(move |row| (20 + 40 * column, 20 + 40 * row)));
        let is_wrong = |&(x, y): &(u32, u32)| {
            let ray = right * (x as f32 - 639.5) + back.cross(right) * (359.5 - y as f32) - back * FOCAL;
            let lit: Vec<usize> = (0..3).filter(|&channel| quick[(x, y)][channel] > 60).collect();
            lit != cast(&shells, eye, ray).map_or(vec![0, 1, 2], |shell| vec![shell])
        };
        prop_assert!(probes.filter(is_wrong).count() <= 8);
    }
}
