//! The paper's order: each pixel's fragments are listed, sorted and merged front to back.
//!
//! The lists share a fixed pool. Pixels that do not fit take another pass over the tile's triangles, and a pixel that
//! does not fit alone takes several, each for the nearest fragments that are left.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::exposure::Exposure;
use super::fragment::{Cover, Coverer, Fragment, Seal};
use super::queue::{Key, Listed, Queue};
use crate::binning::{Bin, Visit, Visits};
use crate::geometry::{Flags, Triangles};
use crate::methods::analytic::floors::{Floors, Reach};
use crate::methods::analytic::lists::{Lists, Place};
use crate::methods::plane::Plane;
use crate::methods::tile::{Layout, Tile};
use crate::shading::Purpose;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{MAX_BLOCKS, PixelSet};
use crate::vocabulary::lanes::{Lanes, Vector, dispatch, set_bits};
use crate::vocabulary::objects::Id;
use crate::vocabulary::stats::Stage;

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
    waiting: &'w mut [Fragment],
}

impl<'w> Sorted<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let (lister, exposure, waiting) =
            (Lister::carve(arena, layout), arena.zeroed(), arena.slice(layout.fragments()));
        Some(Self { lister: lister?, exposure: exposure?, waiting: waiting? })
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let (lister, mut queue) = (&mut self.lister, Queue::new(self.exposure, self.waiting, tile.scene.level));
        let (mut rest, mut batch) = (tile.wanted, tile.wanted);
        while rest.blocks() != 0 {
            lister.list(bin, tile, batch, ALL_KEYS);
            lister.hand_over(&mut queue, tile);
            while lister.window.end != ALL_KEYS.end {
                lister.list(bin, tile, lister.lists.active, lister.window.end..ALL_KEYS.end);
                lister.hand_over(&mut queue, tile);
            }
            // What a pixel has listed is lost when it leaves, so the next pass takes little more than fitted in this.
            let (tried, fitted) = (batch.count(), lister.lists.active.count());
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
    /// The fragments that this pass lists. With less than all, it has one pixel.
    window: Range<Key>,
}

impl<'w> Lister<'w> {
    fn carve(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let capacity = FRAGMENTS_PER_PIXEL * layout.pixels();
        let (floors, lists) = (Floors::carve(arena, layout), Lists::carve(arena, layout, capacity));
        let (tallies, keys) = (arena.slice(16 * layout.blocks()), arena.slice(capacity + 1));
        Some(Self { floors: floors?, lists: lists?, tallies: tallies?, keys: keys?, window: ALL_KEYS })
    }

    fn list(&mut self, bin: &mut Bin, tile: &mut Tile, pixels: PixelSet, window: Range<Key>) {
        let scene = tile.scene;
        tile.meter.enter(Stage::Visibility);
        self.window = window;
        self.lists.begin_pass(&pixels);
        dispatch!(scene.level, l => {
            self.floors.clear(l, scene.screen.far, &pixels);
            for (block, _) in pixels.iter() {
                self.tallies[16 * block..][..16].fill(Tally::new(0));
            }
        });
        bin.front_to_back_over(
            pixels.blocks(),
            &mut |triangles| dispatch!(scene.level, l => self.rasterize(l, triangles, tile)),
        );
    }

    /// Sorts each list into the queue.
    fn hand_over(&mut self, queue: &mut Queue, tile: &mut Tile) {
        let (active, is_whole) = (self.lists.active, self.window == ALL_KEYS);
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

    #[inline(always)]
    fn rasterize<L: Lanes>(&mut self, l: L, triangles: &Triangles, tile: &mut Tile) {
        let (mut visits, mut reach, mut coverer) = (Visits::new(), Reach::zeroed(), Coverer::new());
        // Even a hidden ordered fragment parts those before it from those after, so none is culled here.
        let is_ordered = triangles.get(0).flags.any(Flags::ORDERED);
        while let Some(round) = visits.next_round(l, triangles, &self.lists.active, |_| {
            if is_ordered { &[f32::INFINITY; MAX_BLOCKS] } else { &*self.floors.bounds }
        }) {
            let mut changed = 0u64;
            for &Visit { triangle: index, block, pixels } in round {
                let (triangle, block) = (triangles.get(index.into()), usize::from(block));
                let is_cut = triangle.flags.any(Flags::CUT);
                if is_cut && tile.pending.is_full() {
                    self.commit_pending(triangles, tile);
                }
                changed |= 1 << block;
                let boxed = (block, pixels & self.lists.active.get(block));
                self.floors.blocks[block].test(l, &triangle, boxed, is_ordered, &mut reach);
                if reach.emptied != 0 {
                    self.lists.clear(block, reach.emptied);
                }
                let partial = coverer.clip(l, &triangle, index, block, reach.pixels & !reach.filled);
                if is_cut && reach.filled != 0 {
                    tile.pending.push(Cover::WHOLE.span(&triangle, index, block, core::mem::take(&mut reach.filled)));
                }
                for pixel in set_bits(partial | reach.filled) {
                    let place = Place::new(block, pixel);
                    let cover = if reach.filled & place.bit() == 0 { coverer.cover(l, place) } else { Cover::WHOLE };
                    if is_cut {
                        tile.pending.push(cover.span(&triangle, index, block, place.bit()));
                    } else {
                        self.push(tile, place, Fragment::new(&triangle, cover, reach.plane(&triangle, place.pixel)));
                    }
                }
            }
            for block in set_bits(changed) {
                self.floors.refresh_bounds(l, block);
            }
        }
        if !tile.pending.all().is_empty() {
            self.commit_pending(triangles, tile);
        }
    }

    #[inline(never)]
    fn commit_pending(&mut self, triangles: &Triangles, tile: &mut Tile) {
        tile.shade_pending(Purpose::Cut);
        dispatch!(tile.scene.level, l => {
            for span in tile.pending.all() {
                let triangle = triangles.get(span.triangle.into());
                for (nth, pixel) in set_bits(span.pixels).enumerate() {
                    if let Some(cover) = Cover::of_span(l, span, tile.shader.cut(span, nth)) {
                        let place = Place::new(span.block.into(), pixel);
                        self.push(tile, place, Fragment::new(&triangle, cover, Plane::of(&triangle, place.block, place.pixel)));
                    }
                }
            }
            for (block, _) in tile.pending_pixels().iter() {
                self.floors.refresh_bounds(l, block);
            }
        });
        tile.pending.clear();
    }

    /// The limit that this keeps is never nearer than the one that [`Queue`] finds in sorted order, so what it culls
    /// would have been dropped there.
    #[inline(always)]
    fn push(&mut self, tile: &Tile, place: Place, fragment: Fragment) {
        if !self.lists.is_active(place) | fragment.is_beyond(tile.scene.screen.far) {
            return;
        }
        let (floors, tally, pixel) = (self.floors.of(place), &mut self.tallies[place.index()], place.pixel);
        let mut epoch = tally.epoch;
        if fragment.is_ordered() {
            (epoch, *tally) = (fragment.rank, Tally::new(epoch.max(fragment.rank)));
            // The floor lies under it for good.
            (floors.list_near[pixel], floors.list_far[pixel]) = (f32::NEG_INFINITY, f32::INFINITY);
            if !tile.scene.depth_is_plain {
                floors.limit[pixel] = tile.scene.screen.far;
            }
        } else {
            floors.note_listed(pixel, &fragment.plane);
            tally.far = tally.far.higher(fragment.plane.far);
            if tally.seal.add(fragment.cover.area, fragment.cover.mask, fragment.is_back()) {
                floors.limit[pixel] = floors.limit[pixel].lower(tally.far);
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
