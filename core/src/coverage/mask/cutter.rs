//! From a triangle's edges to the mask of a pixel.

use bytemuck::{Pod, Zeroable};

use super::{SHIFTS, SampleMask, subpixels};
use crate::coverage::fill_bias;
use crate::simd::{COUNTING, FastMinMax, Floats, Ints, Lanes, Mask, Vector, each};

/// With `|a| + |b|` below this, an edge's exact values in a pixel that it touches fit 32 bits.
const LONG_EDGE: i32 = 1 << 22;
/// With `16·|a| + 4·|b|` below this, floats find an edge's index exactly. The quotient stays half of `1 / step` away from
/// a whole number, which is more than two roundings of a number below 17 come to, and the values are exact.
const SHORT_EDGE: i32 = 1 << 17;

/// A triangle's three edges, ready to cut the rows of any pixel.
///
/// An edge whose value falls along a row is kept as its complement, `-1 - value`, which rises.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RowCutter {
    /// What each row's first sample adds to 256 times the quotient at the pixel's centre.
    starts: [[i32; 16]; 3],
    /// From a sample to the next: not negative.
    step: [i32; 3],
    minus_inverse_step: [f32; 3],
    /// All bits set for a complement.
    flip: [i32; 3],
    normals: [[i32; 3]; 2],
    remainder: [i32; 3],
    is_long: u32,
    /// If all edges are short, `starts` holds floats instead, which are complemented and moved by `step` already.
    is_short: u32,
    quotient_scale: [f32; 3],
}

impl RowCutter {
    /// The arguments are those of [`Triangle`](crate::geometry::Triangle).
    #[inline(always)]
    pub fn prepare<L: Lanes>(&mut self, l: L, a: [i32; 3], b: [i32; 3], remainder: [i32; 3]) {
        let [p, q, r] = each!(k in 3 => 16 * a[k].abs() + 4 * b[k].abs());
        let is_short = (p | q | r) < SHORT_EDGE;
        self.normals = [a, b];
        self.is_long = 0;
        self.is_short = is_short.into();
        for k in 0..3 {
            // Half a sub-pixel on both axes, rounded so that the two sides of an edge stay exact complements.
            self.remainder[k] = remainder[k] + ((a[k] + b[k] + fill_bias(a[k], b[k])) >> 1);
            let step = 16 * a[k] + b[k];
            self.step[k] = step.abs();
            self.flip[k] = step >> 31;
            self.minus_inverse_step[k] = -1.0 / (step.abs() as f32).fast_max(1.0 / 64.0);
            self.quotient_scale[k] = if step < 0 { -256.0 } else { 256.0 };
            self.is_long |= u32::from(a[k].abs() + b[k].abs() >= LONG_EDGE);
            for first in l.steps::<16>(16) {
                let x = l.load_i(&SHIFTS[first..]) - 128;
                let y = (l.load_i(&COUNTING[first..]) << 4) - 128;
                let mut start = x * a[k] + y * b[k] + self.remainder[k];
                if is_short {
                    start = (((start ^ l.i(self.flip[k])) - self.step[k]).float() + 0.5).bits();
                }
                start.store(&mut self.starts[k][first..]);
            }
        }
    }

    /// For a pixel that the triangle touches. `quotients` are those at its centre, held within each edge's reach.
    #[inline(always)]
    pub fn cover<L: Lanes>(&self, l: L, quotients: [i32; 3]) -> SampleMask {
        let mut rows = [0; 16];
        if self.is_short != 0 {
            let moves = each!(k in 3 => l.i(quotients[k]).float() * self.quotient_scale[k]);
            for first in l.steps::<16>(16) {
                let [a, b, c] = each!(k in 3 => {
                    let value = l.load_i(&self.starts[k][first..]).as_floats() + moves[k];
                    let first_inside = (value * self.minus_inverse_step[k]).clamp(l.f(0.0), l.f(16.0)).truncate();
                    l.i(-1).shift_left(first_inside) ^ l.i(self.flip[k])
                });
                (a & b & c).store(&mut rows[first..]);
            }
        } else if self.is_long == 0 {
            for first in l.steps::<16>(16) {
                let [a, b, c] = each!(k in 3 => {
                    let flip = l.i(self.flip[k]);
                    let value = (l.load_i(&self.starts[k][first..]) + (quotients[k] << 8)) ^ flip;
                    // The nearest index to the crossing is the first inside or the last outside. The exact sign tells.
                    let near = ((value.float() + 0.5) * self.minus_inverse_step[k]).clamp(l.f(0.0), l.f(16.0)).round_to_int();
                    l.i(-1).shift_left(near - ((near * self.step[k] + value) >> 31)) ^ flip
                });
                (a & b & c).store(&mut rows[first..]);
            }
        } else {
            return self.cover_sample_by_sample(l, quotients);
        }
        let mut mask = SampleMask::NONE;
        for j in 0..16 {
            mask.0[j] = rows[j] as u16;
        }
        mask
    }

    #[inline(always)]
    fn cover_sample_by_sample<L: Lanes>(&self, l: L, quotients: [i32; 3]) -> SampleMask {
        let mut mask = SampleMask::NONE;
        let [a, b] = self.normals;
        for j in 0..16 {
            for first in l.steps::<16>(16) {
                let [x, y] = subpixels(l, j, first);
                let [p, q, r] = each!(k in 3 => ((x * a[k] + y * b[k] + self.remainder[k]) >> 8) + quotients[k]);
                mask.0[j] |= (l.i(-1).less_than(p | q | r).bits() << first) as u16;
            }
        }
        mask
    }
}
