//! A4's sparse rasterization: takes each triangle down through a set of wanted pixels to the 4x4 blocks that it
//! touches, and leaves out those where its least depth lies behind the block's greatest.

use core::ops::Range;

use crate::geometry::{Flags, Triangle, Triangles, inside};
use crate::simd::{Lanes, Mask, Vector, each, low_bits, set_bits};
use crate::support::block::{COLUMNS, MAX_BLOCKS, PixelSet, block_origin};

/// For each block, a depth behind which a triangle changes nothing.
pub(crate) type DepthBounds = [f32; MAX_BLOCKS];

/// A round ends at this many visits, so that what it hides is known before many more triangles are tested.
const ROUND: usize = MAX_BLOCKS;
/// A triangle whose box has no more blocks than this is not worth testing edge by edge.
const SMALL: usize = 4;
/// The last triangle of a round may go to every block.
const ROOM: usize = ROUND + MAX_BLOCKS;

/// A triangle of a batch in a block of the tile.
#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub(crate) struct Visit {
    pub triangle: u8,
    pub block: u8,
    /// The wanted pixels that its box touches. There are some.
    pub pixels: u16,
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
        Self { next_triangle: 0, round: 0..0, list: [Visit::default(); ROOM] }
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
        while len < ROUND && self.next_triangle < triangles.len() {
            let index = self.next_triangle as u8;
            let triangle = triangles.get(self.next_triangle).with_only(possible);
            self.next_triangle += 1;
            let boxed = if reach == Reach::Marks {
                triangles.marked_blocks(index.into())
            } else {
                triangles.blocks(index.into())
            };
            let mut blocks = boxed & wanted.blocks();
            if blocks == 0 {
                continue;
            }
            let bounds = if triangle.flags.any(Flags::ANY_DEPTH) {
                &[f32::INFINITY; MAX_BLOCKS]
            } else {
                bounds(triangle.flags)
            };
            if blocks.count_ones() as usize <= SMALL {
                let nearest = triangle.depth_range[0] - if reach == Reach::Marks { triangle.depth_reach } else { 0.0 };
                // Without a branch, since no CPU can foresee how many blocks a small triangle has.
                for _ in 0..SMALL {
                    let block = blocks.trailing_zeros() as usize % MAX_BLOCKS;
                    self.list[len % ROOM] = Visit { triangle: index, block: block as u8, pixels: 0 };
                    len += usize::from((blocks != 0) & (nearest <= bounds[block]));
                    blocks &= blocks.wrapping_sub(1);
                }
            } else {
                for block in set_bits(touched_blocks(l, &triangle, reach, blocks, bounds)) {
                    self.list[len % ROOM] = Visit { triangle: index, block: block as u8, pixels: 0 };
                    len += 1;
                }
            }
        }
        debug_assert!(len <= ROOM);
        let list = &mut self.list[..len];
        let mut kept = 0;
        for index in 0..len {
            let visit = list[index];
            let block = usize::from(list[index].block);
            let pixels = triangles.get(visit.triangle.into()).boxed(block) & wanted.get(block);
            list[kept] = Visit { pixels, ..visit };
            kept += usize::from(pixels != 0);
        }
        self.round = 0..kept;
        len > 0
    }
}

#[inline(always)]
fn touched_blocks<L: Lanes>(l: L, triangle: &Triangle, extent: Reach, boxed: u64, bounds: &DepthBounds) -> u64 {
    const ORIGINS: [[i32; MAX_BLOCKS]; 2] = {
        let mut origins = [[0; MAX_BLOCKS]; 2];
        let mut block = 0;
        while block < MAX_BLOCKS {
            [origins[0][block], origins[1][block]] = block_origin(block);
            block += 1;
        }
        origins
    };
    let Triangle { a, b, reach, slope, .. } = *triangle;
    let to_innermost =
        each!(k in 3 => 3 * (a[k].max(0) + b[k].max(0)) + if extent == Reach::Centres { 0 } else { reach[k] });
    let to_nearest = each!(axis in 2 => if slope[axis] < 0.0 { 3 } else { 0 });
    let mut touched = 0;
    for step in
        boxed.trailing_zeros() as usize / L::N..(u64::BITS - boxed.leading_zeros()).div_ceil(L::N as u32) as usize
    {
        let first = step * L::N % MAX_BLOCKS;
        if L::N >= COLUMNS || boxed >> first & low_bits(L::N) != 0 {
            let [x, y] = each!(axis in 2 => l.load_i(&ORIGINS[axis][first..]));
            let edges = triangle.at::<L>(x, y).edges;
            let at = triangle.at(x + to_nearest[0], y + to_nearest[1]);
            let nearest =
                if extent == Reach::Marks { triangle.nearest_of_surface(l, at) } else { triangle.nearest(l, at) };
            let shows =
                inside(l, each!(k in 3 => edges[k] + to_innermost[k])) & nearest.at_most(l.load(&bounds[first..]));
            touched |= u64::from(shows.bits()) << first;
        }
    }
    touched & boxed
}
