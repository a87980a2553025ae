//! 256 samples as 16 rows of 16, so that a triangle's coverage costs a few operations a row, not a sample.
//!
//! Sample `i` of row `j` is the centre of sub-pixel (`16·i + SHIFTS[j]`, `16·j + i`). Each column and each row of
//! sub-pixels has one. A row's samples are evenly spaced on a line, so an edge cuts it at one index.

use core::ops::{BitAnd, BitOr, Not};

use bytemuck::{Pod, Zeroable};

use super::fill_bias;
use crate::vocabulary::lanes::{Bits, COUNTING, Floats, Ints, Lanes, Mask, Scalar, Vector, each, set_bits};

pub(crate) const SAMPLES: i32 = 256;

/// Searched for the least mean squared coverage error over all straight edges.
const SHIFTS: [i32; 16] = [15, 14, 9, 12, 10, 7, 1, 13, 11, 6, 5, 8, 4, 2, 3, 0];
/// The row and the index of the sample that is nearest the pixel's centre.
const CENTRAL: (usize, usize) = (8, 7);
/// With `|a| + |b|` below this, an edge's exact values in a pixel that it touches fit 32 bits.
const LONG_EDGE: i32 = 1 << 22;
/// With `16·|a| + 4·|b|` below this, floats find an edge's index exactly. The quotient stays half of `1 / step` away from
/// a whole number, which is more than two roundings of a number below 17 come to, and the values are exact.
const SHORT_EDGE: i32 = 1 << 17;

/// For a centroid: half a sub-pixel to reach the samples' places, and just short of half more, to stay within 255.
const ROUNDING: f32 = 0.99;

/// A bit for each sample, row by row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SampleMask([u16; 16]);

impl SampleMask {
    pub const NONE: Self = Self([0; 16]);
    pub const ALL: Self = Self([u16::MAX; 16]);

    #[inline(always)]
    pub fn any(self) -> bool {
        self.load(Scalar).any()
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&self, l: L) -> L::B {
        l.load_bits(&self.0)
    }

    #[inline(always)]
    pub fn of(bits: impl Bits) -> Self {
        Self(bits.rows())
    }

    #[inline(always)]
    pub fn holds_centre(self) -> bool {
        self.0[CENTRAL.0] >> CENTRAL.1 & 1 != 0
    }

    /// Its part of the pixel.
    #[inline(always)]
    pub fn share(self) -> f32 {
        let [a, b, c, d]: [u64; 4] = bytemuck::cast(self);
        (a.count_ones() + b.count_ones() + c.count_ones() + d.count_ones()) as f32 * (1.0 / 256.0)
    }

    /// The mean place of at least one sample, in 1/256 pixel from the pixel's corner.
    #[inline(always)]
    pub fn centroid(self) -> [u8; 2] {
        /// For each eight samples of a row, the sum of their `16·i | i << 16`.
        const SUMS: [u32; 256] = {
            let (mut sums, mut bits) = ([0; 256], 1usize);
            while bits < 256 {
                sums[bits] = sums[bits & (bits - 1)] + bits.trailing_zeros() * 0x1_0010;
                bits += 1;
            }
            sums
        };
        let mut sum = 0;
        for (j, row) in self.0.into_iter().enumerate() {
            let [low, high] = row.to_le_bytes();
            sum += SUMS[usize::from(low)] + SUMS[usize::from(high)] + high.count_ones() * 0x8_0080;
            sum += row.count_ones() * (SHIFTS[j] as u32 | (j as u32) << 20);
        }
        let scale = (1.0 / 256.0) / self.share();
        each!(axis in 2 => (f32::from((sum >> (16 * axis)) as u16) * scale + ROUNDING) as u8)
    }

    #[inline(always)]
    fn rows<L: Lanes>(&self, l: L, first: usize) -> L::I {
        l.gather(
            #[inline(always)]
            |lane| self.0[first + lane].into(),
        )
    }

    /// Those of its samples that pass `test`, which gets places in pixels from the centre.
    #[inline(always)]
    pub fn filter<L: Lanes>(self, l: L, test: impl Fn([L::F; 2]) -> L::M) -> Self {
        let (mut kept, mut occupied) = (Self::NONE, 0);
        for first in l.steps::<16>(16) {
            occupied |= l.i(0).below(self.rows(l, first)).bits() << first;
        }
        for j in set_bits(occupied as u16) {
            let (j, mut row) = (j % 16, 0);
            for first in l.steps::<16>(16) {
                let subpixels = subpixels(l, j, first);
                row |= test(each!(axis in 2 => (subpixels[axis].float() + 0.5) * (1.0 / 256.0))).bits() << first;
            }
            kept.0[j] = row as u16;
        }
        kept & self
    }
}

/// From the pixel's centre to the corners of the sub-pixels that hold a vector of row `j`'s samples.
#[inline(always)]
fn subpixels<L: Lanes>(l: L, j: usize, first: usize) -> [L::I; 2] {
    let i = l.load_i(&COUNTING[first..]);
    [(i << 4) + (SHIFTS[j] - 128), i + (16 * j as i32 - 128)]
}

/// A mask in each lane. Each word holds two rows.
#[derive(Clone, Copy)]
pub(crate) struct MaskVector<L: Lanes>([[L::I; 4]; 2]);

impl<L: Lanes> MaskVector<L> {
    #[inline(always)]
    pub fn gather<'m>(l: L, mask: impl Fn(usize) -> &'m SampleMask) -> Self {
        Self(
            each!(half in 2 => l.gather4(#[inline(always)] |lane| bytemuck::cast::<_, [[i32; 4]; 2]>(*mask(lane))[half])),
        )
    }

    #[inline(always)]
    pub fn inverted(self, l: L) -> Self {
        Self(each!(half in 2 => each!(k in 4 => self.0[half][k] ^ l.i(-1))))
    }

    #[inline(always)]
    pub fn counts(self) -> L::I {
        let [low, high] = each!(half in 2 => {
            let [a, b, c, d] = each!(k in 4 => count_and_sum_indices::<L>(self.0[half][k]).0);
            a + b + c + d
        });
        (low + high & 0xFFFF) + (low + high >> 16)
    }

    /// As [`SampleMask::centroid`].
    #[inline(always)]
    pub fn centroids(self, l: L, counts: L::I) -> [L::I; 2] {
        let [low, high] = each!(half in 2 => {
            let terms = each!(k in 4 => {
                let (rows, j) = (count_and_sum_indices::<L>(self.0[half][k]), 8 * half + 2 * k);
                // The upper half of each product is the sum of both rows' counts times their weights.
                [rows.0 * (SHIFTS[j] << 16 | SHIFTS[j + 1]), rows.0 * ((j << 16 | j + 1) as i32), rows.1]
            });
            each!(term in 3 => terms[0][term] + terms[1][term] + terms[2][term] + terms[3][term])
        });
        let [shifts, rows, indices] = each!(term in 3 => low[term] + high[term]);
        let indices = (indices & 0xFFFF) + (indices >> 16);
        let sums = [(indices << 4) + (shifts >> 16), (rows >> 16 << 4) + indices];
        let scale = l.f(1.0) / counts.higher(l.i(1)).float();
        each!(axis in 2 => (sums[axis].float() * scale + ROUNDING).truncated())
    }
}

/// Of the set bits of each half of a word. Sums fields of twice the width at each step.
#[inline(always)]
fn count_and_sum_indices<L: Lanes>(rows: L::I) -> (L::I, L::I) {
    let mut indices = rows >> 1 & 0x5555_5555;
    let mut count = rows - indices;
    for (width, fields) in [(2u32, 0x3333_3333), (4, 0x0F0F_0F0F), (8, 0x00FF_00FF)] {
        let upper = count >> width & fields;
        count = (count & fields) + upper;
        indices = (indices & fields) + (indices >> width & fields) + (upper << width.ilog2());
    }
    (count, indices)
}

macro_rules! operator {
    ($operator:ident $name:ident) => {
        impl $operator for SampleMask {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self::of(self.load(Scalar).$name(other.load(Scalar)))
            }
        }
    };
}
operator!(BitAnd bitand);
operator!(BitOr bitor);

impl Not for SampleMask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self::of(!self.load(Scalar))
    }
}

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
        (self.normals, self.is_long, self.is_short) = ([a, b], 0, is_short.into());
        for k in 0..3 {
            // Half a sub-pixel on both axes, rounded so that the two sides of an edge stay exact complements.
            self.remainder[k] = remainder[k] + ((a[k] + b[k] + fill_bias(a[k], b[k])) >> 1);
            let step = 16 * a[k] + b[k];
            (self.step[k], self.flip[k]) = (step.abs(), step >> 31);
            self.minus_inverse_step[k] = -1.0 / (step.abs() as f32).higher(1.0 / 64.0);
            self.quotient_scale[k] = if step < 0 { -256.0 } else { 256.0 };
            self.is_long |= u32::from(a[k].abs() + b[k].abs() >= LONG_EDGE);
            for first in l.steps::<16>(16) {
                let (x, y) = (l.load_i(&SHIFTS[first..]) - 128, (l.load_i(&COUNTING[first..]) << 4) - 128);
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
                    let first_inside = (value * self.minus_inverse_step[k]).within(l.f(0.0), l.f(16.0)).truncated();
                    l.i(-1).shifted_left(first_inside) ^ l.i(self.flip[k])
                });
                (a & b & c).store(&mut rows[first..]);
            }
        } else if self.is_long == 0 {
            for first in l.steps::<16>(16) {
                let [a, b, c] = each!(k in 3 => {
                    let flip = l.i(self.flip[k]);
                    let value = (l.load_i(&self.starts[k][first..]) + (quotients[k] << 8)) ^ flip;
                    // The nearest index to the crossing is the first inside or the last outside. The exact sign tells.
                    let near = ((value.float() + 0.5) * self.minus_inverse_step[k]).within(l.f(0.0), l.f(16.0)).rounded();
                    l.i(-1).shifted_left(near - ((near * self.step[k] + value) >> 31)) ^ flip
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
        let (mut mask, [a, b]) = (SampleMask::NONE, self.normals);
        for j in 0..16 {
            for first in l.steps::<16>(16) {
                let [x, y] = subpixels(l, j, first);
                let [p, q, r] = each!(k in 3 => ((x * a[k] + y * b[k] + self.remainder[k]) >> 8) + quotients[k]);
                mask.0[j] |= (l.i(-1).below(p | q | r).bits() << first) as u16;
            }
        }
        mask
    }
}
