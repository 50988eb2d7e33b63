//! Tests of the program as its users run it. They are one binary, so that they link once.

mod frames;
mod lines;
mod placement;
mod strokes;
mod support;
mod tufts;
