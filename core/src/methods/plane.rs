//! A triangle's depth within one pixel, and its claim to equal depths.

use bytemuck::{Pod, Zeroable};

use crate::geometry::{Flags, Triangle};
use crate::vocabulary::block::pixel_place;
use crate::vocabulary::lanes::{Lanes, Scalar, Vector};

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
        let (near, far) = (triangle.nearest(Scalar, at), triangle.farthest(Scalar, at));
        Self { centre: at.plane, slope: triangle.slope, near, far }
    }

    /// At these distances from the pixel's centre.
    #[inline(always)]
    pub fn depth<L: Lanes>(&self, l: L, [x, y]: [L::F; 2]) -> L::F {
        (x * self.slope[0] + y * self.slope[1] + self.centre).within(l.f(self.near), l.f(self.far))
    }

    pub fn central_depth(&self) -> f32 {
        self.centre.within(self.near, self.far)
    }
}

/// A triangle's id, negated if it wins ties. Of two at the same depth the lower rank shows, whichever came first.
pub(super) type Rank = i32;

#[inline(always)]
pub(super) fn rank(triangle: &Triangle) -> Rank {
    if triangle.flags.any(Flags::WINS_TIES) { -triangle.id } else { triangle.id }
}
