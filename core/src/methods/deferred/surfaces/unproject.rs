//! From a place in the picture and a depth back to the world.

use crate::description::matrix::Matrix;
use crate::geometry::Screen;
use crate::simd::{Lanes, each};
use crate::support::algebra::{determinant, transform};

pub(super) struct Unprojection(Matrix);

impl Unprojection {
    /// A matrix that has no inverse takes everything to the origin.
    pub fn new(view_projection: &Matrix) -> Self {
        let whole = determinant(view_projection);
        // By Cramer's rule.
        let inverse: Matrix = core::array::from_fn(|entry| {
            let mut replaced = *view_projection;
            let column = entry / 4;
            let row = entry % 4;
            replaced[4 * row..][..4].fill(0.0);
            replaced[4 * row + column] = 1.0;
            (determinant(&replaced) / whole) as f32
        });
        let to_origin = core::array::from_fn(|entry| f32::from(entry == 15));
        Self(if inverse.iter().all(|entry| entry.is_finite()) { inverse } else { to_origin })
    }

    #[inline(always)]
    pub fn to_world<L: Lanes>(&self, l: L, screen: &Screen, pixel: [L::F; 2], depth: L::F) -> [L::F; 3] {
        let [x, y] = each!(axis in 2 => (pixel[axis] - screen.centre[axis].in_pixels()) * (256.0 / screen.scale[axis]));
        let world = transform(l, &self.0, [x, y, depth * screen.depth_sign, l.f(1.0)]);
        let scale = l.f(1.0) / world[3];
        each!(c in 3 => world[c] * scale)
    }
}
