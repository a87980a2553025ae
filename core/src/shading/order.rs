//! Puts waiting fragments in order by triangle.

use bytemuck::{Pod, Zeroable};

use super::spans::{CAN_SCATTER, Part, Span, Spans};
use crate::simd::{BATCH, Lanes, Level, MAX_LANES, Row, Vector, dispatch, inlined, low_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, PIXEL_X, PIXEL_Y, block_origin, vectors};
use crate::support::objects::{Id, NOBODY, Objects};
use crate::support::sort::sort_by_key;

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
    /// For each slot, `spans << 16 | fragments`: first counts, then cursors. Later the rank takes the upper half.
    tallies: &'w mut [u32],
    sorted_spans: &'w mut [u16],
}

impl<'w> Order<'w> {
    pub fn allocate(arena: &mut Arena<'w>, capacity: usize) -> Option<Self> {
        let triangles = arena.zeroed_slice(capacity);
        let tallies = arena.zeroed_slice(capacity);
        let sorted_spans = arena.slice(capacity);
        let points = arena.zeroed_slice(capacity + BATCH + MAX_LANES);
        let ranks = arena.zeroed_slice(capacity + BATCH + MAX_LANES);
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
        debug_assert!(spans.fragments() > 0);
        let (spans, parts, points) = spans.contents();
        if parts.is_empty() && are_in_order(objects, spans) {
            return dispatch!(level, l => self.reborrow().list_in_order(l, spans, points));
        }
        let count = dispatch!(level, _l => self.tally(spans, parts));
        let triangles = &mut self.triangles[..count];
        let object = objects.find(triangles[0].id.number());
        if !triangles.iter().all(|triangle| object.contains(triangle.id.number())) {
            sort_by_key(triangles, |triangle| triangle.id.0 as u32);
        }

        let mut total = 0;
        for triangle in triangles.iter_mut() {
            total += core::mem::replace(&mut self.tallies[usize::from(triangle.slot)], total);
            triangle.end = total as u16;
        }
        let tallies = &mut *self.tallies;
        let sorted_spans = &mut *self.sorted_spans;
        for (index, span) in spans.iter().enumerate() {
            let cursor = &mut tallies[usize::from(span.place)];
            let before = core::mem::replace(cursor, *cursor + (1 << 16));
            sorted_spans[(before >> 16) as usize] = index as u16;
        }
        for (rank, triangle) in triangles.iter().enumerate() {
            let cursor = &mut self.tallies[usize::from(triangle.slot)];
            *cursor = (rank as u32) << 16 | *cursor & 0xFFFF;
        }
        dispatch!(level, l => self.reborrow().list_fragments(l, spans, points));
        // After the spans, whose vectors reach into the places of the parts.
        self.reborrow().list_parts(parts);
        count
    }

    /// The points and the ranks of a batch of fragments.
    #[inline(always)]
    pub fn rows_from(&self, start: usize) -> [&Row<i32>; 2] {
        [&*self.points, &*self.ranks].map(|all| all[start..].first_chunk().unwrap_or(&[0; _]))
    }

    /// A copy of the pointers, which can stay in registers.
    #[inline(always)]
    fn reborrow(&mut self) -> Order<'_> {
        let Self { triangles, points, ranks, recent, tallies, sorted_spans } = self;
        Order { triangles, points, ranks, recent, tallies, sorted_spans }
    }

    #[inline(always)]
    fn tally(&mut self, spans: &mut [Span], parts: &mut [Part]) -> usize {
        let mut count = 0;
        let shift = 32 - self.recent.len().ilog2();
        let recent = &mut *self.recent;
        let triangles = &mut *self.triangles;
        let tallies = &mut self.tallies[..triangles.len()];
        let mut slot_of = inlined(
            #[inline(always)]
            |id: Id, tally: u32| {
                let recent = &mut recent[((id.0 as u32).wrapping_mul(0x9E37_79B1) >> shift) as usize];
                let guess = usize::from(*recent);
                let known = (guess < count) & (triangles[guess].id == id);
                let slot = core::hint::select_unpredictable(known, guess, count);
                tallies[count] = 0;
                tallies[slot] += tally;
                triangles[slot] = Visible { id, slot: slot as u16, end: 0 };
                *recent = slot as u16;
                count += usize::from(!known);
                slot as u16
            },
        );
        for span in spans {
            span.place = slot_of(span.id, 1 << 16 | span.pixels.count_ones());
        }
        for part in parts {
            part.place = slot_of(part.id, 1);
        }
        count
    }

    #[inline(always)]
    fn list_parts(self, parts: &mut [Part]) {
        let ranks = &mut self.ranks[..self.points.len()];
        for part in parts {
            let cursor = &mut self.tallies[usize::from(part.place)];
            part.place = *cursor as u16;
            self.points[usize::from(part.place)] = part.point;
            ranks[usize::from(part.place)] = (*cursor >> 16) as i32;
            *cursor += 1;
        }
    }

    #[inline(always)]
    fn list_fragments<L: Lanes>(mut self, l: L, spans: &mut [Span], scattered: &[i32]) {
        for index in 0..spans.len() {
            let span = &mut spans[usize::from(self.sorted_spans[index])];
            let cursor = &mut self.tallies[usize::from(span.place)];
            let rank = *cursor >> 16;
            span.place = *cursor as u16;
            *cursor += span.pixels.count_ones();
            self.list_span(l, span, rank as i32, scattered);
        }
    }

    /// For spans that need no sorting. Returns the number of triangles.
    #[inline(always)]
    fn list_in_order<L: Lanes>(mut self, l: L, spans: &mut [Span], scattered: &[i32]) -> usize {
        let mut count = 0;
        let mut end = 0;
        let mut id = NOBODY;
        for span in spans {
            count += usize::from(core::mem::replace(&mut id, span.id) != span.id);
            span.place = end;
            end += span.pixels.count_ones() as u16;
            self.triangles[count - 1] = Visible { id, slot: 0, end };
            self.list_span(l, span, count as i32 - 1, scattered);
        }
        count
    }

    /// From its `place` on.
    #[inline(always)]
    fn list_span<L: Lanes>(&mut self, l: L, span: &Span, rank: i32, scattered: &[i32]) {
        const CORNERS: Block<i32> = {
            let mut corners = [0; 16];
            let mut pixel = 0;
            while pixel < 16 {
                corners[pixel] = PIXEL_X[pixel] << 8 | PIXEL_Y[pixel] << 24;
                pixel += 1;
            }
            corners
        };
        let ranks = &mut self.ranks[..self.points.len()];
        let [x, y] = block_origin(span.block.into());
        let origin = x << 8 | i32::from(span.point[0]) | (y << 8 | i32::from(span.point[1])) << 16;
        let mut len = usize::from(span.place);
        for first in vectors(l, span.pixels) {
            let pixels = u32::from(span.pixels >> first) & low_bits(L::N) as u32;
            let mut points = (l.load_i(&CORNERS[first..]) + origin).compress(pixels);
            if CAN_SCATTER && span.is_scattered != 0 {
                points = points + l.load_i(&scattered[usize::from(span.first_point) + len - usize::from(span.place)..]);
            }
            points.store(&mut self.points[len..len + L::N]);
            l.i(rank).store(&mut ranks[len..len + L::N]);
            len += pixels.count_ones() as usize;
        }
    }
}

/// Whether spans come triangle by triangle and object by object already, as those that a batch defers mostly do.
fn are_in_order(objects: &Objects, spans: &[Span]) -> bool {
    if spans.is_sorted_by_key(|span| span.id) {
        return true;
    }
    // Deferred spans name their triangle in its batch. All others have a 0 there.
    let is_next = |[one, next]: &[Span; 2]| one.id == next.id || one.triangle < next.triangle;
    spans.array_windows().all(is_next) && {
        let object = objects.find(spans[0].id.number());
        spans.iter().all(|span| object.contains(span.id.number()))
    }
}
