//! From an equirectangular image to the points of the sharpest level.
//!
//! Each pixel is shared out among the four points around it, so a sun of one pixel keeps its energy.

use core::f64::consts::{PI, TAU};

use super::Sum;
use super::octahedron::{SHARPEST, place_of};
use crate::description::image::Image;
use crate::simd::{FastMinMax, Lanes, Scalar};
use crate::support::color::{decode_any, fetch};

/// With at least this many samples across and down, every point gets some.
const LEAST_SAMPLES: [usize; 2] = [1024, 512];
/// Sums of such values stay finite.
const BRIGHTEST: f32 = 1e12;

pub(super) fn resample(image: &Image<&[u8]>, points: &mut [Sum]) {
    points.fill([0.0; 4]);
    let size = image.size().map(|side| side as usize);
    let [across, down] = [0, 1].map(|axis| LEAST_SAMPLES[axis].div_ceil(size[axis]));
    let step = TAU / (size[0] * across) as f64;
    let (step_sin, step_cos) = libm::sincos(step);
    for row in 0..size[1] * down {
        let (radius, y) = libm::sincos((row as f64 + 0.5) * PI / (size[1] * down) as f64);
        let (mut sin, mut cos) = libm::sincos(0.5 * step - PI);
        for pixel in image.row(row / down).chunks_exact(image.format.bytes()) {
            let color = decode_any(Scalar, image.format, fetch(Scalar, pixel, image.format, Scalar.i(0)));
            let [red, green, blue, _] = color.map(|channel| channel.fast_clamp(0.0, BRIGHTEST));
            let sample = [red, green, blue, 1.0].map(|channel| channel * radius as f32);
            for _ in 0..across {
                share_out(points, [radius * cos, y, radius * sin].map(|part| part as f32), sample);
                (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
            }
        }
    }
    join_edges(points);
}

fn share_out(points: &mut [Sum], direction: [f32; 3], sample: Sum) {
    let [(column, across), (row, down)] = place_of(Scalar, direction).map(|unit| {
        let place = unit * (SHARPEST - 1) as f32;
        let before = (place as usize).min(SHARPEST - 2);
        (before, place - before as f32)
    });
    for (row, height) in [(row, 1.0 - down), (row + 1, down)] {
        for (column, width) in [(column, 1.0 - across), (column + 1, across)] {
            let point = &mut points[row * SHARPEST + column];
            *point = core::array::from_fn(|c| point[c] + sample[c] * (width * height));
        }
    }
}

/// Each edge of the square folds onto itself, and its four corners are one direction.
fn join_edges(points: &mut [Sum]) {
    let mut join = |a: usize, b: usize| {
        points[a] = core::array::from_fn(|c| points[a][c] + points[b][c]);
        points[b] = points[a];
    };
    let last = SHARPEST - 1;
    for (start, step) in [(0, 1), (last * SHARPEST, 1), (0, SHARPEST), (last, SHARPEST)] {
        (0..SHARPEST / 2).for_each(|nth| join(start + nth * step, start + (last - nth) * step));
    }
}
