//! The layout of a tile: rows of 4x4-pixel blocks. One `u64` masks a tile's blocks, and one `u16` a block's pixels.

use bytemuck::{Pod, Zeroable};

use crate::description::rect::Area;
use crate::simd::{Lanes, Vector, low_bits, set_bits};

/// Blocks in a row of a tile, whatever its width.
pub(crate) const COLUMNS: usize = if cfg!(wide) { 8 } else { 4 };
/// The most rows of blocks.
pub(crate) const ROWS: usize = 8;
pub(crate) const MAX_BLOCKS: usize = COLUMNS * ROWS;

/// A value for each pixel of a block, in reading order.
pub(crate) type Block<T = f32> = [T; 16];
/// Red, green, blue and alpha: linear and premultiplied.
pub(crate) type ColorBlock = [Block; 4];

/// Each pixel's column and row in its block.
pub(crate) const PIXEL_X: Block<i32> = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
pub(crate) const PIXEL_Y: Block<i32> = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];

/// The column and row of a block's first pixel in its tile.
#[inline(always)]
pub(crate) const fn block_origin(block: usize) -> [i32; 2] {
    debug_assert!(block < MAX_BLOCKS);
    [(block % COLUMNS * 4) as i32, (block / COLUMNS * 4) as i32]
}

/// The column and row of a block's pixel in its tile.
#[inline(always)]
pub(crate) const fn pixel_place(block: usize, pixel: usize) -> [i32; 2] {
    debug_assert!(pixel < 16);
    let [x, y] = block_origin(block);
    [x + (pixel % 4) as i32, y + (pixel / 4) as i32]
}

/// The block, and the pixel in it, at a column and row of a tile.
#[inline(always)]
pub(crate) const fn pixel_at(x: usize, y: usize) -> (usize, usize) {
    debug_assert!(x < 4 * COLUMNS && y < 4 * ROWS);
    (y / 4 * COLUMNS + x / 4, y % 4 * 4 + x % 4)
}

/// The first pixel of each vector of a block. Narrow vectors that hold none of `pixels` are left out.
#[inline(always)]
pub(crate) fn vectors<L: Lanes>(l: L, pixels: u16) -> impl Iterator<Item = usize> {
    core::cfg_select! {
        wide => l.steps::<16>(16).filter(move |first| L::N >= 8 || u64::from(pixels >> first) & low_bits(L::N) != 0),
        _ => {{
            let mut rest = u32::from(pixels);
            core::iter::from_fn(move || {
                let first = rest.trailing_zeros() as usize % 16;
                let is_left = rest != 0;
                rest &= rest.wrapping_sub(1);
                is_left.then_some(first)
            })
        }}
    }
}

/// `for first in vectors(l, pixels)`, unrolled for eight lanes. Left to itself, LLVM keeps the two rounds of a long body
/// as a loop, and spills every value that they share.
macro_rules! for_vectors {
    ($first:ident in $l:ident, $pixels:expr => $body:block) => {{
        let mut body = $crate::simd::inlined(
            #[inline(always)]
            |$first: usize| $body,
        );
        if const { L::N == 8 } {
            body(0);
            body(8);
        } else {
            for first in $crate::support::block::vectors($l, $pixels) {
                body(first);
            }
        }
    }};
}
pub(crate) use for_vectors;

/// The greatest of a block's values, none of which is NaN.
#[inline(always)]
pub(crate) fn greatest<L: Lanes>(l: L, values: &Block) -> f32 {
    let mut greatest = l.f(f32::NEG_INFINITY);
    for first in l.steps::<16>(16) {
        greatest = greatest.max(l.load(&values[first..]));
    }
    greatest.reduce_max()
}

/// Where the pixel columns and rows of two masks, a bit for each, cross in a block.
#[inline(always)]
pub(crate) fn crossing(block: usize, columns: u32, rows: u32) -> u16 {
    let [x, y] = block_origin(block);
    /// For each set of a block's rows, their first pixels.
    const ROW_STARTS: [u16; 16] = {
        let mut starts = [0; 16];
        let mut rows = 1usize;
        while rows < 16 {
            starts[rows] = starts[rows & (rows - 1)] | 1 << (4 * rows.trailing_zeros());
            rows += 1;
        }
        starts
    };
    ROW_STARTS[(rows >> y & 15) as usize] * (columns >> x & 15) as u16
}

/// A bit for each column of `area`, and for each row, in the tile that starts at `window`'s corner and holds it.
pub(crate) fn area_spans(area: Area, window: Area) -> [u32; 2] {
    let span = |skip: i32, len: usize| ((1u64 << len) - 1 << skip) as u32;
    if area.is_empty() {
        [0; 2]
    } else {
        [span(area.left - window.left, area.width()), span(area.top - window.top, area.height())]
    }
}

/// A set of a tile's pixels, with a level above it that tells which blocks hold any. For important pixels, this is
/// A4's hierarchical importance map.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PixelSet {
    blocks: u64,
    pixels: [u16; MAX_BLOCKS],
}

impl PixelSet {
    pub const EMPTY: Self = Self { blocks: 0, pixels: [0; MAX_BLOCKS] };

    /// The pixels of `area` in the tile that starts at `window`'s corner. `area` lies within `window`.
    pub fn of_area(area: Area, window: Area) -> Self {
        debug_assert!(area.is_empty() || area.intersect(window) == area);
        debug_assert!(window.width() <= 4 * COLUMNS && window.height() <= 4 * ROWS);
        let [columns, rows] = area_spans(area, window);
        let mut set = Self::EMPTY;
        let across: [u16; COLUMNS] = core::array::from_fn(|block| crossing(block, columns, 15));
        let used_columns = (0..COLUMNS).fold(0, |used, block| used | u64::from(across[block] != 0) << block);
        for (row, blocks) in set.pixels.as_chunks_mut::<COLUMNS>().0.iter_mut().enumerate() {
            let down = crossing(row * COLUMNS, 15, rows);
            *blocks = across.map(|pixels| pixels & down);
            set.blocks |= if down != 0 { used_columns << (row * COLUMNS) } else { 0 };
        }
        set
    }

    /// The pixels of a tile that `row` gives for each row of the target: a bit for each, from the tile's first column.
    #[inline]
    pub fn of_rows(window: Area, row: impl Fn(i32) -> u32) -> Self {
        let [columns, _] = area_spans(window, window);
        let mut set = Self::EMPTY;
        for y in 0..window.height() {
            let bits = row(window.top + y as i32) & columns;
            if bits != 0 {
                for (column, pixels) in set.pixels[y / 4 * COLUMNS..][..COLUMNS].iter_mut().enumerate() {
                    *pixels |= (bits >> (4 * column) & 15) as u16 * (1 << (y % 4 * 4));
                }
            }
        }
        set.blocks = set.pixels.iter().rev().fold(0, |blocks, &pixels| blocks << 1 | u64::from(pixels != 0));
        set
    }

    #[inline(always)]
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    #[inline(always)]
    pub fn get(&self, block: usize) -> u16 {
        debug_assert!(block < MAX_BLOCKS);
        self.pixels[block % MAX_BLOCKS]
    }

    #[inline(always)]
    pub fn set(&mut self, block: usize, pixels: u16) {
        debug_assert!(block < MAX_BLOCKS);
        self.pixels[block % MAX_BLOCKS] = pixels;
        self.blocks = self.blocks & !(1 << block) | u64::from(pixels != 0) << block;
    }

    #[inline(always)]
    pub fn insert(&mut self, block: usize, pixels: u16) {
        debug_assert!(block < MAX_BLOCKS);
        self.pixels[block % MAX_BLOCKS] |= pixels;
        self.blocks |= u64::from(pixels != 0) << block;
    }

    pub fn is_full(&self) -> bool {
        self.pixels.iter().fold(u16::MAX, |in_all, pixels| in_all & pixels) == u16::MAX
    }

    /// The blocks that it holds all of.
    pub fn whole_blocks(&self) -> u64 {
        self.iter().fold(0, |whole, (block, pixels)| whole | u64::from(pixels == u16::MAX) << block)
    }

    /// Each block that holds any, with its pixels.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (usize, u16)> {
        set_bits(self.blocks).map(|block| (block, self.get(block)))
    }

    /// Of each block's pixels, those that `keep` returns.
    #[inline(always)]
    pub fn filter(&self, mut keep: impl FnMut(usize, u16) -> u16) -> Self {
        let mut kept = Self::EMPTY;
        for (block, pixels) in self.iter() {
            kept.set(block, pixels & keep(block, pixels));
        }
        kept
    }

    pub fn filter_pixels(&self, mut keep: impl FnMut(usize, usize) -> bool) -> Self {
        core::cfg_select! {
            wide => self.keep_pixels(&mut keep),
            _ => self.keep_pixels::<dyn FnMut(usize, usize) -> bool>(&mut keep),
        }
    }

    /// Builds without vectors keep one copy of it, for their size.
    #[cfg_attr(compact, inline(never))]
    fn keep_pixels<Keep: FnMut(usize, usize) -> bool + ?Sized>(&self, keep: &mut Keep) -> Self {
        self.filter(|block, pixels| {
            set_bits(pixels).fold(0, |kept, pixel| kept | u16::from(keep(block, pixel)) << pixel)
        })
    }

    /// Up to `count`, block by block.
    #[cfg(feature = "aggregate")]
    pub fn first(&self, mut count: u64) -> Self {
        self.filter_pixels(|_, _| count.checked_sub(1).inspect(|&left| count = left).is_some())
    }

    #[cfg_attr(compact, inline(never))]
    pub fn insert_all(&mut self, other: &Self) {
        self.blocks |= other.blocks;
        if cfg!(wide) {
            self.pixels.iter_mut().zip(other.pixels).for_each(|(pixels, others)| *pixels |= others);
        } else {
            other.iter().for_each(|(block, pixels)| self.pixels[block % MAX_BLOCKS] |= pixels);
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut both = *self;
        both.insert_all(other);
        both
    }

    pub fn without(&self, other: &Self) -> Self {
        self.filter(|block, _| !other.get(block))
    }

    /// A bit for each row of the tile that holds any.
    pub fn rows(&self) -> u32 {
        let used = (u64::BITS - self.blocks.leading_zeros()) as usize;
        let block_rows = self.pixels.as_chunks::<COLUMNS>().0.iter().take(used.div_ceil(COLUMNS));
        block_rows.enumerate().fold(0, |rows, (index, blocks)| {
            let pixels = blocks.iter().fold(0, |all, pixels| all | pixels);
            (0..4).fold(rows, |rows, row| rows | u32::from(pixels >> (4 * row) & 15 != 0) << (4 * index + row))
        })
    }

    pub fn count(&self) -> u64 {
        if cfg!(wide) {
            self.pixels.iter().map(|pixels| u64::from(pixels.count_ones())).sum()
        } else {
            self.iter().map(|(_, pixels)| u64::from(pixels.count_ones())).sum()
        }
    }
}
