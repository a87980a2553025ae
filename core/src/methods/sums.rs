//! Sums of colours that do not depend on the order of their terms.
//!
//! Each term is rounded to a multiple of 2^-28, and a pixel's come to less than 2^25, so `f64` adds them exactly.

use super::layout::Layout;
use crate::simd::{FastMinMax, each};
use crate::support::arena::Arena;

/// Brighter colours count as this.
const BRIGHTEST: f32 = (1 << 24) as f32;

/// For each pixel, at `16·block + pixel`.
pub(crate) struct Sums<'w>(&'w mut [[f64; 4]]);

impl<'w> Sums<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        arena.zeroed_slice(16 * layout.blocks()).map(Self)
    }

    /// `color` is not negative, and a pixel's shares come to at most 1.
    #[inline(always)]
    pub fn add(&mut self, pixel: usize, color: [f32; 4], share: f32) {
        debug_assert!((0.0..=1.0).contains(&share));
        let sum = &mut self.0[pixel];
        let rounder = f64::from(BRIGHTEST);
        let terms = each!(c in 4 => f64::from(color[c].fast_min(BRIGHTEST)) * f64::from(share) + rounder - rounder);
        *sum = each!(c in 4 => sum[c] + terms[c]);
    }

    /// Leaves zero.
    #[inline(always)]
    pub fn take(&mut self, pixel: usize) -> [f32; 4] {
        let sum = core::mem::take(&mut self.0[pixel]);
        each!(c in 4 => sum[c] as f32)
    }
}
