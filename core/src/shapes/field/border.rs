//! The field's border in a pixel.

use super::tables::{Tables, height};
use super::view::View;
use super::{Cell, Line};
use crate::simd::{Floats, Scalar, each};
use crate::support::algebra::{cross, dot, rescaled};

/// Where the field ends, along x and along z, if it does in the patch `cell` and within the pixel whose centre is
/// `centre`. The ray that hit the patch went through `offset` from there.
#[inline(always)]
pub(super) fn borders(tables: &Tables, view: &View, cell: Cell, centre: [f32; 2], offset: [f32; 2]) -> [Line; 2] {
    each!(axis in 2 => {
        let ends = [cell[axis] == 0, cell[axis] + 1 == tables.patches[axis]];
        if ends[0] | ends[1] { border(tables, view, cell, (axis, ends), [centre, offset]) } else { [0.0; 3] }
    })
}

/// `ends` tells whether the patch is the first along `axis`, and the last.
#[cold]
fn border(tables: &Tables, view: &View, cell: Cell, (axis, ends): (usize, [bool; 2]), places: [[f32; 2]; 2]) -> Line {
    let [centre, offset] = places;
    // Homogeneous and from the pixel's centre, so that a corner may lie behind the eye.
    let corner = |end: usize, beside: usize| {
        let place = if axis == 0 { [cell[0] + end, cell[1] + beside] } else { [cell[0] + beside, cell[1] + end] };
        let [x, z] = each!(k in 2 => (place[k] as i32 - view.anchor[k]) as f32);
        let [x, y, _, w] = view.project::<Scalar>([x, height(&tables.heights, place) - view.base, z]);
        [x - centre[0] * w, y - centre[1] * w, w]
    };
    let mut lines = (0..2).filter(|&end| ends[end]).map(|end| {
        let line = cross::<Scalar>(rescaled(Scalar, corner(end, 0)), rescaled(Scalar, corner(end, 1)));
        let inside = dot::<Scalar>(line, corner(1 - end, 0)) + dot::<Scalar>(line, corner(1 - end, 1));
        normalized(line.map(|value| value * inside.signum()))
    });
    lines
        .find(|&[a, b, c]| c < (a.abs() + b.abs()) / 2.0 && a * offset[0] + b * offset[1] + c > -1e-3)
        .unwrap_or_default()
}

/// With a normal of unit length, or none.
pub(super) fn normalized(line: Line) -> Line {
    let longer = line[0].abs().max(line[1].abs());
    let [a, b, c] = each!(k in 3 => line[k] / longer);
    let length = Floats::sqrt(a * a + b * b);
    if (c / length).is_finite() { [a / length, b / length, c / length] } else { [0.0; 3] }
}
