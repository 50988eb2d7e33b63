//! The structs and constants that host and shaders share. Each is defined once, with its comments, in
//! `shaders/layout/`; the build script translates them.

#![expect(dead_code, reason = "some are used by shaders alone")]

include!(concat!(env!("OUT_DIR"), "/layout.rs"));

/// The reverse of `pack_pixel` in `shaders/common/basics.glsl`.
pub fn unpack_pixel(bits: u32) -> glam::UVec2 {
    glam::UVec2::new(bits & 0xffff, bits >> 16)
}

/// The reverses of `pack_owner_and_desire` in `shaders/placement/grid.glsl`.
impl Site {
    pub fn owner(&self) -> u32 {
        self.owner_and_desire >> 16
    }

    pub fn desire(&self) -> f32 {
        (self.owner_and_desire & 0xffff) as f32 / FULL_DESIRE as f32
    }
}
