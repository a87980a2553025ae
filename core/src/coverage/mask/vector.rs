//! Counts and centroids of a vector of masks.

use super::{ROUNDING, SHIFTS, SampleMask};
use crate::simd::{Floats, Ints, Lanes, Vector, each};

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
                let rows = count_and_sum_indices::<L>(self.0[half][k]);
                let j = 8 * half + 2 * k;
                // The upper half of each product is the sum of both rows' counts times their weights.
                [rows.0 * (SHIFTS[j] << 16 | SHIFTS[j + 1]), rows.0 * ((j << 16 | j + 1) as i32), rows.1]
            });
            each!(term in 3 => terms[0][term] + terms[1][term] + terms[2][term] + terms[3][term])
        });
        let [shifts, rows, indices] = each!(term in 3 => low[term] + high[term]);
        let indices = (indices & 0xFFFF) + (indices >> 16);
        let sums = [(indices << 4) + (shifts >> 16), (rows >> 16 << 4) + indices];
        let scale = l.f(1.0) / counts.max(l.i(1)).float();
        each!(axis in 2 => (sums[axis].float() * scale + ROUNDING).truncate())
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
