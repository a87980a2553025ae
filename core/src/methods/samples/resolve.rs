//! From samples to pixels: each triangle is shaded once a pixel, at the centroid of the samples that it kept.

use super::Samples;
use crate::coverage::MAX_SAMPLES;
use crate::methods::tile::Tile;
use crate::shading::Span;
use crate::vocabulary::block::PixelSet;
use crate::vocabulary::lanes::{Lanes, Mask, Vector, dispatch, each, set_bits};
use crate::vocabulary::objects::{Id, NOBODY};

/// Who shares a pixel's samples. The backdrop counts, as [`NOBODY`].
#[derive(Clone, Copy)]
pub(in crate::methods) enum Owners {
    One(Id),
    Two(Id, Id),
    More,
    /// Something was blended into it.
    Blended,
}

impl Samples<'_> {
    /// Queues `pixels` for the canvas.
    pub fn paint(&self, tile: &mut Tile, pixels: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let expanded = self.states.expanded[block];
                tile.paint_owners(l, block, &self.blocks[block].owner, pixels & !expanded);
                for pixel in set_bits(pixels & expanded) {
                    self.paint_expanded(l, tile, block, pixel % 16);
                }
            }
        })
    }

    #[inline(always)]
    fn paint_expanded<L: Lanes>(&self, l: L, tile: &mut Tile, block: usize, pixel: usize) {
        let (start, all) = (self.start(block, pixel), self.pattern.all());
        let unowned = self.owned_by(l, start, NOBODY) & all;
        let color = if self.states.colored[block] >> pixel & 1 != 0 {
            each!(c in 4 => self.mean(&self.colors[4 * start + c * self.pattern.stride()..], unowned))
        } else if unowned == all {
            return;
        } else {
            each!(c in 4 => tile.canvas.backdrop(block)[c][pixel] * self.share(unowned))
        };
        for (plane, channel) in tile.canvas.open(block, 1 << pixel).iter_mut().zip(color) {
            plane[pixel] = channel;
        }
        let mut rest = all & !unowned;
        while rest != 0 {
            tile.paint(self.take_fragment(l, block, pixel, start, &mut rest));
        }
    }

    /// Takes from `rest` all the samples of its first sample's owner.
    #[inline(always)]
    pub(super) fn take_fragment<L: Lanes>(
        &self,
        l: L,
        block: usize,
        pixel: usize,
        start: usize,
        rest: &mut u64,
    ) -> Span {
        let id = self.owners[start + rest.trailing_zeros() as usize];
        let samples = self.owned_by(l, start, id) & *rest;
        *rest &= !samples;
        let mut span = Span::whole(id, block, 1 << pixel);
        (span.samples, span.share, span.point) = (samples, self.share(samples), self.pattern.centroid(samples));
        span
    }

    /// Bits past the pattern's end are unspecified.
    #[inline(always)]
    pub(super) fn owned_by<L: Lanes>(&self, l: L, start: usize, id: Id) -> u64 {
        let mut samples = 0;
        for first in self.pattern.vectors(l) {
            samples |= u64::from(l.load_i(&self.owners[start + first..]).equals(l.i(id)).bits()) << first;
        }
        samples
    }

    #[inline(always)]
    fn share(&self, samples: u64) -> f32 {
        samples.count_ones() as f32 * self.pattern.share
    }

    /// What `samples` add to their pixel. The sum goes in pairs, so that equal values give that value.
    #[inline(always)]
    fn mean(&self, run: &[f32], samples: u64) -> f32 {
        let (mut sums, mut len) = ([0.0; MAX_SAMPLES / 2], self.pattern.count / 2);
        let value = |sample: usize| if samples >> sample & 1 != 0 { run[sample] } else { 0.0 };
        for (sample, sum) in sums[..len].iter_mut().enumerate() {
            *sum = value(sample) + value(sample + len);
        }
        while len > 1 {
            len /= 2;
            (0..len).for_each(|index| sums[index] += sums[index + len]);
        }
        sums[0] * self.pattern.share
    }

    #[inline(always)]
    pub fn owners<L: Lanes>(&self, l: L, block: usize, pixel: usize) -> Owners {
        if self.states.expanded[block] >> pixel & 1 == 0 {
            return Owners::One(self.blocks[block].owner[pixel]);
        } else if self.states.colored[block] >> pixel & 1 != 0
            && self.owned_by(l, self.start(block, pixel), NOBODY) & self.pattern.all() != 0
        {
            return Owners::Blended;
        }
        let start = self.start(block, pixel);
        let first = self.owners[start];
        let rest = self.pattern.all() & !self.owned_by(l, start, first);
        if rest == 0 {
            return Owners::One(first);
        }
        let second = self.owners[start + rest.trailing_zeros() as usize];
        if rest & !self.owned_by(l, start, second) == 0 { Owners::Two(first, second) } else { Owners::More }
    }

    /// Whether `depth` is in front of a pixel's farthest sample, or level with it.
    #[inline(always)]
    pub fn shows<L: Lanes>(&self, l: L, block: usize, pixel: usize, depth: f32) -> bool {
        let flat = &self.blocks[block];
        if depth > flat.farthest[pixel] {
            return false;
        }
        let (is_expanded, mut shown) = (self.states.expanded[block] >> pixel & 1 != 0, 0);
        for first in self.pattern.vectors(l) {
            let stored = if is_expanded {
                l.load(&self.depths[self.start(block, pixel) + first..])
            } else {
                flat.depth(l, pixel, self.pattern.pixels(l, first))
            };
            shown |= l.f(depth).at_most(stored).bits();
        }
        shown != 0
    }
}
