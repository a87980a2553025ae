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

/// A triangle that was given a slot.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Recent {
    id: Id,
    /// Counted on through all calls, so that none has to clear the table.
    slot: u32,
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
    recent: &'w mut [Recent],
    /// How many slots all earlier calls have given out.
    spent_slots: u32,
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
        let recent = arena.zeroed_slice(capacity.next_power_of_two() / if cfg!(wide) { 2 } else { 4 });
        Some(Self {
            triangles: triangles?,
            points: points?,
            ranks: ranks?,
            recent: recent?,
            spent_slots: 0,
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
        let count = dispatch!(level, _l => {
            let count = self.give_slots(spans, parts);
            self.tally(count, spans, parts);
            count
        });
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
        let Self { triangles, points, ranks, recent, spent_slots, tallies, sorted_spans } = self;
        Order { triangles, points, ranks, recent, spent_slots: *spent_slots, tallies, sorted_spans }
    }

    /// Leaves each one's slot in its `place`, and returns how many there are.
    #[inline(always)]
    fn give_slots(&mut self, spans: &mut [Span], parts: &mut [Part]) -> usize {
        if self.spent_slots > i32::MAX as u32 {
            self.recent.fill(Recent::zeroed());
            self.spent_slots = 0;
        }
        let first = self.spent_slots;
        let mut next = first;
        let recent = &mut *self.recent;
        let shift = 32 - recent.len().ilog2();
        let mut slot_of = inlined(
            #[inline(always)]
            |id: Id| {
                let recent = &mut recent[((id.0 as u32).wrapping_mul(0x9E37_79B1) >> shift) as usize];
                let is_known = (recent.id == id) & (recent.slot >= first);
                let slot = core::hint::select_unpredictable(is_known, recent.slot, next);
                *recent = Recent { id, slot };
                next += u32::from(!is_known);
                (slot - first) as u16
            },
        );
        spans.iter_mut().for_each(
            #[inline(always)]
            |span| span.place = slot_of(span.id),
        );
        parts.iter_mut().for_each(
            #[inline(always)]
            |part| part.place = slot_of(part.id),
        );
        self.spent_slots = next;
        (next - first) as usize
    }

    /// In a loop of its own, where no address has to wait for a store.
    #[inline(always)]
    fn tally(&mut self, count: usize, spans: &[Span], parts: &[Part]) {
        let triangles = &mut self.triangles[..count];
        let tallies = &mut self.tallies[..count];
        tallies.fill(0);
        let mut add = inlined(
            #[inline(always)]
            |id: Id, slot: u16, tally: u32| {
                triangles[usize::from(slot)] = Visible { id, slot, end: 0 };
                tallies[usize::from(slot)] += tally;
            },
        );
        spans.iter().for_each(
            #[inline(always)]
            |span| add(span.id, span.place, 1 << 16 | span.pixels.count_ones()),
        );
        parts.iter().for_each(
            #[inline(always)]
            |part| add(part.id, part.place, 1),
        );
    }

    #[inline(always)]
    fn list_parts(self, parts: &mut [Part]) {
        for part in parts.iter_mut() {
            let cursor = &mut self.tallies[usize::from(part.place)];
            part.place = *cursor as u16;
            part.id = Id((*cursor >> 16) as i32);
            *cursor += 1;
        }
        let ranks = &mut self.ranks[..self.points.len()];
        for part in parts {
            self.points[usize::from(part.place)] = part.point;
            ranks[usize::from(part.place)] = part.id.0;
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
        if L::N > 1 && span.pixels == u16::MAX && span.is_scattered == 0 {
            let [points, ranks] = [&mut self.points[len..len + 16], &mut ranks[len..len + 16]];
            for first in l.steps::<16>(16) {
                (l.load_i(&CORNERS[first..]) + origin).store(&mut points[first..]);
                l.i(rank).store(&mut ranks[first..]);
            }
            return;
        }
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
