//! How far each pixel's id runs along its row and its column, for the morphological estimate.

use super::bytes::id_at;
use crate::description::rect::Area;
use crate::methods::tile::Tile;
use crate::simd::set_bits;
use crate::support::block::{Block, PixelSet, block_origin};

/// How many pixels are followed each way. The paper's runs mostly end within five.
const REACH: i32 = 8;

/// Along x and along y, the pixels before and after that have the same id, without a gap. A run that reaches the
/// picture's border counts as going on.
pub(super) type Runs = [[Block; 2]; 2];

/// Of a block's `pixels`. They are read from the caller's buffer, of `size` bytes a pixel, since they leave the tile.
#[inline(never)]
pub(super) fn measure(tile: &Tile, block: usize, pixels: u16, size: usize) -> Runs {
    let picture = tile.scene.screen.area;
    let [left, top] = [tile.window.left + block_origin(block)[0], tile.window.top + block_origin(block)[1]];
    let area = Area { left, top, right: left + 4, bottom: top + 4 };
    let column = Area { top: top - REACH, bottom: top + 4 + REACH, ..area };
    let Some(store) = tile.store else { return Runs::default() };
    let rows = |area: Area, visit: &mut dyn FnMut(i32, &[u8])| {
        store.for_each_row(area, &PixelSet::of_area(area.intersect(picture), area), &mut |y, row| {
            visit(area.top + y as i32, row);
        });
    };
    let place = |pixel: usize| [left + pixel as i32 % 4, top + pixel as i32 / 4];

    let mut ids = [None; 16];
    let mut runs = [[[REACH as f32; 16]; 2]; 2];
    let mut end_run = |axis: usize, pixel: usize, step: i32| {
        let run = &mut runs[axis][usize::from(step > 0)][pixel];
        *run = run.min((step.abs() - 1) as f32);
    };
    rows(area, &mut |y, row| {
        for pixel in set_bits(pixels).filter(|&pixel| place(pixel)[1] == y) {
            let x = place(pixel)[0];
            ids[pixel] = Some(id_at(row, x, size));
            let others = (x - REACH).max(picture.left)..(x + REACH + 1).min(picture.right);
            others
                .filter(|&other| ids[pixel] != Some(id_at(row, other, size)))
                .for_each(|other| end_run(0, pixel, other - x));
        }
    });
    rows(column, &mut |y, row| {
        for pixel in set_bits(pixels).filter(|&pixel| ids[pixel] != Some(id_at(row, place(pixel)[0], size))) {
            end_run(1, pixel, y - place(pixel)[1]);
        }
    });
    runs
}
