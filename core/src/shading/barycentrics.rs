//! The formulas of perspective-correct interpolation. `of_triangle` gives each lane its triangle's item of a row of
//! [`Corners`].

use super::batch::Places;
use super::corners::Corners;
use crate::simd::{Lanes, Mask, Row, Vector, each};

/// Each corner's barycentric, times a factor that is positive, at `x` and `y` from the triangle's anchor.
#[inline(always)]
pub(super) fn corner_weights<L: Lanes>(
    l: L,
    corners: &Corners,
    places: &Places,
    [x, y]: [L::F; 2],
    of_triangle: impl Fn(&Row) -> L::F,
) -> [L::F; 3] {
    let zero = l.f(0.0);
    let slopes = each!(axis in 2 => each!(k in 3 => of_triangle(&corners.weights[k][axis])));
    let mut weights = each!(k in 3 => slopes[0][k] * x + slopes[1][k] * y + of_triangle(&corners.weights[k][2]));
    let extrapolates = places.extrapolates && places.inset == 0.0;
    if places.inset != 0.0
        || !extrapolates
            && (weights[0].less_than(zero) | weights[1].less_than(zero) | weights[2].less_than(zero)).bits() != 0
    {
        let margins = each!(k in 3 => (slopes[0][k].abs() + slopes[1][k].abs()) * places.inset);
        let inside = onto_outline(l, each!(k in 3 => weights[k] - margins[k]), slopes);
        let is_moved =
            weights[0].less_than(margins[0]) | weights[1].less_than(margins[1]) | weights[2].less_than(margins[2]);
        weights = each!(k in 3 => is_moved.select(inside[k].max(zero) + margins[k], weights[k]));
    }
    weights
}

/// Of the second and the third corner, and the factor that made the [`corner_weights`] add up to one.
#[inline(always)]
pub(super) fn barycentrics<L: Lanes>(l: L, places: &Places, weights: [L::F; 3]) -> [L::F; 3] {
    let zero = l.f(0.0);
    let one = l.f(1.0);
    let extrapolates = places.extrapolates && places.inset == 0.0;
    let scale = one / (weights[0] + weights[1] + weights[2]).max(l.f(f32::MIN_POSITIVE));
    let [least, most] = if extrapolates { [l.f(-1e6), l.f(1e6)] } else { [zero, one] };
    let second = (weights[1] * scale).clamp(least, most);
    let third = (weights[2] * scale).clamp(least, most - second);
    [second, third, scale]
}

/// How the second and the third barycentric change along x, and along y, over `footprint` pixels.
#[inline(always)]
pub(super) fn rates<L: Lanes>(
    l: L,
    corners: &Corners,
    footprint: f32,
    [second, third, scale]: [L::F; 3],
    of_triangle: &impl Fn(&Row) -> L::F,
) -> [[L::F; 2]; 2] {
    each!(axis in 2 => {
        let [a, b, c] = each!(k in 3 => of_triangle(&corners.weights[k][axis]));
        let rates = [b - second * (a + b + c), c - third * (a + b + c)];
        each!(k in 2 => (rates[k] * (scale * footprint)).clamp(l.f(-1e12), l.f(1e12)))
    })
}

/// The attribute of a row.
#[inline(always)]
pub(super) fn mixed<L: Lanes>(
    corners: &Corners,
    row: usize,
    [second, third]: [L::F; 2],
    of_triangle: &impl Fn(&Row) -> L::F,
) -> L::F {
    let [first, to_second, to_third] = each!(k in 3 => of_triangle(&corners.varyings[k][row]));
    first + (to_second * second + to_third * third)
}

/// The same, with its derivatives along x and y.
#[inline(always)]
pub(super) fn differentiated<L: Lanes>(
    corners: &Corners,
    row: usize,
    [second, third]: [L::F; 2],
    rates: [[L::F; 2]; 2],
    of_triangle: &impl Fn(&Row) -> L::F,
) -> [L::F; 3] {
    let [first, to_second, to_third] = each!(k in 3 => of_triangle(&corners.varyings[k][row]));
    let [dx, dy] = each!(axis in 2 => to_second * rates[axis][0] + to_third * rates[axis][1]);
    [first + (to_second * second + to_third * third), dx, dy]
}

/// Moves points that are outside their triangle straight onto the edge. Clamping alone would send them towards the
/// opposite corner, which on a sliver is far along it.
#[inline(always)]
fn onto_outline<L: Lanes>(l: L, mut weights: [L::F; 3], [across, down]: [[L::F; 3]; 2]) -> [L::F; 3] {
    for k in 0..3 {
        let along_normal = each!(j in 3 => across[j] * across[k] + down[j] * down[k]);
        let is_outside = weights[k].less_than(l.f(0.0));
        let step = weights[k] / along_normal[k].max(l.f(f32::MIN_POSITIVE));
        weights = each!(j in 3 => is_outside.select(weights[j] - step * along_normal[j], weights[j]));
    }
    weights
}
