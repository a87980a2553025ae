//! The exact part of a pixel that a triangle or a half-plane covers.

use bytemuck::{Pod, Zeroable};

use super::Cut;
use crate::simd::{FastMinMax, Floats, Ints, Lanes, MAX_LANES, Mask, Vector, each, low_bits, set_bits};

/// Areas are integers, so that their sums do not depend on their order. This is a pixel's.
pub(crate) const WHOLE: i32 = 1 << 21;

/// A triangle, ready to be clipped to any pixel of a tile. The fields are those of a
/// [`Triangle`](crate::geometry::Triangle).
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Outline {
    a: [i32; 3],
    b: [i32; 3],
    remainder: [i32; 3],
    offset: [f32; 2],
    /// From a coefficient to a side's run, in pixels. Its sign is the winding's.
    scale: f32,
}

impl Outline {
    #[inline(always)]
    pub fn new([a, b, remainder]: [[i32; 3]; 3], offset: [f32; 2]) -> Self {
        let is_clockwise = i64::from(a[0]) * i64::from(b[1]) > i64::from(a[1]) * i64::from(b[0]);
        Self { a, b, remainder, offset, scale: if is_clockwise { 1.0 / 256.0 } else { -1.0 / 256.0 } }
    }
}

/// An [`Outline`] in each lane. Places are in pixels from the centre of the tile's first.
#[derive(Clone, Copy)]
pub(crate) struct Outlines<L: Lanes> {
    pub a: [L::I; 3],
    pub b: [L::I; 3],
    pub remainder: [L::I; 3],
    offset: [L::F; 2],
    scale: L::F,
}

impl<L: Lanes> Outlines<L> {
    #[inline(always)]
    pub fn of(l: L, outline: &Outline) -> Self {
        let words: &[[i32; 4]; 3] = bytemuck::must_cast_ref(outline);
        Self::of_words(each!(row in 3 => each!(k in 4 => l.i(words[row][k]))))
    }

    #[inline(always)]
    pub fn gather<'o>(l: L, outline: impl Fn(usize) -> &'o Outline) -> Self {
        Self::of_words(each!(row in 3 => {
            l.gather4(#[inline(always)] |lane| bytemuck::must_cast_ref::<_, [[i32; 4]; 3]>(outline(lane))[row])
        }))
    }

    #[inline(always)]
    fn of_words([[a0, a1, a2, b0], [b1, b2, r0, r1], [r2, x, y, scale]]: [[L::I; 4]; 3]) -> Self {
        let offset = [x.as_floats(), y.as_floats()];
        Self { a: [a0, a1, a2], b: [b0, b1, b2], remainder: [r0, r1, r2], offset, scale: scale.as_floats() }
    }

    /// The area in a pixel of the tile, and that area's centroid as `x | y << 8`, in 1/256 pixel from the pixel's
    /// corner. `quotients` are the edges' at the pixels' centres. Lanes outside `wanted` are unspecified.
    ///
    /// It integrates over the strip between each side and the pixel's middle column. Each side's term is rounded alone
    /// and is the same from both its triangles, so the terms of shared edges cancel.
    #[inline(always)]
    pub fn clip(&self, l: L, pixel: [L::F; 2], quotients: [L::I; 3], wanted: u32) -> (L::I, L::I) {
        let zero = l.i(0);
        let low = l.f(-0.5);
        let high = l.f(0.5);
        let a = each!(k in 3 => self.a[k].float());
        let b = each!(k in 3 => self.b[k].float());
        let values = each!(k in 3 => {
            let is_top_or_left = zero.less_than(self.a[k]) | self.a[k].equals(zero) & zero.less_than(self.b[k]);
            let remainder = is_top_or_left.select(self.remainder[k], self.remainder[k] + 1);
            quotients[k].float() + remainder.float() * (1.0 / 256.0)
        });
        let runs = [[b[0], -b[2]], [-a[0], a[2]]];
        let corners = each!(axis in 2 => {
            let [second, third] = each!(k in 2 => runs[axis][k] * self.scale - self.offset[axis] - pixel[axis]);
            [-self.offset[axis] - pixel[axis], second, third]
        });
        let mut area = zero;
        let mut moments = [l.f(0.0); 2];
        for k in 0..3 {
            let value = values[k];
            let [inverse_a, inverse_b] = each!(n in 2 => {
                l.f(-1.0) / [self.a[k], self.b[k]][n].equals(zero).select(l.f(1e-18), [a[k], b[k]][n])
            });
            // 1 on the triangle's right, -1 on its left, 0 if the side is level.
            let sign = (zero - self.a[k]).clamp(l.i(-1), l.i(1));
            let [from, to] = each!(end in 2 => corners[1][(k + end) % 3].clamp(low, high));
            let [top, bottom] = [from.min(to), from.max(to)];
            // Between these heights the side runs inside the pixel. Above and below, the pixel's own sides stand in.
            let [p, q] = each!(end in 2 => ((value + a[k] * [-0.5, 0.5][end]) * inverse_b).clamp(top, bottom));
            let cuts = [top, p.min(q), p.max(q), bottom];
            let heights = each!(part in 3 => cuts[part + 1] - cuts[part]);
            let y = each!(part in 3 => (cuts[part + 1] + cuts[part]) * 0.5);
            let x = each!(part in 3 => ((y[part] * b[k] + value) * inverse_a).clamp(low, high));
            let strips = each!(part in 3 => x[part] * heights[part]);
            area = area + ((strips[0] + strips[1] + strips[2]) * WHOLE as f32).round_to_int() * sign;

            let run = (heights[1] * (b[k] * inverse_a)).clamp(l.f(-1.0), l.f(1.0));
            let lean = run * heights[1] * (1.0 / 12.0);
            let across = (strips[0] * x[0] + strips[1] * x[1] + strips[2] * x[2] + lean * run) * 0.5;
            let down = strips[0] * y[0] + strips[1] * y[1] + strips[2] * y[2] + lean * heights[1];
            moments = [moments[0] + across * sign.float(), moments[1] + down * sign.float()];
        }
        let scale = l.f(WHOLE as f32) / area.max(l.i(1)).float();
        let [x, y] = each!(axis in 2 => {
            let [p, q, r] = corners[axis];
            let mean = (moments[axis] * scale).clamp(p.min(q).min(r), p.max(q).max(r));
            (mean * 256.0 + 128.5).clamp(l.f(0.0), l.f(255.0)).truncate()
        });
        let covers = [area.clamp(zero, l.i(WHOLE)), x | y << 8];

        // The sides of a height field's hit are any three half-planes, and have no ends.
        let is_triangle = (self.a[0] + self.a[1] + self.a[2] | self.b[0] + self.b[1] + self.b[2]).equals(zero);
        let others = wanted & !is_triangle.bits() & low_bits(L::N) as u32;
        if !cfg!(feature = "shapes") || others == 0 {
            return covers.into();
        }
        let mut sides = [[[0.0; MAX_LANES]; 3]; 3];
        let mut lanes = [[0; MAX_LANES]; 2];
        for k in 0..3 {
            a[k].store(&mut sides[k][0]);
            b[k].store(&mut sides[k][1]);
            values[k].store(&mut sides[k][2]);
        }
        covers[0].store(&mut lanes[0]);
        covers[1].store(&mut lanes[1]);
        for lane in set_bits(others) {
            [lanes[0][lane], lanes[1][lane]] = clip_pixel(each!(k in 3 => each!(n in 3 => sides[k][n][lane])));
        }
        (l.load_i(&lanes[0]), l.load_i(&lanes[1]))
    }
}

/// As [`Outlines::clip`], by cutting a pixel's square with one side after another.
#[cold]
fn clip_pixel(sides: [[f32; 3]; 3]) -> [i32; 2] {
    let mut corners = [[0.0f32; 2]; 16];
    let mut len = 4;
    corners[..4].copy_from_slice(&[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]);
    for [a, b, value] in sides {
        let uncut = corners;
        let count = core::mem::take(&mut len);
        for (from, to) in (0..count).map(|index| (uncut[index], uncut[(index + 1) % count])) {
            let [start, end] = [from, to].map(|[x, y]| value + a * x + b * y);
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
        doubled += cross;
        moments = each!(axis in 2 => moments[axis] + cross * (from[axis] + to[axis]));
    }
    let [x, y] = moments.map(|moment| i32::from((moment / (3.0 * doubled) * 256.0 + 128.5) as u8));
    [((doubled * (WHOLE / 2) as f32 + 0.5) as i32).clamp(0, WHOLE), x | y << 8]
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
