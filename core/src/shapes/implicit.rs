//! The built-in implicit functions. Each gives its value, not negative inside, and its gradient in its own coordinates.

use crate::vocabulary::lanes::{Floats, Lanes, Vector, each};

/// Loop and Blinn's `k² - l` where `kind` is ±1 and `k³ - l·m` where it is ±2, negated where it is positive. Where it
/// is 0, all is inside.
#[inline(always)]
pub(crate) fn curve<L: Lanes>(lanes: L, [k, l, m, kind]: [L::F; 4]) -> (L::F, [L::F; 3]) {
    let (zero, one) = (lanes.f(0.0), lanes.f(1.0));
    let is_cubic = lanes.f(1.5).below(kind.magnitude());
    let sign = (-one).when(lanes.f(0.5).below(kind), one.when(kind.below(lanes.f(-0.5)), zero));
    let value = (k * k * k - l * m).when(is_cubic, k * k - l);
    let gradient = [(k * k * 3.0).when(is_cubic, k * 2.0), -m.when(is_cubic, one), -l.when(is_cubic, zero)];
    (value * sign, each!(c in 3 => gradient[c] * sign))
}

#[inline(always)]
pub(crate) fn circle<L: Lanes>(l: L, uv: [L::F; 2]) -> (L::F, [L::F; 2]) {
    rounded_rectangle(l, uv, [1.0; 2], 1.0)
}

/// The signed distance.
#[inline(always)]
pub(crate) fn rounded_rectangle<L: Lanes>(l: L, uv: [L::F; 2], half_size: [f32; 2], radius: f32) -> (L::F, [L::F; 2]) {
    let (zero, one, radius) = (l.f(0.0), l.f(1.0), radius.min(half_size[0]).min(half_size[1]));
    let past = each!(axis in 2 => uv[axis].magnitude() - (half_size[axis] - radius));
    let is_corner = zero.below(past[0]) & zero.below(past[1]);
    let length = (past[0] * past[0] + past[1] * past[1]).higher(l.f(f32::MIN_POSITIVE)).root();
    let along_u = one.when(past[1].below(past[0]), zero);
    let outward = each!(axis in 2 => (past[axis] / length).when(is_corner, [along_u, one - along_u][axis]));
    let value = l.f(radius) - length.when(is_corner, past[0].higher(past[1]));
    (value, each!(axis in 2 => outward[axis].when(uv[axis].below(zero), -outward[axis])))
}
