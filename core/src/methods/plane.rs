//! A triangle's depth within one pixel, and its claim to equal depths.

use bytemuck::{Pod, Zeroable};

use crate::geometry::{Flags, Triangle};
use crate::simd::{FastMinMax, Lanes, Scalar, Vector, Word};
use crate::support::block::pixel_place;
use crate::support::objects::Id;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Plane {
    /// At the pixel's centre, which may lie outside `near..=far`.
    pub centre: f32,
    /// For each pixel to the right, and down.
    pub slope: [f32; 2],
    /// Every depth is held between these.
    pub near: f32,
    pub far: f32,
}

impl Plane {
    #[inline(always)]
    pub fn of(triangle: &Triangle, block: usize, pixel: usize) -> Self {
        let [x, y] = pixel_place(block, pixel);
        let at = triangle.at::<Scalar>(Scalar.i(x), Scalar.i(y));
        let near = triangle.nearest(Scalar, at);
        let far = triangle.farthest(Scalar, at);
        Self { centre: at.plane, slope: triangle.slope, near, far }
    }

    /// At these distances from the pixel's centre.
    #[inline(always)]
    pub fn depth<L: Lanes>(&self, l: L, [x, y]: [L::F; 2]) -> L::F {
        (x * self.slope[0] + y * self.slope[1] + self.centre).clamp(l.f(self.near), l.f(self.far))
    }

    pub fn central_depth(&self) -> f32 {
        self.centre.fast_clamp(self.near, self.far)
    }
}

/// A triangle's id, negated if it wins ties. Of two at the same depth the lower rank shows, whichever came first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Rank(pub i32);

impl Word for Rank {
    type Element = i32;
}

impl Rank {
    /// Of what is no triangle: the backdrop, or a colour that was blended.
    pub const NOBODY: Self = Self(0);

    #[inline(always)]
    pub fn id(self) -> Id {
        Id(self.0.abs())
    }

    #[inline(always)]
    pub fn wins_ties(self) -> bool {
        self.0 < 0
    }
}

#[inline(always)]
pub(super) fn rank(triangle: &Triangle) -> Rank {
    Rank(if triangle.flags.any(Flags::WINS_TIES) { -triangle.id.0 } else { triangle.id.0 })
}
