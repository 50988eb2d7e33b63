//! Serial CPU versions of what the GPU does in parallel, written as the papers state them.

pub mod dither;
pub mod placement;
#[cfg(test)]
mod tufts;
