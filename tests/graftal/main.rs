//! Tests of the program as its users run it. They are one binary, so that they link once.

mod benchmark;
mod command_line;
#[cfg(target_os = "linux")]
mod devices;
mod docs;
mod export;
#[cfg(target_os = "linux")]
mod faults;
mod frames;
mod hatching;
mod knobs;
mod lines;
#[cfg(target_os = "linux")]
mod memory;
mod models;
mod placement;
mod shortcuts;
mod strokes;
mod support;
mod tufts;
#[cfg(target_os = "linux")]
mod window;
