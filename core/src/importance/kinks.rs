//! Starts the frame's importance map from an engine's depths: where they step or bend, one surface ends or two cross.

use crate::description::image::Image;
use crate::geometry::{BaseDepth, CellBits, CellLimits};
use crate::simd::{FastMinMax, Lanes, Mask, Vector, each};

/// A faint kink has this share of the bend of a sharp one. Any round surface has those, so they count only in a cell...
const FAINT: f32 = 1.0 / 32.0;
/// ...that has no more of them than a line across it makes: there, flat surfaces meet.
const MOST_FAINT: u32 = 24;

/// Fills the cells whose first row of pixels is `top`.
#[inline(always)]
pub(super) fn find_kinks<L: Lanes>(l: L, base: &BaseDepth, top: i32, bits: &mut [CellBits], limits: &mut [CellLimits]) {
    for ((bits, limits), left) in bits.chunks_mut(2).zip(limits.chunks_mut(2)).zip((0..).step_by(16)) {
        let mut kinks = [[0u64; 2]; 2];
        let mut halves = [[f32::NEG_INFINITY; 16]; 2];
        let mut above = base.stored::<16>(left, top - 1);
        let mut middle = base.stored::<16>(left, top);
        for row in 0..8 {
            let y = top + row as i32;
            let below = base.stored::<16>(left, y + 1);
            let around = [base.stored(left - 1, y), base.stored(left + 1, y), above, below];
            let mut in_row = [0; 2];
            for first in l.steps::<16>(16) {
                let centre = base.depth(l, l.load(&middle[first..]));
                let around = each!(k in 4 => base.depth(l, l.load(&around[k][first..])));
                let tolerances = base.tolerances(l, centre);
                let across = bends::<L>(centre, [around[0], around[1]], tolerances);
                let down = bends::<L>(centre, [around[2], around[3]], tolerances);
                let is_kink = each!(k in 2 => across[k] | down[k]);
                in_row = each!(k in 2 => in_row[k] | is_kink[k].bits() << first);

                let limit =
                    around[0].max(around[1]).max(around[2].max(around[3])).max(centre) + tolerances[0] + tolerances[1];
                let before = l.load(&halves[row / 4][first..]);
                is_kink[0].select(before, before.max(limit)).store(&mut halves[row / 4][first..]);
            }
            for (cell, kinks) in kinks.iter_mut().enumerate() {
                *kinks = each!(k in 2 => kinks[k] | u64::from(in_row[k] >> (8 * cell) & 255) << (8 * row));
            }
            [above, middle] = [middle, below];
        }
        for (cell, (bits, limits)) in bits.iter_mut().zip(limits).enumerate() {
            let [sharp, faint] = kinks[cell];
            *bits = if faint.count_ones() <= MOST_FAINT { sharp | faint } else { sharp };
            *limits = each!(quarter in 4 => {
                let [a, b, c, d] = halves[quarter / 2].as_chunks().0[2 * cell + quarter % 2];
                a.fast_max(b).fast_max(c.fast_max(d))
            });
        }
    }
}

/// Where depth bends sharply, and where at least faintly.
#[inline(always)]
fn bends<L: Lanes>(centre: L::F, [before, after]: [L::F; 2], [of_slope, of_rounding]: [L::F; 2]) -> [L::M; 2] {
    let steps = [centre - before, after - centre];
    let bend = (steps[1] - steps[0]).abs() - of_rounding;
    // A steep surface may bend more, since one that is round grows ever steeper towards its outline.
    let allowed = of_slope + steps[0].abs().min(steps[1].abs());
    [allowed.less_than(bend), (allowed * FAINT).less_than(bend)]
}

/// Adds the pixels of the caller's mask to the cells whose first row of pixels is `top`.
pub(super) fn add_mask(mask: &Image<&[u8]>, top: usize, cells: &mut [CellBits]) {
    for y in top..(top + 8).min(mask.height as usize) {
        for (bits, bytes) in cells.iter_mut().zip(mask.row(y).chunks(8)) {
            *bits |= bytes.iter().rev().fold(0, |row, &byte| row << 1 | u64::from(byte != 0)) << (8 * (y % 8));
        }
    }
}
