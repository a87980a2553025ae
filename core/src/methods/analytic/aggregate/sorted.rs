//! The paper's order: each pixel's fragments are listed, sorted and merged front to back.
//!
//! The lists share a fixed pool. Pixels that do not fit take another pass over the tile's triangles, and a pixel that
//! does not fit alone takes several, each for the nearest fragments that are left.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::exposure::Exposure;
use super::fragment::{Cover, Coverer, Fragment, Seal};
use super::queue::{Key, Listed, MergeQueue, Waiting};
use crate::binning::{Bin, DepthBounds};
use crate::geometry::{Flags, Triangles};
use crate::methods::analytic::floors::{FloorTest, Floors};
use crate::methods::analytic::lists::{Lists, Place};
use crate::methods::driver::{self, Committing, Drawing, Store};
use crate::methods::layout::Layout;
use crate::methods::plane::Plane;
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{FastMinMax, Lanes, dispatch, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{MAX_BLOCKS, PixelSet};
use crate::support::meter::Stage;
use crate::support::objects::{Id, NOBODY};

const FRAGMENTS_PER_PIXEL: usize = 24;
const ALL_KEYS: Range<Key> = 0..Key::MAX;

/// What a pixel's list has been given so far, in whatever order.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tally {
    /// Of the fragments since it last closed, and the farthest depth among them.
    seal: Seal,
    far: f32,
    /// The last ordered triangle.
    epoch: Id,
}

impl Tally {
    const fn new(epoch: Id) -> Self {
        Self { seal: Seal::OPEN, far: f32::NEG_INFINITY, epoch }
    }
}

pub(crate) struct Sorted<'w> {
    lister: Lister<'w>,
    exposure: &'w mut Exposure,
    waiting: &'w mut [Waiting],
}

impl<'w> Sorted<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let lister = Lister::allocate(arena, layout);
        let exposure = arena.zeroed();
        let waiting = arena.slice(layout.fragments());
        Some(Self { lister: lister?, exposure: exposure?, waiting: waiting? })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let lister = &mut self.lister;
        let mut queue = MergeQueue::new(self.exposure, self.waiting, tile.scene.level);
        let mut rest = tile.wanted;
        let mut batch = tile.wanted;
        while rest.blocks() != 0 {
            lister.list(bin, tile, batch, ALL_KEYS);
            lister.hand_over(&mut queue, tile);
            while lister.window.end != ALL_KEYS.end {
                lister.list(bin, tile, lister.lists.active, lister.window.end..ALL_KEYS.end);
                lister.hand_over(&mut queue, tile);
            }
            // What a pixel has listed is lost when it leaves, so the next pass takes little more than fitted in this.
            let tried = batch.count();
            let fitted = lister.lists.active.count();
            rest = rest.without(&lister.lists.active);
            batch = rest.first(if fitted < tried { fitted.max(1) } else { fitted + fitted / 4 + 1 });
        }
        queue.finish(tile);
    }
}

struct Lister<'w> {
    floors: Floors<'w>,
    lists: Lists<'w, Listed>,
    tallies: &'w mut [Tally],
    /// For sorting a list and its floor.
    keys: &'w mut [[u64; 2]],
    /// Of each span in [`Tile::pending`], while it lists.
    covers: &'w mut [Cover],
    /// The fragments that this pass lists. With less than all, it has one pixel.
    window: Range<Key>,
}

impl<'w> Lister<'w> {
    fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let capacity = FRAGMENTS_PER_PIXEL * layout.pixels();
        let floors = Floors::allocate(arena, layout);
        let lists = Lists::allocate(arena, layout, capacity);
        let tallies = arena.slice(16 * layout.blocks());
        let keys = arena.slice(capacity + 1);
        let covers = arena.slice(layout.fragments());
        Some(Self { covers: covers?, floors: floors?, lists: lists?, tallies: tallies?, keys: keys?, window: ALL_KEYS })
    }

    fn list(&mut self, bin: &mut Bin, tile: &mut Tile, pixels: PixelSet, window: Range<Key>) {
        let scene = tile.scene;
        tile.meter.enter(Stage::Visibility);
        self.window = window;
        self.lists.begin_pass(&pixels);
        dispatch!(scene.level, l => {
            self.floors.clear(l, scene.screen.far, &pixels);
            for (block, _) in pixels.iter() {
                self.tallies[16 * block..][..16].fill(Tally::new(NOBODY));
            }
        });
        driver::resolve_visibility(self, bin, tile);
    }

    /// Sorts each list into the queue.
    fn hand_over(&mut self, queue: &mut MergeQueue, tile: &mut Tile) {
        let active = self.lists.active;
        let is_whole = self.window == ALL_KEYS;
        tile.meter.enter(Stage::Resolve);
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in active.iter() {
                let listed = if is_whole { self.lists.listed(block) } else { pixels };
                self.floors.paint(l, tile, block, pixels & !listed);
                for pixel in set_bits(listed) {
                    let place = Place::new(block, pixel);
                    let floor = Listed::floor(&self.floors, place);
                    let floor = floor.filter(|floor| is_whole || self.window.contains(&floor.key()));
                    for key in sort(&self.lists, place, floor, self.keys) {
                        if let Some(&listed) = self.lists.items.get(usize::from(key[1] as u16)).or(floor.as_ref()) {
                            queue.push(tile, place, listed);
                        }
                    }
                    if self.window.end == ALL_KEYS.end {
                        queue.end_pixel(l, tile, place);
                    }
                }
            }
        });
        queue.flush(tile);
    }

    /// Returns the pixels that the triangle covers in part.
    #[inline(always)]
    fn test_floors<L: Lanes>(&mut self, l: L, test: &mut FloorTest, coverer: &mut Coverer, at: Drawing) -> u16 {
        let triangle = at.triangle();
        let block = at.block();
        let boxed = (block, at.visit.pixels & self.lists.active.get(block));
        self.floors.blocks[block].test(l, &triangle, boxed, triangle.flags.any(Flags::ORDERED), test);
        if test.emptied != 0 {
            self.lists.clear(block, test.emptied);
        }
        coverer.clip(l, &triangle, at.visit.triangle, block, test.pixels & !test.filled)
    }

    /// The limit that this keeps is never nearer than the one that [`MergeQueue`] finds in sorted order, so what it culls
    /// would have been dropped there.
    #[inline(always)]
    fn push(&mut self, tile: &Tile, place: Place, fragment: Fragment) {
        if !self.lists.is_active(place) | fragment.is_beyond(tile.scene.screen.far) {
            return;
        }
        let floors = self.floors.of(place);
        let tally = &mut self.tallies[place.index()];
        let pixel = place.pixel;
        let mut epoch = tally.epoch;
        if fragment.is_ordered() {
            *tally = Tally::new(epoch.max(fragment.rank.id()));
            epoch = fragment.rank.id();
            // The floor lies under it for good.
            floors.list_near[pixel] = f32::NEG_INFINITY;
            floors.list_far[pixel] = f32::INFINITY;
            if !tile.scene.depth_is_plain {
                floors.limit[pixel] = tile.scene.screen.far;
            }
        } else {
            floors.note_listed(pixel, &fragment.plane);
            tally.far = tally.far.fast_max(fragment.plane.far);
            if tally.seal.add(fragment.cover.area, fragment.cover.mask, fragment.is_back()) {
                floors.limit[pixel] = floors.limit[pixel].fast_min(tally.far);
                *tally = Tally::new(epoch);
            }
        }
        let listed = Listed::new(fragment, epoch);
        if self.window != ALL_KEYS || self.lists.push(place, listed).is_none() {
            self.push_within_window(place, listed);
        }
    }

    /// If the pixel fills the pool, it has the pass to itself, and the farther half of its list is left to the next.
    #[cold]
    fn push_within_window(&mut self, place: Place, listed: Listed) {
        while self.window.contains(&listed.key()) && self.lists.push(place, listed).is_none() {
            let keys = sort(&self.lists, place, None, self.keys);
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

    /// Ordered fragments are listed like any others, and are shaded after the sort.
    #[inline(always)]
    fn defers(&self, flags: Flags) -> bool {
        flags.any(Flags::CUT)
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, (test, coverer): &mut Self::Scratch, at: Drawing, tile: &mut Tile) -> bool {
        let triangle = at.triangle();
        let partial = self.test_floors(l, test, coverer, at);
        for pixel in set_bits(partial | test.filled) {
            let place = Place::new(at.block(), pixel);
            let cover = if test.filled & place.bit() == 0 { coverer.cover(l, place) } else { Cover::WHOLE };
            self.push(tile, place, Fragment::new(&triangle, cover, test.plane(&triangle, place.pixel)));
        }
        true
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, (test, coverer): &mut Self::Scratch, at: Drawing, tile: &mut Tile) -> bool {
        let partial = self.test_floors(l, test, coverer, at);
        coverer.defer(l, at, [test.filled, partial], self.covers, tile);
        false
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

/// The halves of each [`Key`], front to back, with the fragment's index in the lowest 16 bits.
#[inline(always)]
fn sort<'k>(lists: &Lists<Listed>, place: Place, floor: Option<Listed>, keys: &'k mut [[u64; 2]]) -> &'k [[u64; 2]] {
    // A list starts with its newest, and triangles came roughly front to back.
    let mut start = keys.len();
    let listed = lists.indices(place).map(|index| lists.items[index].key() | index as Key);
    for key in floor.map(|floor| floor.key() | Key::from(Listed::FLOOR)).into_iter().chain(listed) {
        start -= 1;
        keys[start] = [(key >> 64) as u64, key as u64];
    }
    keys[start..].sort_unstable_by_key(|&[high, low]| Key::from(high) << 64 | Key::from(low));
    &keys[start..]
}
