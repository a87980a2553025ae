//! Takes each pixel's sorted fragments to the canvas.

use bytemuck::{Pod, Zeroable};

use super::exposure::Exposure;
use super::fragment::{Cover, Fragment, Seal};
use super::layers::{Arrival, Layers, MAX_LAYERS, Run};
use super::repeats::may_repeat;
use crate::geometry::Flags;
use crate::methods::analytic::floors::Floors;
use crate::methods::analytic::lists::Place;
use crate::methods::plane::Rank;
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::simd::{FastMinMax, Lanes, Level};
use crate::support::objects::{Id, NOBODY};

/// Orders a pixel's fragments. The lowest 16 bits are zero.
pub(super) type Key = u128;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Listed {
    fragment: Fragment,
    /// The pixel's last ordered triangle up to this one. Fragments are sorted only between such triangles.
    epoch: Id,
}

impl Listed {
    /// In place of an index in the pool.
    pub const FLOOR: u16 = u16::MAX;

    #[inline(always)]
    pub fn new(fragment: Fragment, epoch: Id) -> Self {
        // So that a triangle gives the same bits as a floor, which keeps no flags.
        let flags = if fragment.is_ordered() { fragment.flags } else { 0 };
        Self { fragment: Fragment { flags, ..fragment }, epoch }
    }

    #[inline(always)]
    pub fn floor(floors: &Floors, place: Place) -> Option<Self> {
        let floors = &floors.blocks[place.block];
        let plane = floors.plane(place.pixel);
        let rank = floors.rank[place.pixel];
        (rank != Rank::NOBODY)
            .then_some(Self { fragment: Fragment { cover: Cover::WHOLE, plane, rank, flags: 0 }, epoch: NOBODY })
    }

    /// By epoch, farthest depth and rank. The centroid tells apart the pieces that clipping made of one triangle.
    #[inline(always)]
    pub fn key(&self) -> Key {
        let Fragment { cover, plane, rank, .. } = self.fragment;
        let depth = (plane.far + 0.0).to_bits();
        let depth = if self.fragment.is_ordered() { 0 } else { depth ^ ((depth as i32 >> 31) as u32 | 1 << 31) };
        let low = u64::from(rank.0 as u32 ^ 1 << 31) << 32 | u64::from(u16::from_le_bytes(cover.point)) << 16;
        Key::from((self.epoch.0 as u64) << 32 | u64::from(depth)) << 64 | Key::from(low)
    }
}

/// A fragment that waits for its colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Waiting {
    fragment: Fragment,
    /// 1 if no backdrop shows behind it and those before it, or else 0.
    seals: u32,
}

/// Takes one pixel after another. One with a few opaque fragments goes to its [`Exposure`]. The others go through
/// [`Tile::pending`] and the merge, in constant space.
pub(super) struct MergeQueue<'w> {
    exposure: &'w mut Exposure,
    /// One for each pending span.
    waiting: &'w mut [Waiting],
    /// Of the pixel that is being pushed: its seal, the depth behind which that hides all, and where it goes.
    seal: Seal,
    limit: f32,
    is_merged: bool,
    merger: Merger,
}

impl<'w> MergeQueue<'w> {
    pub fn new(exposure: &'w mut Exposure, waiting: &'w mut [Waiting], level: Level) -> Self {
        let layers = Layers::new(MAX_LAYERS, Arrival::FrontToBack, level);
        let merger = Merger { place: None, run: Run::zeroed(), layers, is_sealed: false };
        Self { exposure, waiting, seal: Seal::OPEN, limit: f32::INFINITY, is_merged: false, merger }
    }

    /// Takes a pixel's next fragment, unless those before have sealed it off.
    #[inline(always)]
    pub fn push(&mut self, tile: &mut Tile, place: Place, Listed { fragment, .. }: Listed) {
        if fragment.is_ordered() {
            self.divert(tile, place);
            self.seal = Seal::OPEN;
            self.limit = if tile.scene.depth_is_plain { self.limit } else { f32::INFINITY };
        }
        if fragment.plane.near > self.limit && !Flags(fragment.flags).any(Flags::ANY_DEPTH) {
            return;
        }
        let seals =
            !fragment.is_ordered() && self.seal.add(fragment.cover.area, fragment.cover.mask, fragment.is_back());
        if self.is_merged || !self.exposure.push(fragment) {
            self.divert(tile, place);
            self.enqueue(tile, place, fragment, seals);
        }
        self.limit = if seals { self.limit.fast_min(fragment.plane.far) } else { self.limit };
    }

    #[inline(always)]
    pub fn end_pixel<L: Lanes>(&mut self, l: L, tile: &mut Tile, place: Place) {
        if !self.is_merged {
            self.exposure.paint(l, self.limit < f32::INFINITY, tile, place);
        }
        self.exposure.clear();
        self.seal = Seal::OPEN;
        self.limit = f32::INFINITY;
        self.is_merged = false;
    }

    /// Sends the pixel to the merge.
    #[inline(never)]
    fn divert(&mut self, tile: &mut Tile, place: Place) {
        if !core::mem::replace(&mut self.is_merged, true) {
            for index in 0..self.exposure.all().len() {
                self.enqueue(tile, place, self.exposure.all()[index], self.limit < f32::INFINITY);
            }
        }
    }

    #[inline(never)]
    fn enqueue(&mut self, tile: &mut Tile, place: Place, fragment: Fragment, is_sealed: bool) {
        if tile.pending.is_full() {
            self.flush(tile);
        }
        let mut span = Span::whole(fragment.rank.id(), place.block, place.bit());

        span.point = fragment.cover.point;
        self.waiting[tile.pending.push(span)] = Waiting { fragment, seals: is_sealed.into() };
    }

    /// Shades and merges all that is pending. The last pixel stays open.
    #[inline(never)]
    pub fn flush(&mut self, tile: &mut Tile) {
        if tile.goal.base {
            tile.shade_pending(Purpose::Color);
        }
        let merger = &mut self.merger;
        for index in 0..tile.pending.all().len() {
            let span = tile.pending.all()[index];
            let Waiting { fragment, seals } = &self.waiting[index];
            let place = Place::new(span.block.into(), span.pixels.trailing_zeros() as usize);
            if merger.place != Some(place) {
                merger.finish_pixel(tile);
                merger.place = Some(place);
            }
            let color = if tile.goal.base { tile.shader.color(&span, 0) } else { [0.0; 4] };
            merger.take(Run::new(fragment, color), tile, place);
            merger.is_sealed |= *seals != 0;
        }
        tile.pending.clear();
    }

    /// After the tile's last flush.
    pub fn finish(mut self, tile: &mut Tile) {
        self.merger.finish_pixel(tile);
        tile.finish_painting();
    }
}

/// What the fragments of a pixel have come to so far.
struct Merger {
    place: Option<Place>,
    run: Run,
    layers: Layers,
    is_sealed: bool,
}

impl Merger {
    fn take(&mut self, mut next: Run, tile: &Tile, place: Place) {
        if next.is_ordered() {
            if self.run.flags != next.flags {
                self.end_run(tile, place);
            }
            if core::mem::take(&mut self.is_sealed) {
                self.layers.close();
            }
            if may_repeat(&tile.scene.objects.draws[Flags(next.flags).draw()]) {
                let Some(tested) = self.layers.with_repeats(next, tile.scene) else { return };
                if tested.surface.repeats != 0 && self.run.surface.repeats == 0 && self.end_run(tile, place) {
                    // The layers that it repeats may have moved.
                    return self.take(next, tile, place);
                }
                next = tested;
            }
        }
        if let Some(ended) = self.run.extend(&next, self.layers.level) {
            self.layers.add(&ended, tile, place);
        }
    }

    /// Returns whether there was one.
    fn end_run(&mut self, tile: &Tile, place: Place) -> bool {
        self.run.take().map(|run| self.layers.add(&run, tile, place)).is_some()
    }

    fn finish_pixel(&mut self, tile: &mut Tile) {
        let Some(place) = self.place.take() else { return };
        self.end_run(tile, place);
        self.layers.show(core::mem::take(&mut self.is_sealed), tile, place);
        self.layers.len = 0;
    }
}
