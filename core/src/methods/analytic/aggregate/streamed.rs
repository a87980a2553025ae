//! The paper's future work: fragments in submission order, into a few aggregates a pixel, with nothing sorted.

use bytemuck::Zeroable;

use super::fragment::{Cover, Coverer, Fragment};
use super::layers::{Arrival, Layers, Run};
use super::merge::Aggregate;
use super::packed::PackedAggregate;
use super::repeats::may_repeat;
use crate::binning::{Bin, DepthBounds};
use crate::geometry::{Flags, Triangles};
use crate::methods::driver::{self, Committing, Drawing, Sequence, Store};
use crate::support::block::{Block, MAX_BLOCKS, PixelSet, greatest, pixel_at, vectors};

use crate::methods::analytic::lists::Place;
use crate::methods::layout::Layout;
use crate::methods::plane::Plane;
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{Lanes, Mask, Vector, set_bits};
use crate::support::arena::Arena;
use crate::support::meter::Stage;

pub(crate) struct Streamed<'w> {
    count: usize,
    /// `count` for each pixel. The empty ones are last.
    aggregates: &'w mut [PackedAggregate],
    /// For each pixel. A run ends with its draw, so a buffer that is fed draw by draw need not keep it.
    runs: &'w mut [Run],
    /// For each pixel, a depth behind which fragments are dropped. Unless an ordered draw writes depth it
    /// never grows, so they can be dropped early.
    limits: &'w mut [Block],
    bounds: &'w mut DepthBounds,
    /// Of each span in [`Tile::pending`].
    covers: &'w mut [Cover],
}

impl<'w> Streamed<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, count: usize) -> Option<Self> {
        let aggregates = arena.slice(16 * layout.blocks() * count);
        let runs = arena.slice(16 * layout.blocks());
        let limits = arena.slice(layout.blocks());
        let bounds = arena.zeroed();
        let covers = arena.slice(layout.fragments());
        Some(Self { count, covers: covers?, aggregates: aggregates?, runs: runs?, limits: limits?, bounds: bounds? })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let wanted = tile.wanted;
        let level = tile.scene.level;
        let layers = &mut Layers::new(self.count, Arrival::AnyOrder, level);
        tile.meter.enter(Stage::Visibility);
        self.begin(layers, tile);
        let wants_color = tile.goal.base || tile.store.is_some();
        let depth_is_plain = tile.scene.depth_is_plain;
        driver::resolve_visibility(
            &mut StreamedPass { streamed: self, layers, pixels: wanted, wants_color, depth_is_plain },
            bin,
            tile,
        );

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
            self.limits[block] = [f32::NEG_INFINITY; 16];
            self.bounds[block] = f32::INFINITY;
            for place in set_bits(pixels).map(|pixel| Place::new(block, pixel)) {
                if tile.store.is_none() {
                    self.of(place).fill(PackedAggregate::zeroed());
                }
                self.runs[place.index()] = Run::zeroed();
                self.load(layers, place);
                self.limits[block][place.pixel] = layers.limit();
            }
        }
    }

    /// Calls `copy` with the bytes of each wanted pixel here and in the caller's buffer, if there is one.
    fn exchange(&mut self, tile: &Tile, copy: fn(&mut [u8], &mut [u8])) {
        let Some(store) = tile.store else { return };
        let size = self.count * size_of::<PackedAggregate>();
        store.for_each_row(tile.window, &tile.wanted, &mut |y, row| {
            let pixels = row.chunks_exact_mut(size).skip(tile.window.left as usize).take(tile.window.width());
            for (x, theirs) in pixels.enumerate() {
                let (block, pixel) = pixel_at(x, y);
                copy(bytemuck::cast_slice_mut(self.of(Place::new(block, pixel))), theirs);
            }
        });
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
        let mut next = Run::new(fragment, color);
        if may_repeat(&tile.scene.objects.draws[draw]) {
            self.load(layers, place);
            let Some(tested) = layers.with_repeats(next, tile.scene) else { return };
            next = tested;
        }
        if let Some(ended) = self.runs[place.index()].extend(&next, layers.level) {
            self.add(ended, layers, tile, place);
            if next.surface.repeats != 0 {
                // The layers that it repeats may have moved.
                self.runs[place.index()].take();
                return self.take(fragment, color, layers, tile, place);
            }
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
        let plane = PackedAggregate::new(&run.surface).unpacked().map_or(run.surface.plane, |rounded| rounded.plane);
        run.surface = Aggregate { plane, ..run.surface };
        self.load(layers, place);
        layers.add(&run, tile, place);
        for (index, packed) in self.of(place).iter_mut().enumerate() {
            *packed = layers.all().get(index).map_or(PackedAggregate::zeroed(), PackedAggregate::new);
        }
        self.limits[place.block][place.pixel] = layers.limit();
    }

    fn load(&mut self, layers: &mut Layers, place: Place) {
        layers.len = 0;
        for layer in self.of(place).iter().map_while(PackedAggregate::unpacked) {
            layers.items[layers.len] = layer;
            layers.len += 1;
        }
    }

    fn of(&mut self, place: Place) -> &mut [PackedAggregate] {
        &mut self.aggregates[place.index() * self.count..][..self.count]
    }
}

/// The trip of a tile's triangles. An aggregate holds a colour, so every fragment is shaded before it is taken in.
struct StreamedPass<'a, 'w> {
    streamed: &'a mut Streamed<'w>,
    layers: &'a mut Layers,
    pixels: PixelSet,
    wants_color: bool,
    depth_is_plain: bool,
}

impl Store for StreamedPass<'_, '_> {
    type Scratch = Coverer;

    #[inline(always)]
    fn scratch() -> Coverer {
        Coverer::new()
    }

    fn sequence(&self) -> Sequence {
        Sequence::AsSubmitted
    }

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        &self.pixels
    }

    #[inline(always)]
    fn bounds(&self, _: Flags) -> &DepthBounds {
        self.streamed.bounds
    }

    #[inline(always)]
    fn defers(&self, _: Flags) -> bool {
        true
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, coverer: &mut Coverer, at: Drawing, tile: &mut Tile) -> bool {
        self.defer(l, coverer, at, tile)
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, coverer: &mut Coverer, at: Drawing, tile: &mut Tile) -> bool {
        let triangle = at.triangle();
        let block = at.block();
        let shows_anywhere = triangle.flags.any(Flags::ANY_DEPTH) || !self.depth_is_plain;
        let shows_anywhere = l.mask(if shows_anywhere { u32::MAX } else { 0 });
        let mut touched = 0;
        let mut filled = 0;
        for first in vectors(l, at.visit.pixels) {
            let footprint = triangle.in_block(l, block, first);
            let limit = l.load(&self.streamed.limits[block][first..]);
            let shows = triangle.nearest(l, footprint).at_most(limit) | shows_anywhere;
            touched |= ((triangle.touches(l, footprint) & shows).bits() << first) as u16 & at.visit.pixels;
            filled |= (triangle.fills(l, footprint).bits() << first) as u16 & touched;
        }
        let partial = coverer.clip(l, &triangle, at.visit.triangle, block, touched & !filled);
        coverer.defer(l, at, [filled, partial], self.streamed.covers, tile);
        false
    }

    fn before_shading(&mut self, _: &Triangles, _: &PixelSet, _: &mut Tile) -> Option<Purpose> {
        Some(if self.wants_color { Purpose::ColorAndCut } else { Purpose::Cut })
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, _: &mut Coverer, at: Committing, tile: &mut Tile) {
        let triangle = at.triangle();
        for (nth, pixel) in set_bits(at.span.pixels).enumerate() {
            if let Some(cover) = self.streamed.covers[at.index].cut_by(l, tile.shader.cut(&at.span, nth)) {
                let place = Place::new(at.block(), pixel);
                let color = if self.wants_color { tile.shader.color(&at.span, nth) } else { [0.0; 4] };
                let fragment = Fragment::new(&triangle, cover, Plane::of(&triangle, place.block, place.pixel));
                self.streamed.take(&fragment, color, self.layers, tile, place);
            }
        }
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        if self.depth_is_plain {
            self.streamed.bounds[block % MAX_BLOCKS] = greatest(l, &self.streamed.limits[block]);
        }
    }
}
