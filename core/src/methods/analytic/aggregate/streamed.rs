//! The paper's future work: fragments in submission order, into a few aggregates a pixel, with nothing sorted.

use bytemuck::Zeroable;

use super::fragment::{Cover, Coverer, Fragment};
use super::layers::{Arrival, Layers, Run};
use super::merge::Aggregate;
use super::packed::Packed;
use crate::binning::{Bin, DepthBounds, Visit, Visits};
use crate::geometry::{Flags, Triangles};
use crate::methods::analytic::highest;
use crate::methods::analytic::lists::Place;
use crate::methods::plane::Plane;
use crate::methods::tile::{Layout, Tile};
use crate::shading::Purpose;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, MAX_BLOCKS, pixel_at, vectors};
use crate::vocabulary::lanes::{Lanes, Mask, Vector, dispatch, set_bits};
use crate::vocabulary::stats::Stage;

pub(crate) struct Streamed<'w> {
    count: usize,
    /// `count` for each pixel. The empty ones are last.
    aggregates: &'w mut [Packed],
    /// For each pixel. A run ends with its draw, so a buffer that is fed draw by draw need not keep it.
    runs: &'w mut [Run],
    /// For each pixel, a depth behind which fragments are dropped. Unless an ordered draw writes depth it
    /// never grows, so they can be dropped early.
    limits: &'w mut [Block],
    bounds: &'w mut DepthBounds,
}

impl<'w> Streamed<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, count: usize) -> Option<Self> {
        let (aggregates, runs) = (arena.slice(16 * layout.blocks() * count), arena.slice(16 * layout.blocks()));
        let (limits, bounds) = (arena.slice(layout.blocks()), arena.zeroed());
        Some(Self { count, aggregates: aggregates?, runs: runs?, limits: limits?, bounds: bounds? })
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let (wanted, level) = (tile.wanted, tile.scene.level);
        let layers = &mut Layers::new(self.count, Arrival::AnyOrder, level);
        tile.meter.enter(Stage::Visibility);
        self.begin(layers, tile);
        bin.in_submission_order(&mut |triangles| dispatch!(level, l => self.rasterize(l, triangles, layers, tile)));

        tile.meter.enter(Stage::Resolve);
        for (block, pixels) in wanted.iter() {
            for place in set_bits(pixels).map(|pixel| Place::new(block, pixel)) {
                self.end_run(layers, tile, place);
                self.load(layers, place);
                layers.show(false, tile, place);
            }
        }
        if !tile.goal.base {
            self.exchange(tile, |ours, theirs| theirs.copy_from_slice(ours));
        }
    }

    fn begin(&mut self, layers: &mut Layers, tile: &Tile) {
        self.exchange(tile, |ours, theirs| ours.copy_from_slice(theirs));
        for (block, pixels) in tile.wanted.iter() {
            (self.limits[block], self.bounds[block]) = ([f32::NEG_INFINITY; 16], f32::INFINITY);
            for place in set_bits(pixels).map(|pixel| Place::new(block, pixel)) {
                if tile.store.is_none() {
                    self.of(place).fill(Packed::zeroed());
                }
                self.runs[place.index()].surface.area = 0;
                self.load(layers, place);
                self.limits[block][place.pixel] = layers.limit();
            }
        }
    }

    /// Calls `copy` with the bytes of each wanted pixel here and in the caller's buffer, if there is one.
    fn exchange(&mut self, tile: &Tile, copy: fn(&mut [u8], &mut [u8])) {
        let (Some(store), size) = (tile.store, self.count * size_of::<Packed>()) else { return };
        store.for_each_row(tile.window, &tile.wanted, &mut |y, row| {
            let pixels = row.chunks_exact_mut(size).skip(tile.window.left as usize).take(tile.window.width());
            for (x, theirs) in pixels.enumerate() {
                let (block, pixel) = pixel_at(x, y);
                copy(bytemuck::cast_slice_mut(self.of(Place::new(block, pixel))), theirs);
            }
        });
    }

    #[inline(always)]
    fn rasterize<L: Lanes>(&mut self, l: L, triangles: &Triangles, layers: &mut Layers, tile: &mut Tile) {
        let (mut visits, mut coverer) = (Visits::new(), Coverer::new());
        while let Some(round) = visits.next_round(l, triangles, &tile.wanted, |_| &*self.bounds) {
            for &Visit { triangle: index, block, pixels: boxed } in round {
                if tile.pending.is_full() {
                    self.commit(triangles, layers, tile);
                }
                let (triangle, block) = (triangles.get(index.into()), usize::from(block));
                let (mut touched, mut filled) = (0, 0);
                let shows_anywhere = l.mask(if triangle.flags.any(Flags::ANY_DEPTH) || !tile.scene.depth_is_plain {
                    u32::MAX
                } else {
                    0
                });
                for first in vectors(l, boxed) {
                    let at = triangle.in_block(l, block, first);
                    let shows = triangle.nearest(l, at).at_most(l.load(&self.limits[block][first..])) | shows_anywhere;
                    touched |= ((triangle.touches(l, at) & shows).bits() << first) as u16 & boxed;
                    filled |= (triangle.fills(l, at).bits() << first) as u16 & touched;
                }
                if filled != 0 {
                    tile.pending.push(Cover::WHOLE.span(&triangle, index, block, filled));
                }
                for pixel in set_bits(coverer.clip(l, &triangle, index, block, touched & !filled)) {
                    let cover = coverer.cover(l, Place::new(block, pixel));
                    tile.pending.push(cover.span(&triangle, index, block, 1 << pixel));
                }
            }
        }
        self.commit(triangles, layers, tile);
    }

    /// Shades the pending fragments, and takes them in.
    #[inline(never)]
    fn commit(&mut self, triangles: &Triangles, layers: &mut Layers, tile: &mut Tile) {
        let wants_color = tile.goal.base || tile.store.is_some();
        tile.shade_pending(if wants_color { Purpose::ColorAndCut } else { Purpose::Cut });
        dispatch!(tile.scene.level, l => {
            for span in tile.pending.all() {
                let triangle = triangles.get(span.triangle.into());
                for (nth, pixel) in set_bits(span.pixels).enumerate() {
                    if let Some(cover) = Cover::of_span(l, span, tile.shader.cut(span, nth)) {
                        let place = Place::new(span.block.into(), pixel);
                        let color = if wants_color { tile.shader.color(span, nth) } else { [0.0; 4] };
                        self.take(&Fragment::new(&triangle, cover, Plane::of(&triangle, place.block, place.pixel)), color, layers, tile, place);
                    }
                }
            }
            for (block, _) in tile.pending_pixels().iter().filter(|_| tile.scene.depth_is_plain) {
                self.bounds[block % MAX_BLOCKS] = highest(l, &self.limits[block]);
            }
        });
        tile.pending.clear();
    }

    fn take(&mut self, fragment: &Fragment, color: [f32; 4], layers: &mut Layers, tile: &Tile, place: Place) {
        let draw = Flags(fragment.flags).draw();
        if Flags(self.runs[place.index()].flags).draw() != draw {
            self.end_run(layers, tile, place);
        }
        let is_hidden = fragment.plane.near > self.limits[place.block][place.pixel];
        if is_hidden && tile.scene.objects.draws[draw].keeps_the_nearest() || fragment.is_beyond(tile.scene.screen.far)
        {
            return;
        }
        if let Some(ended) = self.runs[place.index()].extend(&Run::new(fragment, color)) {
            self.add(ended, layers, tile, place);
        }
        if self.runs[place.index()].surface.is_full() && !fragment.is_ordered() {
            self.end_run(layers, tile, place);
        }
    }

    fn end_run(&mut self, layers: &mut Layers, tile: &Tile, place: Place) {
        if let Some(run) = self.runs[place.index()].take() {
            self.add(run, layers, tile, place);
        }
    }

    fn add(&mut self, mut run: Run, layers: &mut Layers, tile: &Tile, place: Place) {
        // Rounded as the layers were, so that the same triangle has the same depths.
        let plane = Packed::new(&run.surface).unpacked().map_or(run.surface.plane, |rounded| rounded.plane);
        run.surface = Aggregate { plane, ..run.surface };
        self.load(layers, place);
        layers.add(&run, tile, place);
        for (index, packed) in self.of(place).iter_mut().enumerate() {
            *packed = layers.all().get(index).map_or(Packed::zeroed(), Packed::new);
        }
        self.limits[place.block][place.pixel] = layers.limit();
    }

    fn load(&mut self, layers: &mut Layers, place: Place) {
        layers.len = 0;
        for layer in self.of(place).iter().map_while(Packed::unpacked) {
            layers.items[layers.len] = layer;
            layers.len += 1;
        }
    }

    fn of(&mut self, place: Place) -> &mut [Packed] {
        &mut self.aggregates[place.index() * self.count..][..self.count]
    }
}
