//! An image that many workers write tiles to, behind a lock for each stripe of rows.

use crate::description::image::Image;
use crate::description::rect::Area;
use crate::methods::PixelStore;
use crate::simd::{prefetch, set_bits};
use crate::support::block::{Block, COLUMNS, MAX_BLOCKS, PixelSet, pixel_at};
use crate::support::workers::Lock;

const STRIPES: usize = if cfg!(feature = "threads") { 64 } else { 1 };

pub(super) struct SharedImage<'a> {
    /// The image without its bytes.
    pub shape: Image<&'a [u8]>,
    /// The row of the target that is its first.
    top: i32,
    /// Of its bytes. Only for prefetching.
    address: usize,
    stripes: [Lock<&'a mut [u8]>; STRIPES],
    /// The binary logarithm of a stripe's rows.
    stripe_shift: u32,
}

impl<'a> SharedImage<'a> {
    pub fn new(image: Image<&'a mut [u8]>, top: i32) -> Self {
        let shape = Image::new(&[], image.width, image.height, image.format).with_stride(image.stride);
        let address = image.bytes.as_ptr().addr();
        let stripe_rows = (image.height as usize).div_ceil(STRIPES).max(4).next_power_of_two();
        let mut stripes = image.bytes.chunks_mut(stripe_rows.saturating_mul(image.stride.unsigned_abs()));
        Self {
            shape,
            top,
            address,
            stripes: core::array::from_fn(|_| Lock::new(stripes.next().unwrap_or_default())),
            stripe_shift: stripe_rows.trailing_zeros(),
        }
    }

    /// Asks for the memory of `area` now, so that it has arrived when the tile is finished.
    pub fn prefetch(&self, area: Area) {
        if cfg!(not(wide)) || area.is_empty() {
            return;
        }
        let size = self.shape.format.bytes();
        let first = self.address + self.shape.row_start((area.top - self.top) as usize) + area.left as usize * size;
        let last_byte = area.width() * size - 1;
        for column in (0..last_byte).step_by(64).chain([last_byte]) {
            for row in 0..area.height() as isize {
                let address = (first + column).wrapping_add_signed(row * self.shape.stride);
                prefetch(core::ptr::without_provenance::<u8>(address));
            }
        }
    }

    /// `words` gives, for a block, each of the up to four words of its pixels.
    pub fn write<'b>(&self, window: Area, pixels: &PixelSet, words: impl Fn(usize) -> &'b [Block<i32>]) {
        if self.is_whole_tile(pixels) {
            let blocks: [&Block<i32>; MAX_BLOCKS] = core::array::from_fn(|block| &words(block)[0]);
            return self.visit_rows(window, u32::MAX, |y, row| {
                let fours = row[4 * window.left as usize..][..16 * COLUMNS].as_chunks_mut::<16>().0;
                for (four, block) in fours.iter_mut().zip(&blocks[y / 4 * COLUMNS..][..COLUMNS]) {
                    *four = bytemuck::cast(block.as_chunks::<4>().0[y % 4]);
                }
            });
        }
        let mut blocks: [&[Block<i32>]; COLUMNS] = [&[]; COLUMNS];
        let mut loaded = usize::MAX;
        let write = match self.shape.format.bytes() {
            2 => write_row::<2>,
            4 => write_row::<4>,
            // Without vectors, there is no room for a copy of the code for each size.
            _ if cfg!(not(wide)) => write_row::<0>,
            1 => write_row::<1>,
            3 => write_row::<3>,
            8 => write_row::<8>,
            _ => write_row::<16>,
        };
        self.for_each_row(window, pixels, &mut |y, row| {
            let first_block = y / 4 * COLUMNS;
            if core::mem::replace(&mut loaded, first_block) != first_block {
                for column in set_bits(pixels.blocks() >> first_block & ((1 << COLUMNS) - 1)) {
                    blocks[column % COLUMNS] = words(first_block + column);
                }
            }
            write(row, self.shape.format.bytes(), window.left, y, pixels, &blocks);
        });
    }

    pub fn read<const WORDS: usize>(&self, window: Area, pixels: &PixelSet, words: &mut [[Block<i32>; WORDS]]) {
        let size = self.shape.format.bytes();
        if !(self.is_whole_tile(pixels) && words.len() == MAX_BLOCKS) {
            return self.for_each_row(window, pixels, &mut |y, row| read_row(row, size, window, y, pixels, words));
        }
        self.visit_rows(window, u32::MAX, |y, row| {
            let fours = row[4 * window.left as usize..][..16 * COLUMNS].as_chunks::<16>().0;
            for (four, block) in fours.iter().zip(&mut words[y / 4 * COLUMNS..][..COLUMNS]) {
                block[0].as_chunks_mut::<4>().0[y % 4] = bytemuck::cast(*four);
            }
        });
    }

    /// Whether these are all the pixels of the largest tile, and of four bytes each. Those take a shorter way.
    fn is_whole_tile(&self, pixels: &PixelSet) -> bool {
        cfg!(wide) && self.shape.format.bytes() == 4 && pixels.is_full()
    }

    /// `rows` has a bit for each row of the tile.
    #[inline(always)]
    fn visit_rows(&self, window: Area, rows: u32, mut visit: impl FnMut(usize, &mut [u8])) {
        let row_bytes = self.shape.row_bytes();
        let mut held = None;
        for y in set_bits(rows) {
            let row = self.shape.memory_row((window.top + y as i32 - self.top) as usize);
            let stripe = row >> self.stripe_shift;
            // The old lock goes before the new one is taken.
            held.take_if(|(index, _)| *index != stripe);
            let (_, bytes) = held.get_or_insert_with(|| (stripe, self.stripes[stripe].lock()));
            let start = (row - (stripe << self.stripe_shift)) * self.shape.stride.unsigned_abs();
            visit(y, &mut bytes[start..][..row_bytes]);
        }
    }
}

impl PixelStore for SharedImage<'_> {
    fn for_each_row(&self, window: Area, pixels: &PixelSet, visit: &mut dyn FnMut(usize, &mut [u8])) {
        self.visit_rows(window, pixels.rows(), visit);
    }
}

/// `SIZE` is `size`, the bytes of a pixel, or else 0.
fn write_row<const SIZE: usize>(
    row: &mut [u8],
    size: usize,
    left: i32,
    y: usize,
    pixels: &PixelSet,
    blocks: &[&[Block<i32>]; COLUMNS],
) {
    let size = if SIZE == 0 { size } else { SIZE };
    let first = y % 4 * 4;
    for (column, words) in blocks.iter().enumerate() {
        let four = pixels.get(y / 4 * COLUMNS + column) >> first & 15;
        let x = left + 4 * column as i32;
        if four == 15 && SIZE == 4 {
            row[4 * x as usize..][..16].copy_from_slice(bytemuck::cast_slice(&words[0][first..first + 4]));
        } else {
            for index in set_bits(four) {
                for (bytes, words) in row[(x + index as i32) as usize * size..][..size].chunks_mut(4).zip(*words) {
                    bytes.copy_from_slice(&words[first + index % 4].to_le_bytes()[..size.min(4)]);
                }
            }
        }
    }
}

pub(super) fn read_row<const WORDS: usize>(
    row: &[u8],
    size: usize,
    window: Area,
    y: usize,
    pixels: &PixelSet,
    words: &mut [[Block<i32>; WORDS]],
) {
    let mut done = 0;
    while size == 4 && done < window.width() && pixels.get(pixel_at(done, y).0) >> (y % 4 * 4) & 15 == 15 {
        let four = &row[4 * (window.left + done as i32) as usize..][..16];
        words[pixel_at(done, y).0][0].as_chunks_mut::<4>().0[y % 4] = bytemuck::pod_read_unaligned(four);
        done += 4;
    }
    for x in done..window.width() {
        let (block, pixel) = pixel_at(x, y);
        if pixels.get(block) >> pixel & 1 != 0 {
            let bytes = &row[(window.left + x as i32) as usize * size..][..size];
            for (plane, word) in words[block].iter_mut().zip(bytes.chunks(4)) {
                plane[pixel] = word.iter().rev().fold(0, |word, &byte| word << 8 | i32::from(byte));
            }
        }
    }
}
