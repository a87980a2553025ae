//! Gives points, and lines that need neither clipping nor joins, their width. Other lines are [`stroke`](super::stroke)d.

use super::Screen;
use super::segment::project;
use crate::description::draw::Draw;
use crate::description::indices::Topology;
use crate::simd::{Ints, Lanes, Mask, Vector, each};
use crate::support::algebra::{normalized, rescaled};

/// The corners that attributes are interpolated between. A line's are as good for any width, so they are set far enough
/// apart to survive rounding, however distant its ends are. The arguments are those of [`outline`].
#[inline(always)]
pub(crate) fn widened<L: Lanes>(
    l: L,
    screen: &Screen,
    draw: &Draw,
    numbers: L::I,
    corners: [[L::F; 4]; 3],
) -> [[L::F; 4]; 3] {
    if draw.mesh.topology == Topology::Points {
        return outline(l, screen, draw, numbers, corners);
    }
    let [from, to, _] = corners;
    let [x, y] = direction(l, screen, from, to);
    let from_centre = (from[0] * screen.scale[0]).abs().max((from[1] * screen.scale[1]).abs());
    let half_width = (from[3].abs() * 128.0 * draw.width.max(1.0)).max(from_centre * (1.0 / 256.0));
    let offset = each!(axis in 2 => [-y, x][axis] * half_width * (1.0 / screen.scale[axis]));
    let [left, right] = each!(side in 2 => {
        let sign = [1.0, -1.0][side];
        [from[0] + offset[0] * sign, from[1] + offset[1] * sign, from[2], from[3]]
    });
    [left, to, right]
}

/// `corners` are as [`Mesh::corners`](crate::Mesh) lists them, in clip space, for the triangles whose numbers in the mesh
/// these are. Every offset of a line's second triangle is exactly the negative of the first's, so the two share their
/// diagonal.
#[inline(always)]
pub(super) fn outline<L: Lanes>(
    l: L,
    screen: &Screen,
    draw: &Draw,
    numbers: L::I,
    corners: [[L::F; 4]; 3],
) -> [[L::F; 4]; 3] {
    let zero = l.f(0.0);
    let is_point = draw.mesh.topology == Topology::Points;
    let along = if is_point {
        [l.f(1.0) - (numbers & 1).float() * 2.0, zero]
    } else {
        direction(l, screen, corners[0], corners[1])
    };
    let across = [-along[1], along[0]];
    each!(k in 3 => {
        let [x, y] = each!(axis in 2 => {
            let lengthwise = if is_point { along[axis] * [-1.0, 1.0, -1.0][k] } else { zero };
            let offset = (across[axis] * [1.0, 1.0, -1.0][k] + lengthwise) * (128.0 * draw.width / screen.scale[axis]);
            corners[k][axis] + offset * corners[k][3]
        });
        [x, y, corners[k][2], corners[k][3]]
    })
}

/// A bit for each line of a vector. Both triangles of a line get the same.
pub(super) struct LineKinds {
    /// Its [`outline`] is all there is to it.
    pub plain: u32,
    /// Nothing of it, nor of its joins, can show.
    pub outside: u32,
}

#[inline(always)]
pub(super) fn line_kinds<L: Lanes>(l: L, screen: &Screen, draw: &Draw, ends: [[L::F; 4]; 2]) -> LineKinds {
    let margin = each!(axis in 2 => 1.0 + (128.0 * draw.width + 256.0) / screen.scale[axis].abs());
    let ranges = [[-margin[0], margin[0]], [-margin[1], margin[1]], [screen.least_z, 1.0]];
    let mut outside = 0;
    for (axis, [least, most]) in ranges.into_iter().enumerate() {
        let under = each!(k in 2 => ends[k][axis].less_than(ends[k][3] * least));
        let over = each!(k in 2 => (ends[k][3] * most).less_than(ends[k][axis]));
        outside |= (under[0] & under[1] | over[0] & over[1]).bits();
    }
    let unclipped = project(l, screen, ends[0]).1 & project(l, screen, ends[1]).1;
    LineKinds { plain: if draw.mesh.topology == Topology::Lines { unclipped.bits() } else { 0 }, outside }
}

/// A unit vector in the picture. It needs no division by w, and so holds with an end behind the eye.
#[inline(always)]
fn direction<L: Lanes>(l: L, screen: &Screen, from: [L::F; 4], to: [L::F; 4]) -> [L::F; 2] {
    let [from, to] = each!(k in 2 => rescaled(l, [[from, to][k][0], [from, to][k][1], [from, to][k][3]]));
    let [x, y] = each!(axis in 2 => (to[axis] * from[2] - from[axis] * to[2]) * screen.scale[axis]);
    let [x, y, _] = normalized(l, rescaled(l, [x, y, l.f(0.0)]));
    [x, y]
}
