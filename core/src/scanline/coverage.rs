//! Finds the samples of marked pixels that a face covers, exactly.

use super::faces::Face;
use super::fragment::{FragmentQueue, OFFSETS, QUEUE, QueuedFragment};
use crate::simd::each;

/// The largest face, in 1/256 pixel, whose equations fit 32 bits throughout its box.
const SHORT: i32 = 256 * 256;

/// `a·x + b·y + c`, with x and y in 1/16 pixel from the centre of the target's first pixel. It is not negative inside,
/// and has the top-left rule folded in.
struct Edge {
    a: i32,
    b: i32,
    c: i64,
    /// The most that it changes from a pixel's centre to a sample.
    reach: i32,
}

/// Sets the `samples` of `count` fragments in the face's box. Keeps those that have any, and counts them.
#[inline(never)]
pub(super) fn cover(face: &Face, queue: &mut FragmentQueue, count: usize) -> usize {
    let edges = edges(face);
    let touched = if face.extent <= SHORT {
        let [first, second, third] =
            each!(k in 3 => (16 * edges[k].a, 16 * edges[k].b, (edges[k].c as i32).wrapping_add(edges[k].reach)));
        let value = |(a, b, c): (i32, i32, i32), x: i32, y: i32| {
            c.wrapping_add(a.wrapping_mul(x)).wrapping_add(b.wrapping_mul(y))
        };
        keep_touched(queue, count, move |x, y| [value(first, x, y), value(second, x, y), value(third, x, y)])
    } else {
        keep_touched(queue, count, |x, y| each!(k in 3 => edges[k].far_away(x, y)))
    };
    let mut kept = 0;
    for index in 0..touched.min(QUEUE) {
        let QueuedFragment { pixel, slot, weights: [first, second], texel: [third, _], .. } = queue[index];
        let mut samples = 0xFF;
        each!(k in 3 => {
            let at_centre = [first, second, third][k] - edges[k].reach;
            if at_centre < edges[k].reach {
                samples &= !outside(at_centre, edges[k].a, edges[k].b);
            }
        });
        if samples != 0 {
            let fragment = &mut queue[kept % QUEUE];
            fragment.pixel = pixel;
            fragment.slot = slot;
            fragment.samples = samples as u16;
            kept += 1;
        }
    }
    kept
}

/// Keeps the pixels for which `greatest`, each edge's value at the centre plus its reach, is nowhere negative. They
/// carry those three in their `weights` and the first of their `texel`, which are not in use yet.
#[inline(never)]
fn keep_touched(queue: &mut FragmentQueue, count: usize, greatest: impl Fn(i32, i32) -> [i32; 3]) -> usize {
    let mut kept = 0;
    for index in 0..count.min(QUEUE) {
        let [x, y] = queue[index].column_and_row();
        let [first, second, third] = greatest(x, y);
        if first | second | third >= 0 {
            let QueuedFragment { pixel, slot, .. } = queue[index];
            let fragment = &mut queue[kept % QUEUE];
            fragment.pixel = pixel;
            fragment.slot = slot;
            fragment.weights = [first, second];
            fragment.texel[0] = third;
            kept += 1;
        }
    }
    kept
}

#[inline(always)]
fn edges(face: &Face) -> [Edge; 3] {
    let [first, second, third] = &face.corners;
    let corners = if face.doubled_area > 0 { [first, second, third] } else { [first, third, second] };
    each!(k in 3 => {
        let from = corners[k];
        let to = corners[(k + 1) % 3];
        let a = from.y - to.y;
        let b = to.x - from.x;
        let is_top_or_left = 2 * a + i32::from(b > 0) > 0;
        let c = i64::from(a) * i64::from(128 - from.x) + i64::from(b) * i64::from(128 - from.y);
        Edge { a, b, c: (c - i64::from(!is_top_or_left)) >> 4, reach: 7 * (a.abs() + b.abs()) }
    })
}

impl Edge {
    /// Its value at a pixel's centre plus its reach, or a value as far from zero as matters.
    #[cold]
    #[inline(never)]
    fn far_away(&self, x: i32, y: i32) -> i32 {
        let value = self.c + i64::from(self.a) * i64::from(16 * x) + i64::from(self.b) * i64::from(16 * y);
        value.clamp(-1 << 30, 1 << 30) as i32 + self.reach
    }
}

/// A bit for each sample at which an equation is negative.
#[inline(never)]
fn outside(at_centre: i32, a: i32, b: i32) -> u32 {
    let mut value = at_centre;
    let mut signs = 0;
    // From the last sample to the first. Most of the steps between them are alike.
    each!(step in 8 => {
        let from = if step == 0 { [0; 2] } else { OFFSETS[(8 - step) % 8] };
        let to = OFFSETS[7 - step];
        value += a * (to[0] - from[0]) + b * (to[1] - from[1]);
        signs = signs << 1 | value as u32 >> 31;
    });
    signs
}
