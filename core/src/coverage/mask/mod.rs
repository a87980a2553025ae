//! 256 samples as 16 rows of 16, so that a triangle's coverage costs a few operations a row, not a sample.
//!
//! Sample `i` of row `j` is the centre of sub-pixel (`16·i + SHIFTS[j]`, `16·j + i`). Each column and each row of
//! sub-pixels has one. A row's samples are evenly spaced on a line, so an edge cuts it at one index.

mod cutter;
mod vector;

use core::ops::{BitAnd, BitOr, Not};

use bytemuck::{Pod, Zeroable};

pub(crate) use self::cutter::RowCutter;
pub(crate) use self::vector::MaskVector;

use crate::simd::{Bits, COUNTING, Ints, Lanes, Mask, Scalar, Vector, each, set_bits};

pub(crate) const SAMPLES: i32 = 256;

/// Searched for the least mean squared coverage error over all straight edges.
const SHIFTS: [i32; 16] = [15, 14, 9, 12, 10, 7, 1, 13, 11, 6, 5, 8, 4, 2, 3, 0];
/// The row and the index of the sample that is nearest the pixel's centre.
const CENTRAL: (usize, usize) = (8, 7);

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
        debug_assert!(self.any());
        /// For each eight samples of a row, the sum of their `16·i | i << 16`.
        const SUMS: [u32; 256] = {
            let mut sums = [0; 256];
            let mut bits = 1usize;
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
        let mut kept = Self::NONE;
        let mut occupied = 0;
        for first in l.steps::<16>(16) {
            occupied |= l.i(0).less_than(self.rows(l, first)).bits() << first;
        }
        for j in set_bits(occupied as u16) {
            let j = j % 16;
            let mut row = 0;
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
