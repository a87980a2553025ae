//! Pixel formats, from their definitions.

use glam::{DVec3, DVec4};
use selvedge::Format::{self, *};

pub const FORMATS: [Format; 16] = [
    Rgba8Srgb,
    Bgra8Srgb,
    Rgba8,
    Bgra8,
    Rgb565Le,
    Rgb565Be,
    Grey8Srgb,
    Grey8,
    Grey32Float,
    Rgba16Float,
    Rgba32Float,
    Alpha8,
    GreyAlpha8Srgb,
    GreyAlpha8,
    Rgb8Srgb,
    Rgb8,
];

pub fn from_srgb(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn to_srgb(value: f64) -> f64 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

pub fn from_half(bits: u16) -> f64 {
    let magnitude = match (i32::from(bits >> 10 & 31), f64::from(bits & 1023)) {
        (0, fraction) => fraction * 2f64.powi(-24),
        (exponent, fraction) => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

fn is_srgb(format: Format) -> bool {
    matches!(format, Rgba8Srgb | Bgra8Srgb | Rgb565Le | Rgb565Be | Grey8Srgb | GreyAlpha8Srgb | Rgb8Srgb)
}

/// Red, green, blue and alpha on the format's own scale, from 0 to 1.
fn stored(format: Format, bytes: &[u8]) -> DVec4 {
    let byte = |index: usize| f64::from(bytes[index]) / 255.0;
    let word = |index: usize| u16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]]);
    let float = |index: usize| f64::from(bytemuck::pod_read_unaligned::<f32>(&bytes[4 * index..][..4]));
    let half = |index: usize| from_half(word(index));
    DVec4::from_array(match format {
        Rgba8Srgb | Rgba8 => [0, 1, 2, 3].map(byte),
        Bgra8Srgb | Bgra8 => [2, 1, 0, 3].map(byte),
        Rgb565Le | Rgb565Be => {
            let bits = if format == Rgb565Le { word(0) } else { word(0).swap_bytes() };
            [f64::from(bits >> 11) / 31.0, f64::from(bits >> 5 & 63) / 63.0, f64::from(bits & 31) / 31.0, 1.0]
        }
        Grey8Srgb | Grey8 => [byte(0), byte(0), byte(0), 1.0],
        Alpha8 => [1.0, 1.0, 1.0, byte(0)],
        GreyAlpha8Srgb | GreyAlpha8 => [0, 0, 0, 1].map(byte),
        Rgb8Srgb | Rgb8 => [byte(0), byte(1), byte(2), 1.0],
        Grey32Float => [float(0), float(0), float(0), 1.0],
        Rgba16Float => [0, 1, 2, 3].map(half),
        Rgba32Float => [0, 1, 2, 3].map(float),
        _ => unimplemented!("{format:?}"),
    })
}

/// The linear colour of the pixel that `bytes` starts with.
pub fn decode(format: Format, bytes: &[u8]) -> DVec4 {
    let color = stored(format, bytes);
    if is_srgb(format) { color.truncate().map(from_srgb).extend(color.w) } else { color }
}

/// How far a stored pixel is from a linear colour, in the format's steps. Rounding leaves at most a half.
pub fn steps_off(format: Format, bytes: &[u8], color: DVec4) -> f64 {
    let grey = DVec3::splat(color.dot(DVec4::new(0.2126, 0.7152, 0.0722, 0.0)));
    let kept = match format {
        Grey8Srgb | Grey8 | Grey32Float => grey.extend(1.0),
        GreyAlpha8Srgb | GreyAlpha8 => grey.extend(color.w),
        Alpha8 => DVec3::ONE.extend(color.w),
        Rgb565Le | Rgb565Be | Rgb8Srgb | Rgb8 => color.truncate().extend(1.0),
        _ => color,
    };
    let steps = match format {
        Rgb565Le | Rgb565Be => DVec4::new(31.0, 63.0, 31.0, 1.0),
        Rgba16Float => kept.map(|value| 1024.0 / value.abs().max(1e-4).log2().floor().exp2()),
        Grey32Float | Rgba32Float => DVec4::splat(1e5),
        _ => DVec4::splat(255.0),
    };
    let expected = if is_srgb(format) { kept.truncate().map(to_srgb).extend(kept.w) } else { kept };
    ((stored(format, bytes) - expected).abs() * steps).max_element()
}

/// Any pixels whose channels are from 0 to 1.
pub fn random_pixels(rng: &mut fastrand::Rng, format: Format, count: usize) -> Vec<u8> {
    let len = count * format.bytes();
    match format {
        Grey32Float | Rgba32Float => (0..len / 4).flat_map(|_| rng.f32().to_le_bytes()).collect(),
        Rgba16Float => (0..len / 2).flat_map(|_| rng.u16(0x2800..0x3C00).to_le_bytes()).collect(),
        _ => (0..len).map(|_| rng.u8(..)).collect(),
    }
}
