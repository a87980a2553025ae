//! A list of items for each pixel of a tile, in a fixed pool.
//!
//! When the pool is full, other pixels give their items up and leave the pass. They are drawn in a later one.

use bytemuck::Pod;

use crate::methods::layout::Layout;
use crate::simd::set_bits;
use crate::support::arena::Arena;
use crate::support::block::{MAX_BLOCKS, PixelSet};

const END: u16 = u16::MAX;

/// A pixel of a tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    pub block: usize,
    pub pixel: usize,
}

impl Place {
    #[inline(always)]
    pub fn new(block: usize, pixel: usize) -> Self {
        debug_assert!(block < MAX_BLOCKS && pixel < 16);
        Self { block: block % MAX_BLOCKS, pixel: pixel % 16 }
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        16 * self.block + self.pixel
    }

    #[inline(always)]
    pub fn bit(self) -> u16 {
        1 << self.pixel
    }
}

pub(super) struct Lists<'w, T> {
    pub items: &'w mut [T],
    /// The pixels that are still in this pass.
    pub active: PixelSet,
    next: &'w mut [u16],
    heads: &'w mut [u16],
    /// The first of the items that were given back.
    free: u16,
    /// Items from here on were never taken, so the pool in use stays small and in cache.
    used: u16,
}

impl<'w, T: Pod> Lists<'w, T> {
    /// `capacity` is below 65535.
    #[cfg(feature = "fine")]
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, capacity: usize) -> Option<Self> {
        Self::allocate_with_spares(arena, layout, capacity, 0)
    }

    /// The last `spares` of the items are in no list, and are the caller's.
    pub fn allocate_with_spares(
        arena: &mut Arena<'w>,
        layout: &Layout,
        capacity: usize,
        spares: usize,
    ) -> Option<Self> {
        debug_assert!(capacity + spares < usize::from(END));
        let items = arena.slice(capacity + spares);
        let next = arena.slice(capacity);
        let heads = arena.slice(16 * layout.blocks());
        Some(Self { items: items?, active: PixelSet::EMPTY, next: next?, heads: heads?, free: END, used: 0 })
    }

    pub fn begin_pass(&mut self, pixels: &PixelSet) {
        self.active = *pixels;
        self.free = END;
        self.used = 0;
        self.heads.fill(END);
    }

    #[inline(always)]
    pub fn is_active(&self, place: Place) -> bool {
        self.active.get(place.block) & place.bit() != 0
    }

    /// The index of the newest item.
    #[inline(always)]
    pub fn first(&self, place: Place) -> Option<usize> {
        Some(self.heads[place.index()]).filter(|&index| index != END).map(usize::from)
    }

    #[inline(always)]
    pub fn after(&self, index: usize) -> Option<usize> {
        Some(self.next[index]).filter(|&index| index != END).map(usize::from)
    }

    #[inline(always)]
    pub fn indices(&self, place: Place) -> impl Iterator<Item = usize> {
        core::iter::successors(self.first(place), |&index| self.after(index))
    }

    /// Those of a block's pixels that have items.
    #[inline(always)]
    pub fn listed(&self, block: usize) -> u16 {
        let heads = self.heads[16 * block..][..16].iter().enumerate();
        heads.fold(0, |listed, (pixel, &head)| listed | u16::from(head != END) << pixel)
    }

    /// As [`Lists::push`], if an item that was never taken is left. The caller fills it in.
    #[cfg(feature = "aggregate")]
    #[inline(always)]
    pub fn push_unused(&mut self, place: Place) -> Option<&mut T> {
        let index = self.used;
        let next = self.next.get_mut(usize::from(index))?;
        *next = core::mem::replace(&mut self.heads[place.index()], index);
        self.used += 1;
        self.items.get_mut(usize::from(index))
    }

    /// Returns the item's index, or nothing if this pixel alone fills the pool.
    #[inline(always)]
    pub fn push(&mut self, place: Place, item: T) -> Option<usize> {
        let mut index = self.used;
        if usize::from(index) < self.next.len() {
            self.used += 1;
        } else {
            index = self.reuse(place)?;
        }
        self.items[usize::from(index)] = item;
        self.next[usize::from(index)] = core::mem::replace(&mut self.heads[place.index()], index);
        Some(index.into())
    }

    /// For giving each pixel of a block one more item, if the pool has that many that were never taken.
    #[cfg(feature = "fine")]
    #[inline(always)]
    pub fn appender(&mut self, block: usize) -> Option<Appender<'_, T>> {
        let items = self.items.get_mut(self.used.into()..)?.first_chunk_mut()?;
        let next = self.next.get_mut(self.used.into()..)?.first_chunk_mut()?;
        let heads = self.heads.as_chunks_mut().0.get_mut(block)?;
        Some(Appender { items, next, heads, first: self.used, len: 0, used: &mut self.used })
    }

    /// `keep` may change the items.
    #[inline(always)]
    pub fn retain(&mut self, place: Place, mut keep: impl FnMut(&mut T) -> bool) {
        let mut previous = END;
        let mut index = self.heads[place.index()];
        while index != END {
            let next = self.next[usize::from(index)];
            if keep(&mut self.items[usize::from(index)]) {
                previous = index;
            } else {
                *self.next.get_mut(usize::from(previous)).unwrap_or(&mut self.heads[place.index()]) = next;
                self.next[usize::from(index)] = core::mem::replace(&mut self.free, index);
            }
            index = next;
        }
    }

    #[inline(never)]
    pub fn clear(&mut self, block: usize, pixels: u16) {
        for pixel in set_bits(pixels) {
            self.retain(Place::new(block, pixel), |item| {
                *item = T::zeroed();
                false
            });
        }
    }

    /// Every item that was ever taken, and zeroed ones to fill the last vector. Those that were cleared are zeroed too.
    #[cfg(feature = "fine")]
    #[inline(always)]
    pub fn all_in_vectors(&mut self, lanes: usize) -> &[T] {
        let items = &mut self.items[..usize::from(self.used).next_multiple_of(lanes)];
        items[self.used.into()..].fill(T::zeroed());
        items
    }

    #[cold]
    fn reuse(&mut self, keep: Place) -> Option<u16> {
        if self.free == END {
            let others = |block: usize| self.listed(block) & !if block == keep.block { keep.bit() } else { 0 };
            let blocks = (0..self.heads.len() / 16).rev().filter(|&block| block != keep.block).chain([keep.block]);
            let (block, pixels) = blocks.map(|block| (block, others(block))).find(|&(_, pixels)| pixels != 0)?;
            let pixels = if block == keep.block { 1 << pixels.ilog2() } else { pixels };
            self.clear(block, pixels);
            self.active.set(block, self.active.get(block) & !pixels);
        }
        let index = self.free;
        self.free = self.next[usize::from(index)];
        Some(index)
    }
}

/// See [`Lists::appender`].
#[cfg(feature = "fine")]
pub(super) struct Appender<'a, T> {
    items: &'a mut [T; 16],
    next: &'a mut [u16; 16],
    heads: &'a mut [u16; 16],
    first: u16,
    len: u16,
    used: &'a mut u16,
}

#[cfg(feature = "fine")]
impl<T> Appender<'_, T> {
    /// Takes no branch.
    #[inline(always)]
    pub fn push_if(&mut self, condition: bool, pixel: usize, item: T) {
        let at = usize::from(self.len) % 16;
        let head = &mut self.heads[pixel % 16];
        self.items[at] = item;
        self.next[at] = *head;
        *head = core::hint::select_unpredictable(condition, self.first + self.len, *head);
        self.len += u16::from(condition);
    }

    #[inline(always)]
    pub fn finish(self) {
        *self.used = self.first + self.len;
    }
}
