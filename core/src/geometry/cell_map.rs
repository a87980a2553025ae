//! Maps of a whole frame in cells of 8x8 pixels. That of important pixels is A4's hierarchical importance map.

use crate::description::rect::Area;
use crate::simd::each;
use crate::support::block::PixelSet;

/// A box of more cells is taken to pass any test. Tiles still find where it does.
const MOST_CELLS: i32 = 256;

/// The important pixels of a cell: bit `8 * y + x`.
pub(crate) type CellBits = u64;

/// For each quarter of a cell, in reading order: all that starts behind this depth is hidden in those of its pixels that
/// are not important yet.
pub(crate) type CellLimits = [f32; 4];

#[derive(Clone, Copy)]
pub(crate) struct CellMap<'a, T> {
    /// In reading order, over the whole target.
    pub cells: &'a [T],
    pub columns: usize,
}

/// The columns and the rows of cells over a target.
pub(crate) fn cells_over(size: [u32; 2]) -> [usize; 2] {
    size.map(|side| side.div_ceil(8) as usize)
}

impl<T: Copy> CellMap<'_, T> {
    /// That of a pixel.
    #[inline(always)]
    fn cell(&self, x: i32, y: i32) -> T {
        self.cells[(y >> 3) as usize * self.columns + (x >> 3) as usize]
    }

    /// `area` is not empty, and lies in the target. `test` also gets the cell's first pixel.
    #[inline(always)]
    fn any_cell(&self, area: Area, test: impl Fn(T, [i32; 2]) -> bool) -> bool {
        let columns = area.left >> 3..(area.right + 7) >> 3;
        let rows = area.top >> 3..(area.bottom + 7) >> 3;
        if (columns.end - columns.start) * (rows.end - rows.start) > MOST_CELLS {
            return true;
        }
        for row in rows {
            for column in columns.clone() {
                if test(self.cell(8 * column, 8 * row), [8 * column, 8 * row]) {
                    return true;
                }
            }
        }
        false
    }
}

impl CellMap<'_, CellLimits> {
    /// Whether something in `area` that starts at this depth may show in a pixel that is not important yet.
    pub fn may_show(&self, area: Area, nearest: f32) -> bool {
        self.any_cell(area, |limits, _| limits.iter().fold(false, |shows, &limit| shows | (nearest <= limit)))
    }
}

impl CellMap<'_, CellBits> {
    /// Whether `area` may hold an important pixel.
    #[inline(always)]
    pub fn reaches(&self, area: Area) -> bool {
        let Area { left, top, right, bottom } = area;
        if (right - left).max(bottom - top) > 8 {
            return self.any_cell(area, |bits, first| bits & bits_within(area, first) != 0);
        }
        // Most boxes lie in the cells of their corners, and take no branch.
        let columns = ((1u32 << (right - left)) - 1) << (left & 7);
        let columns = each!(side in 2 => u64::from(columns >> (8 * side) & 255) * (u64::MAX / 255));
        let rows = u128::from(u64::MAX >> (64 - 8 * (bottom - top))) << (8 * (top & 7));
        let in_row = |y: i32| self.cell(left, y) & columns[0] | self.cell(right - 1, y) & columns[1];
        in_row(top) & rows as u64 | in_row(bottom - 1) & (rows >> 64) as u64 != 0
    }

    /// The important pixels of a tile.
    pub fn in_window(&self, window: Area) -> PixelSet {
        if !self.reaches(window) {
            return PixelSet::EMPTY;
        }
        PixelSet::of_rows(window, |y| {
            let cells = &self.cells[(y >> 3) as usize * self.columns..];
            let cells = &cells[(window.left >> 3) as usize..((window.right + 7) >> 3) as usize];
            let row = cells.iter().rev().fold(0, |row, bits| row << 8 | bits >> (8 * (y & 7)) & 255);
            (row >> (window.left & 7)) as u32
        })
    }
}

/// The pixels of `area` in a cell that it touches, which starts at this pixel.
#[inline(always)]
fn bits_within(area: Area, [left, top]: [i32; 2]) -> CellBits {
    let columns = u8::MAX << (area.left - left).max(0) & u8::MAX >> (left + 8 - area.right).max(0);
    let rows = u64::MAX << (8 * (area.top - top).max(0)) & u64::MAX >> (8 * (top + 8 - area.bottom).max(0));
    u64::from_ne_bytes([columns; 8]) & rows
}
