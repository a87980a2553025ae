//! The triangles of a batch that are left after culling.

use bytemuck::{Pod, Zeroable};

use super::screen::Snapped;
use crate::simd::{Lanes, Row, each};
use crate::support::objects::Id;
use crate::support::subpixel::Subpixel;

/// Triangles that need no clipping and were not culled, packed to the front.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Survivors {
    pub x: [Row<Subpixel>; 3],
    pub y: [Row<Subpixel>; 3],
    pub depth: [Row; 3],
    pub id: Row<Id>,
    pub flags: Row<i32>,
    /// Bit `k`: edge `k` has a neighbour.
    pub joined: Row<i32>,
    pub pixel_box: [Row<i32>; 2],
}

impl Survivors {
    #[inline(always)]
    pub fn corners<L: Lanes>(&self, l: L, first: usize) -> [Snapped<L>; 3] {
        each!(k in 3 => Snapped {
            x: l.load_i(&self.x[k][first..]),
            y: l.load_i(&self.y[k][first..]),
            depth: l.load(&self.depth[k][first..]),
        })
    }
}
