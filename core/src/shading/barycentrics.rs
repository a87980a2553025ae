//! The formulas of perspective-correct interpolation. `of_triangle` gives each lane its triangle's item of a row of
//! [`Corners`].

use super::batch::Places;
use super::corners::Corners;
use crate::simd::{Lanes, Mask, Row, Vector, each};

/// For each corner, the terms of [`Corners::weights`].
pub(super) type Equations<L> = [[<L as Lanes>::F; 3]; 3];

/// At the first corner, and how the other two differ from it.
pub(super) type Attribute<L> = [<L as Lanes>::F; 3];

impl Corners {
    #[inline(always)]
    pub fn equations<L: Lanes>(&self, of_triangle: &impl Fn(&Row) -> L::F) -> Equations<L> {
        each!(k in 3 => each!(term in 3 => of_triangle(&self.weights[k][term])))
    }

    #[inline(always)]
    pub fn attribute<L: Lanes>(&self, row: usize, of_triangle: &impl Fn(&Row) -> L::F) -> Attribute<L> {
        each!(k in 3 => of_triangle(&self.varyings[k][row]))
    }
}

/// Each corner's barycentric, times a factor that is positive, at `x` and `y` from the triangle's anchor.
#[inline(always)]
pub(super) fn corner_weights<L: Lanes>(l: L, equations: Equations<L>, places: &Places, [x, y]: [L::F; 2]) -> [L::F; 3] {
    let zero = l.f(0.0);
    let weights = each!(k in 3 => equations[k][0] * x + equations[k][1] * y + equations[k][2]);
    let extrapolates = places.extrapolates && places.inset == 0.0;
    if places.inset != 0.0
        || !extrapolates
            && (weights[0].less_than(zero) | weights[1].less_than(zero) | weights[2].less_than(zero)).bits() != 0
    {
        let slopes = each!(axis in 2 => each!(k in 3 => equations[k][axis]));
        // Or all that this rare way derives from a triangle is computed ahead of the loop.
        let slopes = if cfg!(wide) { core::hint::black_box(slopes) } else { slopes };
        return moved_inside(l, each!(k in 3 => weights[k]), slopes, places.inset);
    }
    weights
}

/// Of those points that are not `inset` pixels inside their triangle.
#[cfg_attr(not(compact), inline(always))]
#[cfg_attr(compact, inline(never))]
fn moved_inside<L: Lanes>(l: L, weights: [L::F; 3], slopes: [[L::F; 3]; 2], inset: f32) -> [L::F; 3] {
    let margins = each!(k in 3 => (slopes[0][k].abs() + slopes[1][k].abs()) * inset);
    let inside = onto_outline(l, each!(k in 3 => weights[k] - margins[k]), slopes);
    let is_moved =
        weights[0].less_than(margins[0]) | weights[1].less_than(margins[1]) | weights[2].less_than(margins[2]);
    each!(k in 3 => is_moved.select(inside[k].max(l.f(0.0)) + margins[k], weights[k]))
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
    equations: Equations<L>,
    footprint: f32,
    [second, third, scale]: [L::F; 3],
) -> [[L::F; 2]; 2] {
    let rates = each!(axis in 2 => {
        let [a, b, c] = each!(k in 3 => equations[k][axis]);
        each!(k in 2 => ([b, c][k] - [second, third][k] * (a + b + c)) * (scale * footprint))
    });
    let greatest = l.f(1e12);
    // For one lane, one test is shorter than eight.
    if L::N == 1
        && (rates[0][0].abs() + rates[0][1].abs() + rates[1][0].abs() + rates[1][1].abs()).less_than(greatest).bits()
            != 0
    {
        return rates;
    }
    each!(axis in 2 => each!(k in 2 => rates[axis][k].clamp(-greatest, greatest)))
}

#[inline(always)]
pub(super) fn mixed<L: Lanes>([first, to_second, to_third]: Attribute<L>, [second, third]: [L::F; 2]) -> L::F {
    first + (to_second * second + to_third * third)
}

/// The same, with its derivatives along x and y.
#[inline(always)]
pub(super) fn differentiated<L: Lanes>(
    attribute @ [_, to_second, to_third]: Attribute<L>,
    barycentrics: [L::F; 2],
    rates: [[L::F; 2]; 2],
) -> [L::F; 3] {
    let [dx, dy] = each!(axis in 2 => to_second * rates[axis][0] + to_third * rates[axis][1]);
    [mixed::<L>(attribute, barycentrics), dx, dy]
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
