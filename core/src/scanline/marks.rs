//! The pixels of a region that get samples: a bit for each, and their numbers in reading order.

use core::ops::Range;

use super::fragment::{FragmentQueue, QUEUE, pixel_at};
use crate::description::rect::Area;

/// The pixels of a row that share a byte.
pub(super) const GROUP: usize = 8;

/// Bytes after the last, so that four can be read from any.
pub(super) const PADDING: usize = 4;

/// The pixels of a row that four bytes hold, wherever they start.
pub(super) const MAX_WIDTH: i32 = 32 - GROUP as i32;

static SET_BITS: [u8; 256] = {
    let mut counts = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        counts[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    counts
};

pub(super) struct MarkedPixels<'w> {
    /// Of less than 65,536 pixels.
    pub region: Area,
    bits: &'w mut [u8],
    /// For each byte, the marks before it.
    before: &'w mut [u16],
    bytes_per_row: usize,
}

impl<'w> MarkedPixels<'w> {
    /// With none set.
    pub fn new(region: Area, bits: &'w mut [u8], before: &'w mut [u16]) -> Self {
        let bytes_per_row = region.width().div_ceil(GROUP);
        let len = bytes_per_row * region.height();
        let bits = &mut bits[..len + PADDING];
        bits.fill(0);
        Self { region, bits, before: &mut before[..len], bytes_per_row }
    }

    /// `x` and `y` count from the region's corner.
    #[inline(always)]
    pub fn set(&mut self, x: usize, y: usize) {
        self.bits[y * self.bytes_per_row + x / GROUP] |= 1 << (x % GROUP);
    }

    /// Numbers the marks, once all are set. Returns how many there are.
    #[inline(never)]
    pub fn number(&mut self) -> usize {
        let mut count = 0;
        for (before, &byte) in self.before.iter_mut().zip(&*self.bits) {
            *before = count as u16;
            count += usize::from(SET_BITS[usize::from(byte)]);
        }
        count
    }

    /// The rows that hold the marks with these numbers.
    pub fn rows_of(&self, numbers: &Range<usize>) -> Area {
        let mut area = Area { bottom: self.region.top, ..self.region };
        let mut index = 0;
        while let Some(&before) = self.before.get(index).filter(|&&before| usize::from(before) < numbers.end) {
            if usize::from(before) <= numbers.start {
                area.top = area.bottom;
            }
            area.bottom += 1;
            index += self.bytes_per_row;
        }
        area
    }

    /// False only if `area`, which is within the region, has no mark.
    #[inline(always)]
    pub fn may_have(&self, area: &Area) -> bool {
        let width = area.right - area.left;
        if !(1..=MAX_WIDTH).contains(&width) {
            return width > 0;
        }
        let column = (area.left - self.region.left) as usize;
        let wanted = u32::MAX >> (32 - width) << (column % GROUP);
        let mut index = (area.top - self.region.top) as usize * self.bytes_per_row + column / GROUP;
        for _ in area.top..area.bottom {
            if self.word(index) & wanted != 0 {
                return true;
            }
            index += self.bytes_per_row;
        }
        false
    }

    #[inline(always)]
    fn word(&self, index: usize) -> u32 {
        self.bits.get(index..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u32::from_le_bytes(bytes))
    }

    /// Queues the `pixel` of each mark in `area`, with its number less `first` as its `slot`, until the queue may be
    /// full. Takes the rows that are done from `area`, which is within the region and at most [`MAX_WIDTH`] wide.
    /// Returns how many are queued.
    #[inline(never)]
    pub fn collect(&self, area: &mut Area, first: usize, queue: &mut FragmentQueue) -> usize {
        let column = (area.left - self.region.left) as usize;
        let skipped = column % GROUP;
        let wanted = u32::MAX >> (32 - (area.right - area.left)) << skipped;
        let mut index = (area.top - self.region.top) as usize * self.bytes_per_row + column / GROUP;
        let mut start = pixel_at(area.left, area.top).wrapping_sub(skipped as u32);
        let mut queued = 0;
        let mut rows = area.bottom - area.top;
        while rows > 0 {
            let word = self.word(index);
            let mut rest = word & wanted;
            if rest != 0 {
                if queued > QUEUE - MAX_WIDTH as usize {
                    break;
                }
                let earlier = SET_BITS[(word & !wanted & (rest - 1)) as usize % 256];
                let mut slot = (u32::from(self.before[index]) + u32::from(earlier)).wrapping_sub(first as u32);
                while rest != 0 {
                    let fragment = &mut queue[queued % QUEUE];
                    fragment.pixel = start.wrapping_add(rest.trailing_zeros());
                    fragment.slot = slot;
                    queued += 1;
                    slot = slot.wrapping_add(1);
                    rest &= rest - 1;
                }
            }
            index += self.bytes_per_row;
            start = start.wrapping_add(pixel_at(0, 1));
            rows -= 1;
        }
        area.top = area.bottom - rows;
        queued
    }
}
