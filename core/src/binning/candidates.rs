//! Finds visits a vector at a time. A lane takes one block of one triangle's box, so triangles of all sizes share
//! vectors, and no branch depends on a box.

use super::search::{DepthBounds, Reach, Search, Visit};
use crate::geometry::{Flags, inside};
use crate::simd::{COUNTING, Ints, Lanes, MAX_LANES, Mask, Vector, each, inlined};
use crate::support::block::{COLUMNS, MAX_BLOCKS};

/// Triangles are listed until there are this many candidates.
const ENOUGH: usize = 96;
/// The last triangle may have every block, and a vector is loaded or stored whole.
pub(super) const MAX_CANDIDATES: usize = ENOUGH + MAX_BLOCKS + MAX_LANES;

/// For a box of each width, less one: its blocks in reading order, counted from its first.
static BOXES: [[u8; MAX_BLOCKS]; COLUMNS] = {
    let mut boxes = [[0; MAX_BLOCKS]; COLUMNS];
    let mut entry = 0;
    while entry < COLUMNS * MAX_BLOCKS {
        let width = entry / MAX_BLOCKS + 1;
        let nth = entry % MAX_BLOCKS;
        boxes[width - 1][nth] = ((nth / width * COLUMNS + nth % width) % MAX_BLOCKS) as u8;
        entry += 1;
    }
    boxes
};

/// The blocks of some consecutive triangles' boxes.
pub(super) struct Candidates {
    /// Each is the same as the one before or one more, so a vector's triangles lie within one vector of the batch.
    triangles: [u8; MAX_CANDIDATES],
    /// A triangle without any has one of [`MAX_BLOCKS`].
    blocks: [u8; MAX_CANDIDATES],
    len: usize,
}

impl Candidates {
    #[inline(always)]
    pub fn new() -> Self {
        Self { triangles: [0; _], blocks: [0; _], len: 0 }
    }

    /// Takes the triangles from `next` on, and returns the first that it leaves.
    #[inline(always)]
    pub fn list(&mut self, search: Search, mut next: usize) -> usize {
        let wanted = search.wanted.blocks();
        let mut len = 0;
        while len < ENOUGH && next < search.triangles.len() {
            let boxed = search.boxed(next);
            let boxed = if boxed & wanted != 0 { boxed } else { 0 };
            let first = boxed.trailing_zeros() as u8;
            let last_column = ((boxed | 1).ilog2() as usize).wrapping_sub(first.into()) % COLUMNS;
            for (block, step) in self.blocks[len..][..MAX_BLOCKS].iter_mut().zip(&BOXES[last_column]) {
                *block = first.wrapping_add(*step);
            }
            self.triangles[len..][..MAX_BLOCKS].fill(next as u8);
            len += (boxed.count_ones() as usize).max(1);
            next += 1;
        }
        self.len = len;
        next
    }

    /// Lists those in which their triangle may show, and returns how many they are.
    #[inline(always)]
    pub fn test<'b, L: Lanes>(
        &self,
        l: L,
        search: Search,
        bounds: &(impl Fn(Flags) -> &'b DepthBounds + ?Sized),
        visits: &mut [Visit; MAX_CANDIDATES],
    ) -> usize {
        let Search { triangles, reach, possible, wanted } = search;
        let wants_all = wanted.is_full();
        let plain_bounds = bounds(Flags(0));
        let loosest_bounds = bounds(triangles.all_flags());
        let zero = l.i(0);
        let mut len = 0;
        for first in l.steps::<MAX_CANDIDATES>(self.len) {
            let [indices, blocks] = each!(k in 2 => &[&self.triangles, &self.blocks][k][first..][..L::N]);
            let [index, block] = each!(k in 2 => l.gather(#[inline(always)] |lane| [indices, blocks][k][lane].into()));
            let triangle = triangles.in_lanes(l, indices[0].into(), index);
            let origin = [(block & (COLUMNS as i32 - 1)) << 2, block >> COLUMNS.ilog2() << 2];

            let [columns, rows] = each!(axis in 2 => triangle.span(axis).shift_right(origin[axis] & 31) & 15);
            let row_pairs = (rows | rows << 6) & 0x303;
            let mut pixels = ((row_pairs | row_pairs << 3) & 0x1111) * columns;
            if !wants_all {
                pixels = pixels
                    & l.gather(
                        #[inline(always)]
                        |lane| wanted.get(usize::from(blocks[lane]) % MAX_BLOCKS).into(),
                    );
            }

            let edges = each!(k in 3 => triangle.innermost(k, origin, reach != Reach::Centres));
            let bounds_in = inlined(
                #[inline(always)]
                |bounds: &DepthBounds| {
                    l.gather(
                        #[inline(always)]
                        |lane| bounds[usize::from(blocks[lane]) % MAX_BLOCKS].to_bits() as i32,
                    )
                    .as_floats()
                },
            );
            let mut bound = bounds_in(plain_bounds);
            if !core::ptr::eq(plain_bounds, loosest_bounds) {
                bound = triangle.has_any(Flags::SILHOUETTES | Flags::UNUSUAL).select(bounds_in(loosest_bounds), bound);
            }
            let is_near = triangle.nearest(origin, reach == Reach::Marks).at_most(bound)
                | triangle.has_any(Flags::ANY_DEPTH.only(possible));

            let exists =
                block.less_than(l.i(MAX_BLOCKS as i32)) & l.load_i(&COUNTING).less_than(l.i((self.len - first) as i32));
            let kept = (exists & zero.less_than(pixels) & inside(l, edges) & is_near).bits();
            (pixels << 16 | block << 8 | index).compress(kept).store(&mut visits[len..]);
            len += kept.count_ones() as usize;
        }
        len
    }
}
