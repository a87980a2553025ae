//! The built-in implicit functions. Each gives its value, not negative inside, and its gradient in its own coordinates.

use crate::simd::{Floats, Lanes, Mask, Vector, each};

/// Loop and Blinn's `k² - l` where `kind` is ±1 and `k³ - l·m` where it is ±2, negated where it is positive. Where it
/// is 0, all is inside.
#[inline(always)]
pub(crate) fn curve<L: Lanes>(lanes: L, [k, l, m, kind]: [L::F; 4]) -> (L::F, [L::F; 3]) {
    let zero = lanes.f(0.0);
    let one = lanes.f(1.0);
    let is_cubic = lanes.f(1.5).less_than(kind.abs());
    let sign = lanes.f(0.5).less_than(kind).select(-one, kind.less_than(lanes.f(-0.5)).select(one, zero));
    let value = is_cubic.select(k * k * k - l * m, k * k - l);
    let gradient = [is_cubic.select(k * k * 3.0, k * 2.0), -is_cubic.select(m, one), -is_cubic.select(l, zero)];
    (value * sign, each!(c in 3 => gradient[c] * sign))
}

#[inline(always)]
pub(crate) fn circle<L: Lanes>(l: L, uv: [L::F; 2]) -> (L::F, [L::F; 2]) {
    rounded_rectangle(l, uv, [1.0; 2], 1.0)
}

/// The signed distance.
#[inline(always)]
pub(crate) fn rounded_rectangle<L: Lanes>(l: L, uv: [L::F; 2], half_size: [f32; 2], radius: f32) -> (L::F, [L::F; 2]) {
    let zero = l.f(0.0);
    let one = l.f(1.0);
    let radius = radius.min(half_size[0]).min(half_size[1]);
    let past = each!(axis in 2 => uv[axis].abs() - (half_size[axis] - radius));
    let is_corner = zero.less_than(past[0]) & zero.less_than(past[1]);
    let length = (past[0] * past[0] + past[1] * past[1]).max(l.f(f32::MIN_POSITIVE)).sqrt();
    let along_u = past[1].less_than(past[0]).select(one, zero);
    let outward = each!(axis in 2 => is_corner.select(past[axis] / length, [along_u, one - along_u][axis]));
    let value = l.f(radius) - is_corner.select(length, past[0].max(past[1]));
    (value, each!(axis in 2 => uv[axis].less_than(zero).select(outward[axis], -outward[axis])))
}
