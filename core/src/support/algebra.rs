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
    let mut linear = each!(column in 3 => each!(row in 3 => m[4 * column + row]));
    scale_largest_to(1.0, &mut linear);
    let mut cofactors = [[0.0; 3]; 3];
    for (k, cofactor) in cofactors.iter_mut().enumerate() {
        *cofactor = cross::<L>(linear[(k + 1) % 3], linear[(k + 2) % 3]);
    }
    scale_largest_to(if dot::<L>(linear[0], cofactors[0]) < 0.0 { -1.0 } else { 1.0 }, &mut cofactors);
    cofactors
}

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
    let minor = |column: usize, a: usize, b: usize| {
        let at = |column: usize, row: usize| f64::from(m[4 * column + row]);
        at(column, a) * at(column + 1, b) - at(column, b) * at(column + 1, a)
    };
    let pairs = [[0, 1, 2, 3], [2, 0, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [3, 1, 0, 2], [2, 3, 0, 1]];
    pairs.into_iter().map(|[a, b, c, d]| minor(0, a, b) * minor(2, c, d)).sum()
}
