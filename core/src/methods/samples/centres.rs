//! Sets a pixel's samples against the depth at its centre, for the adaptive method's ways of one trip.

use super::Samples;
use crate::binning::Bin;
use crate::geometry::{Footprint, Triangle};
use crate::methods::driver;
use crate::methods::tile::Tile;
use crate::simd::{Lanes, Mask, Vector, set_bits};
use crate::support::block::{Block, MAX_BLOCKS, vectors};
use crate::support::objects::NOBODY;

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// As [`Samples::resolve_visibility`]. It also lowers `depths`, unless they are none, to what each centre shows.
    /// That is exact in the pixels that end with one owner, if no triangle is cut or ordered.
    pub fn resolve_with_centres(&mut self, bin: &mut Bin, tile: &mut Tile, depths: &mut [Block]) {
        specialized!(self, samples => {
            samples.centre_depths = depths;
            driver::resolve_visibility(samples, bin, tile)
        });
    }

    /// Those of a block's `pixels` that have more than one owner, or a blend.
    #[inline(always)]
    pub fn shared<L: Lanes>(&self, l: L, block: usize, pixels: u16) -> u16 {
        let all = self.pattern().all();
        let mut shared = pixels & self.states.tinted[block % MAX_BLOCKS];
        for pixel in set_bits(pixels & self.states.expanded[block % MAX_BLOCKS]) {
            let start = self.start(block, pixel);
            shared |= u16::from(self.owned_by(l, start, self.owners[start]) & all != all) << pixel;
        }
        shared
    }

    /// Those of a block's `pixels` that a triangle has reached into.
    #[inline(always)]
    pub fn touched<L: Lanes>(&self, l: L, block: usize, pixels: u16) -> u16 {
        pixels & !self.flat_with(l, block, &[NOBODY; 16])
    }

    /// Those of a block's `pixels` whose samples all lie in front of a range of depths, or all behind it.
    #[inline(always)]
    pub fn outside<L: Lanes>(&self, l: L, block: usize, pixels: u16, [least, most]: &[Block; 2]) -> u16 {
        let flat = &self.blocks[block];
        let expanded = self.states.expanded[block % MAX_BLOCKS];
        // Samples lie all round the centre, so a flat pixel's depth there is among theirs.
        let mut within = 0;
        for first in vectors(l, pixels) {
            let depth =
                l.load(&flat.plane[first..]).clamp(l.load(&flat.nearest[first..]), l.load(&flat.farthest[first..]));
            within |= (l.load(&least[first..]).at_most(depth) & depth.at_most(l.load(&most[first..]))).bits() << first;
        }
        let mut outside = 0;
        for pixel in set_bits(pixels & (expanded | !within as u16)) {
            let pixel = pixel % 16;
            let [mut not_in_front, mut not_behind] = [0; 2];
            for first in self.pattern().vectors(l) {
                let depth = if expanded >> pixel & 1 != 0 {
                    l.load(&self.depths[self.start(block, pixel) + first..])
                } else {
                    flat.pixel(pixel).depth(l, self.pattern().pixels(l, first))
                };
                not_in_front |= l.f(least[pixel]).at_most(depth).bits();
                not_behind |= depth.at_most(l.f(most[pixel])).bits();
            }
            outside |= u16::from(not_in_front == 0 || not_behind == 0) << pixel;
        }
        outside
    }
}

/// Lowers a vector of `depths` to a triangle's, at the centres that it covers among `pixels`.
#[inline(always)]
pub(super) fn note_centres<L: Lanes>(l: L, triangle: &Triangle, at: Footprint<L>, pixels: L::M, depths: &mut [f32]) {
    let before = l.load(depths);
    (pixels & at.covers_centre(l)).select(triangle.depth(l, at.plane).min(before), before).store(depths);
}
