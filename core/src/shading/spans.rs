//! Fragments that wait to be shaded, and their order by triangle.

use bytemuck::{Pod, Zeroable};

use crate::coverage::CENTRE;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, PIXEL_X, PIXEL_Y, block_origin, vectors};
use crate::vocabulary::lanes::{Lanes, Level, MAX_LANES, Vector, dispatch, low_bits};
use crate::vocabulary::objects::{Id, Objects, number_of};
use crate::vocabulary::sort::sort_by_key;

/// The fragments of one triangle in some pixels of one block, each shaded at the same place in its pixel.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    /// For the method: the samples that each fragment has.
    pub samples: u64,
    /// For the method: the part of its pixel that each fragment has.
    pub share: f32,
    pub id: Id,
    pub pixels: u16,
    /// While it is sorted, the slot of its triangle; then the index of its first fragment's results.
    pub(super) place: u16,
    pub block: u8,
    /// For the method: the triangle's index in the batch that is being drawn.
    pub triangle: u8,
    /// In 1/256 pixel from the pixel's top left corner.
    pub point: [u8; 2],
}

impl Span {
    /// Whole pixels, shaded at their centres.
    #[inline(always)]
    pub fn whole(id: Id, block: usize, pixels: u16) -> Self {
        Self { samples: u64::MAX, share: 1.0, id, pixels, place: 0, block: block as u8, triangle: 0, point: CENTRE }
    }
}

/// The share of a span whose fragments each have their own point. Those start at the upper half of its `samples`.
const SCATTERED: f32 = -1.0;
const CAN_SCATTER: bool = cfg!(any(feature = "surfaces", feature = "tgaa"));

pub(crate) struct Spans<'w> {
    list: &'w mut [Span],
    /// For the fragments of scattered spans, `x | y << 16` as in [`Span::point`].
    points: &'w mut [i32],
    len: usize,
    fragments: usize,
}

impl<'w> Spans<'w> {
    /// `capacity` counts fragments.
    pub fn carve(arena: &mut Arena<'w>, capacity: usize) -> Option<Self> {
        let (list, points) = (arena.slice(capacity), arena.slice(if CAN_SCATTER { capacity } else { 0 }));
        Some(Self { list: list?, points: points?, len: 0, fragments: 0 })
    }

    /// Whether another block's worth of fragments might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.fragments + 16 > self.list.len()
    }

    /// `span` has at least one pixel.
    #[inline(always)]
    pub fn push(&mut self, span: Span) {
        self.list[self.len] = span;
        self.len += 1;
        self.fragments += span.pixels.count_ones() as usize;
    }

    /// As [`Spans::push`], with a point for each pixel of the block. Not for cuts. It takes the upper half of `samples`.
    #[inline(always)]
    pub fn push_scattered<L: Lanes>(&mut self, l: L, span: Span, points: &Block<i32>) {
        let mut len = self.fragments;
        for first in vectors(l, span.pixels) {
            let pixels = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
            l.load_i(&points[first..]).packed(l.mask(pixels)).store(&mut self.points[len..]);
            len += pixels.count_ones() as usize;
        }
        let samples = span.samples | (self.fragments as u64) << 32;
        self.push(Span { samples, share: SCATTERED, point: [0; 2], ..span });
    }

    /// In the order that they were pushed.
    #[inline(always)]
    pub fn all(&self) -> &[Span] {
        &self.list[..self.len]
    }

    pub fn fragments(&self) -> usize {
        self.fragments
    }

    pub fn clear(&mut self) {
        (self.len, self.fragments) = (0, 0);
    }
}

/// A triangle that has fragments to shade.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Visible {
    pub id: Id,
    slot: u16,
    /// Where its fragments end.
    pub end: u16,
}

/// Fragments, triangle by triangle, so that each triangle's attributes are computed once and neighbouring lanes share
/// them.
pub(super) struct Order<'w> {
    pub triangles: &'w mut [Visible],
    /// For each fragment, `x | y << 16` in 1/256 pixel from the tile's corner.
    pub points: &'w mut [i32],
    /// For each fragment, its index in `triangles`.
    pub ranks: &'w mut [i32],
    /// From a hash of an id to its slot. A collision only makes a triangle appear twice.
    recent: &'w mut [u16],
    /// For each slot, `spans << 16 | fragments`: first counts, then cursors. Later, its rank.
    tallies: &'w mut [u32],
    sorted_spans: &'w mut [u16],
}

impl<'w> Order<'w> {
    pub fn carve(arena: &mut Arena<'w>, capacity: usize) -> Option<Self> {
        let (triangles, tallies, sorted_spans) =
            (arena.zeroed_slice(capacity), arena.zeroed_slice(capacity), arena.slice(capacity));
        let (points, ranks) = (arena.zeroed_slice(capacity + MAX_LANES), arena.zeroed_slice(capacity + MAX_LANES));
        let recent = arena.zeroed_slice(capacity.next_power_of_two());
        Some(Self {
            triangles: triangles?,
            points: points?,
            ranks: ranks?,
            recent: recent?,
            tallies: tallies?,
            sorted_spans: sorted_spans?,
        })
    }

    /// Returns the number of triangles. Those of one object lie together.
    pub fn arrange(&mut self, level: Level, objects: &Objects, spans: &mut Spans) -> usize {
        let (spans, points) = (&mut spans.list[..spans.len], &*spans.points);
        let count = dispatch!(level, _l => self.tally(spans));
        let triangles = &mut self.triangles[..count];
        let object = objects.find(number_of(triangles[0].id));
        if !triangles.iter().all(|triangle| object.contains(number_of(triangle.id))) {
            sort_by_key(triangles, |triangle| triangle.id as u32);
        }

        let mut total = 0;
        for triangle in triangles.iter_mut() {
            total += core::mem::replace(&mut self.tallies[usize::from(triangle.slot)], total);
            triangle.end = total as u16;
        }
        for (index, span) in spans.iter().enumerate() {
            let cursor = &mut self.tallies[usize::from(span.place)];
            self.sorted_spans[(*cursor >> 16) as usize] = index as u16;
            *cursor += 1 << 16;
        }
        for (rank, triangle) in triangles.iter().enumerate() {
            self.tallies[usize::from(triangle.slot)] = rank as u32;
        }
        dispatch!(level, l => self.list_fragments(l, spans, points));
        count
    }

    #[inline(always)]
    fn tally(&mut self, spans: &mut [Span]) -> usize {
        let (mut count, shift) = (0, 32 - self.recent.len().ilog2());
        for span in spans {
            let recent = &mut self.recent[((span.id as u32).wrapping_mul(0x9E37_79B1) >> shift) as usize];
            let guess = usize::from(*recent);
            let known = (guess < count) & (self.triangles[guess].id == span.id);
            let slot = core::hint::select_unpredictable(known, guess, count);
            self.tallies[count] = 0;
            self.tallies[slot] += 1 << 16 | span.pixels.count_ones();
            self.triangles[slot] = Visible { id: span.id, slot: slot as u16, end: 0 };
            (*recent, span.place) = (slot as u16, slot as u16);
            count += usize::from(!known);
        }
        count
    }

    #[inline(always)]
    fn list_fragments<L: Lanes>(&mut self, l: L, spans: &mut [Span], scattered: &[i32]) {
        const CORNERS: Block<i32> = {
            let (mut corners, mut pixel) = ([0; 16], 0);
            while pixel < 16 {
                corners[pixel] = PIXEL_X[pixel] << 8 | PIXEL_Y[pixel] << 24;
                pixel += 1;
            }
            corners
        };
        let mut len = 0;
        for &index in &self.sorted_spans[..spans.len()] {
            let span = &mut spans[usize::from(index)];
            let rank = l.i(self.tallies[usize::from(span.place)] as i32);
            span.place = len as u16;
            let [x, y] = block_origin(span.block.into());
            let origin = x << 8 | i32::from(span.point[0]) | (y << 8 | i32::from(span.point[1])) << 16;
            for first in vectors(l, span.pixels) {
                let pixels = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
                let mut points = (l.load_i(&CORNERS[first..]) + origin).packed(l.mask(pixels));
                if CAN_SCATTER && span.share == SCATTERED {
                    points =
                        points + l.load_i(&scattered[(span.samples >> 32) as usize + len - usize::from(span.place)..]);
                }
                points.store(&mut self.points[len..]);
                rank.store(&mut self.ranks[len..]);
                len += pixels.count_ones() as usize;
            }
        }
    }
}
