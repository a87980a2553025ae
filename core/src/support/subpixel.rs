//! The unit that vertices snap to.

use bytemuck::{Pod, Zeroable};

use crate::simd::Word;

/// A coordinate in the target, in 1/256 pixel from its top left corner.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Subpixel(pub i32);

impl Word for Subpixel {
    type Element = i32;
}

impl Subpixel {
    /// Where a column or row of pixels starts.
    #[inline(always)]
    pub const fn start_of(pixel: i32) -> Self {
        debug_assert!(pixel.unsigned_abs() < 1 << 23);
        Self(256 * pixel)
    }

    #[inline(always)]
    pub const fn centre_of(pixel: i32) -> Self {
        Self(Self::start_of(pixel).0 + 128)
    }

    /// Exact.
    #[inline(always)]
    pub fn in_pixels(self) -> f32 {
        self.0 as f32 / 256.0
    }
}
