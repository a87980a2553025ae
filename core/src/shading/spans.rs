//! Fragments that wait to be shaded.

use bytemuck::{Pod, Zeroable};

use crate::binning::Visit;
use crate::coverage::CENTRE;
use crate::simd::{Floats, Lanes, Mask, Vector, low_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, COLUMNS, MAX_BLOCKS, pixel_place, vectors};
use crate::support::objects::{Id, NOBODY};

/// The fragments of one triangle in some pixels of one block, each shaded at the same place in its pixel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    pub id: Id,
    pub pixels: u16,
    /// While it is sorted, the slot of its triangle; then the index of its first fragment's results.
    pub(super) place: u16,
    pub block: u8,
    /// For the method: the triangle's index in the batch that is being drawn.
    pub triangle: u8,
    /// In 1/256 pixel from the pixel's top left corner.
    pub point: [u8; 2],
    /// If `is_scattered` is 1, each fragment has a point of its own instead, from this index of the queue's points on.
    pub(super) first_point: u16,
    pub(super) is_scattered: u16,
}

impl Span {
    /// Of a scattered span: how many fragments were in the queue before it.
    #[inline(always)]
    pub fn first_fragment(&self) -> usize {
        self.first_point.into()
    }

    /// As [`Span::whole`], for a triangle of the batch that is being drawn.
    #[inline(always)]
    pub fn of_visit(id: Id, visit: Visit, pixels: u16) -> Self {
        Self { triangle: visit.triangle, ..Self::whole(id, visit.block.into(), pixels) }
    }

    /// Whole pixels, shaded at their centres.
    #[inline(always)]
    pub fn whole(id: Id, block: usize, pixels: u16) -> Self {
        debug_assert!(id > NOBODY && block < MAX_BLOCKS);
        let block = block as u8;
        Self { id, pixels, place: 0, block, triangle: 0, point: CENTRE, first_point: 0, is_scattered: 0 }
    }
}

/// A place in a pixel, as [`Spans::push_scattered`] takes it.
#[inline(always)]
pub(crate) const fn packed_point([x, y]: [u8; 2]) -> i32 {
    x as i32 | (y as i32) << 16
}

/// A fragment that has a share of one pixel. Most edges come to these, so they take a shorter way than spans do.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Part {
    pub id: Id,
    /// Where it is shaded: `x | y << 16` in 1/256 pixel from the tile's corner.
    pub point: i32,
    pub share: f32,
    /// `16·block + pixel`.
    pub pixel: u16,
    /// As a span's.
    pub(super) place: u16,
}

impl Part {
    /// `point` is in 1/256 pixel from the pixel's top left corner.
    #[inline(always)]
    pub fn new(id: Id, block: usize, pixel: usize, share: f32, point: [u8; 2]) -> Self {
        debug_assert!(id > NOBODY && (0.0..=1.0).contains(&share));
        let [x, y] = pixel_place(block, pixel);
        let point = (x << 8 | y << 24) + packed_point(point);
        Self { id, point, share, pixel: (16 * block + pixel) as u16, place: 0 }
    }

    /// The four words of each of a vector of them. `points` are as [`packed_point`] gives them.
    #[inline(always)]
    pub fn in_lanes<L: Lanes>(ids: L::I, pixels: L::I, shares: L::F, points: L::I) -> [L::I; 4] {
        let blocks = pixels >> 4;
        let x = (blocks & COLUMNS as i32 - 1) << 2 | pixels & 3;
        let y = blocks >> COLUMNS.ilog2() << 2 | pixels >> 2 & 3;
        [ids, x << 8 | y << 24 | points, shares.bits(), pixels]
    }

    /// Fills a vector's worth of `parts`.
    #[inline(always)]
    pub fn store<L: Lanes>(l: L, words: [L::I; 4], parts: &mut [Self]) {
        let parts = &mut parts[..L::N];
        l.scatter4(
            words,
            #[inline(always)]
            |lane, words| parts[lane] = bytemuck::cast(words),
        );
    }
}

pub(super) const CAN_SCATTER: bool = cfg!(any(feature = "transparency", feature = "surfaces", feature = "tgaa"));

pub(crate) struct Spans<'w> {
    list: &'w mut [Span],
    /// For the fragments of scattered spans, `x | y << 16` as in [`Span::point`].
    points: &'w mut [i32],
    len: usize,
    parts: &'w mut [Part],
    part_count: usize,
    /// Of the spans.
    fragments: usize,
}

impl<'w> Spans<'w> {
    /// `capacity` counts fragments.
    pub fn allocate(arena: &mut Arena<'w>, capacity: usize, takes_parts: bool) -> Option<Self> {
        debug_assert!(capacity <= usize::from(u16::MAX), "places are counted in a `u16`");
        let list = arena.slice(capacity);
        let points = arena.slice(if CAN_SCATTER { capacity } else { 0 });
        let parts = arena.slice(if takes_parts { capacity } else { 0 });
        Some(Self { list: list?, points: points?, len: 0, parts: parts?, part_count: 0, fragments: 0 })
    }

    /// In fragments.
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.list.len()
    }

    /// How many more fragments fit.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.list.len() - self.fragments()
    }

    /// Whether another block's worth of fragments might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.room() < 16
    }

    /// The room for more parts. [`Spans::keep_parts`] tells how much of it was filled.
    #[inline(always)]
    pub fn spare_parts(&mut self) -> &mut [Part] {
        let room = self.room();
        &mut self.parts[self.part_count..][..room]
    }

    #[inline(always)]
    pub fn keep_parts(&mut self, count: usize) {
        debug_assert!(count <= self.room());
        self.part_count += count;
    }

    /// In the order that they were added.
    #[inline(always)]
    pub fn parts(&self) -> &[Part] {
        &self.parts[..self.part_count]
    }

    /// `span` has at least one pixel. Returns its index, by which a store can keep more about it.
    #[inline(always)]
    pub fn push(&mut self, span: Span) -> usize {
        debug_assert!(span.pixels != 0 && span.pixels.count_ones() as usize <= self.room());
        self.list[self.len] = span;
        self.len += 1;
        self.fragments += span.pixels.count_ones() as usize;
        self.len - 1
    }

    /// As [`Spans::push`] if `span` has any pixel, without a branch. It is not full.
    #[inline(always)]
    pub fn push_unless_empty(&mut self, span: Span) {
        self.list[self.len] = span;
        self.len += usize::from(span.pixels != 0);
        self.fragments += span.pixels.count_ones() as usize;
    }

    /// Pushes a span for each triangle that owns some of a block's `pixels`. It is not full.
    #[inline(always)]
    pub fn push_owners<L: Lanes>(&mut self, l: L, block: usize, owners: &Block<Id>, pixels: u16) {
        let mut rest = pixels;
        // One lane passes over the unowned pixels as it comes to them.
        for first in vectors(l, if L::N > 1 { pixels } else { 0 }) {
            rest &= !(l.load_i(&owners[first..]).at_most(l.i(NOBODY)).bits() << first) as u16;
        }
        let mut len = self.len;
        let mut fragments = self.fragments;
        while rest != 0 {
            let id = owners[rest.trailing_zeros() as usize % 16];
            if L::N == 1 && id <= NOBODY {
                rest &= rest - 1;
                continue;
            }
            let mut same = 0;
            for first in vectors(l, rest) {
                same |= l.load_i(&owners[first..]).equals(l.i(id)).bits() << first;
            }
            self.list[len] = Span::whole(id, block, rest & same as u16);
            len += 1;
            fragments += (rest & same as u16).count_ones() as usize;
            rest &= !same as u16;
        }
        self.len = len;
        self.fragments = fragments;
    }

    /// As [`Spans::push`], with a point for each pixel of the block.
    #[inline(always)]
    pub fn push_scattered<L: Lanes>(&mut self, l: L, span: Span, points: &Block<i32>) -> usize {
        let mut len = self.fragments;
        for first in vectors(l, span.pixels) {
            let pixels = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
            l.load_i(&points[first..]).compress(pixels).store(&mut self.points[len..]);
            len += pixels.count_ones() as usize;
        }
        self.push(Span { first_point: self.fragments as u16, is_scattered: 1, point: [0; 2], ..span })
    }

    /// In the order that they were pushed.
    #[inline(always)]
    pub fn all(&self) -> &[Span] {
        &self.list[..self.len]
    }

    #[inline(always)]
    pub fn fragments(&self) -> usize {
        self.fragments + self.part_count
    }

    /// The spans, the parts, and the points of scattered spans.
    pub(super) fn contents(&mut self) -> (&mut [Span], &mut [Part], &[i32]) {
        (&mut self.list[..self.len], &mut self.parts[..self.part_count], self.points)
    }

    pub fn clear(&mut self) {
        self.len = 0;
        self.part_count = 0;
        self.fragments = 0;
    }
}
