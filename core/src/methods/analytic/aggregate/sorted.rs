//! The paper's order: each pixel's fragments are listed, sorted and resolved front to back.
//!
//! The lists share a fixed pool. Pixels that do not fit take another pass over the tile's triangles, and a pixel that
//! does not fit alone takes several, each for the nearest fragments that are left.

use bytemuck::Zeroable;

use super::fragment::Fragment;
use super::held::Held;
use super::listed::{Listed, sort};
use super::lister::{ALL_KEYS, Lister, SPARES};
use super::owners::Occluders;
use super::queue::{MergeQueue, Waiting};
use super::stack::{FragmentWord, MAX_DEPTH, Stack};
use super::survey::Thinned;
use crate::binning::Bin;
use crate::methods::analytic::lists::Place;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::simd::{Lanes, MAX_LANES, dispatch, set_bits};
use crate::support::arena::Arena;
use crate::support::meter::Stage;

/// How many pixels are grouped by the lengths of their lists. More would fill the lanes better, but part the fragments
/// of a triangle, which are cheaper to shade together.
const GROUP: usize = 16 * MAX_LANES;

pub(crate) struct Sorted<'w> {
    lister: Lister<'w>,
    held: &'w mut [Fragment; MAX_DEPTH],
    occluders: &'w mut Occluders,
    waiting: &'w mut [Waiting],
}

impl<'w> Sorted<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let lister = Lister::allocate(arena, layout);
        let held = arena.zeroed();
        let occluders = arena.zeroed();
        let waiting = arena.slice(layout.fragments());
        Some(Self { lister: lister?, held: held?, occluders: occluders?, waiting: waiting? })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let lister = &mut self.lister;
        let mut queue = MergeQueue::new(Held::new(self.held, self.occluders), self.waiting, tile.scene.level);
        let mut rest = tile.wanted;
        let mut batch = tile.wanted;
        while rest.blocks() != 0 {
            lister.list(bin, tile, batch, ALL_KEYS);
            if lister.window != ALL_KEYS {
                find_occluders_in_passes(lister, queue.held.occluders, bin, tile);
            }
            resolve(lister, &mut queue, tile);
            while lister.window.end != ALL_KEYS.end {
                lister.list(bin, tile, lister.lists.active, lister.window.end..ALL_KEYS.end);
                resolve(lister, &mut queue, tile);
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

/// Takes each pixel of a pass the shortest way that it can go. All ways give the same bits.
fn resolve(lister: &mut Lister, queue: &mut MergeQueue, tile: &mut Tile) {
    let active = lister.lists.active;
    let is_whole = lister.window == ALL_KEYS;
    let mut group = [0u16; GROUP];
    let mut len = 0;
    tile.meter.enter(Stage::Resolve);
    dispatch!(tile.scene.level, l => {
        let capacity = if is_whole { Stack::capacity(l, lister.scratch.len() * 4) } else { 0 };
        for (block, pixels) in active.iter() {
            let listed = if is_whole { lister.lists.listed(block) } else { pixels };
            lister.floors.paint(l, tile, block, pixels & !listed);
            if len + listed.count_ones() as usize > GROUP {
                resolve_group(lister, &group[..core::mem::take(&mut len)], tile);
            }
            for place in set_bits(listed).map(|pixel| Place::new(block, pixel)) {
                if lister.len(place) < capacity && !lister.has_ordered(place) {
                    group[len % GROUP] = place.index() as u16;
                    len += 1;
                } else {
                    resolve_alone(lister, queue, tile, place);
                }
            }
        }
    });
    resolve_group(lister, &group[..len], tile);
    queue.flush(tile);
}

/// Pixels with lists of about one length share a vector.
#[inline(never)]
fn resolve_group(lister: &mut Lister, pixels: &[u16], tile: &mut Tile) {
    let place = |index: u16| Place::new(usize::from(index / 16), usize::from(index % 16));
    let mut starts = [0u16; MAX_DEPTH];
    pixels.iter().for_each(|&pixel| starts[lister.len(place(pixel)) % MAX_DEPTH] += 1);
    starts.iter_mut().fold(0, |start, count| start + core::mem::replace(count, start));
    let mut by_length = [0u16; GROUP];
    for &pixel in pixels {
        let cursor = &mut starts[lister.len(place(pixel)) % MAX_DEPTH];
        by_length[usize::from(*cursor) % GROUP] = pixel;
        *cursor += 1;
    }
    dispatch!(tile.scene.level, l => {
        // From the longest, so that the vector which is not full has the shortest.
        for pixels in by_length[..pixels.len()].rchunks(l.count()) {
            let mut places = [place(0); MAX_LANES];
            places.iter_mut().zip(pixels).for_each(|(slot, &pixel)| *slot = place(pixel));
            resolve_vector(l, lister, &places[..pixels.len()], tile);
        }
    });
}

/// The last of `places` has the longest list.
#[inline(always)]
fn resolve_vector<L: Lanes>(l: L, lister: &mut Lister, places: &[Place], tile: &mut Tile) {
    let mut lens = [0; MAX_LANES];
    lens.iter_mut().zip(places).for_each(|(len, &place)| *len = lister.len(place));
    let Lister { lists, floors, scratch, .. } = lister;
    let first_spare = lists.items.len() - SPARES;
    let padding = first_spare + MAX_LANES;
    lists.items[padding] = Listed::zeroed();
    lists.items[padding].fragment.plane.far = f32::INFINITY;
    let longest = lens[places.len() - 1];
    let mut stack = Stack::new(l, bytemuck::cast_slice_mut(scratch), longest + 1);
    for mut layer in stack.layers() {
        layer.set(FragmentWord::Point, l.i(padding as i32));
    }
    let mut depth = longest;
    for (lane, (&place, len)) in places.iter().zip(lens).enumerate() {
        // A list starts with its newest, and triangles came roughly front to back.
        for (at, index) in (0..len).rev().zip(lists.indices(place)) {
            stack.layer(at).set_word(FragmentWord::Point, lane, index as i32);
        }
        let limit = floors.of(place).limit[place.pixel];
        if let Some(floor) = Listed::floor(floors, place).filter(|floor| floor.fragment.plane.near <= limit) {
            lists.items[first_spare + lane] = floor;
            stack.layer(len).set_word(FragmentWord::Point, lane, (first_spare + lane) as i32);
            depth = depth.max(len + 1);
        }
    }
    let mut stack = Stack::new(l, bytemuck::cast_slice_mut(scratch), depth);
    let is_sealed = stack.fill(lists.items);
    stack.paint(l, places, is_sealed, Thinned::default(), tile);
}

fn find_occluders(lister: &Lister, occluders: &mut Occluders, tile: &Tile, place: Place) {
    let floor = Listed::floor(&lister.floors, place);
    dispatch!(tile.scene.level, l => {
        for listed in lister.lists.indices(place).map(|index| &lister.lists.items[index]).chain(&floor) {
            occluders.test(l, &listed.fragment);
        }
    });
}

/// For a pixel that has its passes to itself, after the first of them. Goes through all, and then lists the first
/// again.
#[cold]
fn find_occluders_in_passes(lister: &mut Lister, occluders: &mut Occluders, bin: &mut Bin, tile: &mut Tile) {
    let pixels = lister.lists.active;
    let Some(place) = pixels.iter().map(|(block, pixel)| Place::new(block, pixel.ilog2() as usize)).next() else {
        return;
    };
    let first_window = lister.window.clone();
    occluders.clear();
    find_occluders(lister, occluders, tile, place);
    while lister.window.end != ALL_KEYS.end {
        lister.list(bin, tile, pixels, lister.window.end..ALL_KEYS.end);
        find_occluders(lister, occluders, tile, place);
    }
    lister.list(bin, tile, pixels, first_window);
}

/// Sorts one pixel's list into the queue.
#[inline(never)]
fn resolve_alone(lister: &mut Lister, queue: &mut MergeQueue, tile: &mut Tile, place: Place) {
    let has_ordered = lister.has_ordered(place);
    if lister.window == ALL_KEYS && lister.len(place) >= MAX_DEPTH {
        queue.held.occluders.clear();
        find_occluders(lister, queue.held.occluders, tile, place);
    }
    let floor = Listed::floor(&lister.floors, place).filter(|floor| lister.window.contains(&floor.key()));
    for key in sort(&lister.lists, place, floor, lister.scratch) {
        if let Some(&listed) = lister.lists.items.get(usize::from(key[1] as u16)).or(floor.as_ref()) {
            queue.push(tile, place, listed.fragment, has_ordered);
        }
    }
    if lister.window.end == ALL_KEYS.end {
        queue.end_pixel(bytemuck::cast_slice_mut(lister.scratch), tile, place);
    }
}
