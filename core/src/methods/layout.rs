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
}

impl Layout {
    pub fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    pub fn blocks(&self) -> usize {
        self.size[1] / 4 * COLUMNS
    }

    /// How many are shaded together.
    pub fn fragments(&self) -> usize {
        if cfg!(wide) { self.pixels() * 2 } else { self.pixels() / 2 }.max(48)
    }
}
