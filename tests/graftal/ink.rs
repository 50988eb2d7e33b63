//! Which lines are drawn and how heavily, and the orthographic camera, against geometry.

use glam::{Vec2, Vec3};
use image::RgbaImage;

use crate::gltf::{Gltf, ball, cube, moved, plain, square};
use crate::support::{Bench, FOCAL, darkness, mean_darkness, rasterised};

const WHITE: [f32; 4] = [1.0; 4];
const TECHNICAL: &str = "\"technical\"";

/// The width of the ink that a short probe across a line meets.
fn ink_across(picture: &RgbaImage, at: Vec2, across: Vec2) -> f32 {
    (-16..=16)
        .map(|step| at + across * step as f32 / 4.0)
        .map(|point| darkness(picture, point.x, point.y))
        .sum::<f32>()
        / 4.0
}

/// The pixel of a point in an orthographic view along the diagonal, from a distance of 8.
fn isometric(point: Vec3) -> Vec2 {
    let (right, up) = (Vec3::new(1.0, 0.0, -1.0).normalize(), Vec3::new(-1.0, 2.0, -1.0).normalize());
    Vec2::new(640.0, 360.0) + Vec2::new(point.dot(right), -point.dot(up)) * FOCAL / 8.0
}

#[test]
fn an_orthographic_cube_keeps_its_size_at_any_depth_in_every_kind_of_style() {
    let bench = Bench::new();
    for style in ["flat", "outline", "hatch", "fur", "leaves"] {
        let scene = format!(
            r##"(camera: (ortho: true), objects: {{"it": (shape: Cube, scale: 0.5, color: "#404040", style: "{style}")}})"##
        );
        let commands = [0, -40, 20]
            .map(|z| format!("set objects.it.position (0, 0, {z}); step 20; screenshot {z}.png;"));
        bench.script(&scene, &commands.concat());
        for z in [0, -40, 20] {
            let picture = bench.image(&format!("{z}.png"));
            let width = (0..1280).filter(|&x| darkness(&picture, x as f32, 360.0) > 0.3).count() as f32;
            let overhang = if ["fur", "leaves"].contains(&style) { 70.0 } else { 6.0 };
            assert!((-1.5..overhang).contains(&(width - FOCAL / 5.0)), "{style} at {z}: {width}");
        }
    }
}

#[test]
fn a_cube_seen_from_a_corner_has_three_dashed_edges_and_nine_whole_ones() {
    let bench = Bench::new();
    let scene = r#"(camera: (eye: (0, 0, 8)), objects: {"it": (shape: Cube, style: "technical")})"#;
    bench.script(scene, "camera ortho; camera iso; step; screenshot plain.png; set styles.technical.outline.hidden Dashed; step; screenshot dashed.png");
    bench.run(&[
        "render",
        "scene.ron",
        "-c",
        "camera ortho; camera iso; set styles.technical.outline.hidden Dashed",
        "-o",
        "dashed.svg",
    ]);
    let corner = |bits: usize| Vec3::from([1, 2, 4].map(|bit| if bits & bit == 0 { -1.0 } else { 1.0 }));
    for (picture, hidden_share) in [
        (bench.image("plain.png"), 0.0),
        (bench.image("dashed.png"), 0.62),
        (rasterised(&bench, "dashed.svg"), 0.62),
    ] {
        for (from, bit) in
            (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, bit))).filter(|(from, bit)| from & bit == 0)
        {
            let (start, end) = (isometric(corner(from)), isometric(corner(from | bit)));
            let is_inked = |step: &u32| {
                ink_across(
                    &picture,
                    start.lerp(end, 0.1 + 0.004 * *step as f32),
                    (end - start).normalize().perp(),
                ) > 0.35
            };
            let share = (0..200).filter(is_inked).count() as f32 / 200.0;
            assert!(
                (share - if from == 0 { hidden_share } else { 1.0 }).abs() < 0.12,
                "from corner {from} along {bit}: {share}"
            );
        }
    }
}

#[test]
fn a_spike_through_a_sphere_gives_the_circle_that_it_should() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("sphere", &ball(Vec3::ZERO, 1.0, 4), plain(WHITE));
    // A cone that narrows toward the viewer, so that its own silhouette is nowhere near.
    let ring = |step: u32| (Vec2::from_angle(step as f32 * std::f32::consts::TAU / 48.0) * 0.9).extend(0.2);
    model.add(
        "spike",
        &Vec::from_iter((0..48).map(|step| [ring(step), ring((step + 1) % 48), Vec3::Z * 2.0])),
        plain(WHITE),
    );
    let scene = model.scene(&bench, Vec3::Z * 5.0, TECHNICAL);
    // The cone has r = (2 − z) / 2, which meets r² + z² = 1 at z = 0.8 and r = 0.6.
    let around = |picture: &RgbaImage| {
        let ways = (0..36).map(|step| Vec2::from_angle(step as f32 * 0.1745));
        Vec::from_iter(
            ways.map(|way| ink_across(picture, Vec2::new(640.0, 360.0) + way * 0.6 * FOCAL / 4.2, way)),
        )
    };
    assert!(around(&bench.render(&scene, &[])).iter().all(|&ink| ink > 0.7));
    assert!(
        around(&bench.render(&scene, &["-c", "set styles.technical.outline.intersections false"]))
            .iter()
            .all(|&ink| ink == 0.0)
    );
}

#[test]
fn a_t_junction_on_a_flat_face_draws_nothing_and_a_border_of_materials_can() {
    let bench = Bench::new();
    let right = [0.25, -0.25].map(|y| square(Vec3::new(0.25, y, 0.0), 0.25)).concat();
    let mut whole = Gltf::new();
    whole.add("all", &[square(Vec3::X * -0.5, 0.5), right].concat(), plain(WHITE));
    let picture = bench.render(&whole.scene(&bench, Vec3::Z * 5.0, TECHNICAL), &[]);
    assert_eq!(ink_across(&picture, Vec2::new(640.0, 300.0), Vec2::X), 0.0);
    assert!(ink_across(&picture, Vec2::new(640.0 + 0.5 * FOCAL / 5.0, 300.0), Vec2::X) > 1.5);

    let mut halves = Gltf::new();
    halves.add("left", &square(Vec3::X * -0.5, 0.5), plain(WHITE));
    halves.add("right", &square(Vec3::X * 0.5, 0.5), plain([1.0, 0.0, 0.0, 1.0]));
    let scene = halves.scene(&bench, Vec3::Z * 5.0, TECHNICAL);
    let ink = ["true", "false"].map(|it| {
        bench.render(&scene, &["-c", &format!("set styles.technical.outline.material_borders {it}")])
    });
    assert!(
        ink_across(&ink[0], Vec2::new(640.0, 300.0), Vec2::X) > 0.7
            && ink_across(&ink[1], Vec2::new(640.0, 300.0), Vec2::X) == 0.0
    );
}

#[test]
fn the_outer_contour_is_heavier_than_an_overlap_and_that_than_a_crease() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    model.add("box", &cube(Vec3::ZERO, 1.0), plain(WHITE));
    model.add("card", &square(Vec3::new(0.0, 0.0, 1.3), 0.3), plain(WHITE));
    let picture =
        bench.render(&model.scene(&bench, Vec3::Z * 8.0, TECHNICAL), &["-c", "camera ortho; camera iso"]);
    let [contour, overlap, crease] =
        [Vec3::new(-1.0, 0.0, 1.0), Vec3::new(0.3, 0.0, 1.3), Vec3::new(1.0, 0.0, 1.0)]
            .map(|point| ink_across(&picture, isometric(point), Vec2::X));
    assert!(
        contour > 1.15 * overlap && overlap > 1.15 * crease && crease > 1.0,
        "{contour}, {overlap}, {crease}"
    );
}

#[test]
fn a_grille_never_clots_at_any_distance() {
    let (bench, mut model) = (Bench::new(), Gltf::new());
    let bar = |number: i32| {
        moved(cube(Vec3::ZERO, 1.0), move |point| {
            point * Vec3::new(0.012, 1.0, 0.012) + Vec3::X * 0.05 * number as f32
        })
    };
    model.add("bars", &Vec::from_iter((-20..=20).flat_map(bar)), plain(WHITE));
    let scene = model.scene(&bench, Vec3::Z * 5.0, TECHNICAL);
    let middle = |distance: u32, crowding: u32| {
        let picture = bench.render(
            &scene,
            &[
                "-c",
                &format!(
                    "set camera.eye (0, 0, {distance}); set styles.technical.outline.crowding {crowding}"
                ),
            ],
        );
        mean_darkness(&image::imageops::crop_imm(&picture, 620, 340, 40, 40).to_image())
    };
    assert!(middle(20, 0) > 0.8);
    for distance in [5, 10, 20, 40] {
        assert!((0.15..0.7).contains(&middle(distance, 1)), "{distance}: {}", middle(distance, 1));
    }
}
