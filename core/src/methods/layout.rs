//! The size of a worker's tile, and which of its optional buffers a frame needs.

use crate::support::block::COLUMNS;

/// What a worker's buffers are sized for.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Of a tile with its border, in pixels: multiples of four.
    pub size: [usize; 2],
    pub has_ordered_draws: bool,
    pub keeps_background: bool,
    pub wants_depth: bool,
    pub wants_counts: bool,
    pub keeps_depth: bool,
    pub has_stencil: bool,
    pub wants_ids: bool,
}

impl Layout {
    pub fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Rows of blocks are always [`COLUMNS`] apart, but the last ends with the tile.
    pub fn blocks(&self) -> usize {
        (self.size[1] / 4).saturating_sub(1) * COLUMNS + self.size[0] / 4
    }

    /// For a buffer of kept depths or of the stencil, which only the feature `transparency` has.
    #[inline(always)]
    pub fn pass_blocks_if(&self, is_needed: bool) -> usize {
        self.blocks_if(cfg!(feature = "transparency") && is_needed)
    }

    pub fn blocks_if(&self, is_needed: bool) -> usize {
        if is_needed { self.blocks() } else { 0 }
    }

    /// How many are shaded together.
    pub fn fragments(&self) -> usize {
        if cfg!(wide) { self.pixels() * 2 } else { self.pixels() / 2 }.max(48)
    }
}
