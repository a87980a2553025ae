//! The exact part of a pixel that a triangle or a half-plane covers.

use super::{Cut, fill_bias};
use crate::simd::{FastMinMax, Floats, Ints, Lanes, Vector, each};

/// Areas are integers, so that their sums do not depend on their order. This is a pixel's.
pub(crate) const WHOLE: i32 = 1 << 21;

/// One side of a triangle, for integrating over the strip between it and a pixel's middle column.
#[derive(Clone, Copy, Default)]
struct Side {
    a: f32,
    b: f32,
    /// Both negated, and finite.
    inverse_a: f32,
    inverse_b: f32,
    /// What the equation's quotient leaves out.
    fraction: f32,
    /// The least and the greatest y of its ends.
    ends: [f32; 2],
    /// 1 on the triangle's right, -1 on its left, 0 if it is level.
    sign: i32,
}

/// A triangle, ready to be clipped to any pixel of a tile. Places are in pixels from the first pixel's centre.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outline {
    sides: [Side; 3],
    /// The least and the greatest x, and y.
    extent: [[f32; 2]; 2],
    /// If not, the sides are any three half-planes, as a height field's are, and have no ends.
    is_triangle: bool,
}

impl Outline {
    /// The arguments are the fields of a [`Triangle`](crate::geometry::Triangle).
    #[inline(always)]
    pub fn new([a, b, quotient, remainder]: [[i32; 3]; 4], offset: [f32; 2]) -> Self {
        let remainder = each!(k in 3 => remainder[k] + fill_bias(a[k], b[k]));
        let [across, down] = offset.map(|offset| i64::from((offset * 256.0) as i32));
        let meets_corner = |k: usize| {
            let value = 256 * i64::from(quotient[k]) + i64::from(remainder[k]);
            (value == i64::from(a[k]) * across + i64::from(b[k]) * down) | (quotient[k].unsigned_abs() >= 1 << 29)
        };
        let is_triangle = (a[0] + a[1] + a[2] == 0) & (b[0] + b[1] + b[2] == 0) & meets_corner(0) & meets_corner(2);
        let is_clockwise = i64::from(a[0]) * i64::from(b[1]) > i64::from(a[1]) * i64::from(b[0]);
        let scale = if is_clockwise { 1.0 / 256.0 } else { -1.0 / 256.0 };
        let x = [-offset[0], b[0] as f32 * scale - offset[0], -b[2] as f32 * scale - offset[0]];
        let y = [-offset[1], -a[0] as f32 * scale - offset[1], a[2] as f32 * scale - offset[1]];
        let inverse = |value: i32| -1.0 / if value == 0 { 1e-18 } else { value as f32 };
        let sides = each!(k in 3 => Side {
            a: a[k] as f32,
            b: b[k] as f32,
            inverse_a: inverse(a[k]),
            inverse_b: inverse(b[k]),
            fraction: remainder[k] as f32 * (1.0 / 256.0),
            ends: [y[k].fast_min(y[(k + 1) % 3]), y[k].fast_max(y[(k + 1) % 3])],
            sign: -a[k].signum(),
        });
        Self {
            sides,
            is_triangle,
            extent: [x, y].map(|[p, q, r]| [p.fast_min(q).fast_min(r), p.fast_max(q).fast_max(r)]),
        }
    }

    /// Its area in each of these pixels of the tile, and that area's centroid as `x | y << 8`, in 1/256 pixel from
    /// the pixel's corner. `quotients` are the edges' at the pixels' centres.
    ///
    /// Each side's term is rounded alone and is the same from both its triangles, so the terms of shared edges cancel.
    #[inline(always)]
    pub fn clip<L: Lanes>(&self, l: L, pixel: [L::F; 2], quotients: [L::I; 3]) -> (L::I, L::I) {
        if !self.is_triangle {
            let mut lanes = [[0; 2]; 16];
            for (lane, result) in lanes.iter_mut().enumerate().take(L::N) {
                *result = self.clip_pixel(each!(k in 3 => quotients[k].lane(lane)));
            }
            return each!(part in 2 => l.gather(#[inline(always)] |lane| lanes[lane][part])).into();
        }
        let low = l.f(-0.5);
        let high = l.f(0.5);
        let mut area = l.i(0);
        let mut moments = [l.f(0.0); 2];
        for k in 0..3 {
            let side = &self.sides[k];
            let value = quotients[k].float() + side.fraction;
            let [top, bottom] = each!(end in 2 => (l.f(side.ends[end]) - pixel[1]).clamp(low, high));
            // Between these heights the side runs inside the pixel. Above and below, the pixel's own sides stand in.
            let [p, q] = each!(end in 2 => ((value + side.a * [-0.5, 0.5][end]) * side.inverse_b).clamp(top, bottom));
            let cuts = [top, p.min(q), p.max(q), bottom];
            let heights = each!(part in 3 => cuts[part + 1] - cuts[part]);
            let y = each!(part in 3 => (cuts[part + 1] + cuts[part]) * 0.5);
            let x = each!(part in 3 => ((y[part] * side.b + value) * side.inverse_a).clamp(low, high));
            let strips = each!(part in 3 => x[part] * heights[part]);
            area = area + ((strips[0] + strips[1] + strips[2]) * WHOLE as f32).round_to_int() * side.sign;

            let run = (heights[1] * (side.b * side.inverse_a)).clamp(l.f(-1.0), l.f(1.0));
            let lean = run * heights[1] * (1.0 / 12.0);
            let across = (strips[0] * x[0] + strips[1] * x[1] + strips[2] * x[2] + lean * run) * 0.5;
            let down = strips[0] * y[0] + strips[1] * y[1] + strips[2] * y[2] + lean * heights[1];
            moments = [moments[0] + across * side.sign as f32, moments[1] + down * side.sign as f32];
        }
        let scale = l.f(WHOLE as f32) / area.max(l.i(1)).float();
        let [x, y] = each!(axis in 2 => {
            let [least, most] = each!(end in 2 => l.f(self.extent[axis][end]) - pixel[axis]);
            ((moments[axis] * scale).clamp(least, most) * 256.0 + 128.5).clamp(l.f(0.0), l.f(255.0)).truncate()
        });
        (area.clamp(l.i(0), l.i(WHOLE)), x | y << 8)
    }

    /// As [`Outline::clip`], by cutting a pixel's square with one side after another.
    #[cold]
    fn clip_pixel(&self, quotients: [i32; 3]) -> [i32; 2] {
        let mut corners = [[0.0f32; 2]; 16];
        let mut len = 4;
        corners[..4].copy_from_slice(&[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]);
        for (side, quotient) in self.sides.iter().zip(quotients) {
            let uncut = corners;
            let count = core::mem::take(&mut len);
            for (from, to) in (0..count).map(|index| (uncut[index], uncut[(index + 1) % count])) {
                let [start, end] = [from, to].map(|[x, y]| quotient as f32 + side.fraction + side.a * x + side.b * y);
                let crossing = each!(axis in 2 => from[axis] + (to[axis] - from[axis]) * (start / (start - end)));
                for (corner, is_kept) in [(from, start >= 0.0), (crossing, (start < 0.0) != (end < 0.0))] {
                    corners[len % 16] = corner;
                    len += usize::from(is_kept);
                }
            }
        }
        let mut doubled = 0.0;
        let mut moments = [0.0; 2];
        for (from, to) in (0..len).map(|index| (corners[index], corners[(index + 1) % len])) {
            let cross = from[0] * to[1] - from[1] * to[0];
            doubled = doubled + cross;
            moments = each!(axis in 2 => moments[axis] + cross * (from[axis] + to[axis]));
        }
        let [x, y] = moments.map(|moment| i32::from((moment / (3.0 * doubled) * 256.0 + 128.5) as u8));
        [((doubled * (WHOLE / 2) as f32 + 0.5) as i32).clamp(0, WHOLE), x | y << 8]
    }
}

/// The part of a pixel, from 0 to 1, that a cut which runs through it keeps.
pub(crate) fn kept_by(cut: Cut) -> f32 {
    let steep = cut.dx.abs().fast_max(cut.dy.abs());
    let gentle = cut.dx.abs().fast_min(cut.dy.abs());
    // The smaller side is a triangle in a corner, and then a trapezium.
    let depth = (cut.reach() - cut.value.abs()).fast_max(0.0);
    let smaller = if depth < gentle { depth / gentle * depth * 0.5 } else { depth - gentle * 0.5 } / steep;
    if cut.value < 0.0 { smaller } else { 1.0 - smaller }.fast_clamp(0.0, 1.0)
}
