//! How large an image is, and may be.

/// The most memory that one image may take before it is scaled down.
pub const MAX_UNPACKED_BYTES: u64 = 512 << 20;

/// Width and height in pixels.
pub type Size = [u32; 2];

pub fn pixels([width, height]: Size) -> u64 {
    u64::from(width) * u64::from(height)
}
