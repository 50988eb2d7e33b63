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

    /// One frame of so many `seconds`, in a layer whose graftals take `transition` to appear.
    pub fn advance(&mut self, tuft: &Tuft, detail: f32, seconds: f32, transition: f32) {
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
            let progress = seconds / tuft.levels[number].transition.unwrap_or(transition);
            *fade = (*fade + if number < self.level { progress } else { -progress }).clamp(0.0, 1.0);
        }
    }
}
