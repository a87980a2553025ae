//! Directions as the points of a square, and the light that is stored at them.
//!
//! The sphere is an octahedron, unfolded with +y in the middle. A level's outermost points lie on the square's edges, so
//! bilinear filtering needs no border and leaves no seam.

use crate::description::environment::level_side;
use crate::simd::{FastMinMax, Ints, Lanes, Mask, Scalar, Vector, each};
use crate::support::algebra::inverse_length;

pub(super) const SHARPEST: usize = level_side(0);

/// The most that RGB9E5 holds.
const BRIGHTEST: f32 = 65408.0;
/// A channel is its nine bits times two to the power of the exponent's five bits, less this.
const EXPONENT_BIAS: i32 = 24;

/// From 0 to 1 across and down, for a direction of any length. NaN gives a place too.
#[inline(always)]
pub(crate) fn place_of<L: Lanes>(l: L, [x, y, z]: [L::F; 3]) -> [L::F; 2] {
    let scale = l.f(0.5) / (x.abs() + y.abs() + z.abs());
    let upper = [x * scale, z * scale];
    each!(axis in 2 => {
        let folded = l.f(0.5) - upper[1 - axis].abs();
        let lower = upper[axis].less_than(l.f(0.0)).select(-folded, folded);
        (y.less_than(l.f(0.0)).select(lower, upper[axis]) + 0.5).clamp(l.f(0.0), l.f(1.0))
    })
}

/// A point's direction, and a number that is proportional to the solid angle that it stands for.
pub(super) fn direction_of(column: usize, row: usize, side: usize) -> ([f32; 3], f32) {
    let [across, down] = [column, row].map(|index| (2 * index) as f32 / (side - 1) as f32 - 1.0);
    let y = 1.0 - across.abs() - down.abs();
    let point = if y < 0.0 {
        [(1.0 - down.abs()).copysign(across), y, (1.0 - across.abs()).copysign(down)]
    } else {
        [across, y, down]
    };
    let scale = inverse_length(Scalar, point);
    let [width, height] = [column, row].map(|index| if index == 0 || index == side - 1 { 0.5 } else { 1.0 });
    (point.map(|part| part * scale), scale * scale * scale * width * height)
}

/// To RGB9E5.
pub(super) fn pack(color: [f32; 3]) -> [u8; 4] {
    let color = color.map(|channel| channel.fast_clamp(0.0, BRIGHTEST));
    // Rounding may carry the greatest channel into the next power of two.
    let greatest = color[0].max(color[1]).max(color[2]).to_bits() + (1 << 14);
    let exponent = ((greatest >> 23) as i32 - 127 - 8 + EXPONENT_BIAS).max(0);
    let scale = f32::from_bits(((127 + EXPONENT_BIAS - exponent) as u32) << 23);
    let [red, green, blue] = color.map(|channel| ((channel * scale + 0.5) as u32).min(511));
    (red | green << 9 | blue << 18 | (exponent as u32) << 27).to_le_bytes()
}

/// From RGB9E5, times `weight`.
#[inline(always)]
pub(crate) fn unpack<L: Lanes>(word: L::I, weight: L::F) -> [L::F; 3] {
    let scale = ((word >> 4 & 31 << 23) + ((127 - EXPONENT_BIAS) << 23)).as_floats() * weight;
    [(word & 511).float() * scale, (word >> 9 & 511).float() * scale, (word >> 18 & 511).float() * scale]
}
