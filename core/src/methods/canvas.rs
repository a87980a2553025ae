//! A tile's finished pixels.

use super::kept::Kept;
use super::sums::Sums;
use crate::shading::{ColorRows, Part};
use crate::simd::set_bits;
use crate::support::block::{Block, ColorBlock, PixelSet};

/// A tile's finished pixels.
pub(crate) struct Canvas<'w> {
    /// Holds only the blocks of `drawn`.
    pub color: &'w mut [ColorBlock],
    /// The pixels that differ from the backdrop.
    pub drawn: PixelSet,
    /// What is behind everything: a block for each, or one for all.
    pub backdrop: &'w mut [ColorBlock],
    /// Empty unless they are wanted.
    pub depth: &'w mut [Block],
    pub stencil: &'w mut [Block<i32>],
    pub fragment_counts: &'w mut [Block<i32>],
    pub kept: Kept<'w>,
    /// Parts go here, and not to `color`, for a method that finds them in no fixed order.
    pub sums: Option<Sums<'w>>,
}

impl Canvas<'_> {
    #[inline(always)]
    pub fn backdrop(&self, block: usize) -> &ColorBlock {
        &self.backdrop[block.min(self.backdrop.len() - 1)]
    }

    /// The block, for changing `pixels`, which are not none.
    #[inline(always)]
    pub fn open(&mut self, block: usize, pixels: u16) -> &mut ColorBlock {
        if self.drawn.get(block) == 0 {
            // An assignment would be a `memmove`, which a firmware's C library does byte by byte.
            self.color[block].copy_from_slice(&self.backdrop[block.min(self.backdrop.len() - 1)]);
        }
        self.drawn.insert(block, pixels);
        &mut self.color[block]
    }

    #[inline(always)]
    pub(super) fn add(&mut self, parts: &[Part], colors: ColorRows) {
        if let Some(sums) = self.sums.as_mut().filter(|_| cfg!(feature = "fine")) {
            for part in parts {
                sums.add(part.pixel.into(), colors.of_part(part), part.share);
            }
            return;
        }
        let blocks = &mut *self.color;
        for &part in parts {
            for (plane, channel) in blocks[usize::from(part.pixel / 16)].iter_mut().zip(colors.of_part(&part)) {
                plane[usize::from(part.pixel % 16)] += channel * part.share;
            }
        }
    }

    /// Puts the backdrop back.
    pub fn erase(&mut self, pixels: &PixelSet) {
        for (block, pixels) in pixels.iter() {
            for pixel in set_bits(pixels & self.drawn.get(block)) {
                (0..4).for_each(|c| self.color[block][c][pixel] = self.backdrop(block)[c][pixel]);
            }
        }
    }
}
