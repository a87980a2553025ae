//! Lists the fragments of each pixel, and leaves out those that are known to be hidden.

use core::ops::Range;

use bytemuck::Zeroable;

use super::clipper::Clipper;
use super::fragment::{Cover, Coverer, Fragment};
use super::listed::{Key, Listed, sort};
use super::stack::{FIELDS, MAX_DEPTH};
use super::tally::Tally;
use crate::binning::{Bin, DepthBounds};
use crate::geometry::{Flags, Triangles};
use crate::methods::analytic::floors::{FloorTest, Floors};
use crate::methods::analytic::lists::{Lists, Place};
use crate::methods::driver::{self, Committing, Drawing, Store};
use crate::methods::layout::Layout;
use crate::methods::plane::Plane;
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{FastMinMax, Lanes, MAX_LANES, dispatch, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{MAX_BLOCKS, PixelSet};
use crate::support::meter::Stage;
use crate::support::objects::{Id, NOBODY};

const FRAGMENTS_PER_PIXEL: usize = 24;
/// Items after the pool: a floor for each lane, and one without area.
pub(super) const SPARES: usize = MAX_LANES + 1;
pub(super) const ALL_KEYS: Range<Key> = 0..Key::MAX;

pub(super) struct Lister<'w> {
    pub floors: Floors<'w>,
    pub lists: Lists<'w, Listed>,
    lens: &'w mut [u16],
    clipper: &'w mut Clipper,
    /// The index, in its batch, of the triangle that the clipper took last.
    clipping: Option<u8>,
    tallies: &'w mut [Tally],
    /// For the keys of a list and its floor, or for a [`Stack`](super::stack::Stack).
    pub scratch: &'w mut [[u64; 2]],
    /// Of each span in [`Tile::pending`], while it lists.
    covers: &'w mut [Cover],
    /// The fragments that this pass lists. With less than all, it has one pixel.
    pub window: Range<Key>,
}

impl<'w> Lister<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let capacity = FRAGMENTS_PER_PIXEL * layout.pixels() - MAX_DEPTH - 3 * SPARES;
        let floors = Floors::allocate(arena, layout);
        let lists = Lists::allocate_with_spares(arena, layout, capacity, SPARES);
        let tallies = arena.slice(16 * layout.blocks());
        let lens = arena.slice(16 * layout.blocks());
        let clipper = arena.zeroed();
        let scratch = arena.slice((capacity + 1).max(FIELDS * MAX_DEPTH / 4));
        let covers = arena.slice(layout.fragments());
        Some(Self {
            covers: covers?,
            floors: floors?,
            lists: lists?,
            tallies: tallies?,
            lens: lens?,
            clipper: clipper?,
            clipping: None,
            scratch: scratch?,
            window: ALL_KEYS,
        })
    }

    pub fn list(&mut self, bin: &mut Bin, tile: &mut Tile, pixels: PixelSet, window: Range<Key>) {
        let scene = tile.scene;
        tile.meter.enter(Stage::Visibility);
        self.window = window;
        self.lists.begin_pass(&pixels);
        dispatch!(scene.level, l => {
            self.floors.clear(l, scene.screen.far, &pixels);
            for (block, _) in pixels.iter() {
                self.tallies[16 * block..][..16].fill(Tally::new(NOBODY));
                self.lens[16 * block..][..16].fill(0);
            }
        });
        driver::resolve_visibility(self, bin, tile);
        self.finish_clipping(tile);
    }

    /// Of a pixel's list.
    #[inline(always)]
    pub fn len(&self, place: Place) -> usize {
        self.lens[place.index()].into()
    }

    #[inline(always)]
    pub fn has_ordered(&self, place: Place) -> bool {
        self.tallies[place.index()].epoch != NOBODY
    }

    /// Lists what waits in the clipper.
    #[inline(never)]
    fn finish_clipping(&mut self, tile: &Tile) {
        dispatch!(tile.scene.level, l => {
            self.clipper.clip(l, tile.scene.screen.far);
            let mut changed = 0u64;
            let mut is_whole = self.window == ALL_KEYS;
            for nth in 0..self.clipper.len() {
                let index = self.clipper.kept(nth);
                let (place, fragment) = self.clipper.get(index);
                let may_show = fragment.plane.near <= self.floors.of(place).limit[place.pixel];
                if may_show & self.lists.is_active(place) {
                    changed |= 1 << place.block;
                    let epoch = self.tally_opaque(place, &fragment);
                    if is_whole && let Some(item) = self.lists.push_unused(place) {
                        *item = Listed::new(fragment, epoch);
                        self.lens[place.index()] += 1;
                    } else {
                        self.link_clipped(index, epoch);
                        is_whole = self.window == ALL_KEYS;
                    }
                }
            }
            for block in set_bits(changed) {
                self.floors.refresh_bounds(l, block);
            }
        });
        self.clipper.clear();
        self.clipping = None;
    }

    #[inline(always)]
    fn test_floors<L: Lanes>(&mut self, l: L, test: &mut FloorTest, at: Drawing) {
        let triangle = at.triangle();
        let block = at.block();
        let boxed = (block, at.visit.pixels & self.lists.active.get(block));
        self.floors.blocks[block].test(l, &triangle, boxed, triangle.flags.any(Flags::ORDERED), test);
        if test.emptied != 0 {
            self.lists.clear(block, test.emptied);
            set_bits(test.emptied).for_each(|pixel| self.lens[Place::new(block, pixel).index()] = 0);
        }
    }

    /// Apart from [`Lister::finish_clipping`], so that its fragments go straight to the pool and not over the stack.
    #[inline(never)]
    fn link_clipped(&mut self, index: usize, epoch: Id) {
        let (place, fragment) = self.clipper.get(index);
        self.link(place, Listed::new(fragment, epoch));
    }

    /// Returns its epoch.
    #[inline(always)]
    fn tally_opaque(&mut self, place: Place, fragment: &Fragment) -> Id {
        let tally = &mut self.tallies[place.index()];
        let limit = &mut self.floors.of(place).limit[place.pixel];
        *limit = limit.fast_min(tally.add(fragment));
        tally.epoch
    }

    #[inline(always)]
    fn push(&mut self, tile: &Tile, place: Place, fragment: Fragment) {
        if !self.lists.is_active(place) | fragment.is_beyond(tile.scene.screen.far) {
            return;
        }
        let floors = self.floors.of(place);
        let epoch = if fragment.is_ordered() {
            let tally = &mut self.tallies[place.index()];
            *tally = Tally::new(tally.epoch.max(fragment.rank.id()));
            // The floor lies under it for good.
            floors.list_near[place.pixel] = f32::NEG_INFINITY;
            floors.list_far[place.pixel] = f32::INFINITY;
            if !tile.scene.depth_is_plain {
                floors.limit[place.pixel] = tile.scene.screen.far;
            }
            fragment.rank.id()
        } else {
            floors.note_listed(place.pixel, &fragment.plane);
            self.tally_opaque(place, &fragment)
        };
        self.link(place, Listed::new(fragment, epoch));
    }

    #[inline(always)]
    fn link(&mut self, place: Place, listed: Listed) {
        if self.window != ALL_KEYS || self.lists.push(place, listed).is_none() {
            self.push_within_window(place, listed);
        } else {
            self.lens[place.index()] += 1;
        }
    }

    /// If the pixel fills the pool, it has the pass to itself, and the farther half of its list is left to the next.
    #[cold]
    fn push_within_window(&mut self, place: Place, listed: Listed) {
        while self.window.contains(&listed.key()) && self.lists.push(place, listed).is_none() {
            let keys = sort(&self.lists, place, None, self.scratch);
            let end = self.lists.items[usize::from(keys[keys.len() / 2][1] as u16)].key();
            if end == self.window.start {
                // Half a pool of copies of one fragment: another adds nothing.
                return;
            }
            self.window.end = end;
            self.lists.retain(place, |listed| listed.key() < end);
            self.lists.active = PixelSet::EMPTY;
            self.lists.active.set(place.block, place.bit());
        }
    }
}

impl Store for Lister<'_> {
    type Scratch = (FloorTest, Coverer);

    #[inline(always)]
    fn scratch() -> Self::Scratch {
        (FloorTest::zeroed(), Coverer::new())
    }

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        &self.lists.active
    }

    /// Even a hidden ordered fragment parts those before it from those after, so none is culled here.
    #[inline(always)]
    fn bounds(&self, flags: Flags) -> &DepthBounds {
        if flags.any(Flags::ORDERED) { &[f32::INFINITY; MAX_BLOCKS] } else { self.floors.bounds }
    }

    fn begin_batch(&mut self, _: &Triangles) -> bool {
        self.clipping = None;
        true
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, (test, _): &mut Self::Scratch, at: Drawing, tile: &mut Tile) -> bool {
        self.test_floors(l, test, at);
        if test.pixels != 0 {
            if self.clipping.replace(at.visit.triangle) != Some(at.visit.triangle) {
                self.clipper.begin(&at.triangle());
            }
            self.floors.blocks[at.block()].note_all_listed(l, test, test.pixels, 0);
            self.clipper.push(l, at.block(), test);
            if self.clipper.is_full() {
                self.finish_clipping(tile);
            }
        }
        true
    }

    /// An ordered fragment is listed at once unless it has a cut, and is shaded after the sort.
    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, (test, coverer): &mut Self::Scratch, at: Drawing, tile: &mut Tile) -> bool {
        let triangle = at.triangle();
        if triangle.flags.any(Flags::ORDERED) && self.clipper.len() > 0 {
            self.finish_clipping(tile);
        }
        self.test_floors(l, test, at);
        let partial = coverer.clip(l, &triangle, at.visit.triangle, at.block(), test.pixels & !test.filled);
        if triangle.flags.any(Flags::CUT) {
            coverer.defer(l, at, [test.filled, partial], self.covers, tile);
            return false;
        }
        for pixel in set_bits(partial | test.filled) {
            let place = Place::new(at.block(), pixel);
            let cover = if test.filled & place.bit() == 0 { coverer.cover(l, place) } else { Cover::WHOLE };
            self.push(tile, place, Fragment::new(&triangle, cover, test.plane(&triangle, place.pixel)));
        }
        true
    }

    fn before_shading(&mut self, _: &Triangles, _: &PixelSet, _: &mut Tile) -> Option<Purpose> {
        Some(Purpose::Cut)
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, _: &mut Self::Scratch, at: Committing, tile: &mut Tile) {
        let triangle = at.triangle();
        for (nth, pixel) in set_bits(at.span.pixels).enumerate() {
            if let Some(cover) = self.covers[at.index].cut_by(l, tile.shader.cut(&at.span, nth)) {
                let place = Place::new(at.block(), pixel);
                self.push(tile, place, Fragment::new(&triangle, cover, Plane::of(&triangle, place.block, place.pixel)));
            }
        }
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        self.floors.refresh_bounds(l, block);
    }
}
