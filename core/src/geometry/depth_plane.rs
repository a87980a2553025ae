//! The plane through a triangle's depths.
//!
//! Cramer's rule gives each slope an error of its own. Over a triangle `l` pixels long and `w` wide, these move the
//! plane by `l²/w` roundings of a pixel: many pixels for a road marking. So a long triangle takes only one slope from
//! that rule, and the other from its longest side. The first one's error then acts only across the triangle, and the
//! plane moves by `l` roundings, which within the guard band is about what snapping does.

use super::record::Flags;
use super::screen::{Screen, Snapped, corner_bounds, doubled_area};
use crate::simd::{Ints, Lanes, Mask, Vector, each};

/// In 1/256 pixel. Cramer's rule is good enough for a triangle whose box is no larger.
const LONG: i32 = 32 * 256;

/// A triangle's depth for each pixel to the right, and down, by Cramer's rule.
#[inline(always)]
pub(super) fn depth_slopes<L: Lanes>(l: L, corners: [Snapped<L>; 3]) -> [L::F; 2] {
    let ([x, y], rise) = sides(corners);
    let scale = l.f(256.0) / doubled_area(l, corners);
    [(rise[0] * y[1] - rise[1] * y[0]) * scale, (rise[1] * x[0] - rise[0] * x[1]) * scale]
}

/// With a depth bias. Corners may pass the near or the far plane: fragments are held there, so the plane does not tilt.
#[inline(always)]
pub(super) fn offset_by<L: Lanes>(corners: [Snapped<L>; 3], offset: L::F) -> [Snapped<L>; 3] {
    each!(k in 3 => Snapped { depth: corners[k].depth + offset, ..corners[k] })
}

/// The triangles that need [`central_corner_first`] and [`fitted_to_longest_side`].
#[inline(always)]
pub(super) fn is_long<L: Lanes>(l: L, corners: [Snapped<L>; 3]) -> L::M {
    let [least, most] = corner_bounds(corners);
    l.i(LONG).less_than((most[0] - least[0]).max(most[1] - least[1]))
}

/// Turns the `chosen` triangles, with their silhouette flags, so that the corner nearest to the viewport's centre comes
/// first. Depth is measured from there.
#[inline(always)]
pub(super) fn central_corner_first<L: Lanes>(
    screen: &Screen,
    chosen: L::M,
    corners: [Snapped<L>; 3],
    flags: L::I,
) -> ([Snapped<L>; 3], L::I) {
    let away = each!(k in 3 => (corners[k].x - screen.centre[0].0).abs() + (corners[k].y - screen.centre[1].0).abs());
    let takes_third = chosen & away[2].less_than(away[0].min(away[1]));
    let takes_second = chosen & away[1].less_than(away[0]);
    let turned = each!(k in 3 => {
        let [own, second, third] = each!(turn in 3 => corners[(k + turn) % 3]);
        Snapped {
            x: takes_third.select(third.x, takes_second.select(second.x, own.x)),
            y: takes_third.select(third.y, takes_second.select(second.y, own.y)),
            depth: takes_third.select(third.depth, takes_second.select(second.depth, own.depth)),
        }
    });
    let edges = flags & Flags::SILHOUETTES.0;
    let twice = edges | edges << 3;
    let turned_edges = takes_third.select(twice >> 2, takes_second.select(twice >> 1, edges)) & Flags::SILHOUETTES.0;
    (turned, flags ^ edges | turned_edges)
}

/// Replaces one of the `slopes` of the `chosen` triangles, so that the plane holds the longer side from the first corner.
#[inline(always)]
pub(super) fn fitted_to_longest_side<L: Lanes>(chosen: L::M, corners: [Snapped<L>; 3], slopes: [L::F; 2]) -> [L::F; 2] {
    let ([x, y], rise) = sides(corners);
    let is_second = x[0].abs().max(y[0].abs()).less_than(x[1].abs().max(y[1].abs()));
    let [x, y, rise] = each!(k in 3 => is_second.select([x, y, rise][k][1], [x, y, rise][k][0]));
    let runs_down = x.abs().less_than(y.abs());
    let rise_across = runs_down.select(x * slopes[0], y * slopes[1]);
    // Adding zero makes a level plane's slope +0, whichever way the side runs.
    let along = (rise * 256.0 - rise_across) / runs_down.select(y, x) + 0.0;
    [(chosen & !runs_down).select(along, slopes[0]), (chosen & runs_down).select(along, slopes[1])]
}

/// From the first corner to the other two: x and y in 1/256 pixel, and depth.
#[inline(always)]
fn sides<L: Lanes>([first, second, third]: [Snapped<L>; 3]) -> ([[L::F; 2]; 2], [L::F; 2]) {
    let x = [(second.x - first.x).float(), (third.x - first.x).float()];
    let y = [(second.y - first.y).float(), (third.y - first.y).float()];
    ([x, y], [second.depth - first.depth, third.depth - first.depth])
}
