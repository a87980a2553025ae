//! The little linear algebra that reaches pixels. Written out, because its order of operations is part of the result.

use crate::description::matrix::Matrix;
use crate::simd::{FastMinMax, Floats, Lanes, Scalar, Vector, each};

/// `inner`, then `outer`.
pub(crate) fn product(outer: &Matrix, inner: &Matrix) -> Matrix {
    let mut result = [0.0; 16];
    for (column, inner) in result.as_chunks_mut::<4>().0.iter_mut().zip(inner.as_chunks::<4>().0) {
        *column = transformed(outer, inner);
    }
    result
}

/// [`transform`] of one point, in code that is shared where there is little room for it.
#[cfg_attr(not(wide), inline(never))]
pub(crate) fn transformed(m: &Matrix, point: &[f32; 4]) -> [f32; 4] {
    transform(Scalar, m, *point)
}

#[inline(always)]
pub(crate) fn transform<L: Lanes>(_: L, m: &Matrix, [x, y, z, w]: [L::F; 4]) -> [L::F; 4] {
    each!(row in 4 => (x * m[row] + y * m[4 + row]) + (z * m[8 + row] + w * m[12 + row]))
}

/// [`transform`], for what is done only for triangles that show.
#[cfg_attr(not(compact), inline(always))]
#[cfg_attr(compact, inline(never))]
pub(crate) fn transform_shared<L: Lanes>(l: L, m: &Matrix, point: [L::F; 4]) -> [L::F; 4] {
    transform(l, m, point)
}

/// The columns of a matrix that turns normals as `m` turns surfaces, scaled so that its largest entry is 1.
pub(crate) fn for_normals(m: &Matrix) -> [[f32; 3]; 3] {
    type L = Scalar;
    let mut linear = [[0.0; 3]; 3];
    for (column, given) in linear.iter_mut().zip(m.as_chunks::<4>().0) {
        column.copy_from_slice(&given[..3]);
    }
    scale_largest_to(1.0, &mut linear);
    let mut cofactors = [[0.0; 3]; 3];
    for (cofactor, [one, other]) in cofactors.iter_mut().zip([[1, 2], [2, 0], [0, 1]]) {
        *cofactor = cross_of_columns(&linear[one], &linear[other]);
    }
    scale_largest_to(if dot::<L>(linear[0], cofactors[0]) < 0.0 { -1.0 } else { 1.0 }, &mut cofactors);
    cofactors
}

#[cfg_attr(not(wide), inline(never))]
fn cross_of_columns(a: &[f32; 3], b: &[f32; 3]) -> [f32; 3] {
    cross::<Scalar>(*a, *b)
}

#[cfg_attr(not(wide), inline(never))]
fn scale_largest_to(wanted: f32, columns: &mut [[f32; 3]; 3]) {
    let entries = columns.as_flattened_mut();
    let scale = wanted / entries.iter().fold(f32::MIN_POSITIVE, |most, entry| entry.abs().fast_max(most));
    entries.iter_mut().for_each(|entry| *entry *= scale);
}

#[inline(always)]
pub(crate) fn dot<L: Lanes>(a: [L::F; 3], b: [L::F; 3]) -> L::F {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(crate) fn cross<L: Lanes>(a: [L::F; 3], b: [L::F; 3]) -> [L::F; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// One over the length, and finite even for a zero or NaN vector.
#[inline(always)]
pub(crate) fn inverse_length<L: Lanes>(l: L, v: [L::F; 3]) -> L::F {
    l.f(1.0) / dot::<L>(v, v).max(l.f(f32::MIN_POSITIVE)).sqrt()
}

#[inline(always)]
pub(crate) fn normalized<L: Lanes>(l: L, v: [L::F; 3]) -> [L::F; 3] {
    let scale = inverse_length(l, v);
    each!(k in 3 => v[k] * scale)
}

/// `v` over its largest component, so that products of such vectors neither overflow nor vanish.
#[inline(always)]
pub(crate) fn rescaled<L: Lanes>(l: L, v: [L::F; 3]) -> [L::F; 3] {
    let largest = v[0].abs().max(v[1].abs()).max(v[2].abs());
    let scale = l.f(1.0) / largest.max(l.f(f32::MIN_POSITIVE));
    each!(k in 3 => v[k] * scale)
}

pub(crate) fn determinant(m: &Matrix) -> f64 {
    /// Two rows of the first two columns, and the other two of the rest.
    static ROWS: [[u8; 4]; 6] = [[0, 1, 2, 3], [2, 0, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [3, 1, 0, 2], [2, 3, 0, 1]];
    let mut sum = -0.0;
    for rows in &ROWS {
        let mut term = 1.0;
        for (columns, &[a, b]) in m.as_chunks::<8>().0.iter().zip(rows.as_chunks().0) {
            let at = |column: usize, row: u8| f64::from(columns[4 * column + usize::from(row % 4)]);
            term *= at(0, a) * at(1, b) - at(0, b) * at(1, a);
        }
        sum += term;
    }
    sum
}
