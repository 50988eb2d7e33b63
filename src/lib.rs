//! A real-time illustration renderer: it draws 3D scenes with a few well-placed tufts of fur, leaves,
//! grass and hatching.

mod bake;
mod cache;
pub mod cli;
mod console;
mod editor;
mod engine;
mod export;
mod files;
mod folders;
mod frame;
mod graph;
mod import;
mod knots;
mod layout;
mod mesh;
mod passes;
mod progress;
mod reference;
mod scene;
mod srgb;
mod suggest;
mod tables;
mod tam;
mod view;
mod vulkan;
mod window;

pub use engine::{Engine, Options};
pub use scene::Scene;

/// What the benchmarks time. It is no part of the API, and may change with any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::bake::{Memo, bake};
    pub use crate::engine::Stats;
    pub use crate::import::load;
    pub use crate::mesh::{Mesh, built_in, lap, prepare};
    pub use crate::scene::{Lapping, PlacementRule, Shape};
    pub use crate::tam::generate as generate_map;

    pub fn stats(engine: &crate::Engine) -> Stats {
        engine.stats()
    }
}
