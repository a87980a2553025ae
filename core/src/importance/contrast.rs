//! Guesses, from the one-sample image alone, how much error refining a tile would remove.

use crate::description::image::{Format, Image};
use crate::description::rect::Area;
use crate::simd::{COUNTING, Floats, Lanes, Level, MAX_LANES, Vector, dispatch, each};
use crate::support::block::COLUMNS;
use crate::support::color::{decode, fetch};

const WIDTH: usize = 4 * COLUMNS;
/// Only one row in this many is read.
const ROW_STEP: usize = 4;

/// The sum of the squared steps between neighbours in an area no wider than a tile, on about the sRGB scale.
pub(crate) fn contrast(level: Level, image: &Image<&[u8]>, area: Area) -> f32 {
    let mut sums = [0.0; MAX_LANES];
    dispatch!(level, l => {
        let mut sum = l.f(0.0);
        let mut above = [[0.0; WIDTH + MAX_LANES]; 3];
        for y in (area.top..=area.bottom).step_by(ROW_STEP) {
            let bytes = image.row(y.min(image.height as i32 - 1) as usize);
            let mut row = [[0.0; WIDTH + MAX_LANES]; 3];
            for first in l.steps::<WIDTH>(WIDTH) {
                let x = (l.load_i(&COUNTING) + (area.left + first as i32)).min(l.i(area.right - 1));
                let color = perceived(l, image.format, bytes, x);
                (0..3).for_each(#[inline(always)] |c| color[c].store(&mut row[c][first..]));
            }
            for c in 0..3 {
                row[c][WIDTH] = row[c][WIDTH - 1];
                for first in l.steps::<WIDTH>(WIDTH) {
                    let here = l.load(&row[c][first..]);
                    let across = l.load(&row[c][first + 1..]) - here;
                    let down = if y == area.top { l.f(0.0) } else { l.load(&above[c][first..]) - here };
                    // A step across stands for those in the rows that were left out.
                    sum = sum + across * across * ROW_STEP as f32 + down * down;
                }
            }
            above = row;
        }
        sum.store(&mut sums);
    });
    sums.iter().sum()
}

/// Red, green and blue in any order, from 0 to 1.
#[inline(always)]
fn perceived<L: Lanes>(l: L, format: Format, row: &[u8], x: L::I) -> [L::F; 3] {
    let words = fetch(l, row, format, x * format.bytes() as i32);
    if matches!(format, Format::Rgba8Srgb | Format::Bgra8Srgb) {
        let [red, green, blue, _] = decode(l, Format::Rgba8, words);
        return [red, green, blue];
    }
    let color = decode(l, format, words);
    each!(c in 3 => color[c].clamp(l.f(0.0), l.f(1.0)).sqrt())
}
