//! A bilinear patch in each lane, and where a ray meets it.

use super::tables::Tables;
use super::view::View;
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each};

/// `base + along[0]·x + along[1]·z + twist·x·z`, about its first corner.
#[derive(Clone, Copy)]
pub(super) struct BilinearPatches<L: Lanes> {
    pub corner: [L::F; 2],
    base: L::F,
    along: [L::F; 2],
    twist: L::F,
}

/// A ray's height over a patch's endless surface, as `a·t² + b·t + c`.
#[derive(Clone, Copy)]
pub(super) struct Clearance<L: Lanes> {
    pub a: L::F,
    b: L::F,
    pub c: L::F,
}

impl<L: Lanes> BilinearPatches<L> {
    #[inline(always)]
    pub fn new(l: L, tables: &Tables, view: &View, [x, z]: [L::I; 2]) -> Self {
        Self::of_heights(view, [x, z], each!(row in 2 => tables.height_pairs(l, [x, z + row as i32])))
    }

    #[inline(always)]
    pub fn of_heights(view: &View, cell: [L::I; 2], [[a, b], [c, d]]: [[L::F; 2]; 2]) -> Self {
        Self {
            corner: each!(axis in 2 => (cell[axis] - view.anchor[axis]).float()),
            base: a - view.base,
            along: [b - a, c - a],
            twist: (d - c) - (b - a),
        }
    }

    /// The height under a point, and its slopes along x and z.
    #[inline(always)]
    pub fn under(&self, point: [L::F; 3]) -> (L::F, [L::F; 2]) {
        let x = point[0] - self.corner[0];
        let z = point[2] - self.corner[1];
        let slopes = [self.along[0] + self.twist * z, self.along[1] + self.twist * x];
        (self.base + slopes[0] * x + self.along[1] * z, slopes)
    }

    #[inline(always)]
    pub fn clearance(&self, start: [L::F; 3], [dx, dy, dz]: [L::F; 3]) -> Clearance<L> {
        let (height, slopes) = self.under(start);
        Clearance { a: -self.twist * dx * dz, b: dy - slopes[0] * dx - slopes[1] * dz, c: start[1] - height }
    }
}

impl<L: Lanes> Clearance<L> {
    #[inline(always)]
    pub fn at(&self, t: L::F) -> L::F {
        (self.a * t + self.b) * t + self.c
    }

    /// Where it is least, or greatest.
    #[inline(always)]
    pub fn turn(&self) -> L::F {
        self.b / (self.a * -2.0)
    }

    #[inline(always)]
    pub fn discriminant(&self) -> L::F {
        self.b * self.b - self.a * self.c * 4.0
    }

    /// Where the ray goes down through the surface, and where it comes up, if the discriminant is not negative.
    #[inline(always)]
    pub fn crossings(&self, l: L) -> [L::F; 2] {
        let root = self.discriminant().max(l.f(0.0)).sqrt();
        let is_falling = self.b.less_than(l.f(0.0));
        let larger = (self.b + is_falling.select(-root, root)) * -0.5;
        let near = self.c / larger;
        let far = larger / self.a;
        [is_falling.select(near, far), is_falling.select(far, near)]
    }
}

/// Upwards, and not of unit length.
#[inline(always)]
pub(super) fn normal<L: Lanes>(l: L, slopes: [L::F; 2]) -> [L::F; 3] {
    [-slopes[0], l.f(1.0), -slopes[1]]
}
