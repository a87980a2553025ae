//! The edge that shading draws through a fragment, as an alpha test does.

use crate::vocabulary::lanes::{Lanes, Vector};

/// A half-plane: `value + dx·x + dy·y`, for `x` and `y` in pixels from the pixel's centre, is not negative inside.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub value: f32,
    pub dx: f32,
    pub dy: f32,
}

impl Cut {
    /// The most that the value changes within the pixel.
    #[inline(always)]
    pub fn reach(self) -> f32 {
        (self.dx.abs() + self.dy.abs()) * 0.5
    }

    #[inline(always)]
    pub fn keeps<L: Lanes>(self, l: L, [x, y]: [L::F; 2]) -> L::M {
        l.f(0.0).at_most(x * self.dx + y * self.dy + self.value)
    }
}
