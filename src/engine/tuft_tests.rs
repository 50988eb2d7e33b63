//! The GPU's choice of levels against its serial twin.

use glam::Vec3;
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{Engine, Options};
use crate::reference::tufts::TuftState;
use crate::scene::*;

const FOCAL: f32 = 1343.5383;
const TRANSITION: f32 = 0.4;

fn tuft(thresholds: impl IntoIterator<Item = f32>, memory: u32, hysteresis: f32) -> Tuft {
    let level = |threshold| Level { threshold, members: vec![Member::default()], ..Level::default() };
    Tuft {
        levels: thresholds.into_iter().map(level).collect(),
        memory,
        hysteresis,
        stagger: 0.0,
        ..Tuft::default()
    }
}

/// Runs one layer for each tuft, standing at the origin, past a camera at which λ takes these values.
/// Returns the levels of the twin, after checking every τ of the GPU against it.
fn compare(tufts: &[Tuft], details: &[f32]) -> Vec<Vec<usize>> {
    let mut scene = Scene::default();
    let mut style = Style::default();
    for (index, tuft) in tufts.iter().enumerate() {
        scene.graftals.insert(index.to_string(), Graftal { tuft: Some(tuft.clone()), ..Graftal::default() });
        style.layers.push(Layer {
            graftals: vec![index.to_string()],
            placement: Placement::ByHand,
            placed: vec![Placed { normal: Some([0.0, 1.0, 0.0]), ..Placed::default() }],
            length: 1.0,
            pixels: FOCAL / 40.0,
            variation: Variation { detail: 0.0, ..Variation::default() },
            transition: TRANSITION,
            ..Layer::default()
        });
    }
    scene.styles.insert("tufts".into(), style);
    scene.objects.insert(
        "it".into(),
        Object { scale: 0.01, gauge: Some(100.0), style: "tufts".into(), ..Object::default() },
    );
    let mut engine = Engine::new(&Options { validate: true, ..Options::default() }).unwrap();
    engine.open(scene).unwrap();

    let mut twins: Vec<TuftState> = tufts.iter().map(|tuft| TuftState::steady(tuft, details[0])).collect();
    let mut levels = Vec::new();
    for (frame, &detail) in details.iter().enumerate() {
        let eye = glam::Quat::from_rotation_y(0.1 * frame as f32) * Vec3::Z * 40.0 / detail;
        engine.set_camera(Camera { eye: eye.into(), ..Camera::default() });
        engine.step(1.0 / 30.0).unwrap();
        let marks = engine.inspector().unwrap().marks().unwrap();
        for (index, (twin, tuft)) in twins.iter_mut().zip(tufts).enumerate() {
            twin.advance(tuft, detail, 1.0 / 30.0, TRANSITION);
            let mut fades: Vec<f32> = marks
                .iter()
                .filter(|mark| mark.layer == format!("tufts.{index}"))
                .map(|mark| mark.fade)
                .collect();
            fades.sort_by(|a, b| b.total_cmp(a));
            fades.resize(twin.fades.len(), 0.0);
            let mut wanted = twin.fades.clone();
            wanted.sort_by(|a, b| b.total_cmp(a));
            assert!(
                fades.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-3),
                "frame {frame}: {fades:?} against {:?}",
                twin.fades
            );
        }
        levels.push(twins.iter().map(|twin| twin.level).collect());
    }
    engine.finish().unwrap();
    levels
}

#[test]
fn the_papers_example_goes_up_at_2_75_and_down_at_2_25() {
    // With four choices remembered, the average moves in quarters.
    let levels = compare(&[tuft([1.0, 2.0, 3.0], 4, 0.25)], &[2.5, 3.5, 3.5, 3.5, 3.5, 2.5, 2.5, 2.5, 2.5]);
    assert_eq!(levels.concat(), [2, 2, 2, 3, 3, 3, 3, 2, 2]);
}

#[test]
fn the_gpu_matches_its_twin_on_random_tufts_and_camera_paths() {
    let mut random = StdRng::seed_from_u64(2);
    let mut random_tuft = |_| {
        let mut thresholds: Vec<f32> =
            (0..random.random_range(1..=6)).map(|_| random.random_range(0.3..4.0)).collect();
        thresholds.sort_by(f32::total_cmp);
        let mut tuft = tuft(thresholds, random.random_range(1..=8), random.random_range(0.01..0.49));
        for level in &mut tuft.levels {
            level.transition = [None, None, Some(0.0), Some(0.125), Some(1.5)][random.random_range(0..5)];
        }
        tuft
    };
    let tufts: Vec<Tuft> = (0..16).map(&mut random_tuft).collect();
    let mut detail = 1.0f32;
    let mut wander = |_| {
        detail = if random.random_bool(0.1) {
            random.random_range(0.3..4.5)
        } else {
            (detail * random.random_range(0.85..1.18)).clamp(0.3, 4.5)
        };
        detail
    };
    let levels = compare(&tufts, &(0..90).map(&mut wander).collect::<Vec<_>>());
    assert!(levels.windows(2).filter(|pair| pair[0] != pair[1]).count() > 30);
}
