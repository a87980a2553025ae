//! A region cut into tiles.

use crate::description::rect::Area;
use crate::geometry::{PixelBox, Record};
use crate::simd::{COUNTING, Ints, Lanes, MAX_LANES, Mask, Vector, each};
use crate::support::subpixel::Subpixel;

/// The first and the last column and row of the tiles that a triangle's box touches, a byte each.
pub(super) type TileBox = u32;

#[derive(Clone, Copy)]
pub(crate) struct TileGrid {
    pub region: Area,
    /// The width and height of the pixels that a tile finishes.
    pub step: [usize; 2],
    /// How much further it sees on each side.
    pub border: i32,
}

impl TileGrid {
    pub fn columns(&self) -> usize {
        self.region.width().div_ceil(self.step[0])
    }

    pub fn rows(&self) -> usize {
        self.region.height().div_ceil(self.step[1])
    }

    pub fn tile_count(&self) -> usize {
        self.columns() * self.rows()
    }

    /// Whether a [`TileBox`] can name every tile.
    pub fn is_binnable(&self) -> bool {
        self.columns().max(self.rows()) <= 256
    }

    /// The pixels that a tile finishes.
    pub fn tile(&self, column: usize, row: usize) -> Area {
        let left = self.region.left + (column * self.step[0]) as i32;
        let top = self.region.top + (row * self.step[1]) as i32;
        Area { left, top, right: left + self.step[0] as i32, bottom: top + self.step[1] as i32 }.intersect(self.region)
    }

    #[inline(always)]
    pub(super) fn tile_boxes(&self, [firsts, lasts]: PixelBox, boxes: &mut [TileBox]) {
        debug_assert!(self.is_binnable());
        let Area { left, top, right, bottom } = self.region;
        // Dividing by multiplying is exact here: a pixel's offset times the step stays below 2^20.
        let [per_column, per_row] = self.step.map(|step| (1u32 << 20).div_ceil(step as u32));
        let tile = |pixel: i32, shift: i32| {
            let x = ((pixel & 0xFFFF) + shift).min(right - 1).max(left) - left;
            let y = ((pixel >> 16) + shift).min(bottom - 1).max(top) - top;
            (x as u32 * per_column) >> 20 | (y as u32 * per_row) >> 20 << 8
        };
        for ((tiles, &first), &last) in boxes.iter_mut().zip(firsts).zip(lasts) {
            *tiles = tile(first, -self.border) | tile(last, self.border) << 16;
        }
    }

    /// Calls `visit` with the index of each tile that a triangle may touch.
    #[inline(always)]
    pub(super) fn for_each_tile(&self, columns: usize, tiles: TileBox, record: &Record, mut visit: impl FnMut(usize)) {
        let [left, top, right, bottom] = tiles.to_le_bytes().map(usize::from);
        if tiles >> 16 == tiles & 0xFFFF {
            return visit(top * columns + left);
        }
        let is_compact = left == right || top == bottom || (right - left) + (bottom - top) == 2;
        for row in top..bottom + 1 {
            for column in left..right + 1 {
                if is_compact || self.touches(record, column, row) {
                    visit(row * columns + column);
                }
            }
        }
    }

    fn touches(&self, record: &Record, column: usize, row: usize) -> bool {
        // One pixel more, for the pixels that conservative tests accept beside an edge.
        let window = self.tile(column, row).grown(self.border + 1);
        let corners = each!(k in 3 => each!(axis in 2 => record.corner(k)[axis].0));
        let side = |from: [i32; 2], to: [i32; 2], [x, y]: [i32; 2]| {
            i64::from(to[0] - from[0]) * i64::from(y - from[1]) - i64::from(to[1] - from[1]) * i64::from(x - from[0])
        };
        let sign = side(corners[0], corners[1], corners[2]).signum() as i32;
        (0..3).all(|k| {
            let from = corners[k];
            let to = corners[(k + 1) % 3];
            let x = if (from[1] - to[1]) * sign > 0 { window.right } else { window.left };
            let y = if (to[0] - from[0]) * sign > 0 { window.bottom } else { window.top };
            side(from, to, [Subpixel::start_of(x).0, Subpixel::start_of(y).0]) * i64::from(sign) >= 0
        })
    }
}

/// Lists `tile << 8 | index` for each tile of each of up to 256 `boxes`, from `first` on, with no branch that depends
/// on a box. It stops at one that is larger than 2x2 tiles, or near the end. Returns where, and the number of entries.
#[inline(always)]
pub(super) fn list_small_boxes<L: Lanes>(
    l: L,
    columns: usize,
    boxes: &[TileBox],
    mut first: usize,
    entries: &mut [i32],
) -> (usize, usize) {
    let mut len = 0;
    while let Some(vector) = boxes.get(first..first + L::N) {
        let tiles = l.load_i(bytemuck::cast_slice::<_, i32>(vector));
        let [left, top, right, bottom] = each!(k in 4 => tiles >> (8 * k as u32) & 255);
        let [across, down] = [right - left, bottom - top];
        let entry = (top * columns as i32 + left << 8) + l.load_i(&COUNTING) + first as i32;
        let below = entry + ((columns as i32) << 8);
        let second = l.i(0).less_than(across).select(entry + 256, below);
        let mut counts = [0; MAX_LANES];
        l.i(1).shift_left(across + down & 3).store(&mut counts);
        let small = (l.i(1).less_than(across | down).bits() | 1 << L::N).trailing_zeros() as usize;
        let room = &mut entries[len..][..4 * L::N];
        let mut listed = 0;
        l.scatter4(
            [entry, second, below, below + 256],
            #[inline(always)]
            |lane, four| {
                room[listed.min(4 * lane)..][..4].copy_from_slice(&four);
                listed += if lane < small { counts[lane] as usize } else { 0 };
            },
        );
        len += listed;
        first += small;
        if small < L::N {
            break;
        }
    }
    (first, len)
}
