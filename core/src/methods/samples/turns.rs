//! Splits expanded pixels into fragments. The pixels of a few blocks take turns, a fragment at a time, so no branch
//! depends on how many one has.

use bytemuck::{Pod, Zeroable};

use super::Samples;
use crate::coverage::Pattern;
use crate::methods::tile::Tile;
use crate::shading::Part;
use crate::simd::{Ints, Lanes, dispatch};
use crate::support::objects::Id;

const ROOM: usize = Turns::ROOM;

/// Pixels that have fragments left to queue.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Turns {
    /// The samples of those fragments.
    rests: [u64; ROOM],
    /// `16·block + pixel`.
    places: [i32; ROOM],
    found: Fragments,
}

/// One of each pixel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Fragments {
    ids: [Id; ROOM],
    /// As [`Turns::places`].
    places: [i32; ROOM],
    /// Of its samples, and of their places.
    counts: [i32; ROOM],
    sums: [i32; ROOM],
}

impl Turns {
    pub const ROOM: usize = if cfg!(wide) { 128 } else { 16 };

    /// Without a branch. `len` is how many it holds.
    #[inline(always)]
    pub fn push_unless_empty(&mut self, len: &mut usize, place: usize, samples: u64) {
        debug_assert!(*len < ROOM);
        self.rests[*len % ROOM] = samples;
        self.places[*len % ROOM] = place as i32;
        *len += usize::from(samples != 0);
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Queues all the fragments of the first `len` of `turns`.
    #[inline(never)]
    pub(super) fn queue_in_turn(&self, tile: &mut Tile, turns: &mut Turns, mut len: usize) {
        dispatch!(tile.scene.level, l => {
            while len > 0 {
                let left = self.take_turn(l, turns, len.min(ROOM));
                self.write_parts(l, &turns.found, len, tile.room_for_parts(len.next_multiple_of(l.count())));
                tile.visible.keep_parts(core::mem::replace(&mut len, left));
            }
        })
    }

    /// Finds a fragment of each pixel. Moves those that have more to the front, and returns how many they are.
    #[inline(always)]
    fn take_turn<L: Lanes>(&self, l: L, turns: &mut Turns, len: usize) -> usize {
        let pattern = self.pattern();
        let owners = &*self.owners;
        let mut left = 0;
        for index in 0..len {
            let mut rest = turns.rests[index];
            let place = turns.places[index];
            let start = place as u32 as usize * pattern.stride();
            let (id, samples) = self.take_samples(l, &owners[start..start + pattern.stride()], &mut rest);
            turns.found.ids[index] = id;
            turns.found.places[index] = place;
            turns.found.counts[index] = samples.count_ones() as i32;
            turns.found.sums[index] = pattern.sum_of_places(samples) as i32;
            turns.rests[left % ROOM] = rest;
            turns.places[left % ROOM] = place;
            left += usize::from(rest != 0);
        }
        left
    }

    #[inline(always)]
    fn write_parts<L: Lanes>(&self, l: L, found: &Fragments, len: usize, parts: &mut [Part]) {
        for at in l.steps::<ROOM>(len) {
            let counts = l.load_i(&found.counts[at..]).float();
            let centroids = Pattern::centroids(l, l.load_i(&found.sums[at..]), counts);
            let pixels = l.load_i(&found.places[at..]);
            let words =
                Part::in_lanes::<L>(l.load_i(&found.ids[at..]), pixels, counts * self.pattern().share, centroids);
            Part::store(l, words, &mut parts[at..]);
        }
    }
}
