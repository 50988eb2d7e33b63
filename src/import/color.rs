//! Colour channels as fractions, as bytes, and in linear light.

/// A channel from 0 to 1 as a byte.
pub fn channel(value: impl Into<f64>) -> u8 {
    (value.into() * 255.0).round() as u8
}

pub fn fraction(channel: u8) -> f32 {
    f32::from(channel) / 255.0
}

pub fn to_srgb(linear: f32) -> u8 {
    let linear = f64::from(linear);
    channel(if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 })
}

pub fn to_linear(srgb: u8) -> f32 {
    let srgb = fraction(srgb);
    if srgb <= 0.040_45 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}
