//! How a tuft chooses its level, as Markosian et al. 2000 state it (§2.3). `select_tufts.comp` is tested
//! against it.

use std::collections::VecDeque;

use crate::scene::Tuft;

pub struct TuftState {
    /// The latest choices, newest first.
    queue: VecDeque<usize>,
    /// How many levels are active.
    pub level: usize,
    /// τ for each level.
    pub fades: Vec<f32>,
}

/// The number of levels whose threshold the detail λ reaches.
fn choice(tuft: &Tuft, detail: f32) -> usize {
    tuft.levels.iter().filter(|level| level.threshold <= detail).count()
}

impl TuftState {
    /// As it is after a long time at one detail.
    pub fn steady(tuft: &Tuft, detail: f32) -> Self {
        let level = choice(tuft, detail);
        let fades = (0..tuft.levels.len()).map(|number| f32::from(number < level)).collect();
        Self { queue: vec![level; tuft.memory as usize].into(), level, fades }
    }

    /// One frame, which takes `progress` of the transition time.
    pub fn advance(&mut self, tuft: &Tuft, detail: f32, progress: f32) {
        self.queue.pop_back();
        self.queue.push_front(choice(tuft, detail));
        let average = self.queue.iter().sum::<usize>() as f32 / self.queue.len() as f32;
        while average >= self.level as f32 + 0.5 + tuft.hysteresis {
            self.level += 1;
        }
        while average <= self.level as f32 - 0.5 - tuft.hysteresis {
            self.level -= 1;
        }
        for (number, fade) in self.fades.iter_mut().enumerate() {
            *fade = (*fade + if number < self.level { progress } else { -progress }).clamp(0.0, 1.0);
        }
    }
}

mod tests {
    use glam::Vec3;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;
    use crate::engine::{Engine, Options};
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
            depth: None,
        }
    }

    /// Runs one layer for each tuft, standing at the origin, past a camera at which λ takes these values.
    /// Returns the levels of the twin, after checking every τ of the GPU against it.
    fn compare(tufts: &[Tuft], details: &[f32]) -> Vec<Vec<usize>> {
        let mut scene = Scene::default();
        let mut style = Style::default();
        for (index, tuft) in tufts.iter().enumerate() {
            scene
                .graftals
                .insert(index.to_string(), Graftal { tuft: Some(tuft.clone()), ..Graftal::default() });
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

        let mut twins: Vec<TuftState> =
            tufts.iter().map(|tuft| TuftState::steady(tuft, details[0])).collect();
        let mut levels = Vec::new();
        for (frame, &detail) in details.iter().enumerate() {
            let eye = glam::Quat::from_rotation_y(0.1 * frame as f32) * Vec3::Z * 40.0 / detail;
            engine.set_camera(Camera { eye: eye.into(), ..Camera::default() });
            engine.step(1.0 / 30.0).unwrap();
            let marks = engine.marks().unwrap();
            for (index, (twin, tuft)) in twins.iter_mut().zip(tufts).enumerate() {
                twin.advance(tuft, detail, 1.0 / 30.0 / TRANSITION);
                let mut fades: Vec<f32> = marks
                    .iter()
                    .filter(|mark| mark.layer == format!("tufts.{index}"))
                    .map(|mark| mark.fade)
                    .collect();
                fades.sort_by(|a, b| b.total_cmp(a));
                fades.resize(twin.fades.len(), 0.0);
                assert!(
                    fades.iter().zip(&twin.fades).all(|(a, b)| (a - b).abs() < 1e-3),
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
        let levels =
            compare(&[tuft([1.0, 2.0, 3.0], 4, 0.25)], &[2.5, 3.5, 3.5, 3.5, 3.5, 2.5, 2.5, 2.5, 2.5]);
        assert_eq!(levels.concat(), [2, 2, 2, 3, 3, 3, 3, 2, 2]);
    }

    #[test]
    fn the_gpu_matches_its_twin_on_random_tufts_and_camera_paths() {
        let mut random = StdRng::seed_from_u64(2);
        let mut random_tuft = |_| {
            let mut thresholds: Vec<f32> =
                (0..random.random_range(1..=6)).map(|_| random.random_range(0.3..4.0)).collect();
            thresholds.sort_by(f32::total_cmp);
            tuft(thresholds, random.random_range(1..=8), random.random_range(0.01..0.49))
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
}
