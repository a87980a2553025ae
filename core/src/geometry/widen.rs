//! Gives lines and points their width, in clip space, so that they are clipped and drawn as any triangles are.

use super::Screen;
use crate::vocabulary::draw::Draw;
use crate::vocabulary::lanes::{Ints, Lanes, each};
use crate::vocabulary::matrix::{normalized, rescaled};
use crate::vocabulary::mesh::Topology;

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
    if !draw.mesh.is_widened() {
        return corners;
    }
    let (zero, [from, to, _]) = (l.f(0.0), corners);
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
