//! The host's side of the packing in `shaders/common/basics.glsl`.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use crate::layout::Span;
use crate::scene::Color;

/// With no colour, zero: its alpha says that there is none.
pub fn color(color: Option<Color>) -> u32 {
    color.map_or(0, |Color([red, green, blue])| u32::from_le_bytes([red, green, blue, 255]))
}

pub fn unorm4(values: Vec4) -> u32 {
    u32::from_le_bytes(values.to_array().map(|value| (value * 255.0).round() as u8))
}

pub fn snorm4(values: Vec4) -> u32 {
    u32::from_le_bytes(values.to_array().map(|value| (value.clamp(-1.0, 1.0) * 127.0).round() as i8 as u8))
}

pub fn unorm2([low, high]: [f32; 2]) -> u32 {
    u32::from((low * 65535.0) as u16) | u32::from((high * 65535.0) as u16) << 16
}

pub fn halves([low, high]: [f32; 2]) -> u32 {
    u32::from(meshopt::quantize_half(low)) | u32::from(meshopt::quantize_half(high)) << 16
}

/// A point of the unfolded octahedron.
pub fn direction(direction: Vec3) -> u32 {
    let direction = direction / direction.abs().element_sum().max(1e-20);
    let folded = (Vec2::ONE - direction.yx().abs()) * direction.xy().signum();
    let [x, y] = if direction.z >= 0.0 { direction.xy() } else { folded }.to_array();
    u32::from((x * 32767.0).round() as i16 as u16) | u32::from((y * 32767.0).round() as i16 as u16) << 16
}

/// Appends to a table, and says where.
pub fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Span {
    let first = table.len() as u32;
    table.extend(items);
    Span { first, count: table.len() as u32 - first }
}
