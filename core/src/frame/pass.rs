//! The trips that a frame makes over its tiles.

use core::ops::RangeInclusive;

/// One trip over the tiles.
pub(super) enum Pass {
    /// Does everything.
    Whole,
    /// Draws the one-sample image, and notes its important pixels on the map.
    Survey,
    /// Refines the pixels whose priority on the map is in this range.
    Chosen(RangeInclusive<u8>),
    /// Writes the depths and the stencil that the other two had to leave as they were kept.
    Planes,
}
