//! From samples to pixels: each triangle is shaded once a pixel, at the centroid of the samples that it kept.

use super::Samples;
use crate::methods::blend::Blender;
use crate::methods::tile::Tile;
use crate::shading::{Part, Span};
use crate::simd::{Lanes, MAX_LANES, Mask, Vector, dispatch, set_bits};
use crate::support::block::{Block, MAX_BLOCKS, PixelSet, vectors};
use crate::support::objects::{Id, NOBODY};
use bytemuck::Zeroable;

/// Who shares a pixel's samples. The backdrop counts, as [`NOBODY`].
#[derive(Clone, Copy)]
pub(in crate::methods) enum Owners {
    One(Id),
    Two(Id, Id),
    More,
    /// Something was blended into it.
    Blended,
}

/// Those of a block whose pixels have a vector of samples each.
#[derive(Zeroable)]
struct BlockFragments {
    ids: [Id; 16 * MAX_LANES],
    /// With the pixel above the lowest 16 bits.
    samples: [i32; 16 * MAX_LANES],
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Queues `pixels` for the canvas.
    pub fn paint(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        let fragments = &mut BlockFragments::zeroed();
        specialized!(self, samples => dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let expanded = samples.states.expanded[block % MAX_BLOCKS];
                if pixels & !expanded != 0 {
                    tile.paint_owners(l, block, &samples.blocks[block].owner, pixels & !expanded);
                }
                let tinted = if cfg!(feature = "transparency") { pixels & samples.states.tinted[block % MAX_BLOCKS] } else { 0 };
                if pixels & expanded | tinted != 0 {
                    samples.paint_shared(l, tile, block, [pixels & expanded, tinted], fragments);
                }
            }
        }))
    }

    /// Each pixel starts from the samples that no triangle owns, and its fragments are added to that.
    #[inline(always)]
    fn paint_shared<L: Lanes>(
        &self,
        l: L,
        tile: &mut Tile,
        block: usize,
        [expanded, tinted]: [u16; 2],
        fragments: &mut BlockFragments,
    ) {
        let all = self.pattern().all();
        let colored = tinted & self.states.colored[block % MAX_BLOCKS];
        let mut unowned = [all; 16];
        let mut shares = [1.0; 16];
        let mut drawn = tinted;
        for pixel in set_bits(expanded) {
            let samples = self.owned_by(l, self.start(block, pixel), NOBODY) & all;
            unowned[pixel % 16] = samples;
            shares[pixel % 16] = self.share(samples);
            drawn |= u16::from(samples != all) << pixel;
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
            let mean = self.mean_color(l, blender, (block % MAX_BLOCKS, pixel % 16), unowned[pixel % 16]);
            (0..4).for_each(|c| planes[c][pixel % 16] = mean[c]);
        }
        if self.pattern().count == L::N && l.distinct(l.i(0)).is_some() {
            return self.queue_in_steps(l, tile, block, drawn & expanded, fragments);
        }
        self.queue_in_turn(l, tile, block, drawn & expanded, &unowned);
    }

    /// Queues the fragments of `pixels`. These take turns, a fragment at a time, so no branch depends on how many one has.
    #[inline(always)]
    fn queue_in_turn<L: Lanes>(&self, l: L, tile: &mut Tile, block: usize, pixels: u16, unowned: &Block<u64>) {
        let mut waiting = [0u8; 16];
        let mut rests = [0; 16];
        let [mut head, mut tail] = [0; 2];
        for pixel in set_bits(pixels) {
            waiting[tail % 16] = pixel as u8;
            rests[tail % 16] = self.pattern().all() & !unowned[pixel % 16];
            tail += usize::from(rests[tail % 16] != 0);
        }
        while head < tail {
            let mut len = 0;
            for part in tile.room_for_parts(1) {
                let pixel = usize::from(waiting[head % 16]) % 16;
                let mut rest = rests[head % 16];
                let (id, samples) = self.take_samples(l, self.owners_of(block, pixel), &mut rest);
                *part = self.part(id, (block, pixel), samples);
                len += 1;
                waiting[tail % 16] = pixel as u8;
                rests[tail % 16] = rest;
                head += 1;
                tail += usize::from(rest != 0);
                if head == tail {
                    break;
                }
            }
            tile.visible.keep_parts(len);
        }
    }

    /// The same parts, where one vector finds all of a pixel's fragments. No branch then depends on their number.
    #[inline(always)]
    fn queue_in_steps<L: Lanes>(
        &self,
        l: L,
        tile: &mut Tile,
        block: usize,
        pixels: u16,
        fragments: &mut BlockFragments,
    ) {
        let mut count = 0;
        for pixel in set_bits(pixels) {
            let Some(([ids, samples], found)) = l.distinct(l.load_i(self.owners_of(block, pixel))) else { return };
            let found = (found & !ids.equals(l.i(NOBODY))).bits();
            ids.compress(found).store(&mut fragments.ids[count..]);
            (samples | l.i((pixel << 16) as i32)).compress(found).store(&mut fragments.samples[count..]);
            count += found.count_ones() as usize;
        }
        let mut done = 0;
        while done < count {
            let parts = tile.room_for_parts(1);
            let len = parts.len().min(count - done);
            for (part, (&id, &samples)) in
                parts[..len].iter_mut().zip(fragments.ids[done..].iter().zip(&fragments.samples[done..]))
            {
                *part = self.part(id, (block, samples as usize >> 16), u64::from(samples as u16));
            }
            tile.visible.keep_parts(len);
            done += len;
        }
    }

    #[inline(always)]
    fn part(&self, id: Id, (block, pixel): (usize, usize), samples: u64) -> Part {
        Part::new(id, block, pixel, self.share(samples), self.pattern().centroid(samples))
    }

    /// Of an expanded pixel's samples.
    #[inline(always)]
    fn owners_of(&self, block: usize, pixel: usize) -> &[Id] {
        &self.owners[self.start(block, pixel)..][..self.pattern().stride()]
    }

    /// Takes from `rest` all the samples of its last sample's owner.
    #[inline(always)]
    fn take_samples<L: Lanes>(&self, l: L, owners: &[Id], rest: &mut u64) -> (Id, u64) {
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
