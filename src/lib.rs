//! A real-time illustration renderer: it draws 3D scenes with a few well-placed tufts of fur, leaves,
//! grass and hatching.

mod cache;
mod camera;
mod files;
mod import;
mod mesh;
mod scene;
mod suggest;
mod tam;
