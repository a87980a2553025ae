//! Gives lines and points their width, in clip space, so that they are clipped and drawn as any triangles are.

use super::Screen;
use crate::description::draw::Draw;
use crate::description::mesh::Topology;
use crate::simd::{Ints, Lanes, Mask, Vector, each};
use crate::support::algebra::{normalized, rescaled};

/// `corners` are as [`Mesh::corners`](crate::Mesh) lists them, for the triangles whose numbers in the mesh these are.
/// Every offset of a line's second triangle is exactly the negative of the first's, so the two share their diagonal.
#[inline(always)]
pub(crate) fn widened<L: Lanes>(
    l: L,
    screen: &Screen,
    draw: &Draw,
    numbers: L::I,
    corners: [[L::F; 4]; 3],
) -> [[L::F; 4]; 3] {
    let zero = l.f(0.0);
    let [from, to, _] = corners;
    let is_point = draw.mesh.topology == Topology::Points;
    let along = if is_point {
        [l.f(1.0) - (numbers & 1).float() * 2.0, zero, zero]
    } else {
        // The direction in the picture, which needs no division and so holds with an end behind the eye.
        let [from, to] = each!(k in 2 => rescaled(l, [[from, to][k][0], [from, to][k][1], [from, to][k][3]]));
        let [x, y] = each!(axis in 2 => (to[axis] * from[2] - from[axis] * to[2]) * screen.scale[axis]);
        normalized(l, [x, y, zero])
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

/// Moves the end of a line that is before the near plane onto it. Otherwise, with that end behind the eye, the
/// diagonal of its rectangle would leave the rectangle.
#[inline(always)]
pub(super) fn shortened<L: Lanes>(l: L, screen: &Screen, [from, to, _]: [[L::F; 4]; 3]) -> [[L::F; 4]; 3] {
    let ends = [from, to];
    let past_near = each!(k in 2 => ends[k][2] * screen.depth_sign - ends[k][3] * screen.near);
    let [from, to] = each!(k in 2 => {
        let own = past_near[k];
        let other = past_near[1 - k];
        let moves = own.less_than(l.f(0.0)) & l.f(0.0).less_than(other);
        each!(c in 4 => moves.select((ends[k][c] * other - ends[1 - k][c] * own) / (other - own), ends[k][c]))
    });
    [from, to, from]
}
