//! From a place in the picture and a depth back to the world.

use crate::description::matrix::Matrix;
use crate::geometry::Screen;
use crate::simd::{Lanes, Vector, each};
use crate::support::algebra::{determinant, transform};

/// More than rounding has moved a depth, as a part of it.
const ROUNDING: f32 = 2.0 * f32::EPSILON;

/// From x/w, y/w and depth from the far plane. From z/w itself, distant points would be small differences of large terms.
pub(super) struct Unprojection(Matrix);

impl Unprojection {
    /// A matrix that has no inverse takes everything to the origin.
    pub fn new(view_projection: &Matrix, screen: &Screen) -> Self {
        let whole = determinant(view_projection);
        // By Cramer's rule.
        let of_inverse = |column: usize, row: usize| {
            let mut replaced = *view_projection;
            replaced[4 * row..][..4].fill(0.0);
            replaced[4 * row + column] = 1.0;
            determinant(&replaced) / whole
        };
        let inverse: Matrix = core::array::from_fn(|entry| {
            let row = entry % 4;
            (match entry / 4 {
                2 => of_inverse(2, row) * f64::from(screen.depth_sign),
                3 => of_inverse(3, row) + of_inverse(2, row) * f64::from(screen.far * screen.depth_sign),
                column => of_inverse(column, row),
            }) as f32
        });
        let to_origin = core::array::from_fn(|entry| f32::from(entry == 15));
        Self(if inverse.iter().all(|entry| entry.is_finite()) { inverse } else { to_origin })
    }

    /// `depth` counts from the far plane. The point errs towards the eye, since one under its surface is in its shadow.
    #[inline(always)]
    pub fn to_world<L: Lanes>(&self, l: L, screen: &Screen, pixel: [L::F; 2], depth: L::F) -> [L::F; 3] {
        let [x, y] = each!(axis in 2 => (pixel[axis] - screen.centre[axis].in_pixels()) * (256.0 / screen.scale[axis]));
        let world = transform(l, &self.0, [x, y, depth - (depth + screen.far).abs() * ROUNDING, l.f(1.0)]);
        let scale = l.f(1.0) / world[3];
        each!(c in 3 => world[c] * scale)
    }
}
