//! Takes the sorted fragments of one pixel after another to the canvas.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Fragment, Seal};
use super::held::Held;
use super::layers::{Arrival, Layers, MAX_LAYERS, Run};
use super::repeats::may_repeat;
use crate::geometry::{Flags, Scene};
use crate::methods::analytic::lists::Place;
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::simd::{FastMinMax, Level};

/// A fragment that waits for its colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Waiting {
    fragment: Fragment,
    /// 1 if no backdrop shows behind it and those before it, or else 0.
    seals: u32,
}

/// Takes one pixel after another. Opaque fragments are [`Held`]. A pixel that needs a blend goes through
/// [`Tile::pending`] and the merge, in constant space.
pub(super) struct MergeQueue<'w> {
    pub held: Held<'w>,
    /// One for each pending span.
    waiting: &'w mut [Waiting],
    /// Of the pixel that is being pushed: its seal, the depth behind which that hides all, and where it goes.
    seal: Seal,
    limit: f32,
    is_merged: bool,
    merger: Merger,
}

impl<'w> MergeQueue<'w> {
    pub fn new(held: Held<'w>, waiting: &'w mut [Waiting], level: Level) -> Self {
        let layers = Layers::new(MAX_LAYERS, Arrival::FrontToBack, level);
        let merger = Merger { place: None, run: Run::zeroed(), layers, is_sealed: false };
        Self { held, waiting, seal: Seal::OPEN, limit: f32::INFINITY, is_merged: false, merger }
    }

    /// Takes a pixel's next fragment, unless those before have sealed it off. `has_ordered` is of the whole pixel.
    #[inline(always)]
    pub fn push(&mut self, tile: &mut Tile, place: Place, fragment: Fragment, has_ordered: bool) {
        if fragment.is_ordered() {
            self.seal = Seal::OPEN;
            if !self.is_merged && self.needs_no_blend(&fragment, tile.scene) {
                return;
            }
            self.divert(tile, place);
            self.limit = if tile.scene.depth_is_plain { self.limit } else { f32::INFINITY };
        }
        if fragment.plane.near > self.limit && !Flags(fragment.flags).any(Flags::ANY_DEPTH) {
            return;
        }
        let seals =
            !fragment.is_ordered() && self.seal.add(fragment.cover.area, fragment.cover.mask, fragment.is_back());
        if self.held.is_full() {
            // What is thinned out is painted, and nothing could be blended on that.
            if has_ordered { self.divert(tile, place) } else { self.held.thin_out(tile, place) }
        }
        if self.is_merged {
            self.enqueue(tile, place, fragment, seals);
        } else {
            self.held.push(fragment);
        }
        self.limit = if seals { self.limit.fast_min(fragment.plane.far) } else { self.limit };
    }

    fn needs_no_blend(&mut self, ordered: &Fragment, scene: &Scene) -> bool {
        let draw = &scene.objects.draws[Flags(ordered.flags).draw()];
        let is_hidden = ordered.plane.near > self.limit && (draw.keeps_the_nearest() || may_repeat(draw));
        is_hidden || may_repeat(draw) && self.held.take_second_pass(ordered, scene)
    }

    /// `memory` is for [`Held::paint`].
    pub fn end_pixel(&mut self, memory: &mut [i32], tile: &mut Tile, place: Place) {
        if !self.is_merged {
            self.held.paint(memory, self.limit < f32::INFINITY, tile, place);
        }
        self.held.clear();
        self.seal = Seal::OPEN;
        self.limit = f32::INFINITY;
        self.is_merged = false;
    }

    /// Sends the pixel to the merge.
    #[inline(never)]
    fn divert(&mut self, tile: &mut Tile, place: Place) {
        if !core::mem::replace(&mut self.is_merged, true) {
            for index in 0..self.held.all().len() {
                self.enqueue(tile, place, self.held.all()[index], self.limit < f32::INFINITY);
            }
            self.held.clear();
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
