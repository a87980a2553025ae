//! A4's sparse rasterization: takes each triangle down through a set of wanted pixels to the 4x4 blocks that it
//! touches, and leaves out those where its least depth lies behind the block's greatest.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::geometry::{Flags, Triangle, Triangles, inside};
use crate::simd::{COUNTING, Ints, Lanes, MAX_LANES, Mask, Vector, Word, each, low_bits, set_bits};
use crate::support::block::{COLUMNS, MAX_BLOCKS, PixelSet, block_origin, crossing};

/// For each block, a depth behind which a triangle changes nothing.
pub(crate) type DepthBounds = [f32; MAX_BLOCKS];

/// A round ends at this many visits, so that what it hides is known before many more triangles are tested.
const ROUND: usize = MAX_BLOCKS;
/// A triangle whose box has no more blocks than this is not worth testing edge by edge.
const SMALL: usize = 4;
/// The last triangle of a round may go to every block, and a vector is stored whole.
const ROOM: usize = ROUND + MAX_BLOCKS + MAX_LANES;

/// A triangle of a batch in a block of the tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(4))]
pub(crate) struct Visit {
    pub triangle: u8,
    pub block: u8,
    /// The wanted pixels that its box touches. There are some.
    pub pixels: u16,
}

impl Word for Visit {
    type Element = i32;
}

impl Visit {
    /// As one word, so that it is stored at once and can be loaded back without a wait.
    #[inline(always)]
    fn new(triangle: usize, block: usize, pixels: u16) -> Self {
        bytemuck::cast(triangle as u32 | (block as u32) << 8 | u32::from(pixels) << 16)
    }
}

/// Which blocks a triangle can matter in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those of [`Triangles::blocks`].
    Box,
    /// Those of them in which it may cover a centre.
    Centres,
    /// Only those of [`Triangles::marked_blocks`], where [`Triangle::nearest_of_surface`] is not hidden.
    Marks,
}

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

    /// Returns whether there is another. Triangles have only `possible` flags, and `bounds` tells which of the method's bounds hold for a triangle with these flags.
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
        let mut len = 0;
        let mut next = self.next_triangle;
        while len < ROUND && next < triangles.len() {
            let index = next;
            next += 1;
            let boxed = if reach == Reach::Marks { triangles.marked_blocks(index) } else { triangles.blocks(index) };
            let blocks = boxed & wanted.blocks();
            if blocks == 0 {
                continue;
            }
            let flags = triangles.get(index).flags.only(possible);
            let bounds = if flags.any(Flags::ANY_DEPTH) { &[f32::INFINITY; MAX_BLOCKS] } else { bounds(flags) };
            let search = Search { triangles, index, reach, wanted, bounds };
            let Some(list) = self.list[len..].first_chunk_mut() else { break };
            len += if cfg!(wide) && boxed >> boxed.trailing_zeros() & !TWO_BY_TWO == 0 {
                search.list_two_by_two(boxed, list)
            } else if blocks.count_ones() as usize <= SMALL {
                search.list_small(blocks, list)
            } else {
                search.list_touched(l, blocks, list)
            };
        }
        self.next_triangle = next;
        self.round = 0..len;
        len > 0
    }
}

/// Two blocks of one row, and the two below them.
const TWO_BY_TWO: u64 = 3 | 3 << COLUMNS;

/// Room for the visits of any triangle.
type VisitList = [Visit; ROOM - ROUND];

/// Finds the visits of one triangle. Each way lists them, and returns how many they are.
#[derive(Clone, Copy)]
struct Search<'a> {
    triangles: &'a Triangles,
    index: usize,
    reach: Reach,
    wanted: &'a PixelSet,
    bounds: &'a DepthBounds,
}

impl Search<'_> {
    #[inline(always)]
    fn nearest(self) -> f32 {
        let triangle = self.triangles.get(self.index);
        triangle.depth_range[0] - if self.reach == Reach::Marks { triangle.depth_reach } else { 0.0 }
    }

    /// For a box within [`TWO_BY_TWO`] blocks. It takes no branch, since no CPU can foresee how many it has.
    #[inline(always)]
    fn list_two_by_two(self, boxed: u64, list: &mut VisitList) -> usize {
        let first = boxed.trailing_zeros() as usize % MAX_BLOCKS;
        let origin = block_origin(first);
        let spans = self.triangles.get(self.index).spans;
        let [columns, rows] = each!(axis in 2 => {
            let has_second = self.reach != Reach::Marks || boxed >> first >> [1, COLUMNS][axis] & 1 != 0;
            spans[axis] >> origin[axis] & if has_second { 255 } else { 15 }
        });
        let nearest = self.nearest();
        let mut len = 0;
        let _: [(); 4] = each!(k in 4 => {
            let block = (first + k % 2 + k / 2 * COLUMNS) % MAX_BLOCKS;
            let pixels = crossing(0, columns >> (k % 2 * 4), rows >> (k / 2 * 4)) & self.wanted.get(block);
            list[len] = Visit::new(self.index, block, pixels);
            len += usize::from((pixels != 0) & (nearest <= self.bounds[block]));
        });
        len
    }

    #[inline(always)]
    fn list_small(self, blocks: u64, list: &mut VisitList) -> usize {
        let nearest = self.nearest();
        let mut len = 0;
        for block in set_bits(blocks).map(|block| block % MAX_BLOCKS) {
            let pixels = self.triangles.get(self.index).boxed(block) & self.wanted.get(block);
            list[len % SMALL] = Visit::new(self.index, block, pixels);
            len += usize::from((pixels != 0) & (nearest <= self.bounds[block]));
        }
        len
    }

    /// Tests the edges and the depth plane in each of `blocks`.
    #[inline(always)]
    fn list_touched<L: Lanes>(self, l: L, blocks: u64, list: &mut VisitList) -> usize {
        const ORIGINS: [[i32; MAX_BLOCKS]; 2] = {
            let mut origins = [[0; MAX_BLOCKS]; 2];
            let mut block = 0;
            while block < MAX_BLOCKS {
                [origins[0][block], origins[1][block]] = block_origin(block);
                block += 1;
            }
            origins
        };
        let triangle = self.triangles.get(self.index);
        let Triangle { a, b, reach, slope, spans, .. } = triangle;
        let to_innermost =
            each!(k in 3 => 3 * (a[k].max(0) + b[k].max(0)) + if self.reach == Reach::Centres { 0 } else { reach[k] });
        let to_nearest = each!(axis in 2 => if slope[axis] < 0.0 { 3 } else { 0 });
        let mut len = 0;
        for step in
            blocks.trailing_zeros() as usize / L::N..(u64::BITS - blocks.leading_zeros()).div_ceil(L::N as u32) as usize
        {
            let first = step * L::N % MAX_BLOCKS;
            if L::N < COLUMNS && blocks >> first & low_bits(L::N) == 0 {
                continue;
            }
            let [x, y] = each!(axis in 2 => l.load_i(&ORIGINS[axis][first..]));
            let edges = triangle.at::<L>(x, y).edges;
            let at = triangle.at(x + to_nearest[0], y + to_nearest[1]);
            let nearest =
                if self.reach == Reach::Marks { triangle.nearest_of_surface(l, at) } else { triangle.nearest(l, at) };
            let shows =
                inside(l, each!(k in 3 => edges[k] + to_innermost[k])) & nearest.at_most(l.load(&self.bounds[first..]));
            let [columns, rows] = each!(axis in 2 => l.i(spans[axis] as i32).shift_right([x, y][axis]) & 15);
            let row_pairs = (rows | rows << 6) & 0x303;
            let wanted = l.gather(
                #[inline(always)]
                |lane| self.wanted.get(first + lane).into(),
            );
            let pixels = ((row_pairs | row_pairs << 3) & 0x1111) * columns & wanted;
            let kept = (shows & l.i(0).less_than(pixels)).bits() & (blocks >> first) as u32;
            let visits = pixels << 16 | (l.load_i(&COUNTING) << 8) + (first << 8 | self.index) as i32;
            visits.compress(kept).store(&mut list[len % MAX_BLOCKS..]);
            len += kept.count_ones() as usize;
        }
        len
    }
}
