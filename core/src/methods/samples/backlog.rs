//! Draws opaque triangles at the usual 16 samples in stages, each a long loop over what the one before has listed.
//!
//! Visit by visit, the loops over a block's pixels are short, and no CPU can foresee where they end.

use core::mem::offset_of;

use bytemuck::{Pod, Zeroable};

use super::raster::{BlockTest, fill_steps, write};
use super::{PixelBlock, Samples};
use crate::binning::Visit;
use crate::coverage::Pattern;
use crate::geometry::{Flags, Triangles, inside};
use crate::methods::layout::Layout;
use crate::simd::{COUNTING, FastMinMax, Ints, Lanes, Level, MAX_LANES, Vector, dispatch, each, low_bits, set_bits};
use crate::support::block::{Block, MAX_BLOCKS};
use crate::support::objects::Id;

pub(super) const SAMPLES: usize = 16;
/// The most visits that wait, and the most triangles that they may be among. More would crowd the cache.
const VISITS: usize = 32;
const TRIANGLES: usize = 16;
/// A [`BlockTest`] in words, and where its fields start. A pixel's values then all lie at fixed offsets from one index.
const TEST_WORDS: usize = size_of::<BlockTest>() / 4;
const EDGES: usize = offset_of!(BlockTest, edges) / 4;
const PLANE: usize = offset_of!(BlockTest, plane) / 4;
const NEAREST: usize = offset_of!(BlockTest, nearest) / 4;
/// Beyond every such index, and so far within a [`Backlog`] that the compiler drops the checks.
const WORD_LIMIT: usize = (VISITS * TEST_WORDS).next_power_of_two();
const _: () = assert!(offset_of!(Backlog, tests) == 0 && WORD_LIMIT + TEST_WORDS <= size_of::<Backlog>() / 4);

/// Visits that wait for their samples to be tested.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Backlog {
    tests: [BlockTest; VISITS],
    /// By a triangle's index in its batch, modulo their number.
    steps: [Steps; TRIANGLES],
    /// The pixels to expand, and those to test.
    fresh: [Entry; 16 * VISITS + MAX_LANES],
    open: [Entry; 16 * VISITS + MAX_LANES],
    /// For each block, the pixels of `open`.
    waiting: [u16; MAX_BLOCKS],
}

/// What each sample adds to a triangle's three edges, and to its depth.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Steps {
    edges: [Block<i32>; 3],
    depth: Block,
}

/// A pixel of a visit. From the lowest bit: 4 for the pixel, 6 for the block, 6 for the triangle, and then the
/// index of the pixel's first word in [`Backlog::tests`].
type Entry = i32;

/// How much of a [`Backlog`] is filled.
#[derive(Default)]
struct Listed {
    fresh: usize,
    open: usize,
    /// A bit for each triangle of `open`.
    triangles: u64,
}

impl Backlog {
    pub fn is_useful(layout: &Layout, pattern: &Pattern) -> bool {
        cfg!(wide) && layout.blocks() == MAX_BLOCKS && pattern.count == SAMPLES
    }

    #[inline(always)]
    fn tabulate<L: Lanes>(&mut self, l: L, triangles: &Triangles, indices: u64) {
        for index in set_bits(indices) {
            let Steps { edges, depth } = &mut self.steps[index % TRIANGLES];
            fill_steps(l, &triangles.get(index), Pattern::SIXTEEN, edges, depth);
        }
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// As [`Store::draw_round`](crate::methods::driver::Store::draw_round).
    #[inline(never)]
    pub(super) fn draw_in_stages(&mut self, level: Level, triangles: &Triangles, mut visits: &[Visit]) -> bool {
        debug_assert!(COUNT == SAMPLES && visits.is_sorted_by_key(|visit| visit.triangle));
        let Some(backlog) = self.backlog.take() else { return false };
        while !visits.is_empty() {
            let listed = dispatch!(level, l => self.list_pixels(l, backlog, triangles, &mut visits));
            if listed.open > 0 {
                dispatch!(level, l => {
                    backlog.tabulate(l, triangles, listed.triangles);
                    let rooms = Rooms::of(self);
                    debug_assert!(rooms.is_some(), "only a tile of the largest size has a backlog");
                    if let Some(mut rooms) = rooms {
                        rooms.expand(l, &backlog.fresh[..listed.fresh]);
                        rooms.test(l, backlog, triangles, &backlog.open[..listed.open]);
                    }
                });
            }
        }
        self.backlog = Some(backlog);
        true
    }

    /// Tests the pixels of as many of the first `visits` as fit, and takes those from it.
    #[inline(always)]
    fn list_pixels<L: Lanes>(
        &mut self,
        l: L,
        backlog: &mut Backlog,
        triangles: &Triangles,
        visits: &mut &[Visit],
    ) -> Listed {
        let end_of_triangles = visits[0].triangle + TRIANGLES as u8;
        let fitting = visits.iter().take_while(|visit| visit.triangle < end_of_triangles);
        let mut listed = Listed::default();
        let mut taken = 0;
        backlog.waiting = [0; _];
        for (visit, test) in fitting.zip(&mut backlog.tests) {
            let index = usize::from(visit.triangle);
            let block = usize::from(visit.block) % MAX_BLOCKS;
            // A pixel that waits keeps its plane, and has a `nearest` that is out of date. So it cannot be made flat.
            let solid = !backlog.waiting[block];
            let open = self
                .test_pixels(
                    l,
                    #[inline(always)]
                    || triangles.get(index).with_only(Flags::USUAL),
                    block,
                    visit.pixels,
                    solid,
                    test,
                )
                .pixels;
            let entry = (block << 4 | index << 10 | (taken * TEST_WORDS) << 16) as Entry;
            taken += 1;
            // The inside of a large triangle, which a CPU does foresee.
            if open | !visit.pixels == 0 {
                continue;
            }
            let fresh = open & !self.states.expanded[block];
            self.states.expanded[block] |= open;
            backlog.waiting[block] |= open;
            append(l, &mut backlog.fresh, &mut listed.fresh, entry, fresh);
            append(l, &mut backlog.open, &mut listed.open, entry, open);
            listed.triangles |= u64::from(open != 0) << index;
        }
        *visits = &visits[taken..];
        listed
    }
}

/// The pixels and samples of a tile of the largest size, so that no index needs a check.
struct Rooms<'a> {
    blocks: &'a mut [PixelBlock; MAX_BLOCKS],
    depths: &'a mut [Block; 16 * MAX_BLOCKS],
    owners: &'a mut [Block<Id>; 16 * MAX_BLOCKS],
}

impl<'a> Rooms<'a> {
    #[inline(always)]
    fn of<const COUNT: usize>(samples: &'a mut Samples<COUNT>) -> Option<Self> {
        Some(Self {
            blocks: samples.blocks.first_chunk_mut()?,
            depths: samples.depths.as_chunks_mut().0.first_chunk_mut()?,
            owners: samples.owners.as_chunks_mut().0.first_chunk_mut()?,
        })
    }

    #[inline(always)]
    fn expand<L: Lanes>(&mut self, l: L, entries: &[Entry]) {
        for &entry in entries {
            let place = entry as usize % (16 * MAX_BLOCKS);
            let flat = &self.blocks[place / 16];
            let plane = flat.pixel(place % 16);
            let owner = l.i(flat.owner[place % 16]);
            for first in l.steps::<SAMPLES>(SAMPLES) {
                plane.depth(l, Pattern::SIXTEEN.pixels(l, first)).store(&mut self.depths[place][first..]);
                owner.store(&mut self.owners[place][first..]);
            }
        }
    }

    #[inline(always)]
    fn test<L: Lanes>(&mut self, l: L, backlog: &Backlog, triangles: &Triangles, entries: &[Entry]) {
        let words: &[i32] = bytemuck::cast_slice(core::slice::from_ref(backlog));
        for &entry in entries {
            let entry = entry as u32 as usize;
            let place = entry % (16 * MAX_BLOCKS);
            let index = entry >> 10 & 63;
            let triangle = &triangles.get(index).with_only(Flags::USUAL);
            let steps = &backlog.steps[index % TRIANGLES];
            let test = &words[(entry >> 16) % WORD_LIMIT..];
            let edges = each!(k in 3 => l.i(test[EDGES + 16 * k]));
            let plane = l.i(test[PLANE]).as_floats();
            let depths = &mut self.depths[place];
            let mut farthest = l.f(f32::NEG_INFINITY);
            for first in l.steps::<SAMPLES>(SAMPLES) {
                let covered = inside(l, each!(k in 3 => l.load_i(&steps.edges[k][first..]) + edges[k]));
                let depth = triangle.depth(l, l.load(&steps.depth[first..]) + plane);
                let kept = write(l, triangle, &mut depths[first..], &mut self.owners[place][first..], (covered, depth));
                farthest = if first == 0 { kept } else { farthest.max(kept) };
            }
            let bounds = &mut self.blocks[place / 16];
            bounds.farthest[place % 16] = farthest.reduce_max();
            bounds.nearest[place % 16] = bounds.nearest[place % 16].fast_min(f32::from_bits(test[NEAREST] as u32));
        }
    }
}

/// Adds an entry for each of `pixels` to a list. `first` is that of the block's first pixel.
#[inline(always)]
fn append<L: Lanes>(l: L, list: &mut [Entry; 16 * VISITS + MAX_LANES], len: &mut usize, first: Entry, pixels: u16) {
    for at in l.steps::<16>(16) {
        let lanes = u32::from(pixels >> at) & low_bits(L::N) as u32;
        // The pixel counts twice: in the lowest bits, and in the index of its first word.
        (l.load_i(&COUNTING[at..]) * 0x1_0001 + first).compress(lanes).store(&mut list[*len % (16 * VISITS)..]);
        *len += lanes.count_ones() as usize;
    }
}
