//! A4's sparse rasterization: takes each triangle down through a set of wanted pixels to the 4x4 blocks that it
//! touches, and leaves out those where its least depth lies behind the block's greatest.

use core::ops::Range;

use bytemuck::Zeroable;

use super::candidates::{Candidates, MAX_CANDIDATES};
use super::search::{DepthBounds, Reach, Search, Visit};
use crate::geometry::{Flags, Triangle, Triangles, inside};
use crate::simd::{Lanes, Scalar, each, set_bits};
use crate::support::block::{MAX_BLOCKS, PixelSet, block_origin};

/// A round ends at this many visits, so that what it hides is known before many more triangles are tested.
const ROUND: usize = MAX_BLOCKS;
/// With one lane, a triangle whose box has no more blocks than this is not worth testing edge by edge.
const SMALL: u32 = 4;
const ROOM: usize = ROUND + if cfg!(wide) { MAX_CANDIDATES } else { MAX_BLOCKS };

/// The visits of one batch, in the order of its triangles.
pub(crate) struct Visits {
    next_triangle: usize,
    /// The part of `list` that is left of the current round.
    round: Range<usize>,
    list: [Visit; ROOM],
}

impl Visits {
    #[inline(always)]
    pub fn new() -> Self {
        Self { next_triangle: 0, round: 0..0, list: [Visit::zeroed(); ROOM] }
    }

    /// What is left of the current round.
    #[inline(always)]
    pub fn round(&self) -> &[Visit] {
        &self.list[self.round.clone()]
    }

    /// Drops all but the last `count` visits of the round.
    #[inline(always)]
    pub fn keep_last(&mut self, count: usize) {
        debug_assert!(count <= self.round.len());
        self.round.start = self.round.end - count;
    }

    /// Returns whether there is another. Triangles have only `possible` flags, and `bounds` tells which of the method's
    /// bounds hold for a triangle with these flags.
    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    pub fn next_round<'b, L: Lanes>(
        &mut self,
        l: L,
        triangles: &Triangles,
        (reach, possible): (Reach, Flags),
        wanted: &PixelSet,
        bounds: &(impl Fn(Flags) -> &'b DepthBounds + ?Sized),
    ) -> bool {
        let search = Search { triangles, reach, possible, wanted };
        let mut len = 0;
        let mut next = self.next_triangle;
        while len < ROUND && next < triangles.len() {
            let room = &mut self.list[len..];
            if L::N == 1 {
                len += list_block_by_block(search, next, bounds, room);
                next += 1;
            } else if let Some(room) = room.first_chunk_mut() {
                let mut candidates = Candidates::new();
                next = candidates.list(search, next);
                len += candidates.test(l, search, bounds, room);
            }
        }
        self.next_triangle = next;
        self.round = 0..len;
        len > 0
    }
}

/// Lists the visits of one triangle, and returns how many they are.
#[inline(always)]
fn list_block_by_block<'b>(
    search: Search,
    index: usize,
    bounds: &(impl Fn(Flags) -> &'b DepthBounds + ?Sized),
    visits: &mut [Visit],
) -> usize {
    let Search { triangles, reach, possible, wanted } = search;
    let blocks = search.boxed(index) & wanted.blocks();
    if blocks == 0 {
        return 0;
    }
    let triangle = triangles.get(index).with_only(possible);
    let bounds = if triangle.flags.any(Flags::ANY_DEPTH) { &[f32::INFINITY; _] } else { bounds(triangle.flags) };
    let nearest = triangle.depth_range[0] - if reach == Reach::Marks { triangle.depth_reach } else { 0.0 };
    let is_small = blocks.count_ones() <= SMALL;
    let mut len = 0;
    for block in set_bits(blocks).map(|block| block % MAX_BLOCKS) {
        let pixels = triangle.boxed(block) & wanted.get(block);
        if pixels != 0
            && nearest <= bounds[block]
            && (is_small || may_show(&triangles.get(index), reach, block, bounds[block]))
        {
            visits[len] = Visit::new(index, block, pixels);
            len += 1;
        }
    }
    len
}

/// By its edges and its depth plane.
#[inline(always)]
fn may_show(triangle: &Triangle, reach: Reach, block: usize, bound: f32) -> bool {
    let l = Scalar;
    let Triangle { a, b, slope, .. } = *triangle;
    let [x, y] = block_origin(block);
    let edges = triangle.at::<Scalar>(l.i(x), l.i(y)).edges;
    let to_innermost =
        each!(k in 3 => 3 * (a[k].max(0) + b[k].max(0)) + if reach == Reach::Centres { 0 } else { triangle.reach[k] });
    inside(l, each!(k in 3 => edges[k] + to_innermost[k])) && {
        let [x, y] = each!(axis in 2 => l.i([x, y][axis] + if slope[axis] < 0.0 { 3 } else { 0 }));
        let at = triangle.at::<Scalar>(x, y);
        bound >= if reach == Reach::Marks { triangle.nearest_of_surface(l, at) } else { triangle.nearest(l, at) }
    }
}
