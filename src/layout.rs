//! The structs and constants that host and shaders share. Each is defined once, with its comments, in
//! `shaders/layout/`; the build script translates them.

#![expect(dead_code, reason = "some are used by shaders alone")]

include!(concat!(env!("OUT_DIR"), "/layout.rs"));
