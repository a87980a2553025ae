//! Filters an environment: bilinearly in each of the two levels around a roughness.

use super::rows::{Values, load3, store3};
use crate::description::environment::{Environment, LEVELS, level_side, level_start};
use crate::environment::octahedron::{place_of, unpack};
use crate::simd::{BATCH, Floats, Ints, Lanes, Level, Mask, Vector, dispatch, each};
use crate::support::color::fetch_pairs;

/// From this level on, all have one size.
const SMALLEST: usize = 3;
const _: () =
    assert!(level_side(SMALLEST) == level_side(0) >> SMALLEST && level_side(SMALLEST) == level_side(LEVELS - 1));

/// What one step leaves for the next.
#[repr(C, align(64))]
struct Steps {
    places: [Values; 2],
    /// The offsets of each cell's two rows, and then its points.
    points: [[i32; BATCH]; 4],
    /// Of the second column, of the second row, and of the level.
    weights: [Values; 3],
}

/// Without a roughness, in the last level.
#[inline(never)]
pub(super) fn look_up(
    level: Level,
    environment: &Environment,
    directions: &[Values; 3],
    roughness: Option<&Values>,
    light: &mut [Values; 3],
    len: usize,
) {
    let steps = &mut Steps { places: [[0.0; BATCH]; 2], points: [[0; BATCH]; 4], weights: [[0.0; BATCH]; 3] };
    let axes = &environment.axes;
    let is_turned = *axes != Environment::new(&[]).axes;
    dispatch!(level, l => {
        for at in l.steps::<BATCH>(len) {
            let [x, y, z] = load3(l, directions, at);
            let direction = if is_turned { each!(c in 3 => x * axes[c][0] + y * axes[c][1] + z * axes[c][2]) } else { [x, y, z] };
            let place = place_of(l, direction);
            for axis in 0..2 {
                place[axis].store(&mut steps.places[axis][at..]);
            }
            store3(l, light, at, [l.f(0.0); 3]);
        }
        for pass in 0..1 + u32::from(roughness.is_some()) {
            if steps.locate(l, roughness, pass == 1, len) {
                steps.fetch(l, environment.bytes, len);
                steps.add(l, light, len);
            }
        }
    });
}

impl Steps {
    /// Returns whether the level has any weight.
    #[inline(always)]
    fn locate<L: Lanes>(&mut self, l: L, roughness: Option<&Values>, is_rougher: bool, len: usize) -> bool {
        let last = LEVELS as i32 - 1;
        let mut any = 0;
        for at in l.steps::<BATCH>(len) {
            let roughness = if let Some(roughness) = roughness { l.load(&roughness[at..]) } else { l.f(1.0) };
            let detail = roughness.clamp(l.f(0.0), l.f(1.0)) * last as f32;
            let to_rougher = detail - detail.truncate().float();
            let weight = if is_rougher { to_rougher } else { l.f(1.0) - to_rougher };
            let level = (detail.truncate() + i32::from(is_rougher)).min(l.i(last));
            let side = l.i(level_side(0) as i32).shift_right(level.min(l.i(SMALLEST as i32)));
            let mut start = (level - SMALLEST as i32) * const { 4 * level_side(SMALLEST).pow(2) as i32 }
                + const { level_start(SMALLEST) as i32 };
            for (larger, own) in const { [level_start(0), level_start(1), level_start(2)] }.into_iter().enumerate() {
                start = level.equals(l.i(larger as i32)).select(l.i(own as i32), start);
            }
            let [column, row] = each!(axis in 2 => {
                let place = l.load(&self.places[axis][at..]) * (side - 1).float();
                let before = place.truncate().min(side - 2);
                (place - before.float()).store(&mut self.weights[axis][at..]);
                before
            });
            let offset = start + (row * side + column << 2);
            offset.store(&mut self.points[0][at..]);
            (offset + (side << 2)).store(&mut self.points[2][at..]);
            weight.store(&mut self.weights[2][at..]);
            any |= l.f(0.0).less_than(weight).bits();
        }
        any != 0
    }

    #[inline(always)]
    fn fetch<L: Lanes>(&mut self, l: L, bytes: &[u8], len: usize) {
        for [left, right] in self.points.as_chunks_mut().0 {
            for at in l.steps::<BATCH>(len) {
                let pair = fetch_pairs(l, bytes, l.load_i(&left[at..]));
                pair[0].store(&mut left[at..]);
                pair[1].store(&mut right[at..]);
            }
        }
    }

    #[inline(always)]
    fn add<L: Lanes>(&self, l: L, light: &mut [Values; 3], len: usize) {
        for at in l.steps::<BATCH>(len) {
            let [across, down, weight] = load3(l, &self.weights, at);
            let widths = [l.f(1.0) - across, across];
            let heights = [weight * (l.f(1.0) - down), weight * down];
            let [a, b, c, d] =
                each!(tap in 4 => unpack::<L>(l.load_i(&self.points[tap][at..]), widths[tap % 2] * heights[tap / 2]));
            let sums = load3(l, light, at);
            store3(l, light, at, each!(k in 3 => sums[k] + ((a[k] + b[k]) + (c[k] + d[k]))));
        }
    }
}
