//! The papers' serial algorithms on the CPU, written as they state them. Placement and tufts are twins of
//! what the GPU does in parallel; dithering has no other version.

pub mod dither;
pub mod placement;
#[cfg(test)]
pub mod tufts;
