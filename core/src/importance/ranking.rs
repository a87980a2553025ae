//! Ranks important pixels by how wrong they look in the one-sample image, and finds its colour edges.
//!
//! A map holds a byte a pixel: its priority from 1 to 127, or 0, and the bit [`COLOR_EDGE`].

use core::ops::RangeInclusive;

use crate::description::error::Error;
use crate::description::image::Image;
use crate::description::rect::Area;
use crate::description::stats::Stats;
use crate::geometry::Scene;
use crate::simd::{BATCH, Floats, Lanes, MAX_LANES, Mask, Row, Vector, dispatch, each};
use crate::support::block::PixelSet;
use crate::support::color::{decode, fetch, to_srgb};
use crate::support::meter::{Meter, Stage};
use crate::support::workers::{Lock, WorkerPool};

pub(crate) const COLOR_EDGE: u8 = 128;
pub(crate) const PRIORITIES: RangeInclusive<u8> = 1..=127;
const ROWS_PER_JOB: usize = 16;

pub(crate) fn priority(byte: u8) -> u8 {
    byte & !COLOR_EDGE
}

/// The pixels of a tile whose byte on the map passes `test`, as 0 does not.
pub(crate) fn on_map(map: &Image<&[u8]>, window: Area, test: impl Fn(u8) -> bool) -> PixelSet {
    PixelSet::of_rows(window, |y| {
        let bytes = &map.row(y as usize)[window.left as usize..window.right as usize];
        let is_blank = bytes.iter().fold(0, |any, byte| any | byte) == 0;
        if is_blank { 0 } else { bytes.iter().rev().fold(0, |row, &byte| row << 1 | u32::from(test(byte))) }
    })
}

/// How many pixels have each priority.
pub(crate) struct Priorities([u32; 128]);

/// Turns a map that is not zero at important pixels, and has `image`'s size, into priorities within `area`.
pub(crate) fn rank(
    scene: &Scene,
    workers: &mut WorkerPool,
    image: Image<&[u8]>,
    area: Area,
    map: &mut [u8],
    stats: &Lock<Stats>,
) -> Result<Priorities, Error> {
    let width = image.width as usize;
    let strips = map[area.top as usize * width..area.bottom as usize * width].chunks_mut(ROWS_PER_JOB * width);
    let strips = Lock::new(strips.zip((area.top as usize..).step_by(ROWS_PER_JOB)));
    let total = Lock::new([0; 128]);
    workers.run(area.height().div_ceil(ROWS_PER_JOB), &|_| {
        let meter = Meter::start(scene.frame.clock, Stage::Importance);
        let mut counts = [0; 128];
        while let Some((strip, top)) = strips.next().filter(|_| !scene.frame.refinement.is_time_up()) {
            for (row, y) in strip.chunks_exact_mut(width).zip(top..) {
                rank_row(scene, &image, area, y, row, &mut counts);
            }
        }
        total.lock().iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        stats.lock().add(&meter.finish());
    })?;
    Ok(Priorities(total.into_inner()))
}

fn rank_row(scene: &Scene, image: &Image<&[u8]>, area: Area, y: usize, row: &mut [u8], counts: &mut [u32; 128]) {
    let edge_step = scene.frame.refinement.color_edges;
    let rows = [y.saturating_sub(1), y, (y + 1).min(image.height as usize - 1)].map(|y| image.row(y));
    let [mut columns, mut priorities, mut edges]: [Row<i32>; 3] = [[0; BATCH + MAX_LANES]; 3];
    let mut x = area.left as usize;
    while x < area.right as usize {
        let mut len = 0;
        while len < BATCH && x < area.right as usize {
            columns[len] = x as i32;
            len += usize::from(row[x] != 0 || edge_step.is_some());
            x += 1;
        }
        dispatch!(scene.level, l => {
            for at in l.steps::<BATCH>(len) {
                let (priority, step) = judge(l, image, rows, l.load_i(&columns[at..]), edge_step.is_some());
                priority.store(&mut priorities[at..]);
                let is_edge = l.f(edge_step.unwrap_or(f32::INFINITY)).less_than(step);
                is_edge.select(l.i(i32::from(COLOR_EDGE)), l.i(0)).store(&mut edges[at..]);
            }
        });
        for index in 0..len {
            let byte = &mut row[columns[index] as usize];
            if *byte != 0 || edges[index] != 0 {
                *byte = (priorities[index] | edges[index]) as u8;
                counts[usize::from(priority(*byte))] += 1;
            }
        }
    }
}

/// A pixel's priority, and the greatest step in sRGB to one of its four neighbours.
///
/// Its error is taken as the distance to a mean of its neighbourhood. That is large where the contrast is, and at the
/// steps of a staircase more than along them.
#[inline(always)]
fn judge<L: Lanes>(l: L, image: &Image<&[u8]>, rows: [&[u8]; 3], x: L::I, finds_steps: bool) -> (L::I, L::F) {
    const TAPS: [(i32, usize, f32); 9] = [
        (0, 1, 0.36),
        (-1, 1, 0.12),
        (1, 1, 0.12),
        (0, 0, 0.12),
        (0, 2, 0.12),
        (-1, 0, 0.04),
        (1, 0, 0.04),
        (-1, 2, 0.04),
        (1, 2, 0.04),
    ];
    let zero = l.f(0.0);
    let mut centre = [zero; 3];
    let mut mean = [zero; 3];
    let mut step = zero;
    for (tap, (dx, row, weight)) in TAPS.into_iter().enumerate() {
        let offsets = (x + dx).clamp(l.i(0), l.i(image.width as i32 - 1)) * image.format.bytes() as i32;
        let color = decode(l, image.format, fetch(l, rows[row], image.format, offsets));
        let color = each!(c in 3 => color[c].clamp(zero, l.f(1.0)));
        mean = each!(c in 3 => mean[c] + color[c] * weight);
        if tap == 0 || finds_steps && tap < 5 {
            let srgb = each!(c in 3 => to_srgb(l, color[c]));
            centre = if tap == 0 { srgb } else { centre };
            let steps = each!(c in 3 => (srgb[c] - centre[c]).abs());
            step = step.max(steps[0]).max(steps[1]).max(steps[2]);
        }
    }
    let errors = each!(c in 3 => to_srgb(l, mean[c]) - centre[c]);
    let squared = errors[0] * errors[0] + errors[1] * errors[1] + errors[2] * errors[2];
    // A float's leading bits are its logarithm: four steps an octave, with the top at 2.
    (((squared.bits() >> 21) - (128 * 4 - 127)).clamp(l.i(1), l.i(127)), step)
}

impl Priorities {
    /// The priorities of the `limit` highest. Of those with the least, the last in reading order are taken off the map.
    pub fn keep_highest(&self, limit: usize, map: &mut [u8], width: usize, area: Area) -> RangeInclusive<u8> {
        let mut room = limit;
        for (level, count) in self.0.iter().enumerate().rev() {
            if *count as usize > room {
                for row in map.chunks_exact_mut(width).take(area.bottom as usize).skip(area.top as usize) {
                    let equals = row[area.left as usize..area.right as usize].iter_mut();
                    for byte in equals.filter(|byte| usize::from(priority(**byte)) == level) {
                        *byte = if room > 0 { *byte } else { 0 };
                        room = room.saturating_sub(1);
                    }
                }
                return level as u8..=*PRIORITIES.end();
            }
            room -= *count as usize;
        }
        PRIORITIES
    }
}
