//! What a search for visits is given, and what it finds.

use bytemuck::{Pod, Zeroable};

use crate::geometry::{Flags, Triangles};
use crate::simd::Word;
use crate::support::block::{MAX_BLOCKS, PixelSet};

/// For each block, a depth behind which a triangle changes nothing.
pub(crate) type DepthBounds = [f32; MAX_BLOCKS];

/// A triangle of a batch in a block of the tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(4))]
pub(crate) struct Visit {
    pub triangle: u8,
    pub block: u8,
    /// The wanted pixels that its box touches. There are some.
    pub pixels: u16,
}

impl Word for Visit {
    type Element = i32;
}

impl Visit {
    /// As one word, so that it is stored at once and can be loaded back without a wait.
    #[inline(always)]
    pub(super) fn new(triangle: usize, block: usize, pixels: u16) -> Self {
        bytemuck::cast(triangle as u32 | (block as u32) << 8 | u32::from(pixels) << 16)
    }
}

/// Which blocks a triangle can matter in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those of [`Triangles::blocks`].
    Box,
    /// Those of them in which it may cover a centre.
    Centres,
    /// Only those of [`Triangles::marked_blocks`], where the triangle's surface is not hidden.
    Marks,
}

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub triangles: &'a Triangles,
    pub reach: Reach,
    /// The only flags that the triangles can have.
    pub possible: Flags,
    pub wanted: &'a PixelSet,
}

impl Search<'_> {
    /// The blocks of a triangle's box: a rectangle, or none.
    #[inline(always)]
    pub fn boxed(self, index: usize) -> u64 {
        if self.reach == Reach::Marks { self.triangles.marked_blocks(index) } else { self.triangles.blocks(index) }
    }
}
