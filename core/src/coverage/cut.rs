//! The part of a fragment that shading leaves, as an alpha test or a shape decides it.

use crate::simd::{Floats, Ints, Lanes, Mask, Vector};

/// What lies both in a half-plane and in some cells of a grid.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    /// `value + dx·x + dy·y`, for `x` and `y` in pixels from the pixel's centre, is not negative inside.
    pub value: f32,
    pub dx: f32,
    pub dy: f32,
    /// Bit `8·row + column` of an 8x8 grid over the pixel. Almost always all.
    pub cells: u64,
}

impl Cut {
    /// The cell of the pixel's centre.
    pub const CENTRE_CELL: u64 = 1 << 36;

    #[inline(always)]
    pub fn half_plane([value, dx, dy]: [f32; 3]) -> Self {
        Self { value, dx, dy, cells: u64::MAX }
    }

    /// The most that the value changes within the pixel.
    #[inline(always)]
    pub fn reach(self) -> f32 {
        (self.dx.abs() + self.dy.abs()) * 0.5
    }

    #[inline(always)]
    pub fn keeps<L: Lanes>(self, l: L, [x, y]: [L::F; 2]) -> L::M {
        let in_half_plane = l.f(0.0).at_most(x * self.dx + y * self.dy + self.value);
        if !cfg!(feature = "shapes") || self.cells == u64::MAX {
            return in_half_plane;
        }
        let column = (x * 8.0 + 4.0).truncate() & 7;
        let row = (y * 8.0 + 4.0).truncate() & 7;
        let half = row.less_than(l.i(4)).select(l.i(self.cells as i32), l.i((self.cells >> 32) as i32));
        in_half_plane & l.i(0).less_than(half.shift_right((row & 3) * 8 + column) & 1)
    }
}
