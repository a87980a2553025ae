//! The scanline method, against the reference renderer and the other methods.

mod refusals;
mod same_bits;
mod shading;
mod visibility;

use selvedge::{Background, Format, Method};

use crate::support::scene::Scene;

const ALIASED: Method = Method::Scanline(1);
const SMOOTH: Method = Method::Scanline(8);

fn pixels(scene: &Scene, method: Method) -> Vec<[u8; 4]> {
    scene.bytes(method, Format::Rgba8Srgb).as_chunks().0.to_vec()
}

/// By the sRGB standard's own formula.
fn encoded([red, green, blue, alpha]: [f32; 4]) -> [u8; 4] {
    let curve = |light: f32| if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    [curve(red), curve(green), curve(blue), alpha].map(|unit| (unit * 255.0).round() as u8)
}

fn difference(one: [u8; 4], other: [u8; 4]) -> u8 {
    (0..4).map(|c| one[c].abs_diff(other[c])).fold(0, u8::max)
}

fn squared_error(one: &[[u8; 4]], other: &[[u8; 4]]) -> f64 {
    one.as_flattened().iter().zip(other.as_flattened()).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum()
}

fn psnr(one: &[[u8; 4]], other: &[[u8; 4]]) -> f64 {
    10.0 * (255.0 * 255.0 * 3.0 * one.len() as f64 / squared_error(one, other)).log10()
}

/// Large enough for triangles of many pixels, and opaque.
fn enlarged<'a>(scene: &Scene<'a>) -> Scene<'a> {
    scene.with(|scene| {
        scene.size = scene.size.map(|side| 4 * side + 1);
        scene.frame.background = Background::Color([0.01, 0.02, 0.05, 1.0]);
    })
}
