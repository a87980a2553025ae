//! From samples to pixels: each triangle is shaded once a pixel, at the centroid of the samples that it kept.

use super::Samples;
use super::turns::Turns;
use crate::methods::blend::Blender;
use crate::methods::tile::Tile;
use crate::shading::Span;
use crate::simd::{Lanes, Mask, Vector, dispatch, set_bits};
use crate::support::block::{Block, MAX_BLOCKS, PixelSet, vectors};
use crate::support::objects::{Id, NOBODY};

/// Who shares a pixel's samples. The backdrop counts, as [`NOBODY`].
#[derive(Clone, Copy)]
pub(in crate::methods) enum Owners {
    One(Id),
    Two(Id, Id),
    More,
    /// Something was blended into it.
    Blended,
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Queues `pixels` for the canvas.
    pub fn paint(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        let Some(turns) = self.turns.take() else { return };
        let room = Turns::ROOM.min(tile.visible.capacity() / 2);
        let mut waiting = 0;
        specialized!(self, samples => {
            dispatch!(tile.scene.level, l => {
                for (block, pixels) in pixels.iter() {
                    let expanded = samples.states.expanded[block % MAX_BLOCKS];
                    if pixels & !expanded != 0 {
                        tile.paint_owners(l, block, &samples.blocks[block].owner, pixels & !expanded);
                    }
                    let tinted = pixels & samples.states.tinted[block % MAX_BLOCKS];
                    let tinted = if cfg!(feature = "transparency") { tinted } else { 0 };
                    if pixels & expanded | tinted != 0 {
                        samples.paint_shared(l, tile, block, [pixels & expanded, tinted], (turns, &mut waiting));
                    }
                    if waiting + 16 > room {
                        samples.queue_in_turn(tile, turns, core::mem::take(&mut waiting));
                    }
                }
            });
            samples.queue_in_turn(tile, turns, core::mem::take(&mut waiting));
        });
        self.turns = Some(turns);
    }

    /// Each pixel starts from the samples that no triangle owns, and its fragments are added to that.
    #[inline(always)]
    fn paint_shared<L: Lanes>(
        &self,
        l: L,
        tile: &mut Tile,
        block: usize,
        [expanded, tinted]: [u16; 2],
        (turns, waiting): (&mut Turns, &mut usize),
    ) {
        let all = self.pattern().all();
        let colored = tinted & self.states.colored[block % MAX_BLOCKS];
        let mut shares = [1.0; 16];
        let mut drawn = tinted;
        for pixel in set_bits(expanded) {
            let pixel = pixel % 16;
            let start = self.start(block, pixel);
            let unowned = self.owned_by(l, start, NOBODY) & all;
            shares[pixel] = self.share(unowned);
            drawn |= u16::from(unowned != all) << pixel;
            turns.push_unless_empty(waiting, 16 * block + pixel, all ^ unowned);
        }
        if drawn == 0 {
            return;
        }
        let backdrop = *tile.canvas.backdrop(block);
        let blender = Blender::opaque(tile.scene);
        let planes = tile.canvas.open(block, drawn);
        for first in vectors(l, drawn) {
            for c in 0..4 {
                let mut color = l.load(&backdrop[c][first..]);
                if tinted != 0 {
                    color =
                        l.mask(u32::from(tinted) >> first).select(l.load(&self.tints[block].color[c][first..]), color);
                }
                let color = color * l.load(&shares[first..]);
                l.mask(u32::from(drawn) >> first)
                    .select(color, l.load(&planes[c][first..]))
                    .store(&mut planes[c][first..]);
            }
        }
        for pixel in set_bits(colored) {
            let is_expanded = expanded >> pixel & 1 != 0;
            let unowned = if is_expanded { self.owned_by(l, self.start(block, pixel), NOBODY) & all } else { all };
            let mean = self.mean_color(l, blender, (block % MAX_BLOCKS, pixel % 16), unowned);
            (0..4).for_each(|c| planes[c][pixel % 16] = mean[c]);
        }
    }

    /// Of an expanded pixel's samples.
    #[inline(always)]
    fn owners_of(&self, block: usize, pixel: usize) -> &[Id] {
        &self.owners[self.start(block, pixel)..][..self.pattern().stride()]
    }

    /// Takes from `rest` all the samples of its last sample's owner.
    #[inline(always)]
    pub(super) fn take_samples<L: Lanes>(&self, l: L, owners: &[Id], rest: &mut u64) -> (Id, u64) {
        let id = owners[(*rest | 1).ilog2() as usize & self.pattern().stride() - 1];
        let samples = self.samples_of(l, owners, id) & *rest;
        *rest ^= samples;
        (id, samples)
    }

    /// As [`Samples::take_samples`].
    #[inline(always)]
    pub(super) fn take_fragment<L: Lanes>(&self, l: L, block: usize, pixel: usize, rest: &mut u64) -> (Span, u64) {
        let (id, samples) = self.take_samples(l, self.owners_of(block, pixel), rest);
        let mut span = Span::whole(id, block, 1 << pixel);
        span.point = self.pattern().centroid(samples);
        (span, samples)
    }

    /// Bits past the pattern's end are unspecified.
    #[inline(always)]
    pub(super) fn owned_by<L: Lanes>(&self, l: L, start: usize, id: Id) -> u64 {
        self.samples_of(l, &self.owners[start..][..self.pattern().stride()], id)
    }

    #[inline(always)]
    fn samples_of<L: Lanes>(&self, l: L, owners: &[Id], id: Id) -> u64 {
        if cfg!(not(wide)) {
            return owners.iter().rev().fold(0, |samples, &owner| samples << 1 | u64::from(owner == id));
        }
        let mut samples = 0;
        for first in self.pattern().vectors(l) {
            samples |= u64::from(l.load_i(&owners[first..]).equals(l.i(id)).bits()) << first;
        }
        samples
    }

    #[inline(always)]
    fn share(&self, samples: u64) -> f32 {
        samples.count_ones() as f32 * self.pattern().share
    }

    #[inline(always)]
    pub fn owners<L: Lanes>(&self, l: L, block: usize, pixel: usize) -> Owners {
        let is_tinted = cfg!(feature = "transparency") && self.states.tinted[block] >> pixel & 1 != 0;
        if self.states.expanded[block] >> pixel & 1 == 0 {
            return if is_tinted { Owners::Blended } else { Owners::One(self.blocks[block].owner[pixel]) };
        } else if is_tinted && self.owned_by(l, self.start(block, pixel), NOBODY) & self.pattern().all() != 0 {
            return Owners::Blended;
        }
        let owners = self.owners_of(block, pixel);
        let mut rest = self.pattern().all();
        let (first, _) = self.take_samples(l, owners, &mut rest);
        let is_alone = rest == 0;
        let (second, _) = self.take_samples(l, owners, &mut rest);
        match rest {
            1.. => Owners::More,
            0 if is_alone => Owners::One(first),
            0 => Owners::Two(first, second),
        }
    }

    /// The flat pixels of a block that have these owners, and no tint.
    #[inline(always)]
    pub fn flat_with<L: Lanes>(&self, l: L, block: usize, owners: &Block<Id>) -> u16 {
        let mut same = 0;
        for first in l.steps::<16>(16) {
            same |= l.load_i(&self.blocks[block].owner[first..]).equals(l.load_i(&owners[first..])).bits() << first;
        }
        same as u16 & !self.states.expanded[block % MAX_BLOCKS] & !self.states.tinted[block % MAX_BLOCKS]
    }

    /// Those of a block's `pixels` whose farthest sample is not in front of `depths`.
    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    pub fn showing<L: Lanes>(&self, l: L, block: usize, pixels: u16, depths: &Block) -> u16 {
        let flat = &self.blocks[block];
        let mut shown = 0;
        for first in vectors(l, pixels) {
            shown |=
                (l.load(&depths[first..]).at_most(l.load(&flat.farthest[first..])).bits() << first) as u16 & pixels;
        }
        // Once an opaque triangle has been tested against a pixel, its bound is its farthest sample.
        let expanded = self.states.expanded[block % MAX_BLOCKS];
        let exact = if self.colors.is_empty() { expanded } else { 0 };
        for pixel in set_bits(shown & !exact) {
            let pixel = pixel % 16;
            let mut behind = 0;
            for first in self.pattern().vectors(l) {
                let stored = if expanded >> pixel & 1 != 0 {
                    l.load(&self.depths[self.start(block, pixel) + first..])
                } else {
                    flat.pixel(pixel).depth(l, self.pattern().pixels(l, first))
                };
                behind |= l.f(depths[pixel]).at_most(stored).bits();
            }
            shown &= !(u16::from(behind == 0) << pixel);
        }
        shown
    }
}
