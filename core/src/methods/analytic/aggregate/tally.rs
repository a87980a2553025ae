//! Tells, while a pixel's fragments are still being listed, the depth behind which they hide all.

use core::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::fragment::{Fragment, Seal};
use crate::simd::FastMinMax;
use crate::support::objects::Id;

/// What a pixel's list has been given so far, in whatever order.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tally {
    /// Of the fragments since it last closed, and the farthest depth among them.
    seal: Seal,
    far: f32,
    /// The last ordered triangle.
    pub epoch: Id,
}

impl Tally {
    pub const fn new(epoch: Id) -> Self {
        Self { seal: Seal::OPEN, far: f32::NEG_INFINITY, epoch }
    }

    /// Takes an opaque fragment. Returns that depth if this closes the pixel, or else infinity. It is never nearer than
    /// the one that is found in sorted order, so what it culls would have been dropped there.
    #[inline(always)]
    pub fn add(&mut self, fragment: &Fragment) -> f32 {
        let far = self.far.fast_max(fragment.plane.far).to_bits();
        let is_sealed = self.seal.add(fragment.cover.area, fragment.cover.mask, fragment.is_back());
        // Without a branch, since no CPU can foresee which fragment closes a pixel.
        self.far = f32::from_bits(select_unpredictable(is_sealed, f32::NEG_INFINITY.to_bits(), far));
        self.seal.reopen_if(is_sealed);
        f32::from_bits(select_unpredictable(is_sealed, far, f32::INFINITY.to_bits()))
    }
}
